"""Evaluation of a table of cells, in numpy. client/core/cells/lanes.h says the same in C."""

from __future__ import annotations

from math import comb, perm
from typing import Any

import numpy as np

from polhode_shared.units import DAY_NS, DAY_S, NOT_A_TIME, Floats, Ints

from .._core import codes
from . import cell_format

# A function of time with as many derivatives as are wanted: [f], [f, f'] or [f, f', f''].
Jet = list[Any]
_ORDERS = {
    codes.MOTION: 1,
    codes.ACCELERATED_MOTION: 2,
    codes.ANGLE: 0,
    codes.QUATERNION: 0,
    codes.JACOBIAN: 1,
}


class Cells:
    """A table laid out as `cell_format` describes. `fit` makes its cells."""

    def __init__(self, edges_ns: Ints, spins: bool, polar: bool, has_waves: bool) -> None:
        self._edges_ns, self._spins, self._polar = edges_ns, spins, polar
        count = edges_ns.size - 1
        # Pages cost memory only once they are written.
        self._slow = np.zeros((count, *cell_format.SLOW_SHAPE))
        self._waves = np.zeros((count, *cell_format.WAVE_SHAPE), dtype=np.float32) if has_waves else None
        self._ready = np.zeros(count, dtype=bool)

    def store(self, numbers: Ints, slow: Floats, waves: Any) -> None:
        """Threads that race write the same bytes, and a cell is marked ready only once it is whole."""
        self._slow[numbers] = slow
        if self._waves is not None:
            self._waves[numbers] = waves
        self._ready[numbers] = True

    def evaluate(self, quantity: int, inverse: bool, tai_ns: Ints, out: Floats) -> int | None:
        """Fill `out`, or return the index of the first epoch that has no cell."""
        known, edges_ns = tai_ns != NOT_A_TIME, self._edges_ns
        cell = edges_ns[1:-1].searchsorted(tai_ns, side="right")
        stray = known & ~((tai_ns >= edges_ns[0]) & (tai_ns <= edges_ns[-1]) & self._ready[cell])
        if stray.any():
            return int(stray.argmax())
        cell = cell[known]
        middle_ns = edges_ns[cell] + (edges_ns[cell + 1] - edges_ns[cell]) // 2
        out[~known] = np.nan
        out[known] = self._compute(quantity, inverse, cell, (tai_ns[known] - middle_ns) / DAY_NS)
        return None

    def _compute(self, quantity: int, inverse: bool, cell: Ints, days: Floats) -> Any:
        order = _ORDERS.get(quantity, quantity % 3)
        carrier: Jet = [cell_format.SPIN_RAD_DAY * days, cell_format.SPIN_RAD_DAY / DAY_S, 0.0][: order + 1]
        slow = _polynomials(self._slow[cell], days, order)
        slow[0][cell_format.SPIN] += slow[0][cell_format.SPIN0]
        if self._waves is not None:
            harmonics = _harmonics(_polynomials(self._waves[cell], days, order), carrier)
            if codes.HARMONICS <= quantity < codes.EULER:
                return harmonics[order].T
            for channels, (h1, h2, h3) in zip(slow, harmonics, strict=True):
                channels[cell_format.POLAR_Y] += self._polar * h1
                channels[cell_format.POLAR_X] += self._polar * h2
                channels[cell_format.SPIN] -= self._spins * h3
        pole_x, pole_y, rest, x, y = ([channels[k] for channels in slow] for k in range(5))
        spin = [angle + self._spins * steady for angle, steady in zip(rest, carrier, strict=True)]
        if quantity == codes.ANGLE:
            return spin[0] % (2 * np.pi) if self._spins else spin[0]
        matrix = _tilt(pole_x, pole_y)
        for axis, angle in ((2, [-part for part in spin]), (1, x), (0, y)):
            matrix = _product(matrix, _rotation(axis, angle), _matmul)
        if inverse:
            matrix = [part.swapaxes(0, 1) for part in matrix]
        return np.moveaxis(_from_matrix(quantity, matrix), -1, 0)


