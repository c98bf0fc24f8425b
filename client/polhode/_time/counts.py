"""From the many ways to hold a time to one: nanosecond counts on a named scale."""

from __future__ import annotations

import datetime
import math
import sys
from typing import Any, NamedTuple

import numpy as np

from polhode_shared.errors import OutOfRangeError, TimeError
from polhode_shared.units import (
    DAY_NS,
    DAY_S,
    FIRST_DAY,
    JD_MINUS_MJD,
    LAST_DAY,
    MJD_1970,
    NOT_A_TIME,
    SECOND_NS,
    Bools,
    Floats,
    Ints,
)

from .._checks.arguments import common_shape, is_masked, unit_of
from . import accelerator, iso

JD_1970 = JD_MINUS_MJD + MJD_1970
_UNIX_EPOCH = datetime.datetime(1970, 1, 1)
_UNIT_NS = {"W": 7 * DAY_NS, "D": DAY_NS, "h": 3600 * SECOND_NS, "m": 60 * SECOND_NS, "s": SECOND_NS}
_UNIT_NS |= {"ms": 1_000_000, "us": 1_000, "ns": 1}
_PASS = 1 << 16
_MISSING = iso.Reading(NOT_A_TIME, False, None)


class Counts(NamedTuple):
    """Clock readings. `scale` is None if the input does not say; `in_leap` is None if none is."""

    count_ns: Ints
    in_leap: Bools | None
    scale: str | None


def _beyond(what: object) -> OutOfRangeError:
    return OutOfRangeError(f"{what} is outside the years 1710 to 2259 that a Time can hold")


def from_value(value: Any, assumed: str = "utc") -> Counts:
    """Strings, datetimes, datetime64, astropy, Skyfield or pandas times, alone or in arrays.

    `assumed` is the scale of those that name none.
    """
    if isinstance(value, str | datetime.date) or value is None:
        reading = _one(value)
        return Counts(np.array(reading.count_ns), np.array(True) if reading.in_leap else None, reading.scale)
    if _is(value, "astropy.time", "Time"):
        return _from_astropy(value)
    if _is(value, "skyfield.timelib", "Time"):
        return Counts(from_days(value.whole, value.tt_fraction, "JD"), None, "tt")
    if getattr(getattr(value, "dtype", None), "tz", None) is not None:  # zoned pandas values
        return Counts(
            from_datetime64(sys.modules["pandas"].DatetimeIndex(value).tz_convert(None).to_numpy()),
            None,
            "utc",
        )
    try:
        array = np.asarray(value)
    except ValueError:
        raise TimeError("times must form a rectangular array") from None
    if is_masked(value):
        gap: Any = np.array("NaT", array.dtype) if array.dtype.kind == "M" else None
        array = np.where(value.mask, gap, array)
    if array.dtype.kind == "M":
        if isinstance(value, list | tuple):  # numpy took the finest unit, in which a far date wraps round
            from_datetime64(np.asarray(value, dtype="datetime64[D]"))
        return Counts(from_datetime64(array), None, None)
    is_missing = array.dtype.kind == "f" and np.isnan(array).all()
    if array.size and array.dtype.kind not in "OUST" and not is_missing:
        raise _not_a_time(array.flat[0])
    return _many(array, assumed)


def _read_one(value: Any, assumed: str = "utc") -> tuple[int, str] | None:
    """The count and scale of one ordinary instant. None for all else, which `as_time` reads or explains."""
    if not isinstance(value, str | datetime.date | np.datetime64) and not hasattr(value, "_counts"):
        return None
    try:
        count_ns, in_leap, scale = _element(value)
    except (TimeError, OutOfRangeError):
        return None
    return None if in_leap or count_ns == NOT_A_TIME else (count_ns, scale or assumed)


read_one = accelerator.module.read_one if accelerator.module else _read_one


