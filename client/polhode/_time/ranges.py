"""Evenly spaced epochs, for the command line and the query API."""

from __future__ import annotations

import re

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.message.leap import LeapTable
from polhode_shared.units import DAY_NS, NOT_A_TIME, SECOND_NS

from .time import Time

_UNIT_NS = {
    name: size_ns
    for names, size_ns in (
        ("ns", 1),
        ("us", 1000),
        ("ms", 1_000_000),
        ("s sec secs second seconds", SECOND_NS),
        ("m min mins minute minutes", 60 * SECOND_NS),
        ("h hr hrs hour hours", 3600 * SECOND_NS),
        ("d day days", DAY_NS),
        ("w week weeks", 7 * DAY_NS),
        ("y yr year years", 36525 * DAY_NS // 100),
    )
    for name in names.split()
}


def parse_step(text: str, what: str = "a step") -> int:
    """A step such as 30s, 5min, 1.5h or 1d, in nanoseconds. A bare number is seconds."""
    from fractions import Fraction

    match = re.fullmatch(
        r"(?a)\+?((?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e[-+]?\d\d?)?)\s*([a-z]*)", text.strip().lower()
    )
    unit_ns = _UNIT_NS.get(match[2] or "s") if match else None
    step_ns = round(Fraction(match[1]) * unit_ns) if match and unit_ns else 0
    if text.strip().endswith("M"):
        raise ArgumentError(f"cannot use {text[:40]!r} as {what}: write min for minutes, or 30d for a month")
    if step_ns > 100_000 * DAY_NS:
        raise ArgumentError(f"cannot use {text[:40]!r} as {what}: the longest is 100000d, or 273 years")
    if not step_ns:
        raise ArgumentError(
            f"cannot use {text[:40]!r} as {what}: give a positive duration like 30s, 5min, 6h or 1d"
        )
    return step_ns


def time_range(start: Time, stop: Time, step_ns: int, leaps: LeapTable, max_rows: int) -> Time:
    """From `start` up to and including `stop`, in steps of the start's clock.

    So daily UTC epochs stay at midnight, and a step across a leap second is a second longer.
    """
    if start.scale != stop.scale:
        raise ArgumentError(
            f"start is in {start.scale.upper()} and stop in {stop.scale.upper()}: use one scale"
        )
    for end in (start, stop):
        if end.shape or end._count_ns == NOT_A_TIME:
            raise ArgumentError("start and stop must each be one valid time")
        if end.scale == "utc" and end._in_leap is not None:
            leaps.utc_to_tai_ns(end._counts[0], end._in_leap)
    if start._in_leap is not None:
        raise ArgumentError("a series in UTC cannot start inside a leap second: give it in TAI")
    first_ns, last_ns = int(start._count_ns), int(stop._count_ns)
    if stop._in_leap is not None:
        last_ns = last_ns // DAY_NS * DAY_NS - 1
    if last_ns < first_ns:
        raise ArgumentError(f"stop ({stop.iso}) is before start ({start.iso})")
    rows = (last_ns - first_ns) // step_ns + 1
    if rows > max_rows:
        raise ArgumentError(
            f"that makes {rows} rows and the limit is {max_rows}: take a longer step or a shorter span"
        )
    return Time._of(first_ns + step_ns * np.arange(rows, dtype=np.int64), start.scale)
