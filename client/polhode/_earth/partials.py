"""The derivatives of a position by the Earth orientation parameters.

A small change of one parameter turns the ground against the sky about one axis. A position that is carried
from the ground to the sky then changes by `axis x position`, and by the opposite on the way back.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from polhode_shared.units import CENTURY_S, DAY_S, RAD_PER_ARCSEC, ROTATION_RAD_S, Floats

from .._checks.arguments import check_date_of_axes, common_shape, vectors
from .._frames import CELESTIAL, LEGACY, TERRESTRIAL, check_frame
from .._time import as_time

# x, y and z, each a float for one epoch or an array for many. The same formulas serve both.
Vector: TypeAlias = Sequence[Any]

# The rate of the 1982 sidereal time, from which TEME is counted (Aoki et al. 1982).
_GMST82_RAD_S = (1 + 8_640_184.812866 / CENTURY_S) * math.tau / DAY_S
_ZERO = (0.0, 0.0, 0.0)


def partials(earth: Any, t: Any, r: Any, source: str, target: str) -> Floats:
    source, target = check_frame("source", source), check_frame("target", target)
    check_date_of_axes("r", r, t, earth._tai_ns)
    given, time = vectors("r", r, "m", source), as_time(t)
    shape = common_shape(t=time.shape, r=given.shape[:-1])
    axes: dict[str, Sequence[Vector]] = {}

    def axes_of(frame: str) -> Sequence[Vector]:
        """The frame's three axes, as vectors in the target."""
        if frame not in axes:
            axes[frame] = (
                np.eye(3).tolist() if frame == target else _columns(earth.matrix(time, frame, target))
            )
        return axes[frame]

    position = _combined(np.moveaxis(given, -1, 0) if given.ndim > 1 else given.tolist(), axes_of(source))
    by_pole, by_ut1, by_offsets = _turns(source, target)
    columns: list[Vector] = [_ZERO] * 5
    if by_pole:
        columns[0] = _cross(axes_of("pef")[1], position, -by_pole)
        columns[1] = _cross(axes_of("itrs")[0], position, -by_pole)
    if by_ut1:
        columns[2] = _cross(axes_of("pef")[2], position, by_ut1)
    if by_offsets:
        about_x, about_y = _offset_axes(axes_of("pef")[2], axes_of("gcrs"))
        columns[3:] = _cross(about_x, position, by_offsets), _cross(about_y, position, by_offsets)
    if not shape:
        return np.asarray(np.array(columns).T + 0 * position[0])
    result = np.empty((5, 3, *shape))
    for rows, column in zip(result, columns, strict=True):
        rows[0], rows[1], rows[2] = (0 * position[0],) * 3 if column is _ZERO else column  # NaN stays NaN
    return np.moveaxis(result, (1, 0), (-2, -1))


@cache
def _turns(source: str, target: str) -> tuple[float, ...]:
    """Radians by which the source turns against the target, for one unit of the pole, UT1 and dX or dY."""

    def against_the_crust(frame: str) -> tuple[float, float, float]:
        pole = 0.0 if frame in ("itrs", "itrf93") else RAD_PER_ARCSEC
        spin = (
            0.0 if frame in TERRESTRIAL else _GMST82_RAD_S if frame in ("teme", *LEGACY) else ROTATION_RAD_S
        )
        return pole, spin, RAD_PER_ARCSEC if frame in CELESTIAL else 0.0

    return tuple(end - start for start, end in zip(*map(against_the_crust, (source, target)), strict=True))


def _offset_axes(pole: Vector, gcrs: Sequence[Vector]) -> tuple[Vector, Vector]:
    """The turns that a radian of dX and of dY give.

    The pole n = (X, Y, Z) moves by dn, which is the turn n x dn. The CIO locator stays that of the model,
    which adds a turn of (Y dX - X dY) / (1 + Z) about the pole.
    """
    x, y, z = (pole[0] * axis[0] + pole[1] * axis[1] + pole[2] * axis[2] for axis in gcrs)
    shared = 1 / (z * (1 + z))
    by_dx = (-x * y * shared, 1 + x * x * shared, -y / (1 + z))
    by_dy = (-1 - y * y * shared, x * y * shared, x / (1 + z))
    return _combined(by_dx, gcrs), _combined(by_dy, gcrs)


def _columns(matrices: Floats) -> Any:
    return matrices.T.tolist() if matrices.ndim == 2 else np.moveaxis(matrices, (-1, -2), (0, 1))


def _combined(weights: Any, axes: Sequence[Vector]) -> Vector:
    x, y, z = weights
    return [x * one + y * two + z * three for one, two, three in zip(*axes, strict=True)]


def _cross(one: Vector, two: Vector, scale: float) -> Vector:
    (a, b, c), (x, y, z) = one, two
    return scale * (b * z - c * y), scale * (c * x - a * z), scale * (a * y - b * x)
