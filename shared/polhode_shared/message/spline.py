"""The interpolation that a message's tables are defined by: not-a-knot cubic splines in TAI."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..units import SECOND_NS, Floats, Ints

SLOPE_ROWS = 64  # a row further off has no effect on a spline's slope


def curvatures(tai_ns: Ints, values: Floats) -> Floats:
    """A spline's second derivatives per second at its rows, (n, k)."""
    width_s = np.diff(tai_ns) / SECOND_NS
    bounds = [0, *(np.flatnonzero(width_s == 0) + 1), tai_ns.size]
    pieces = [_of_one_piece(width_s[a : b - 1], values[a:b].T.copy()) for a, b in pairwise(bounds)]
    return np.concatenate(pieces, axis=1).T.copy()


class Spline:
    """Passes through `values` (n, k) at the epochs `tai_ns`, with continuous first and second derivatives.

    A repeated epoch ends one spline and starts the next, which holds from that epoch on.
    `solve` may be a faster form of `curvatures`.
    """

    def __init__(
        self, tai_ns: Ints, values: Floats, solve: Callable[[Ints, Floats], Floats] = curvatures
    ) -> None:
        self.tai_ns, self.values, self.curvatures = tai_ns, values, solve(tai_ns, values)

    def taylor(self, tai_ns: Ints) -> Floats:
        """Coefficients of seconds^0 to seconds^3 about each of m epochs, (4, m, k)."""
        return taylor(self.tai_ns, self.values, self.curvatures, tai_ns)

    def __call__(self, tai_ns: Ints, derivative: int = 0) -> Floats:
        """Values, or their first or second derivative per second, at m epochs, (m, k)."""
        return np.asarray(self.taylor(tai_ns)[derivative] * max(derivative, 1))


def taylor(knots_ns: Ints, values: Floats, curvatures: Floats, tai_ns: Ints) -> Floats:
    """`Spline.taylor`, from a spline's arrays."""
    row = knots_ns[1:-1].searchsorted(tai_ns, side="right")
    width = ((knots_ns[row + 1] - knots_ns[row]) / SECOND_NS)[:, None]
    since = ((tai_ns - knots_ns[row]) / SECOND_NS)[:, None]
    value, left, right = values[row], curvatures[row], curvatures[row + 1]
    slope = (values[row + 1] - value) / width - width * (2 * left + right) / 6
    cubic = (right - left) / (6 * width)
    return np.stack(
        [
            value + since * (slope + since * (left / 2 + since * cubic)),
            slope + since * (left + 3 * since * cubic),
            left / 2 + 3 * since * cubic,
            cubic,
        ]
    )


def _of_one_piece(width: Floats, values: Floats) -> Floats:
    """Second derivatives at the knots, for values of shape (k, n)."""
    count = values.shape[1]
    if count == 2:
        return np.zeros_like(values)
    right_side = 6 * np.diff(np.diff(values) / width)
    if count == 3:
        return np.repeat(right_side / (3 * width.sum()), 3, axis=1)
    below, diagonal, above = width[:-1].copy(), 2 * (width[:-1] + width[1:]), width[1:].copy()
    # Not-a-knot: each end's curvature continues the line through its two neighbours'.
    head, tail = width[0] / width[1], width[-1] / width[-2]
    diagonal[0] += width[0] * (1 + head)
    above[0] -= width[0] * head
    diagonal[-1] += width[-1] * (1 + tail)
    below[-1] -= width[-1] * tail
    below[0] = above[-1] = 0
    inner = _solve_tridiagonal(below / diagonal, above / diagonal, right_side / diagonal)
    first = inner[:, 0] + head * (inner[:, 0] - inner[:, 1])
    last = inner[:, -1] + tail * (inner[:, -1] - inner[:, -2])
    return np.column_stack([first, inner, last])


def _solve_tridiagonal(below: Floats, above: Floats, right_side: Floats) -> Floats:
    """Parallel cyclic reduction for a unit diagonal: each pass squares the coupling, so few are needed."""
    reach = 1
    while reach < below.size and max(np.abs(below).max(), np.abs(above).max()) > 1e-17:
        diagonal, reduced = np.ones_like(below), right_side.copy()
        diagonal[reach:] -= below[reach:] * above[:-reach]
        diagonal[:-reach] -= above[:-reach] * below[reach:]
        reduced[:, reach:] -= below[reach:] * right_side[:, :-reach]
        reduced[:, :-reach] -= above[:-reach] * right_side[:, reach:]
        below = -below * np.roll(below, reach) / diagonal
        above = -above * np.roll(above, -reach) / diagonal
        right_side = reduced / diagonal
        reach *= 2
    return right_side
