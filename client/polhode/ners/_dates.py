"""Dates as NERS writes them."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from polhode_shared.units import DAY_NS, Ints

from .._time import Time
from ._errors import NersException

_MOST_DAYS_AHEAD = 90
_YDHMS = r"(?ai)(\d{4})y(\d{1,3})d(\d\d?)[h:](\d\d?)[m:]([0-5]?\d)(?:s?(\.\d*)|(\.\d*)?s)?"


def parse(text: str) -> Time:
    """A date in TAI, or `now`."""
    time = Time.now() if text.strip().lower() == "now" else Time(text, "tai")
    if time.iso == "NaT":
        raise NersException(f"{text!r} is not a date: write it like 2017.03.01-06:00:00")
    return time


def parse_stop(text: str) -> Time:
    """The end of a series: a date, `now` for the midnight that began today, or `futureNd` for N days on."""
    word = re.fullmatch(r"now|future([0-9]{1,9})d", text.strip().lower())
    if word is None:
        return parse(text)
    days = int(word[1] or 0)
    if word[1] and not 1 <= days <= _MOST_DAYS_AHEAD:
        raise NersException(f"N in futureNd must be from 1 to {_MOST_DAYS_AHEAD}, not {days}. Or give a date")
    return Time._of((Time.now()._count_ns // DAY_NS + days) * DAY_NS, "tai")


def calendar(count_ns: Ints, decimals: int = 3) -> list[str]:
    """YYYY.MM.DD-hh:mm:ss.sss, with further decimals cut off."""
    dates = np.datetime_as_string(count_ns.astype("datetime64[ns]"), unit="ms").tolist()
    return [date[: 20 + decimals].replace("-", ".").replace("T", "-") for date in dates]


def ydhms_to_time(ydhms: str) -> datetime:
    """The date of 2017y256d18h01m02s.12 or 2017y256d18:01:02.12, where 256 is the day of the year."""
    if found := re.fullmatch(_YDHMS, ydhms.strip()) if isinstance(ydhms, str) else None:
        year, day, hour, minute, second, *fractions = found.groups("")
        with suppress(ValueError, OverflowError):
            date = datetime(int(year), 1, 1, int(hour), int(minute)) + timedelta(days=int(day) - 1)
            if date.year == int(year):
                return date + timedelta(seconds=float(second + "".join(fractions)))
    raise NersException(f"cannot read {ydhms!r:.60} as a date: write it like 2017y256d18h01m02s.12")
