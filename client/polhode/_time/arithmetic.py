"""Sums, differences and order of clock readings, in SI seconds on the geoid: those of TAI."""

from __future__ import annotations

import numpy as np

from polhode_shared.errors import TimeError
from polhode_shared.units import FIRST_COUNT_NS, LAST_COUNT_NS, SECOND_NS, Bools, Ints

from .._core.codes import TAI_MINUS_NS
from .counts import beyond
from .durations import LONGEST_NS, checked_sum, too_long
from .scales import Clocks

Readings = tuple[int | Ints, Bools | None, str]


def later(clocks: Clocks, readings: Readings, span_ns: int | Ints) -> tuple[int | Ints, Bools | None]:
    """What the same clock reads when a duration has passed, and which readings are in a leap second."""
    count_ns, _, scale = readings
    if scale in TAI_MINUS_NS:
        return advanced(count_ns, span_ns), None
    return clocks.from_tai(advanced(_elapsing_ns(clocks, readings), span_ns), scale)


def advanced(count_ns: int | Ints, span_ns: int | Ints) -> Ints:
    """The readings of a clock with no leap seconds, after a span of its own seconds."""
    if (sum_ns := checked_sum(count_ns, span_ns, FIRST_COUNT_NS, LAST_COUNT_NS - 1)) is None:
        raise beyond("the sum")
    return sum_ns


def elapsed(clocks: Clocks, stop: Readings, start: Readings) -> np.timedelta64 | np.ndarray:
    """From `start` to `stop`, as timedelta64[ns]."""
    stop_ns, start_ns = _elapsing_ns(clocks, stop), _elapsing_ns(clocks, start)
    if (span_ns := checked_sum(stop_ns, np.negative(start_ns), -LONGEST_NS, LONGEST_NS)) is None:
        raise too_long()
    return span_ns.view("timedelta64[ns]")[()]


def _elapsing_ns(clocks: Clocks, readings: Readings) -> Ints:
    if readings[2] == "ut1":
        raise TimeError("UT1 does not count SI seconds: convert it first, with t.to('tai', earth)")
    return in_tai(clocks, readings)


def in_tai(clocks: Clocks, readings: Readings) -> Ints:
    count_ns, in_leap, scale = readings
    return clocks.to_tai(np.asarray(count_ns, dtype=np.int64), in_leap, scale)


def order(left: Readings, right: Readings) -> np.ndarray:
    """Of readings of one clock: -1, 0 or 1 as the left is before, at or after the right. NaN for NaT."""
    (left_ns, left_extra_ns), (right_ns, right_extra_ns) = _sort_keys(left), _sort_keys(right)
    sign = np.where(
        left_ns == right_ns, np.sign(left_extra_ns - right_extra_ns), 1 - 2 * (left_ns < right_ns)
    )
    return np.where(np.minimum(left_ns, right_ns) < -LONGEST_NS, np.nan, sign)


def _sort_keys(readings: Readings) -> tuple[Ints, int | Ints]:
    """A leap second has the counts of the next one. It sorts as the last count before it, and a rest."""
    count_ns, in_leap = np.asarray(readings[0], dtype=np.int64), readings[1]
    if in_leap is None:
        return count_ns, 0
    extra_ns = (count_ns % SECOND_NS + 1) * in_leap
    return count_ns - extra_ns, extra_ns
