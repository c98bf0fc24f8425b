"""Durations as nanosecond counts, and sums of counts that cannot overflow unseen."""

from __future__ import annotations

import datetime
import sys
from typing import Any

import numpy as np

from polhode_shared.errors import OutOfRangeError, TimeError
from polhode_shared.units import DAY_NS, DAY_S, NOT_A_TIME, SECOND_NS, Ints

from .._checks.arguments import common_shape, is_masked, numbers
from .._checks.foreign import is_instance, unit_of
from .counts import UNIT_NS, sum_ns

LONGEST_NS = 2**63 - 1
_MOST_AXES = 32
_OWN_SECONDS = ("tdb", "tcg", "tcb", "ut1")  # the scales that do not keep pace with TAI


def is_duration(value: Any) -> bool:
    """Whether it is a span of time, or an array whose first value is one."""
    if _kind(value) == "O":
        value = np.asarray(value).tolist()
    for _ in range(_MOST_AXES):
        if not isinstance(value, list | tuple):
            break
        value = next((item for item in value if not _is_missing(item)), None)
    return (
        isinstance(value, datetime.timedelta)
        or _kind(value) == "m"
        or is_instance(value, "astropy.time", "TimeDelta")
        or is_instance(value, "astropy.units", "Quantity")
    )


def _kind(value: Any) -> str:
    return str(getattr(getattr(value, "dtype", None), "kind", ""))


def _is_missing(value: Any) -> bool:
    return value is None or value is getattr(sys.modules.get("pandas"), "NaT", None)


def scale_of_seconds(value: Any) -> str | None:
    """The scale of an astropy `TimeDelta` whose seconds are not those of TAI."""
    scale = getattr(value, "scale", None)
    return scale if scale in _OWN_SECONDS and is_instance(value, "astropy.time", "TimeDelta") else None


def duration_ns(value: Any) -> int | Ints:
    """A `timedelta`, `timedelta64`, or pandas' or astropy's equivalent, or an array of them."""
    if type(value) is datetime.timedelta:
        return _bounded((value.days * DAY_S + value.seconds) * SECOND_NS + value.microseconds * 1000)
    if hasattr(value, "to_timedelta64"):  # pandas keeps nanoseconds that timedelta drops
        value = value.to_timedelta64()
    if isinstance(value, np.timedelta64) and (unit_ns := _unit_ns(value.dtype)):
        count = int(value.view(np.int64))
        return np.array(NOT_A_TIME) if count == NOT_A_TIME else _bounded(count * unit_ns)
    if value is not None and _is_missing(value):
        return np.array(NOT_A_TIME)
    if not is_duration(value):
        raise TimeError(
            f"{value!r:.60} is not a duration, which needs its unit: "
            "give a datetime.timedelta, or multiply seconds by np.timedelta64(10**9, 'ns')"
        )
    if is_instance(value, "astropy.time", "TimeDelta"):
        jd1, jd2 = (np.asarray(getattr(part, "unmasked", part)) for part in (value.jd1, value.jd2))
        return sum_ns(np.where(value.mask, np.nan, jd1), jd2, DAY_NS, too_long)
    if is_instance(value, "astropy.units", "Quantity") and unit_of(value):
        return sum_ns(numbers("the duration", value, unit="s"), np.zeros(()), SECOND_NS, too_long)
    if _kind(value) == "O":
        return duration_ns(np.asarray(value).tolist())
    if isinstance(value, datetime.timedelta):  # a subclass
        return duration_ns(datetime.timedelta(value.days, value.seconds, value.microseconds))
    return _each(value) if isinstance(value, list | tuple) else _from_timedelta64(value)


def _each(values: Any) -> Ints:
    """One by one, since numpy would bring them to one unit, in which a long one may wrap round."""
    if scale := next(filter(None, map(scale_of_seconds, values)), None):
        raise TimeError(f"durations in {scale.upper()} must come as one TimeDelta, not as a list of them")
    counts = [NOT_A_TIME if item is None else duration_ns(item) for item in values]
    if len({np.shape(count) for count in counts}) > 1:
        raise TimeError("durations must form a rectangular array")
    return np.array(counts, dtype=np.int64)


def _unit_ns(dtype: np.dtype[Any]) -> int:
    """0 unless the unit is a whole number of nanoseconds."""
    unit, multiple = np.datetime_data(dtype)
    return UNIT_NS.get(unit, 0) * multiple


def _from_timedelta64(value: Any) -> Ints:
    spans = np.asarray(value)
    if spans.dtype.kind != "m":
        raise TimeError(f"{value!r:.60} is not a duration: it has no unit of time")
    if is_masked(value):
        spans = np.where(value.mask, np.array("NaT", spans.dtype), spans)
    raw = spans.astype(spans.dtype.newbyteorder("="), copy=False).view(np.int64)
    if np.datetime_data(spans.dtype)[0] in ("Y", "M", "generic") and (raw != NOT_A_TIME).any():
        raise TimeError(f"a {spans.dtype} has no fixed length: give days, hours or a shorter unit")
    low, high, unit_ns = int(raw.min(initial=0)), int(raw.max(initial=0)), _unit_ns(spans.dtype)
    if low != NOT_A_TIME and unit_ns:
        _bounded(max(-low, high) * unit_ns)
        return np.asarray(raw * unit_ns)
    _bounded(max(-int(raw.min(where=raw != NOT_A_TIME, initial=0)), high) * unit_ns)
    return spans.astype("timedelta64[ns]").view(np.int64)


def _bounded(span_ns: int) -> int:
    if abs(span_ns) > LONGEST_NS:
        raise too_long()
    return span_ns


def too_long(_: object = None) -> OutOfRangeError:
    return OutOfRangeError("the duration is too long: nanoseconds reach 292 years. Work with jd1 and jd2")


def checked_sum(one_ns: int | Ints, two_ns: int | Ints, low_ns: int, high_ns: int) -> Ints | None:
    """The sum, with NaT where either is; None if any lies outside the limits, which are inclusive."""
    one, two = np.asarray(one_ns, dtype=np.int64), np.asarray(two_ns, dtype=np.int64)
    common_shape(left=one.shape, right=two.shape)
    total = np.asarray(np.add(one, two))
    if not total.size:
        return total
    least, most = (int(one.min()), int(two.min())), int(one.max()) + int(two.max())
    if NOT_A_TIME not in least and low_ns <= sum(least) and most <= high_ns:
        return total
    known = (one != NOT_A_TIME) & (two != NOT_A_TIME)
    has_wrapped = (one ^ total) & (two ^ total) < 0
    if (known & (has_wrapped | (total < low_ns) | (total > high_ns))).any():
        return None
    return np.where(known, total, NOT_A_TIME)
