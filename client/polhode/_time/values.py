"""From the many objects that hold a time to one form: nanosecond counts on a named scale."""

from __future__ import annotations

import datetime
import math
import sys
from typing import Any

import numpy as np

from polhode_shared.errors import TimeError
from polhode_shared.units import DAY_NS, FIRST_COUNT_NS, LAST_COUNT_NS, NOT_A_TIME

from .. import _kernel
from .._checks.arguments import is_masked
from .._checks.foreign import is_instance
from . import astropy_times
from .counts import Counts, Reading, beyond, from_datetime64, from_days
from .names import SCALES

_UNIX_EPOCH = datetime.datetime(1970, 1, 1)
_MISSING = Reading(NOT_A_TIME, False, None)
# What `read_many` gives for each value, as in _core/times.c: a scale or None, or that it is left to Python.
_SCALE_BY_CODE = (*SCALES, None)
_UNREAD = len(_SCALE_BY_CODE)


def from_value(value: Any, given: str | None = None) -> Counts:
    """Strings, datetimes, datetime64, astropy, Skyfield or pandas times, alone or in arrays.

    `given` is the scale that the caller named, if any.
    """
    if isinstance(value, str | datetime.date) or value is None:
        reading = _one(value, given)
        return Counts(np.array(reading.count_ns), np.array(True) if reading.in_leap else None, reading.scale)
    if isinstance(value, list | tuple) and value and _is_single(value[0]):
        # numpy takes longer to make an array of them than it takes to read them.
        if hasattr(value[0], "to_datetime64"):
            _show_the_extension("pandas", "pandas", "Timestamp")
        return _many(value if type(value) is list else list(value), (len(value),), given)
    if is_instance(value, "astropy.time", "Time"):
        _show_the_extension("astropy", "astropy.time", "Time")
        return astropy_times.read(value, given)
    if is_instance(value, "skyfield.timelib", "Time"):
        _show_the_extension("skyfield", "skyfield.timelib", "Time")
        return Counts(np.asarray(from_days(value.whole, value.tt_fraction, "JD")), None, "tt")
    if getattr(getattr(value, "dtype", None), "tz", None) is not None:  # zoned pandas values
        in_utc = sys.modules["pandas"].DatetimeIndex(value).tz_convert(None)
        return Counts(from_datetime64(in_utc.to_numpy()), None, "utc")
    return _from_array(value, given)


def _show_the_extension(package: str, module: str, name: str) -> None:
    """From the first of a package's times on, the extension reads the single ones itself."""
    if module in sys.modules:
        _kernel.active.remember(package, getattr(sys.modules[module], name))


def _is_single(value: Any) -> bool:
    return isinstance(value, str | datetime.date) or type(getattr(value, "_count_ns", None)) is int


def _from_array(value: Any, given: str | None) -> Counts:
    try:
        array = np.asarray(value)
    except ValueError:
        raise _ragged() from None
    if is_masked(value):
        gap: Any = np.array("NaT", array.dtype) if array.dtype.kind == "M" else None
        array = np.where(value.mask, gap, array)
    if array.dtype.kind == "M":
        if isinstance(value, list | tuple):  # numpy took the finest unit, in which a far date wraps round
            from_datetime64(np.asarray(value, dtype="datetime64[D]"))
        return Counts(from_datetime64(array), None, None)
    if array.dtype.kind in "OUS":
        return _many(np.require(array.ravel(), array.dtype.newbyteorder("="), ["C", "A"]), array.shape, given)
    is_missing = array.dtype.kind == "f" and np.isnan(array).all()
    if array.size and array.dtype.kind != "T" and not is_missing:
        raise _not_a_time(array.flat[0])
    return _many(array.ravel().tolist(), array.shape, given)


