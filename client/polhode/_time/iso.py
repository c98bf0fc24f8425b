"""Dates as people type them."""

from __future__ import annotations

import datetime
import re
import time
from typing import NamedTuple

from polhode_shared.errors import TimeError
from polhode_shared.units import DAY_NS, MJD_1970, SECOND_NS

_PATTERN = r"""(?xai)
    (?P<year>\d{4})
    (?: (?P<mark>[-/.]) (?P<month>\d\d?) (?P=mark) (?P<day>\d\d?)
      | (?P<month2>\d\d) (?P<day2>\d\d)
      | - (?P<ordinal>\d{3}) )
    (?: (?:\s*T\s*|\s+|_|-(?=\d\d:\d\d:))
        (?P<hour>\d\d|\d(?!\d))
        (?: :? (?P<minute>\d\d) (?: :? (?P<second>\d\d) (?:[.,](?P<fraction>\d*))? )? )?
        (?: \s* (?:UTC|GMT)? (?P<sign>[-+]) (?P<zone_hour>\d\d|\d(?!\d)) (?: :? (?P<zone_minute>\d\d) )? )? )?
    \s* (?P<scale>Z|UTC|GMT|TAI|TT|TDB|GPS|UT1)?
"""
_DAYS_PATTERN = r"""(?xai)
    (?: MJD \s* (?P<mjd>\d{1,6}) | JD \s* (?P<jd>\d{7}) ) (?: \. (?P<fraction>\d*) )?
    \s* (?P<scale>UTC|TAI|TT|TDB|GPS|UT1)?
"""
_ORDINAL_1970 = 719_163
_MINUTE_NS = 60 * SECOND_NS


class Reading(NamedTuple):
    """A clock reading, with the scale if the text names one."""

    count_ns: int
    in_leap: bool
    scale: str | None


def parse(text: str) -> Reading:
    trimmed = text.strip()
    if trimmed.lower() == "now":
        return Reading(time.time_ns(), False, "utc")
    candidate = trimmed if len(trimmed) < 100 else ""
    match = re.fullmatch(_PATTERN, candidate)
    if match is None:
        if days := re.fullmatch(_DAYS_PATTERN, candidate):
            return _julian_reading(days.groupdict(""))
        is_number = re.fullmatch(r"[-+]?\d+\.?\d*", candidate)
        hint = "; a bare number needs its kind, as in MJD60370.25 or JD2460370.75" if is_number else ""
        raise TimeError(f"cannot read {text[:60]!r} as a time: write it like 2024-03-01T06:00:00{hint}")
    try:
        return _reading(match.groupdict(""))
    except ValueError as error:
        raise TimeError(f"{text!r} is not a valid time: {error}") from None


def _julian_reading(field: dict[str, str]) -> Reading:
    """In whole numbers, since a float would lose the nanosecond."""
    noon_ns = (int(field["jd"] or 0) - 2_400_001) * DAY_NS + DAY_NS // 2
    start_ns = int(field["mjd"]) * DAY_NS if field["mjd"] else noon_ns
    parts = 10 ** len(field["fraction"])
    within_ns = (int(field["fraction"] or 0) * DAY_NS + parts // 2) // parts
    return Reading(start_ns - MJD_1970 * DAY_NS + within_ns, False, field["scale"].lower() or None)


def _reading(field: dict[str, str]) -> Reading:
    hour, minute, second, zone_hour, zone_minute = (
        int(field[name] or 0) for name in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    fraction_ns = (int(field["fraction"][:10].ljust(10, "0")) + 5) // 10
    end_of_day = (hour, minute, second, fraction_ns) == (24, 0, 0, 0)
    if (hour > 23 and not end_of_day) or minute > 59 or second > 60:
        raise ValueError("the hour, minute or second is out of range")
    if zone_hour > 23 or zone_minute > 59:
        raise ValueError("the zone offset is out of range")
    if field["sign"] == "-" and not field["minute"]:
        raise ValueError("the hyphen may start the minutes or a zone. Write hh:mm")
    scale = field["scale"].lower()
    if field["sign"] and scale not in ("", "utc"):
        raise ValueError("give a zone offset or a time scale, not both")
    zone_minutes = (zone_hour * 60 + zone_minute) * (-1 if field["sign"] == "-" else 1)
    minute_ns = _day(field) * DAY_NS + (hour * 60 + minute - zone_minutes) * _MINUTE_NS
    if second == 60 and (minute_ns + _MINUTE_NS) % DAY_NS:
        raise ValueError("a leap second can only be 23:59:60 UTC")
    named = "utc" if field["sign"] or scale in ("z", "gmt") else scale or None
    in_leap = second == 60 and fraction_ns < SECOND_NS
    return Reading(
        minute_ns + (second if in_leap else min(second, 59)) * SECOND_NS + fraction_ns, in_leap, named
    )


def _day(field: dict[str, str]) -> int:
    year = int(field["year"])
    if field["ordinal"]:
        ordinal = datetime.date(year, 1, 1).toordinal() + int(field["ordinal"]) - 1
        if datetime.date.fromordinal(ordinal).year != year:
            raise ValueError(f"{year} has no day {field['ordinal']}")
    else:
        month, day = int(field["month"] or field["month2"]), int(field["day"] or field["day2"])
        ordinal = datetime.date(year, month, day).toordinal()
    return ordinal - _ORDINAL_1970
