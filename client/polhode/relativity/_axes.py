"""The paper's fixed axes, and the axes about which its Euler angles turn."""

from __future__ import annotations

import erfa
import numpy as np

from polhode_shared.units import RAD_PER_ARCSEC, Floats

# Equations (7) and (8): the ecliptic and equinox of DE403, as VSOP and SMART97 use them.
OBLIQUITY_RAD = (23 * 3600 + 26 * 60 + 21.40928) * RAD_PER_ARCSEC
EQUINOX_RAD = -0.05294 * RAD_PER_ARCSEC
ICRS_TO_EQUATORIAL: Floats = erfa.rz(EQUINOX_RAD, np.eye(3))
ICRS_TO_ECLIPTIC: Floats = erfa.rx(OBLIQUITY_RAD, ICRS_TO_EQUATORIAL)


def turn_of(psi: Floats, theta: Floats, d_psi: Floats, d_theta: Floats, d_phi: Floats) -> Floats:
    """The rotation vector, on ecliptic axes, by which small changes in the Euler angles turn the Earth.

    psi turns backwards about the ecliptic pole, theta backwards about the node, phi about the Earth's z axis.
    """
    sin_psi, cos_psi, tilted = np.sin(psi), np.cos(psi), d_phi * np.sin(theta)
    x = tilted * sin_psi - d_theta * cos_psi
    y = tilted * cos_psi + d_theta * sin_psi
    return np.stack(np.broadcast_arrays(x, y, d_phi * np.cos(theta) - d_psi), axis=-1)