def _is(value: object, module: str, name: str) -> bool:
    """isinstance, without importing a package that the caller has not."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _not_a_time(value: object) -> TimeError:
    if isinstance(value, int | float | np.number) and not isinstance(value, np.timedelta64):
        return TimeError(
            f"a bare number ({value}) is not a time: "
            "use Time.from_mjd(mjd, scale=...) or Time.from_jd(jd, scale=...)"
        )
    return TimeError(
        f"a value of type {type(value).__name__} is not a time: "
        "give an ISO string, a datetime, a datetime64 or a polhode.Time"
    )


def _one(value: Any) -> iso.Reading:
    if isinstance(value, bytes):
        value = value.decode("ascii", "replace")
    if isinstance(value, str):
        if value.strip().lower() in ("nat", "nan"):  # numpy turns a NaN among strings into text
            return _MISSING
        reading = iso.parse(str(value))
    elif hasattr(value, "to_datetime64"):  # pandas keeps nanoseconds that datetime drops
        zoned = getattr(value, "tzinfo", None) is not None
        return iso.Reading(
            int(from_datetime64(np.asarray(value.to_datetime64()))), False, "utc" if zoned else None
        )
    elif isinstance(value, datetime.datetime):
        zone = value.utcoffset()
        since = value.replace(tzinfo=None) - _UNIX_EPOCH - (zone or datetime.timedelta())
        reading = iso.Reading(since // since.resolution * 1000, False, None if zone is None else "utc")
    elif isinstance(value, datetime.date):
        reading = iso.Reading((value - _UNIX_EPOCH.date()).days * DAY_NS, False, None)
    else:
        raise _not_a_time(value)
    if not FIRST_DAY * DAY_NS <= reading.count_ns < LAST_DAY * DAY_NS:
        raise _beyond(value)
    return reading


def _element(value: Any) -> iso.Reading:
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    if value is None or is_nan or value is getattr(sys.modules.get("pandas"), "NA", None):
        return _MISSING
    if hasattr(value, "_counts"):
        counts = Counts(*value._counts)
    elif (
        isinstance(value, np.datetime64)
        or _is(value, "astropy.time", "Time")
        or _is(value, "skyfield.timelib", "Time")
    ):
        counts = from_value(value)
    else:
        return _one(value)
    if counts.count_ns.ndim:
        raise TimeError("times must form a rectangular array")
    return iso.Reading(int(counts.count_ns), bool(counts.in_leap), counts.scale)


def _many(array: np.ndarray[Any, Any], assumed: str) -> Counts:
    readings = [_element(value) for value in array.ravel().tolist()]
    scales = {reading.scale for reading in readings if reading.count_ns != NOT_A_TIME}
    if len(names := sorted({(scale or assumed).upper() for scale in scales})) > 1:
        raise TimeError(f"the times are on different scales ({', '.join(names)}): give one for each call")
    count_ns = np.array([reading.count_ns for reading in readings], dtype=np.int64).reshape(array.shape)
    in_leap = np.array([reading.in_leap for reading in readings], dtype=bool).reshape(array.shape)
    return Counts(count_ns, in_leap if in_leap.any() else None, next(filter(None, scales), None))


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
    unit_ns = {"Y": 31_556_952 * SECOND_NS, "M": 2_629_746 * SECOND_NS, **_UNIT_NS}.get(unit, 0) * multiple
    for count in (first, last):
        if not FIRST_DAY * DAY_NS <= count * unit_ns < LAST_DAY * DAY_NS:
            raise _beyond(values[raw == count].flat[0])
    if has_gaps or unit not in _UNIT_NS:
        return values.astype("datetime64[ns]").view(np.int64)
    return np.asarray(raw * unit_ns)


def from_days(first: Any, second: Any, kind: str) -> Ints:
    """Counts for a two-part Julian Date ("JD") or Modified Julian Date ("MJD"). NaN gives NaT."""
    origin = JD_1970 if kind == "JD" else float(MJD_1970)
    first, second = _days(first, kind), _days(second, kind)
    common_shape(jd1=first.shape, jd2=second.shape)
    parts = np.broadcast_arrays(first, second)
    count_ns = np.empty(parts[0].shape, dtype=np.int64)
    flat, flat_first, flat_second = (array.reshape(-1) for array in (count_ns, *parts))
    for start in range(0, flat.size, _PASS):
        one, two = flat_first[start : start + _PASS], flat_second[start : start + _PASS]
        with np.errstate(all="ignore"):
            total = one + two
        gaps = np.isnan(total)
        outside = (total < FIRST_DAY + origin) | (total >= LAST_DAY + origin)
        if outside.any():
            raise _mix_up(float(total[outside][0]), kind)
        if gaps.any():
            one, two = np.where(gaps, origin, one), np.where(gaps, 0, two)
        whole_one, whole_two = np.floor(one), np.floor(two)
        within_ns = np.rint((one - whole_one - origin % 1 + (two - whole_two)) * DAY_NS).astype(np.int64)
        whole_ns = (whole_one + whole_two - origin // 1).astype(np.int64) * DAY_NS
        flat[start : start + _PASS] = np.where(gaps, NOT_A_TIME, whole_ns + within_ns)
    return count_ns


def _days(value: Any, kind: str) -> Floats:
    """Long doubles keep their extra digits, which is where pulsar timing holds its nanoseconds."""
    try:
        dtype = np.asarray(value).dtype
        if value is None or dtype.kind in "Mmcb" or unit_of(value) not in ("", "d"):
            raise TypeError
        days: Any = np.asarray(value, dtype=np.longdouble if dtype == np.longdouble else np.float64)
    except (TypeError, ValueError, OverflowError):
        raise TimeError(
            f"{kind} must be a number of days, not {value!r:.60}. "
            "For dates use Time(value), and name a scale with scale="
        ) from None
    return np.where(value.mask, np.nan, days) if is_masked(value) else np.asarray(days)


def _mix_up(days: float, kind: str) -> Exception:
    if kind == "MJD" and FIRST_DAY <= days - JD_1970 < LAST_DAY:
        return TimeError(
            f"{days} looks like a Julian Date, not a Modified Julian Date (MJD): use Time.from_jd"
        )
    if kind == "JD" and FIRST_DAY <= days - MJD_1970 < LAST_DAY:
        return TimeError(
            f"{days} looks like a Modified Julian Date (MJD), not a Julian Date: use Time.from_mjd"
        )
    return _beyond(f"{kind} {days}")


def _from_astropy(value: Any) -> Counts:
    if value.scale == "local":
        raise TimeError("an astropy Time on the 'local' scale names no instant: give it a real scale")
    if value.scale in ("tcg", "tcb"):
        value = value.tt
    jd1, jd2 = (np.asarray(getattr(part, "unmasked", part)) for part in (value.jd1, value.jd2))
    count_ns = from_days(np.where(value.mask, np.nan, jd1), jd2, "JD")
    if value.scale != "utc":
        return Counts(count_ns, None, value.scale)
    # astropy spreads a leap second over its day's Julian Date. Undoing that here, with ERFA's
    # table as astropy did, avoids its own conversion, which may start a download.
    import erfa

    known = count_ns != NOT_A_TIME
    day, within_ns = np.divmod(np.where(known, count_ns, 0), DAY_NS)
    at_start, at_noon, at_end = (
        erfa.ufunc.dat(*erfa.ufunc.jd2cal(JD_1970, day + part)[:4])[0] for part in (0.0, 0.5, 1.0)
    )
    extra_ns = np.rint(within_ns * (at_end - (2 * at_noon - at_start)) / DAY_S).astype(np.int64)
    in_leap = np.asarray(within_ns + extra_ns >= DAY_NS)
    return Counts(np.asarray(count_ns + extra_ns), in_leap if in_leap.any() else None, "utc")