def _many(items: list[Any] | np.ndarray[Any, Any], shape: tuple[int, ...], given: str | None) -> Counts:
    """The compiled reader takes what is ordinary, and leaves the rest, with every error, to `_element`."""
    count_ns, in_leap = np.empty(len(items), dtype=np.int64), np.zeros(len(items), dtype=bool)
    codes = np.full(len(items), _UNREAD, dtype=np.uint8)
    _kernel.active.read_many(items, count_ns, codes)
    used = range(codes.min(initial=_UNREAD), min(codes.max(initial=0) + 1, _UNREAD))
    scales = {_SCALE_BY_CODE[code] for code in used if (codes == code).any()}
    if rows := np.flatnonzero(codes == _UNREAD).tolist():
        unread = [items[row] for row in rows] if isinstance(items, list) else items[rows].tolist()
        readings = [_element(value, given) for value in unread]
        count_ns[rows], in_leap[rows], _ = zip(*readings, strict=True)
        scales |= {reading.scale for reading in readings if reading.count_ns != NOT_A_TIME}
    if len(names := sorted({(scale or given or "utc").upper() for scale in scales})) > 1:
        raise TimeError(f"the times are on different scales ({', '.join(names)}): give one for each call")
    named = next(filter(None, scales), None)
    return Counts(count_ns.reshape(shape), in_leap.reshape(shape) if in_leap.any() else None, named)


def _element(value: Any, given: str | None) -> Reading:
    if isinstance(value, str | bytes | datetime.date):
        return _one(value, given)
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    if value is None or is_nan or value is getattr(sys.modules.get("pandas"), "NA", None):
        return _MISSING
    if hasattr(value, "_counts"):
        counts = Counts(*value._counts)
    elif (
        isinstance(value, np.datetime64 | np.ndarray | list | tuple)
        or is_instance(value, "astropy.time", "Time")
        or is_instance(value, "skyfield.timelib", "Time")
    ):
        if isinstance(value, list | tuple) or value.shape:
            raise _ragged()
        counts = from_value(value, given)
    else:
        raise _not_a_time(value)
    if counts.count_ns.ndim:
        raise _ragged()
    return Reading(int(counts.count_ns), bool(counts.in_leap), counts.scale)


def _one(value: Any, given: str | None) -> Reading:
    if isinstance(value, bytes):
        value = value.decode("ascii", "replace")
    if isinstance(value, str):
        if value.strip().lower() in ("nat", "nan"):  # numpy turns a NaN among strings into text
            return _MISSING
        from .text import parse  # noqa: PLC0415 - 2 ms at start-up, for text that the core mostly reads

        reading = parse(str(value), given)
    elif hasattr(value, "to_datetime64"):  # pandas keeps nanoseconds that datetime drops
        stamp, zoned = value.to_datetime64(), getattr(value, "tzinfo", None) is not None
        _show_the_extension("pandas", "pandas", "Timestamp")
        count_ns = int(from_datetime64(np.asarray(stamp)))
        return Reading(count_ns, False, "utc" if zoned else None)
    elif isinstance(value, datetime.datetime):
        zone = value.utcoffset()
        since = value.replace(tzinfo=None) - _UNIX_EPOCH - (zone or datetime.timedelta())
        reading = Reading(since // since.resolution * 1000, False, None if zone is None else "utc")
    elif isinstance(value, datetime.date):
        reading = Reading((value - _UNIX_EPOCH.date()).days * DAY_NS, False, None)
    else:
        raise _not_a_time(value)
    if not FIRST_COUNT_NS <= reading.count_ns < LAST_COUNT_NS:
        raise beyond(value)
    return reading


def _ragged() -> TimeError:
    return TimeError("times must form a rectangular array")


def _not_a_time(value: object) -> TimeError:
    if isinstance(value, int | float | np.number) and not isinstance(value, np.timedelta64):
        return TimeError(
            f"a bare number ({value}) is not a time: use Time.from_mjd(mjd, scale=...), "
            "Time.from_jd(jd, scale=...), Time.from_unix, Time.from_gps or Time.from_decimal_year"
        )
    return TimeError(
        f"a value of type {type(value).__name__} is not a time: "
        "give an ISO string, a datetime, a datetime64 or a polhode.Time"
    )
