"""From numbers of days, seconds and years to nanosecond counts."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from polhode_shared.errors import ArgumentError, OutOfRangeError, PolhodeWarning, TimeError
from polhode_shared.units import (
    DAY_NS,
    DAY_S,
    FIRST_COUNT_NS,
    FIRST_DAY,
    JD_MINUS_MJD,
    LAST_COUNT_NS,
    LAST_DAY,
    MJD_1970,
    NOT_A_TIME,
    SECOND_NS,
    Bools,
    Floats,
    Ints,
)

from .._checks import foreign
from .._checks.arguments import common_shape, is_masked
from .._checks.caller import stacklevel

JD_1970 = JD_MINUS_MJD + MJD_1970
_WEEK_S = 7 * DAY_S
# The first days of week 0, from 1970: 1980-01-06, 1999-08-22 and 2006-01-01.
_WEEK_ZERO_DAY = {"gps": 3657, "galileo": 10_825, "bdt": 13_149}
UNIT_NS = {"W": 7 * DAY_NS, "D": DAY_NS, "h": 3600 * SECOND_NS, "m": 60 * SECOND_NS, "s": SECOND_NS}
UNIT_NS |= {"ms": 1_000_000, "us": 1_000, "ns": 1}
_MEAN_YEAR_NS = 31_556_952 * SECOND_NS
_FIRST_YEAR, _LAST_YEAR = 1710, 2260
_FIRST_S, _LAST_S = FIRST_DAY * DAY_S, LAST_DAY * DAY_S
_PASS = 1 << 16  # scratch of this length stays in the processor's cache
_COARSE_NS = 10_000  # an equatorial site moves 5 mm in this time


class Counts(NamedTuple):
    """Clock readings. `scale` is None if the input does not say; `in_leap` is None if none is."""

    count_ns: Ints
    in_leap: Bools | None
    scale: str | None


class Reading(NamedTuple):
    """One clock reading, with the scale if the value names one."""

    count_ns: int
    in_leap: bool
    scale: str | None


class _Unit(NamedTuple):
    plural: str
    symbol: str  # as astropy spells it
    size_ns: int


_SECONDS, _DAYS = _Unit("seconds", "s", SECOND_NS), _Unit("days", "d", DAY_NS)
_WEEKS, _YEARS = _Unit("weeks", "wk", 7 * DAY_NS), _Unit("years", "yr", _MEAN_YEAR_NS)


def beyond(what: object, hint: str = "") -> OutOfRangeError:
    return OutOfRangeError(f"{what} is outside the years 1710 to 2259 that a Time can hold{hint}")


def from_datetime64(values: np.ndarray[Any, Any]) -> Ints:
    """A new array of counts. numpy's own conversion would overflow silently."""
    unit, multiple = np.datetime_data(values.dtype)
    raw = values.astype(values.dtype.newbyteorder("="), copy=False).view(np.int64)
    if not raw.size:
        return raw.copy()
    first, last = int(raw.min()), int(raw.max())
    has_gaps = first == NOT_A_TIME
    if has_gaps:
        first = int(raw.min(where=raw != NOT_A_TIME, initial=0))
        last = max(last, 0)
    unit_ns = {"Y": _MEAN_YEAR_NS, "M": _MEAN_YEAR_NS // 12, **UNIT_NS}.get(unit, 0) * multiple
    for count in (first, last):
        if not FIRST_COUNT_NS <= count * unit_ns < LAST_COUNT_NS:
            raise beyond(values[raw == count].flat[0])
    if has_gaps or unit not in UNIT_NS:
        return values.astype("datetime64[ns]").view(np.int64)
    return np.asarray(raw * unit_ns)


def from_days(first: Any, second: Any, kind: str) -> int | Ints:
    """Counts for a two-part Julian Date ("JD") or Modified Julian Date ("MJD"). Two floats need no array."""
    origin = JD_1970 if kind == "JD" else float(MJD_1970)
    if isinstance(first, float) and isinstance(second, float):
        first, second = float(first), float(second)  # numpy's are slower
        if FIRST_DAY <= first + second - origin < LAST_DAY:
            one, two = math.floor(first), math.floor(second)
            whole_days: int = one + two - int(origin)
            within_ns: int = round((first - one - origin % 1 + (second - two)) * DAY_NS)
            return whole_days * DAY_NS + within_ns
    first, second = _real(first, kind, _DAYS), _real(second, kind, _DAYS)
    common_shape(jd1=first.shape, jd2=second.shape)
    return sum_ns(first, second, DAY_NS, lambda days: _mix_up(days, kind), origin)


def _mix_up(days: float, kind: str) -> Exception:
    if kind == "MJD" and FIRST_DAY <= days - JD_1970 < LAST_DAY:
        return TimeError(
            f"{days} looks like a Julian Date, not a Modified Julian Date (MJD): use Time.from_jd"
        )
    if kind == "JD" and FIRST_DAY <= days - MJD_1970 < LAST_DAY:
        return TimeError(
            f"{days} looks like a Modified Julian Date (MJD), not a Julian Date: use Time.from_mjd"
        )
    return beyond(f"{kind} {days}")


def _one_ns(start_s: int, seconds: Any) -> int | None:
    """`sum_ns` for one plain number of seconds, without numpy. None for all else."""
    if type(seconds) not in (int, float) or not _FIRST_S - start_s <= seconds < _LAST_S - start_s:
        return None
    whole_s: int = math.floor(seconds)
    return (start_s + whole_s) * SECOND_NS + round(float(seconds - whole_s) * SECOND_NS)


def from_unix(seconds: Any) -> int | Ints:
    if (count_ns := _one_ns(0, seconds)) is not None:
        return count_ns
    hint = ". If it counts milliseconds or less, use Time(np.asarray(count, 'datetime64[ms]')) or the like"
    given = _real(seconds, "Unix time", _SECONDS)
    return sum_ns(given, np.zeros(()), SECOND_NS, lambda total: beyond(f"Unix time {total}", hint))


def from_weeks(week: Any, seconds: Any, scale: str) -> int | Ints:
    if scale not in _WEEK_ZERO_DAY:
        raise TimeError(f"{scale.upper()} has no week numbers: give scale='gps', 'galileo' or 'bdt'")
    start_s = _WEEK_ZERO_DAY[scale] * DAY_S
    if type(week) is int and week >= 0 and (count_ns := _one_ns(start_s + week * _WEEK_S, seconds)):
        return count_ns
    weeks, seconds = _real(week, "week", _WEEKS, is_whole=True), _real(seconds, "seconds", _SECONDS)
    common_shape(week=weeks.shape, seconds=seconds.shape)
    if (wrong := (weeks < 0) | (np.floor(weeks) < weeks)).any():
        raise TimeError(f"week must be a whole number from 0, not {weeks[wrong][0]}: the seconds come second")

    def too_far(total_s: float) -> Exception:
        return beyond(
            f"{scale.upper()} week {total_s / _WEEK_S:.0f}", ". The week comes first, and then the seconds"
        )

    with np.errstate(over="ignore"):
        return sum_ns(weeks * _WEEK_S, seconds, SECOND_NS, too_far, origin=-start_s)


@functools.cache
def _new_year_days() -> Floats:
    new_years = np.arange(str(_FIRST_YEAR), str(_LAST_YEAR + 1), dtype="datetime64[Y]")
    return new_years.astype("datetime64[D]").astype(np.float64)


def from_years(year: Any) -> int | Ints:
    """The fraction is a share of that calendar year."""
    if isinstance(year, float) and _FIRST_YEAR <= year < _LAST_YEAR:
        first_day, next_day = _new_year_days()[int(year) - _FIRST_YEAR :][:2].tolist()
        days, fraction = divmod(year % 1 * (next_day - first_day), 1)
        return int(first_day + days) * DAY_NS + round(float(fraction) * DAY_NS)
    years = _real(year, "year", _YEARS)
    if (outside := (years < _FIRST_YEAR) | (years >= _LAST_YEAR)).any():
        raise beyond(f"the year {years[outside][0]}")
    first_days = _new_year_days()
    whole = np.floor(years)
    row = np.fmax(whole - _FIRST_YEAR, 0).astype(np.intp)  # NaN comes back with the fraction
    return sum_ns(first_days[row], (years - whole) * np.diff(first_days)[row], DAY_NS, beyond)


def sum_ns(
    first: Floats, second: Floats, unit_ns: int, refuse: Callable[[float], Exception], origin: float = 0.0
) -> Ints:
    """first + second - origin in nanoseconds, with no digit of either part lost. NaN gives NaT.

    `refuse` makes the error for a sum that no count can hold.
    """
    parts = np.broadcast_arrays(first, second)
    count_ns = np.empty(parts[0].shape, dtype=np.int64)
    flat, flat_first, flat_second = (array.reshape(-1) for array in (count_ns, *parts))
    low, high = FIRST_COUNT_NS // unit_ns + origin, LAST_COUNT_NS // unit_ns + origin
    for start in range(0, flat.size, _PASS):
        one, two = flat_first[start : start + _PASS], flat_second[start : start + _PASS]
        with np.errstate(all="ignore"):
            total = one + two
        gaps = np.isnan(total)
        outside = (total < low) | (total >= high)
        if outside.any():
            raise refuse(float(total[outside][0]))
        if gaps.any():
            one, two = np.where(gaps, origin, one), np.where(gaps, 0, two)
        whole_one, whole_two = np.floor(one), np.floor(two)
        within_ns = np.rint((one - whole_one - origin % 1 + (two - whole_two)) * unit_ns).astype(np.int64)
        whole_ns = (whole_one + whole_two - origin // 1).astype(np.int64) * unit_ns
        flat[start : start + _PASS] = np.where(gaps, NOT_A_TIME, whole_ns + within_ns)
    return count_ns


def _real(value: Any, name: str, unit: _Unit, is_whole: bool = False) -> Floats:
    """Long doubles keep their extra digits, which is where pulsar timing holds its nanoseconds."""
    try:
        if foreign.has_unit(value):
            if not isinstance(value, list | tuple) and not is_whole and hasattr(value, "dtype"):
                warn_if_coarse(np.asarray(value), name, foreign.in_unit(name, 1 * value.unit, "ns"))
            if foreign.unit_of(value) != unit.symbol:
                value = foreign.in_unit(name, value, unit.symbol)
        elif not is_whole:
            warn_if_coarse(np.asarray(value), name, unit.size_ns)
        dtype = np.asarray(value).dtype
        if value is None or dtype.kind in "Mmcb":
            raise TypeError
        real: Any = np.asarray(value, dtype=np.longdouble if dtype == np.longdouble else np.float64)
    except (ArgumentError, TypeError, ValueError, OverflowError):
        raise TimeError(
            f"{name} must be a number of {unit.plural}, not {value!r:.60}. "
            "For dates use Time(value), and name a scale with scale="
        ) from None
    return np.where(value.mask, np.nan, real) if is_masked(value) else np.asarray(real)


def warn_if_coarse(given: np.ndarray[Any, Any], name: str, unit_ns: float) -> None:
    if given.dtype.kind != "f" or given.dtype.itemsize >= 8:
        return
    step_ns = float(np.spacing(np.abs(given).max(where=np.isfinite(given), initial=0))) * unit_ns
    if step_ns > _COARSE_NS:
        step_s = step_ns / SECOND_NS
        step = f"{step_s:.2g} s" if step_s < 60 else f"{step_s / 60:.1f} minutes"
        text = (
            f"{name} is a {given.dtype.name}, and single precision or less holds such a time only to {step}: "
            "keep it as a float64 from its source on"
        )
        warnings.warn(text, PolhodeWarning, stacklevel=stacklevel())
