"""Dates as NERS writes them."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from polhode_shared.errors import TimeError
from polhode_shared.units import DAY_NS, Ints

from .._time import Time
from ._errors import NersException

_MOST_DAYS_AHEAD = 90
# A final Z does not make it UTC. A month alone has two digits, since 2017.5 looks like a decimal year.
_DATE = r"""(?xai) (\d{4}) (?: \.(\d\d|\d(?=\.)) (?: \.(\d\d?)
    (?: [-_T](\d\d?) (?: :(\d\d?) (?: :(\d\d(?:\.\d*)?) )?)?)?)?)? Z?"""
_YDHMS = r"(?ai)(\d{4})y(\d{1,3})d(\d\d?)[h:](\d\d?)[m:]([0-5]?\d)(?:s?(\.\d*)|(\.\d*)?s)?"


def is_now(text: str) -> bool:
    return text.strip().lower() == "now"


def parse(text: str, scale: str = "tai") -> Time:
    """`now`, a NERS date, or any text that `Time` reads. A NERS date may stop after any field."""
    if is_now(text):
        return Time.now()
    if found := re.fullmatch(_DATE, text.strip()):
        year, month, day, hour, minute, second = found.groups()
        date = f"{year}-{month or 1:0>2}-{day or 1:0>2}"
        return Time(f"{date}T{hour or 0:0>2}:{minute or 0:0>2}:{second or '00'}", scale)
    # With no scale given, it is UTC unless the text names another.
    with suppress(TimeError):
        if (time := Time(text.removesuffix("."), None if scale == "utc" else scale)).iso != "NaT":
            return time
    raise NersException(f"{text!r:.60} is not a date in {scale.upper()}: write it like 2017.03.01-06:00:00")


def parse_stop(text: str) -> Time | None:
    """The end of a series: a date, `now`, or `futureNd` for N days after it. None is the forecast's end."""
    word = text.strip().lower()
    if re.fullmatch(r"end|-1(\.0*)?", word):
        return None
    if not (ahead := re.fullmatch(r"future([0-9]{1,9})d", word)):
        return parse(text)
    if (days := int(ahead[1])) > _MOST_DAYS_AHEAD:
        raise NersException(f"N in futureNd must be from 0 to {_MOST_DAYS_AHEAD}, not {days}. Or give a date")
    return Time._of(Time.now()._count_ns + days * DAY_NS, "utc")


def calendar(count_ns: Ints, decimals: int = 3) -> list[str]:
    """YYYY.MM.DD-hh:mm:ss.sss, with further decimals cut off."""
    dates = np.datetime_as_string(count_ns.astype("datetime64[ns]"), unit="ms").tolist()
    return [date[: 20 + decimals].replace("-", ".").replace("T", "-") for date in dates]


def ydhms_to_time(ydhms: str) -> datetime:
    """Read a date as VLBI schedules write it, with the day of the year.

    Args:
        ydhms: Such as 2017y256d18h01m02s.12 or 2017y256d18:01:02.12. The fraction may be left out.

    Returns:
        A `datetime` with no time zone, in whichever scale the text was.

    Raises:
        NersException: For any other text, or a day that the year does not have.

    Examples:
        >>> from polhode import ners
        >>> ners.ydhms_to_time("2017y256d18h01m02s.12")
        datetime.datetime(2017, 9, 13, 18, 1, 2, 120000)
    """
    if found := re.fullmatch(_YDHMS, ydhms.strip()) if isinstance(ydhms, str) else None:
        year, day, hour, minute, second, *fractions = found.groups("")
        with suppress(ValueError, OverflowError):
            date = datetime(int(year), 1, 1, int(hour), int(minute)) + timedelta(days=int(day) - 1)
            if date.year == int(year):
                return date + timedelta(seconds=float(second + "".join(fractions)))
    raise NersException(f"cannot read {ydhms!r:.60} as a date: write it like 2017y256d18h01m02s.12")
