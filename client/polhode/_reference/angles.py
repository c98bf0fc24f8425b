"""The celestial angles of the product of twelve. client/core/theory/frames.c says the same in C."""

from __future__ import annotations

import math

import erfa
import numpy as np

from polhode_shared.message.spline import Spline
from polhode_shared.units import Floats, Ints, tt_s_since_j2000

from . import sidereal
from .precession import Equator, steady_rotation_rad, tio_locator_rad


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
