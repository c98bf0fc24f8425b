"""The rotation as a product of twelve (Newcomb-Andoyer)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import erfa
import numpy as np

from polhode_shared.message.spline import Spline
from polhode_shared.units import Floats, Ints, tt_s_since_j2000

from .._reference import sidereal
from .._reference.precession import Equator, steady_rotation_rad, tio_locator_rad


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


def celestial_angles_rad(tai_ns: Ints, offsets: Spline | None) -> Floats:
    """The first seven fields of `Angles`, (n, 7)."""
    tt_s = tt_s_since_j2000(tai_ns)
    equator = Equator(tt_s, offsets(tai_ns) if offsets else np.zeros((tai_ns.size, 2)))
    precession = erfa.p06e(*equator.date)
    epsilon0, (z, zeta, theta) = precession[7], precession[9:12]
    to_ecliptic = erfa.rx(epsilon0, erfa.rz(-z, erfa.ry(theta, erfa.rz(-zeta, np.eye(3)))))
    # The product has no place for frame bias or dX, dY but the nutation: take it from where the pole is.
    pole = erfa.rxp(to_ecliptic, equator.gcrs_to_cirs()[:, 2]).T
    delta_psi, epsilon = np.arctan2(pole[0], pole[1]), np.arctan2(np.hypot(pole[0], pole[1]), pole[2])
    # That moves the equinox along the equator, and S1 has to follow it.
    moved, locator = erfa.rx(-epsilon, erfa.rz(-delta_psi, to_ecliptic)), equator.cio_locator_rad
    shift = erfa.eors(equator.model_matrix, locator) - erfa.eors(moved, locator)
    apparent = sidereal.mean_minus_era_rad(tt_s) + sidereal.equation_of_equinoxes_rad(
        tt_s, equator.nutation_rad[0]
    )
    s1 = (steady_rotation_rad(tai_ns) + apparent + shift + tio_locator_rad(tt_s)) % math.tau
    return np.column_stack([zeta, theta, z, epsilon0, delta_psi, epsilon - epsilon0, s1])
