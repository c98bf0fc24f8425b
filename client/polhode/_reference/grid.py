"""The cells into which time is cut."""

from __future__ import annotations

import numpy as np

from polhode_shared.units import DAY_NS, FIRST_DAY, LAST_DAY, SECOND_NS, Ints

LONGEST_CELL_NS = DAY_NS + 2 * SECOND_NS  # a day with a leap second stays whole


def edges_between(knots_ns: Ints, longest_ns: int) -> Ints:
    """The edges of cells with no knot inside and no longer than `longest_ns`."""
    width_ns = np.diff(knots_ns)
    if width_ns.max() <= longest_ns:
        return knots_ns if width_ns.min() else np.append(knots_ns[:-1][width_ns > 0], knots_ns[-1])
    parts = -(-width_ns // longest_ns)  # none for a repeated knot
    within = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    step_ns = np.repeat(width_ns // np.maximum(parts, 1), parts)
    return np.append(np.repeat(knots_ns[:-1], parts) + within * step_ns, knots_ns[-1])


def edges_of_all_time() -> Ints:
    """The edges of days that hold, in TAI, every epoch of a `Time` on any scale."""
    return np.arange(FIRST_DAY - 1, LAST_DAY + 2, dtype=np.int64) * DAY_NS
