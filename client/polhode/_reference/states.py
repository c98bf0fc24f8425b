"""Positions, velocities and accelerations from one frame to another. arithmetic/states.h is the twin."""

from __future__ import annotations

import numpy as np

from polhode_shared.units import Floats


def _position(matrix: Floats, r: Floats, out_r: Floats) -> None:
    """M r."""
    out_r[...] = sum(matrix[..., :3, k] * r[..., k, None] for k in range(3))


def _velocity(motion: Floats, r: Floats, v: Floats, out_r: Floats, out_v: Floats) -> None:
    """Also M v + omega x M r."""
    _position(motion, r, out_r)
    _position(motion, v, out_v)
    out_v += np.cross(motion[..., 3, :], out_r)


def _acceleration(
    motion: Floats, r: Floats, v: Floats, a: Floats, out_r: Floats, out_v: Floats, out_a: Floats
) -> None:
    """Also M a, with the Coriolis, centripetal and Euler terms."""
    omega, omega_rate = motion[..., 3, :], motion[..., 4, :]
    _velocity(motion, r, v, out_r, out_v)
    _position(motion, a, out_a)
    out_a += np.cross(omega, 2 * out_v - np.cross(omega, out_r)) + np.cross(omega_rate, out_r)


# For one, two or three vectors: the kernel's quantity, those vectors, and the arrays for the results.
CARRIERS = (_position, _velocity, _acceleration)
