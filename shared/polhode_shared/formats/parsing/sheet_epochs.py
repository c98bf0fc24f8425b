"""The epochs of a `Sheet`'s rows, from an MJD, a Julian Date or a calendar date."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from ...units import DAY_S, JD_MINUS_MJD, Floats
from .dates import AHEAD_OF_TAI_S, mjd_of, month_number, utc_mjd
from .sheet import Field, Sheet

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
_IN_A_LEAP_SECOND = math.inf  # which has no MJD
_GLONASS_AHEAD_DAYS = 3 / 24  # of UTC


def epochs_of(sheet: Sheet) -> Floats:
    """MJD in UTC, infinite for a row in a leap second. Where two columns date a row, they must agree."""
    count, offset = (sheet.one("mjd"), 0.0) if sheet.all("mjd") else (sheet.one("jd"), JD_MINUS_MJD)
    readings = _written_dates(sheet) if sheet.all("date") else {}
    if not readings and sheet.all("year"):
        readings = {"": _split_dates(sheet)}
    if count is not None:
        mjd = sheet.numbers(replace(count, cells=list(map(_ungrouped, count.cells)))) - offset
        # A comparison with NaN is false: a date that is not understood is only a remark here.
        wrong = [(np.abs(np.floor(mjd) - np.floor(own)) > 0) & np.isfinite(own) for own in readings.values()]
        if wrong:
            sheet.rows.refuse(min(wrong, key=np.count_nonzero), "the date and the MJD disagree")
    else:
        mjd = _one_reading(sheet, readings)
    dated = count or next(iter(sheet.all("date")), None)
    if dated and dated.heading.unit is not None:
        raise sheet.error(f"the heading {dated.name!a} is not understood. Name a time scale, as in mjd_tai")
    return _on_utc(sheet, mjd, dated.heading.scale if dated else "utc")


def _ungrouped(cell: str) -> str:
    """A count of days has five or seven digits, so a mark after its first one or two groups thousands."""
    found = re.fullmatch(r"(\d\d[,.' ]\d{3}|2[,.' ]\d{3}[,.' ]\d{3})([.,]\d*)?", cell)
    return cell if found is None else re.sub(r"\D", "", found[1]) + (found[2] or "")


def _written_dates(sheet: Sheet) -> dict[str, Floats]:
    """By each form that fits some rows. A second column may hold the time of day."""
    fields = sheet.all("date")
    clocks = [own for own in fields if re.fullmatch(_CLOCK, own.cells[0], re.IGNORECASE)]
    dates = next((own for own in fields if own not in clocks), None)
    if dates is None:
        return {}
    cells = list(map(" ".join, zip(dates.cells, *(own.cells for own in clocks[:1]), strict=True)))
    readings = {
        form: np.array([_mjd(date.fullmatch(cell)) for cell in cells]) for form, date in _DATES.items()
    }
    if not sheet.all("hour") or clocks:
        return {form: mjd for form, mjd in readings.items() if not np.isnan(mjd).all()}
    return {form: mjd + _time_of_day(sheet) for form, mjd in readings.items() if not np.isnan(mjd).all()}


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
        return _IN_A_LEAP_SECOND
    east_minutes = 60 * zone + (-zone_minute if (found["zone"] or "").startswith("-") else zone_minute)
    seconds = 3600 * hour + 60 * (minute - east_minutes) + second
    return mjd_of(int(found["year"]), month, int(found["day"])) + (
        seconds / DAY_S if hour <= 24 else math.nan
    )


def _split_dates(sheet: Sheet) -> Floats:
    """From columns of the year, and of the month and day or the day of the year."""
    year = sheet.numbers(sheet.one("year"))
    if sheet.all("day_of_year") and not sheet.all("month"):
        month, day, days_on = (
            np.ones(year.size),
            np.ones(year.size),
            sheet.numbers(sheet.one("day_of_year")) - 1,
        )
    else:
        month, (day, days_on) = (
            _months(sheet, sheet.one("month")),
            np.divmod(sheet.numbers(sheet.one("day")), 1),
        )
    dates = np.column_stack([year, month, day])
    whole = ((dates % 1 == 0) & (dates < 10_000)).all(axis=1) & (year >= 1000)
    mjd = [
        mjd_of(*map(int, date)) if is_whole else math.nan for date, is_whole in zip(dates, whole, strict=True)
    ]
    return np.asarray(mjd + days_on + _time_of_day(sheet))


def _months(sheet: Sheet, field: Field | None) -> Floats:
    if field and field.cells[0].isalpha():
        return np.array([month_number(cell) for cell in field.cells], dtype=np.float64)
    return sheet.numbers(field)


def _time_of_day(sheet: Sheet) -> Floats:
    hour, minute = (np.nan_to_num(sheet.numbers(sheet.one(role))) for role in ("hour", "minute"))
    return np.asarray((hour + minute / 60) / 24)


def _one_reading(sheet: Sheet, readings: dict[str, Floats]) -> Floats:
    whole = [mjd for mjd in readings.values() if not np.isnan(mjd).any()]
    if any((mjd != whole[0]).any() for mjd in whole):
        raise sheet.error("its dates may have the day or the month first. Write them as YYYY-MM-DD")
    if not whole:
        unread = min(map(np.isnan, readings.values()), key=np.count_nonzero, default=np.True_)
        raise sheet.rows.error(
            int(unread.argmax()),
            "the date is not understood: write it as YYYY-MM-DD, or head a count of days mjd or jd",
        )
    return whole[0]


def _on_utc(sheet: Sheet, mjd: Floats, scale: str) -> Floats:
    """A scale column, as polhode writes, stands over a scale in the heading."""
    field = sheet.one("scale")
    scales = np.array([cell.lower()[:8] for cell in field.cells] if field else [scale] * mjd.size)
    known = ("utc", "ut1", "glonass", *AHEAD_OF_TAI_S)
    sheet.rows.refuse(~np.isin(scales, known), f"the time scale is not one of {', '.join(known)}")
    for own in set(scales.tolist()):
        if own == "ut1":
            if not sheet.all("ut1_tai_s"):
                raise sheet.error("rows dated in UT1 need a column ut1_tai, in seconds. Add it, or use UTC")
            utc = utc_mjd(mjd - sheet.numbers(sheet.one("ut1_tai_s")) / DAY_S, "tai", _IN_A_LEAP_SECOND)
        else:
            utc = mjd - _GLONASS_AHEAD_DAYS if own == "glonass" else utc_mjd(mjd, own, _IN_A_LEAP_SECOND)
        mjd = np.where(scales == own, utc, mjd)
    return mjd
