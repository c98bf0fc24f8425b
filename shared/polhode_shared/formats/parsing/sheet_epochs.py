"""The epochs of a `Sheet`'s rows, from an MJD, a Julian Date or a calendar date."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...units import DAY_S, JD_MINUS_MJD, MJD_1970, MJD_J2000, Bools, Floats
from .dates import AHEAD_OF_TAI_S, FIRST_MJD, LAST_MJD, mjd_of, month_number, utc_mjd
from .sheet import Dates, Field, Numbers, Sheet
from .text import plain_numbers

_YEAR, _MONTH, _DAY = r"(?P<year>\d{4})", r"(?P<month>\d\d?|[a-z]{3,9})", r"(?P<day>\d\d?)"
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>[0-5]\d)(:(?P<second>([0-5]\d|60)([.,]\d*)?))? ?(?P<half>am|pm)?"
    r" ?(z|utc|gmt|(?P<zone>[-+]\d\d):?(?P<zone_minute>\d\d)?)?"
)
_FORMS = {
    "year first": rf"{_YEAR}[-/. ]{_MONTH}[-/. ]{_DAY}",
    "packed": rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
    "day first": rf"{_DAY}(st|nd|rd|th)?[-/. ]+{_MONTH}[-/., ]+{_YEAR}",
    "month first": rf"{_MONTH}(\.? |[-/]){_DAY}(st|nd|rd|th)?[-/, ]+{_YEAR}",
}
_DATES = {
    form: re.compile(rf"{pattern}((t|,? +){_CLOCK})?", re.IGNORECASE | re.ASCII)
    for form, pattern in _FORMS.items()
}
# Counts that no other count, nor a packed date, can be taken for: the MJD of zero, how many make a day, and
# the first MJD at which that is so. An MJD before 2000 could be a spreadsheet's day number, up to 2041.
_COUNTS = (
    (0, 1, MJD_J2000 - 0.5),
    (-JD_MINUS_MJD, 1, FIRST_MJD),
    (MJD_1970, 1000 * DAY_S, MJD_J2000 - 0.5),  # Unix milliseconds, as pandas writes JSON
)
IN_A_LEAP_SECOND = math.inf  # which has no MJD
_ROUNDED_MJD_DAYS = 0.051  # an MJD may be given to one decimal
_GLONASS_AHEAD_DAYS = 3 / 24  # of UTC


def epochs_of(sheet: Sheet) -> Floats:
    """MJD in UTC, infinite for a row in a leap second. Where two columns date a row, they must agree."""
    count = sheet.one("mjd") or sheet.one("jd")
    clocks = [own for own in sheet.all("date") if re.fullmatch(_CLOCK, own.cells[0], re.IGNORECASE)]
    dates = [own for own in sheet.all("date") if own not in clocks]
    mjd = _by_count(sheet, count, dates) if count else _one_reading(sheet, _readings(sheet, dates))
    if (mjd == np.floor(mjd)).all():  # whole days, so other columns may hold the time of day
        _check_no_bare_time(sheet, dates, mjd)
        mjd = mjd + _time_of_day(sheet, clocks)
    dated = count or next(iter(sheet.all("date")), None)
    if dated and dated.heading.unit is not None:
        raise sheet.error(f"the heading {dated.name!a} is not understood. Name a time scale, as in mjd_tai")
    return _on_utc(sheet, mjd, dated.heading.scale if dated else "utc")


def _by_count(sheet: Sheet, count: Field, dates: list[Field]) -> Floats:
    """From a column headed MJD or JD, checked against any date."""
    if isinstance(count.cells, Dates):
        raise sheet.error(f"{count.name!a} holds dates, and not a count of days. Head it date")
    is_text = not isinstance(count.cells, Numbers)
    mjd = sheet.numbers(replace(count, cells=list(map(_ungrouped, count.cells))) if is_text else count)
    mjd -= JD_MINUS_MJD if count.heading.role == "jd" else 0
    varying = [own for own in dates if len(set(own.cells)) > 1]  # one date for all is when they were saved
    if readings := _readings(sheet, varying):
        wrong = min((_disagree(mjd, own) for own in readings), key=lambda own: int(own.sum()))
        sheet.rows.refuse(wrong, "the date and the MJD disagree")
    return mjd


def _ungrouped(cell: str) -> str:
    """A count of days has five or seven digits, so a mark after its first one or two groups thousands."""
    found = re.fullmatch(r"(\d\d[,.' ]\d{3}|2[,.' ]\d{3}[,.' ]\d{3})([.,]\d*)?", cell)
    return cell if found is None else re.sub(r"\D", "", found[1]) + (found[2] or "")


def _disagree(mjd: Floats, by_date: Floats) -> Bools:
    """A date at 0 h may stand for its whole day. One that is not understood is only a remark."""
    known = np.where(np.isfinite(by_date), by_date, np.nan)  # a comparison with NaN is false
    is_other_time = (known % 1 > 0) & (np.abs(mjd - known) > _ROUNDED_MJD_DAYS)
    return np.asarray((np.abs(np.floor(mjd) - np.floor(known)) > 0) | is_other_time)


def _readings(sheet: Sheet, dates: list[Field]) -> list[Floats]:
    """The MJDs by each form of date that fits some rows, NaN for the others."""
    cells = dates[0].cells if dates else []
    if isinstance(cells, Dates):
        return [cells.values]
    readings = [np.array([_mjd(date.fullmatch(cell)) for cell in cells]) for date in _DATES.values()]
    if not any(map(sheet.all, ("mjd", "jd", "year"))):
        readings.append(_counted(cells))
    readings = [mjd for mjd in readings if not np.isnan(mjd).all()]
    return [_split_dates(sheet)] if not readings and sheet.all("year") else readings


def _counted(cells: Sequence[str]) -> Floats:
    """Numbers under a heading such as "time". NaN unless all are dates by one of `_COUNTS`."""
    counts: Floats = np.array(plain_numbers(cells) or [np.nan] * len(cells))
    for zero_mjd, per_day, first_mjd in _COUNTS:
        mjd: Floats = zero_mjd + counts / per_day
        if ((mjd >= first_mjd) & (mjd <= LAST_MJD)).all():
            return mjd
    return np.full(counts.size, np.nan)


def _mjd(found: re.Match[str] | None) -> float:
    if found is None:
        return math.nan
    month = int(found["month"]) if found["month"].isdigit() else month_number(found["month"])
    hour, minute, zone, zone_minute = (
        int(found[part] or 0) for part in ("hour", "minute", "zone", "zone_minute")
    )
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "pm")
    if second >= 60:
        return IN_A_LEAP_SECOND
    east_minutes = 60 * zone + (-zone_minute if (found["zone"] or "").startswith("-") else zone_minute)
    seconds = 3600 * hour + 60 * (minute - east_minutes) + second
    return mjd_of(int(found["year"]), month, int(found["day"])) + (
        seconds / DAY_S if hour <= 24 else math.nan
    )


def _split_dates(sheet: Sheet) -> Floats:
    """From columns of the year, and of the month and day or the day of the year."""
    year = sheet.numbers(sheet.one("year"))
    if sheet.all("day_of_year") and not sheet.all("month"):
        month = day = np.ones(year.size)
        days_on = sheet.numbers(sheet.one("day_of_year")) - 1
    else:
        month = _months(sheet, sheet.one("month"))
        day, days_on = np.divmod(sheet.numbers(sheet.one("day")), 1)
    dates = np.column_stack([year, month, day])
    whole = ((dates % 1 == 0) & (np.abs(dates) < 10_000)).all(axis=1) & (year >= 1000)
    mjd = np.full(year.size, np.nan)
    mjd[whole] = [mjd_of(*date) for date in dates[whole].astype(np.int64).tolist()]
    return np.asarray(mjd + days_on)


def _months(sheet: Sheet, field: Field | None) -> Floats:
    if field and field.cells[0].isalpha():
        return np.array([month_number(cell) for cell in field.cells], dtype=np.float64)
    return sheet.numbers(field)


def _time_of_day(sheet: Sheet, clocks: list[Field]) -> Floats:
    """In days, from a column such as 12:00, or from those of the hour, minute and second."""
    if clocks:
        at_mjd_zero = _DATES["year first"].fullmatch
        days = np.array([_mjd(at_mjd_zero(f"1858-11-17 {cell}")) for cell in clocks[0].cells])
        sheet.rows.refuse(np.isnan(days), "the time of day is not understood: write it as HH:MM:SS")
        return days
    hour, minute, second = (
        np.nan_to_num(sheet.numbers(sheet.one(role))) for role in ("hour", "minute", "second")
    )
    return np.asarray((3600 * hour + 60 * minute + second) / DAY_S)


def _check_no_bare_time(sheet: Sheet, dates: list[Field], mjd: Floats) -> None:
    """Beside the day, a number headed "time" that does not count the days may be hours, seconds or HHMM."""
    for field in dates:
        numbers = None if isinstance(field.cells, Dates) else plain_numbers(field.cells)
        if numbers and max(numbers) > 0 and len(set(numbers)) < np.unique(mjd).size:
            raise sheet.error(
                f"{field.name!a} may be a time of day. Write it as HH:MM:SS, or head it hour or second"
            )


def _one_reading(sheet: Sheet, readings: list[Floats]) -> Floats:
    whole = [mjd for mjd in readings if not np.isnan(mjd).any()]
    if any((mjd != whole[0]).any() for mjd in whole):
        raise sheet.error("its dates may have the day or the month first. Write them as YYYY-MM-DD")
    if not whole:
        unread = min(map(np.isnan, readings), key=np.count_nonzero, default=np.True_)
        raise sheet.rows.error(
            int(unread.argmax()),
            "the date is not understood: write it as YYYY-MM-DD, or head a count of days mjd or jd",
        )
    return whole[0]


def _on_utc(sheet: Sheet, mjd: Floats, scale: str) -> Floats:
    """A scale column, as polhode writes, stands over a scale in the heading."""
    field = sheet.one("scale")
    scales = np.array([cell.lower()[:8] for cell in field.cells] if field else [scale])
    known = ("utc", "ut1", "glonass", *AHEAD_OF_TAI_S)
    sheet.rows.refuse(~np.isin(scales, known), f"the time scale is not one of {', '.join(known)}")
    for own in set(scales.tolist()):
        if own == "ut1":
            if not sheet.all("ut1_tai_s"):
                raise sheet.error("rows dated in UT1 need a column ut1_tai, in seconds. Add it, or use UTC")
            utc = utc_mjd(mjd - sheet.numbers(sheet.one("ut1_tai_s")) / DAY_S, "tai", IN_A_LEAP_SECOND)
        else:
            utc = mjd - _GLONASS_AHEAD_DAYS if own == "glonass" else utc_mjd(mjd, own, IN_A_LEAP_SECOND)
        mjd = np.where(scales == own, utc, mjd)
    return mjd
