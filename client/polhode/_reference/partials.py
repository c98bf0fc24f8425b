"""The derivatives of a position by the Earth orientation parameters: the reference for core/partials.c.

A small change of one parameter turns the ground against the sky about one axis. A position that is carried
from the ground to the sky then changes by `axis x position`, and by the opposite on the way back. For x that
axis is -y of the PEF, for y it is -x of the ITRS, and for UT1 it is the pole.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from polhode_shared.units import CENTURY_S, DAY_S, RAD_PER_ARCSEC, ROTATION_RAD_S, Floats

from .._frames import CELESTIAL, LEGACY, TERRESTRIAL

# The rate of the 1982 sidereal time, from which TEME is counted (Aoki et al. 1982).
_GMST82_RAD_S = (1 + 8_640_184.812866 / CENTURY_S) * math.tau / DAY_S


def partials(to_target: Callable[[str], Floats], source: str, target: str, r: Floats) -> Floats:
    """(n, 3, 5) for positions (n, 3). `to_target` gives the matrices from a frame, (n, 3, 3)."""
    by_pole, by_ut1, by_offsets = _against_the_crust(target) - _against_the_crust(source)
    position, axes = _times(to_target(source), r), np.zeros((len(r), 3, 5))
    if by_pole or by_ut1 or by_offsets:
        axes[..., [0, 2]] = to_target("pef")[..., 1:]
    if by_pole:
        axes[..., 1] = to_target("itrs")[..., 0]
    if by_offsets:
        axes[..., 3], axes[..., 4] = _offset_axes(axes[..., 2], to_target("gcrs"))
    scales = [-by_pole, -by_pole, by_ut1, by_offsets, by_offsets]
    return np.asarray(np.cross(axes, position[..., None], axis=1) * scales)


def _against_the_crust(frame: str) -> Floats:
    """Radians by which the crust turns against a frame, for one unit of the pole, of UT1, and of dX or dY."""
    spin = _GMST82_RAD_S if frame in ("teme", *LEGACY) else ROTATION_RAD_S
    is_moved = frame not in ("itrs", "itrf93"), frame not in TERRESTRIAL, frame in CELESTIAL
    return np.where(is_moved, [RAD_PER_ARCSEC, spin, RAD_PER_ARCSEC], 0.0)


def _offset_axes(pole: Floats, from_gcrs: Floats) -> tuple[Floats, Floats]:
    """The turns that a radian of dX and of dY give.

    In the GCRS, the pole n = (X, Y, Z) moves by dn, which is the turn n x dn. The CIO locator stays that of
    the model, which adds a turn of (Y dX - X dY) / (1 + Z) about the pole.
    """
    x, y, z = _times(from_gcrs.swapaxes(1, 2), pole).T
    shared = 1 / (z * (1 + z))
    about_x = np.column_stack([-x * y * shared, 1 + x * x * shared, -y * z * shared])
    about_y = np.column_stack([-1 - y * y * shared, x * y * shared, x * z * shared])
    return _times(from_gcrs, about_x), _times(from_gcrs, about_y)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    """Summed in a fixed order, which a matrix product does not promise."""
    terms = matrices * vectors[:, None]
    return np.asarray(terms[..., 0] + terms[..., 1] + terms[..., 2])
