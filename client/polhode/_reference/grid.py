"""The cells into which time is cut. client/core/cells/grid.c says the same in C."""

from __future__ import annotations

import numpy as np

from polhode_shared.message.spline import Spline
from polhode_shared.units import DAY_NS, FIRST_DAY, LAST_DAY, SECOND_NS, Ints

LONGEST_CELL_NS = DAY_NS + 2 * SECOND_NS  # a day with a leap second stays whole


def knots_ns(rotation: Spline, offsets: Spline | None) -> Ints:
    """Every epoch at which a spline changes its polynomial, in order; some may repeat."""
    own_ns = rotation.tai_ns
    if offsets is None or np.array_equal(offsets.tai_ns, own_ns):
        return own_ns
    return np.sort(np.concatenate([own_ns, offsets.tai_ns.clip(own_ns[0], own_ns[-1])]), kind="stable")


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