def _from_matrix(quantity: int, matrix: Jet) -> Any:
    if quantity == codes.QUATERNION:
        return _quaternion(matrix[0])
    if quantity == codes.JACOBIAN:
        return np.concatenate([np.hstack([matrix[0], np.zeros_like(matrix[0])]), np.hstack(matrix[::-1])])
    if quantity in (codes.MOTION, codes.ACCELERATED_MOTION):
        skews = _product(matrix[1:], [part.swapaxes(0, 1) for part in matrix], _matmul)  # M' M^T = [omega]x
        return np.concatenate([matrix[0], [[skew[2, 1], skew[0, 2], skew[1, 0]] for skew in skews]])
    return matrix[-1]


def _quaternion(matrix: Floats) -> Any:
    """Shepperd's method. No two of these frames have z axes far apart, so z or w is the largest part."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = matrix
    by_w = np.array([zy - yz, xz - zx, yx - xy, 1 + zz + (xx + yy)])
    by_z = np.array([xz + zx, yz + zy, 1 + zz - (xx + yy), yx - xy])
    scaled = np.where(xx + yy > 0, by_w, by_z)
    return scaled / np.copysign(np.sqrt(sum(part * part for part in scaled)), scaled[3])


def _polynomials(coefficients: Any, days: Floats, order: int) -> Jet:
    """Each channel and its derivatives per second, (channels, n), from coefficients (n, powers, channels)."""
    jet = []
    for derivative in range(order + 1):
        total = np.zeros((coefficients.shape[2], days.size))
        for power in range(coefficients.shape[1] - 1, derivative - 1, -1):
            total = total * days + coefficients[:, power].T * perm(power, derivative)
        jet.append(total / DAY_S**derivative)
    return jet


def _product(a: Jet, b: Jet, multiply: Any = np.multiply) -> Jet:
    """Leibniz's rule."""
    return [sum(comb(n, k) * multiply(a[k], b[n - k]) for k in range(n + 1)) for n in range(len(a))]


def _chain(outer: Jet, inner: Jet) -> Jet:
    """The chain rule, given the outer function and its two derivatives at the inner one's value."""
    first, second = [*inner[1:], 0.0, 0.0][:2]
    return [outer[0], outer[1] * first, outer[2] * first**2 + outer[1] * second][: len(inner)]


def _cos_sin(angle: Jet) -> tuple[Jet, Jet]:
    cos, sin = np.cos(angle[0]), np.sin(angle[0])
    return _chain([cos, -sin, -cos], angle), _chain([sin, cos, -sin], angle)


def _matmul(a: Any, b: Any) -> Any:
    """For stacks of matrices shaped (3, 3, n), with a fixed order of sums."""
    return sum(a[:, k, None] * b[k] for k in range(3))


def _harmonics(waves: Jet, carrier: Jet) -> Jet:
    envelopes = [
        part[: 3 * cell_format.WAVES_PER_AXIS].reshape(cell_format.WAVES_PER_AXIS, 3, -1) for part in waves
    ]
    terms = [[part[0] for part in envelopes]]
    for band in range(1, cell_format.BANDS + 1):
        for row, wave in enumerate(_cos_sin([band * part for part in carrier]), start=2 * band - 1):
            terms.append(_product([part[row] for part in envelopes], wave))
    return [sum(parts) for parts in zip(*terms, strict=True)]


def _rotation(axis: int, angle: Jet) -> Jet:
    """R1, R2 or R3: the frame turned anticlockwise about an axis."""
    one, two = (axis + 1) % 3, (axis + 2) % 3
    jet = np.zeros((len(angle), 3, 3, np.size(angle[0])))
    cos, sin = np.array(_cos_sin(angle))
    jet[0, axis, axis] = 1
    jet[:, one, one] = jet[:, two, two] = cos
    jet[:, one, two], jet[:, two, one] = sin, -sin
    return list(jet)


def _tilt(x: Jet, y: Jet) -> Jet:
    """IERS Conventions (2010) equation 5.10, as I + K + K^2 / (1 + Z)."""
    skew = np.zeros((len(x), 3, 3, np.size(x[0])))
    skew[:, 0, 2], skew[:, 1, 2] = x, y
    skew[:, 2] = -skew[:, :, 2]
    squared = _product(list(skew), list(skew), _matmul)
    z_squared = [(derivative == 0) + part[2, 2] for derivative, part in enumerate(squared)]
    root = np.sqrt(z_squared[0])
    z = _chain([root, 0.5 / root, -0.25 / root**3], z_squared)
    a = 1 / (1 + z[0])
    jet = skew + _product(_chain([a, -(a**2), 2 * a**3], z), squared)
    jet[0] += np.eye(3)[:, :, None]
    return list(jet)
