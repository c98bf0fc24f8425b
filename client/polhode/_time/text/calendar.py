"""A date with a time of day. iso.c reads the commonest forms faster, with the same results."""

from __future__ import annotations

import datetime
from collections import defaultdict

from polhode_shared.message.leap import BUILT_IN_LEAPS, CONTINUOUS_UTC_MJD
from polhode_shared.units import DAY_NS, MINUTE_NS, MJD_1970, SECOND_NS, mjd_to_date

from ..counts import Reading
from ..names import AHEAD_OF_UTC_NS
from ..scales import steps_of
from .reading import Naming, day_number, day_of_year, pattern, share_ns

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_YEAR, _DAY, _ORDINAL = r"(?P<year>\d{4})", r"(?P<day>\d\d?)", r"(?P<ordinal>\d{3})"
_MONTH_NAME = r"(?P<month_name>[a-z]{3,9})\.?"
_FRACTION = r"(?:[.,](?P<fraction>\d*))?"
_TIME = rf"""
    (?: (?:\s*T\s*|,?\s+|_|-(?=\d\d:\d\d:))
        (?P<hour>\d\d|\d(?!\d))
        (?: :? (?P<minute>\d\d) (?: :? (?P<second>\d\d) {_FRACTION} )? )?
        (?: \s* (?:UTC|GMT)? (?P<sign>[-+]) (?P<zone_hour>\d\d|\d(?!\d)) (?: :? (?P<zone_minute>\d\d) )? )? )?
"""
_CLOCK = rf"(?P<hour>\d\d) : (?P<minute>\d\d) (?: : (?P<second>\d\d) {_FRACTION} )?"
_COLUMNS = rf"(?: \s+ (?P<hour>\d\d?) [\s:]+ (?P<minute>\d\d?) (?: [\s:]+ (?P<second>\d\d?) {_FRACTION} )? )?"
_FORMS = (
    # ISO 8601, CCSDS A and RTKLIB: 2024-03-01T06:00:00, 2024/03/01 06:00 or 20240301T060000
    rf"{_YEAR} (?P<mark>[-/.]) (?P<month>\d\d?) (?P=mark) {_DAY} {_TIME}",
    rf"{_YEAR} (?P<month>\d\d) (?P<day>\d\d) {_TIME}",
    # CCSDS B: 2024-061T06:00:00 or 2024061T060000; STK's 061/2024 06:00:00
    rf"{_YEAR} (?: - | (?=\d{{3}}T) ) {_ORDINAL} {_TIME}",
    rf"{_ORDINAL} / {_YEAR} {_TIME}",
    # Telemetry and station logs: 2024:061:06:00:00, 2024/061 06:00 or 2024.061.06:00:00
    rf"{_YEAR} [:/] {_ORDINAL}",
    rf"{_YEAR} [:/.\ ] {_ORDINAL} [-:./T\ ] {_CLOCK}",
    # SPICE: 2024-061 // 06:00:00 or 2024-061::06:00:00; STK: 2024:03:01:06:00:00; ISO weeks: 2024-W09-5
    rf"{_YEAR} - {_ORDINAL} \s* (?: // | :: ) \s* {_CLOCK}",
    rf"{_YEAR} : (?P<month>\d\d) : (?P<day>\d\d) (?: [:\ ] {_CLOCK} )?",
    rf"{_YEAR} -? W (?P<week>\d\d) -? (?P<weekday>\d) {_TIME}",
    # VEX schedules: 2024y061d06h00m00s
    rf"{_YEAR} y {_ORDINAL} d (?: (?P<hour>\d\d) h (?P<minute>\d\d) m (?P<second>\d\d) {_FRACTION} s )?",
    # STK and GMAT: 1 Mar 2024 06:00:00.000; SPICE and Horizons: 2024 MAR 01, 2024-Mar-01 or March 1, 2024
    rf"{_DAY} [-/\s]* {_MONTH_NAME} [-/,\s]* {_YEAR} {_TIME}",
    rf"(?: A\.D\. \s* )? {_YEAR} [-/\s]* {_MONTH_NAME} [-/\s]* {_DAY} {_TIME}",
    rf"{_MONTH_NAME} \s* {_DAY} (?:,\s*|\s+) {_YEAR} {_TIME}",
    # The epoch of a RINEX or SP3 record: > 2024 03 01 06 00  0.0000000; GAMIT's 2024 061 06 00 00
    rf"(?P<record>[>*])? \s* {_YEAR} \s+ (?P<month>\d\d?) \s+ {_DAY} {_COLUMNS}",
    rf"{_YEAR} \s+ {_ORDINAL} {_COLUMNS}",
)


