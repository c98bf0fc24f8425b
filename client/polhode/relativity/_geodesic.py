"""Geodesic precession and nutation: how the dynamically non-rotating frame turns in the GCRS."""

from __future__ import annotations

import erfa
import numpy as np

from polhode_shared.units import DAY_S, Floats

from ._angle_tables import TABLES
from ._axes import ICRS_TO_ECLIPTIC, turn_of
from ._series import evaluate


def rotation_vector(tt_s: Floats) -> Floats:
    """F / c^2 on ICRS axes, in radians, shape + (3,), at seconds of TT since J2000.0.

    The paper prints no series for F, so this solves equations (11) to (13) for it from tables 48 to 50.
    Those tables carry the nutation of psi and theta, which the true angles used here take out again.
    """
    days = tt_s / DAY_S
    _, psi, theta, *_ = erfa.p06e(erfa.DJ00, days)
    nutation_psi, nutation_theta = erfa.nut00b(erfa.DJ00, days)
    # Seen from the dynamical frame the Earth is turned by -F; table 50 alone is kinematical - dynamical.
    ecliptic = turn_of(
        psi + nutation_psi,
        theta + nutation_theta,
        -evaluate(TABLES[48], tt_s),
        -evaluate(TABLES[49], tt_s),
        evaluate(TABLES[50], tt_s),
    )
    return np.asarray(erfa.trxp(ICRS_TO_ECLIPTIC, ecliptic))


def gcrs_to_dgrs(tt_s: Floats) -> Floats:
    """Matrices, shape + (3, 3), from GCRS components to those of the dynamically non-rotating frame.

    Equation (4) is the first-order part of this exact rotation.
    """
    return np.asarray(erfa.rv2m(rotation_vector(tt_s)))
