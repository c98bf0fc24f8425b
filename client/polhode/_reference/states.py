"""States from one frame to another. client/core/states.h says the same in C."""

from __future__ import annotations

import numpy as np

from polhode_shared.units import Floats


def carry_position(matrix: Floats, r: Floats, out_r: Floats) -> None:
    """M r."""
    out_r[...] = sum(matrix[..., :3, k] * r[..., k, None] for k in range(3))


def carry_velocity(motion: Floats, r: Floats, v: Floats, out_r: Floats, out_v: Floats) -> None:
    """Also M v + omega x M r."""
    carry_position(motion, r, out_r)
    carry_position(motion, v, out_v)
    out_v += np.cross(motion[..., 3, :], out_r)


def carry_acceleration(
    motion: Floats, r: Floats, v: Floats, a: Floats, out_r: Floats, out_v: Floats, out_a: Floats
) -> None:
    """Also M a, with the Coriolis, centripetal and Euler terms."""
    omega, omega_rate = motion[..., 3, :], motion[..., 4, :]
    carry_velocity(motion, r, v, out_r, out_v)
    carry_position(motion, a, out_a)
    out_a += np.cross(omega, 2 * out_v - np.cross(omega, out_r)) + np.cross(omega_rate, out_r)
