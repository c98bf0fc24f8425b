"""The rotation as a product of twelve (Newcomb-Andoyer)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from polhode_shared.units import Floats


@dataclass(frozen=True, eq=False)
class Angles:
    """The twelve angles of `Earth.angles`, in radians. From the ITRS to the GCRS,

        M = R3(zeta) R2(-theta) R3(z) . R1(-epsilon0) R3(delta_psi) R1(epsilon0 + delta_epsilon)
            . R3(-s1 + E3) R2(E2) R1(E1) . R3(H3) R2(H2) R1(H1)

    where R1, R2 and R3 turn the axes anticlockwise, as ERFA's `rx`, `ry` and `rz` do. Each angle is a float
    for one epoch, and an array of the shape of `t` for many.

    Attributes:
        zeta: The first of the equatorial precession angles of IAU 2006.
        theta: The second.
        z: The third.
        epsilon0: The mean obliquity of date.
        delta_psi: The nutation in longitude, with the frame bias and dX, dY folded in.
        delta_epsilon: The nutation in obliquity, likewise.
        s1: The hour angle of that true equinox if UT1 were TAI, with the TIO locator s'; from 0 to 2 pi.
        e: E1, E2, E3 on a last axis, as `Earth.euler` gives them.
        h: H1, H2, H3 on a last axis, as `Earth.harmonics` gives them.

    References:
        Capitaine, Wallace and Chapront (2003) for the precession angles; ERFA's `p06e`.

    Examples:
        >>> import polhode
        >>> angles = polhode.load().angles(["2020-01-01", "2021-01-01"])
        >>> angles.theta.shape, angles.e.shape
        ((2,), (2, 3))
    """

    zeta: Any
    theta: Any
    z: Any
    epsilon0: Any
    delta_psi: Any
    delta_epsilon: Any
    s1: Any
    e: Floats
    h: Floats