def read(text: str, naming: Naming) -> Reading | None:
    """None if the text has none of the forms; `ValueError` if it has one, but names no time."""
    for form in _FORMS:
        if match := pattern(form).fullmatch(text):
            return _reading(defaultdict(str, match.groupdict("")), naming)
    return None


def _reading(field: dict[str, str], naming: Naming) -> Reading:
    hour, minute, second = (int(field[name] or 0) for name in ("hour", "minute", "second"))
    fraction_ns = share_ns(field["fraction"], SECOND_NS)
    end_of_day = (hour, minute, second, fraction_ns) == (24, 0, 0, 0)
    if (hour > 23 and not end_of_day) or minute > 59 or second > 60:
        raise ValueError("the hour, minute or second is out of range")
    if field["record"] and not (naming.named or naming.given):
        raise ValueError("a RINEX or SP3 epoch is on the scale that its header names. Give it, such as GPS")
    minute_ns = _day(field) * DAY_NS + (hour * 60 + minute - _zone_minutes(field, naming)) * MINUTE_NS
    named = "utc" if field["sign"] else naming.named
    scale = named or naming.given or "utc"
    utc_day, past_midnight_ns = divmod(minute_ns + MINUTE_NS - AHEAD_OF_UTC_NS.get(scale, 0), DAY_NS)
    if second == 60 and past_midnight_ns:
        raise ValueError("a leap second can only be 23:59:60 UTC, which is 02:59:60 GLONASS")
    within_ns, length_ns = second * SECOND_NS + fraction_ns, MINUTE_NS
    if fraction_ns == SECOND_NS and scale in AHEAD_OF_UTC_NS and not past_midnight_ns:
        # Rounding has carried, and which second comes next depends on the length of this minute.
        length_ns, is_known = _last_minute_ns(utc_day + MJD_1970)
        if is_known and within_ns == length_ns:
            return Reading(minute_ns + MINUTE_NS, False, named)
        within_ns -= not is_known or within_ns > length_ns
    in_leap = second == 60 or MINUTE_NS <= within_ns < length_ns
    return Reading(minute_ns + within_ns, in_leap, named)


def _last_minute_ns(mjd: int) -> tuple[int, bool]:
    """The length of the minute before a day, and whether that is known. A leap second ends a month."""
    is_known = mjd <= CONTINUOUS_UTC_MJD or not mjd_to_date(mjd).endswith("-01")
    return MINUTE_NS + steps_of(BUILT_IN_LEAPS).get(mjd, 0), is_known


def _zone_minutes(field: dict[str, str], naming: Naming) -> int:
    hours, minutes = int(field["zone_hour"] or 0), int(field["zone_minute"] or 0)
    if hours > 23 or minutes > 59:
        raise ValueError("the zone offset is out of range")
    if field["sign"] == "-" and not field["minute"]:
        raise ValueError("the hyphen may start the minutes or a zone. Write hh:mm")
    if field["sign"] and (naming.is_zone or naming.named not in (None, "utc")):
        raise ValueError("give a zone offset or a time scale, not both")
    return (hours * 60 + minutes) * (-1 if field["sign"] == "-" else 1)


def _day(field: dict[str, str]) -> int:
    year = int(field["year"])
    if field["week"]:
        date = datetime.date.fromisocalendar(year, int(field["week"]), int(field["weekday"]))
        return day_number(date.year, date.month, date.day)
    if field["ordinal"]:
        return day_of_year(year, int(field["ordinal"]))
    return day_number(year, int(field["month"] or _month(field["month_name"])), int(field["day"]))


def _month(name: str) -> int:
    for number, month in enumerate(_MONTHS, start=1):
        if month.startswith(name.lower()):
            return number
    raise ValueError(f"{name} is not the English name of a month")
