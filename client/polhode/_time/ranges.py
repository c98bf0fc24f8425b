"""Evenly spaced epochs, for the command line and the query API."""

from __future__ import annotations

import re

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.message.leap import LeapTable
from polhode_shared.units import DAY_NS, MJD_1970, NOT_A_TIME, SECOND_NS, Ints

from .names import AHEAD_OF_UTC_NS
from .scales import steps_of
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
    from fractions import Fraction  # noqa: PLC0415 - 3 ms at start-up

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
    A reading that the clock skips, at a negative leap second, is left out.
    """
    if start.scale != stop.scale:
        raise ArgumentError(
            f"start is in {start.scale.upper()} and stop in {stop.scale.upper()}: use one scale"
        )
    for end in (start, stop):
        if end.shape or end._count_ns == NOT_A_TIME:
            raise ArgumentError("start and stop must each be one valid time")
        if end._in_leap is not None:
            leaps.utc_to_tai_ns(end._counts[0] - AHEAD_OF_UTC_NS[end.scale], end._in_leap)
    if start._in_leap is not None:
        raise ArgumentError("a series cannot start inside a leap second: give it in TAI")
    first_ns, last_ns = int(start._count_ns), int(stop._count_ns)
    if stop._in_leap is not None:
        last_ns = last_ns // SECOND_NS * SECOND_NS - 1
    if last_ns < first_ns:
        raise ArgumentError(f"stop ({stop.iso}) is before start ({start.iso})")
    rows = (last_ns - first_ns) // step_ns + 1
    if rows > max_rows:
        raise ArgumentError(
            f"that makes {rows} rows and the limit is {max_rows}: take a longer step or a shorter span"
        )
    count_ns = first_ns + step_ns * np.arange(rows, dtype=np.int64)
    if start.scale in AHEAD_OF_UTC_NS:
        count_ns = _without_skipped(count_ns, leaps, AHEAD_OF_UTC_NS[start.scale])
    return Time._of(count_ns, start.scale)


def _without_skipped(count_ns: Ints, leaps: LeapTable, ahead_ns: int) -> Ints:
    """If none would be left they all stay, so that their use says why they do not exist."""
    for mjd, step_ns in steps_of(leaps).items():
        midnight_ns = (mjd - MJD_1970) * DAY_NS + ahead_ns
        first, stop = count_ns.searchsorted([midnight_ns + min(step_ns, 0), midnight_ns])
        if 0 < stop - first < count_ns.size:
            count_ns = np.delete(count_ns, slice(first, stop))
    return count_ns
