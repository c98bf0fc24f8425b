"""How rows that continue a table, forwards or backwards, are made to meet it without a kink."""

from __future__ import annotations

from typing import Literal

import numpy as np

from ..message.spline import SLOPE_ROWS, Spline
from ..units import Floats, Ints


def with_end_slope(tai_ns: Ints, values: Floats, end: Literal[0, -1], table: Spline, shape: Floats) -> Floats:
    """`values` plus the multiple of `shape` that gives their spline the slope of `table` at one end.

    A spline's slope is linear in its rows, so the multiple follows at once. `shape` is zero at that end.
    """
    near, end_ns = slice(SLOPE_ROWS) if end == 0 else slice(-SLOPE_ROWS, None), tai_ns[[end]]
    own_slope, shape_slope = (
        Spline(tai_ns[near], part[near])(end_ns, derivative=1) for part in (values, shape)
    )
    return np.asarray(values + shape * (table(end_ns, derivative=1) - own_slope) / shape_slope)
