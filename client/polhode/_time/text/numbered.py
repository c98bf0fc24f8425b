"""A time as a number of days or years, with a mark that says which kind."""

from __future__ import annotations

from collections.abc import Callable

from polhode_shared.units import DAY_NS, DAY_S, J2000_NS, MJD_1970, SECOND_NS

from ..counts import Reading
from .reading import Naming, day_number, day_of_year, days_in, pattern, share_ns

_Fields = dict[str, str]
_JD_OF_MJD_0_NOON = 2_400_001
_JULIAN_YEAR_NS = 36_525 * DAY_NS // 100
# Lieske (1979), A&A 73, 282: B1900.0 is MJD 15019.81352, and the year has 365.242198781 days.
_B1900_NS = (1_501_981_352 - MJD_1970 * 10**5) * DAY_NS // 10**5
_BESSELIAN_YEAR_NS = 365_242_198_781 * DAY_S
_FIRST_TLE_YEAR, _FIRST_SINEX_YEAR = 1957, 1951  # of the hundred that two digits stand for


def _modified_julian_date(field: _Fields) -> int:
    since_ns = int(field["whole"]) * DAY_NS + share_ns(field["fraction"], DAY_NS)
    return (-since_ns if field.get("minus") else since_ns) - MJD_1970 * DAY_NS


def _julian_date(field: _Fields) -> int:
    return _modified_julian_date(field) - _JD_OF_MJD_0_NOON * DAY_NS + DAY_NS // 2


def _julian_epoch(field: _Fields) -> int:
    return J2000_NS + _years_ns(field, 2000, _JULIAN_YEAR_NS)


def _besselian_epoch(field: _Fields) -> int:
    return _B1900_NS + _years_ns(field, 1900, _BESSELIAN_YEAR_NS)


def _years_ns(field: _Fields, since: int, year_ns: int) -> int:
    return (int(field["whole"]) - since) * year_ns + share_ns(field["fraction"], year_ns)


def _decimal_year(field: _Fields) -> int:
    year = int(field["whole"])
    return day_number(year) * DAY_NS + share_ns(field["fraction"], days_in(year) * DAY_NS)


def _tle(field: _Fields) -> int:
    year, ordinal = _full_year(field["year"], _FIRST_TLE_YEAR), int(field["ordinal"])
    # Catalogues do hold day 0, and the day after a year's last.
    if ordinal > days_in(year) + 1:
        raise ValueError(f"{year} has no day {ordinal}")
    return (day_number(year) + ordinal - 1) * DAY_NS + share_ns(field["fraction"], DAY_NS)


def _sinex(field: _Fields) -> int:
    if not int(field["year"] + field["ordinal"] + field["second"]):
        raise ValueError("in SINEX it stands for the start or the end of the file's data. Give that epoch")
    if int(field["second"]) + bool(field["fraction"].strip("0")) > DAY_S:
        raise ValueError(f"a day has {DAY_S} seconds")
    day = day_of_year(_full_year(field["year"], _FIRST_SINEX_YEAR), int(field["ordinal"]))
    return day * DAY_NS + int(field["second"]) * SECOND_NS + share_ns(field["fraction"], SECOND_NS)


def _full_year(digits: str, first_year: int) -> int:
    return int(digits) if len(digits) == 4 else first_year + (int(digits) - first_year) % 100


_FRACTION = r"(?: \. (?P<fraction>\d*) )?"
_TLE_EPOCH = rf"(?P<year>\d\d) (?P<ordinal>[\d\ ]{{2}}\d) {_FRACTION}"
# Each form, its count, and its scale if none is named.
_FORMS: tuple[tuple[str, Callable[[_Fields], int], str | None], ...] = (
    (rf"MJD (?: \s+ (?P<minus>-) | \s* ) (?P<whole>\d{{1,6}}) {_FRACTION}", _modified_julian_date, None),
    (rf"JD \s* (?P<whole>\d{{7}}) {_FRACTION}", _julian_date, None),
    (rf"J \s* (?P<whole>\d{{4}}) {_FRACTION}", _julian_epoch, "tt"),
    (rf"B \s* (?P<whole>\d{{4}}) {_FRACTION}", _besselian_epoch, "tt"),
    (rf"YEAR \s* (?P<whole>\d{{4}}) {_FRACTION}", _decimal_year, None),
    (rf"TLE \s* {_TLE_EPOCH}", _tle, None),
    (rf"1\ [\w\ ]{{5}} [UCS\ ] \ .{{8}} \ {_TLE_EPOCH} \ .{{35,36}}", _tle, None),  # a whole first line
    (rf"(?P<year>\d\d|\d{{4}}) : (?P<ordinal>\d{{3}}) : (?P<second>\d{{5}}) {_FRACTION}", _sinex, None),
)


def read(text: str, naming: Naming) -> Reading | None:
    """None if the text has none of the forms; `ValueError` if it has one, but names no time."""
    for form, count_ns, usual_scale in _FORMS:
        if match := pattern(form).fullmatch(text):
            scale = naming.named or (None if naming.given else usual_scale)
            return Reading(count_ns(match.groupdict("")), False, scale)
    return None
