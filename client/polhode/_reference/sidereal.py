"""Sidereal time less the Earth rotation angle, from IERS Conventions (2010) table 5.2e."""

from __future__ import annotations

import math

import erfa
import numpy as np

from polhode_shared.units import CENTURY_S, DAY_S, RAD_PER_ARCSEC, Floats

_POLYNOMIAL_ARCSEC = (0.014506, 4612.156534, 1.3915817, -0.00000044, -0.000029956, -0.0000000368)
_ARGUMENTS = ("fal03", "falp03", "faf03", "fad03", "faom03", "fave03", "fae03", "fapa03")
# Sine and cosine amplitudes in microarcseconds, then multipliers of l, l', F, D, Omega, the longitudes
# of Venus and the Earth, and the general precession. The table's other columns hold only zeros.
_TERMS = (
    (2640.96, -0.39, 0, 0, 0, 0, 1, 0, 0, 0),
    (63.52, -0.02, 0, 0, 0, 0, 2, 0, 0, 0),
    (11.75, 0.01, 0, 0, 2, -2, 3, 0, 0, 0),
    (11.21, 0.01, 0, 0, 2, -2, 1, 0, 0, 0),
    (-4.55, 0.00, 0, 0, 2, -2, 2, 0, 0, 0),
    (2.02, 0.00, 0, 0, 2, 0, 3, 0, 0, 0),
    (1.98, 0.00, 0, 0, 2, 0, 1, 0, 0, 0),
    (-1.72, 0.00, 0, 0, 0, 0, 3, 0, 0, 0),
    (-1.41, -0.01, 0, 1, 0, 0, 1, 0, 0, 0),
    (-1.26, -0.01, 0, 1, 0, 0, -1, 0, 0, 0),
    (-0.63, 0.00, 1, 0, 0, 0, -1, 0, 0, 0),
    (-0.63, 0.00, 1, 0, 0, 0, 1, 0, 0, 0),
    (0.46, 0.00, 0, 1, 2, -2, 3, 0, 0, 0),
    (0.45, 0.00, 0, 1, 2, -2, 1, 0, 0, 0),
    (0.36, 0.00, 0, 0, 4, -4, 4, 0, 0, 0),
    (-0.24, -0.12, 0, 0, 1, -1, 1, -8, 12, 0),
    (0.32, 0.00, 0, 0, 2, 0, 0, 0, 0, 0),
    (0.28, 0.00, 0, 0, 2, 0, 2, 0, 0, 0),
    (0.27, 0.00, 1, 0, 2, 0, 3, 0, 0, 0),
    (0.26, 0.00, 1, 0, 2, 0, 1, 0, 0, 0),
    (-0.21, 0.00, 0, 0, 2, -2, 0, 0, 0, 0),
    (0.19, 0.00, 0, 1, -2, 2, -3, 0, 0, 0),
    (0.18, 0.00, 0, 1, -2, 2, -1, 0, 0, 0),
    (-0.10, 0.05, 0, 0, 0, 0, 0, 8, -13, -1),
    (0.15, 0.00, 0, 0, 0, 2, 0, 0, 0, 0),
    (-0.14, 0.00, 2, 0, -2, 0, -1, 0, 0, 0),
    (0.14, 0.00, 1, 0, 0, -2, 1, 0, 0, 0),
    (-0.14, 0.00, 0, 1, 2, -2, 2, 0, 0, 0),
    (0.14, 0.00, 1, 0, 0, -2, -1, 0, 0, 0),
    (0.13, 0.00, 0, 0, 4, -2, 4, 0, 0, 0),
    (-0.11, 0.00, 0, 0, 2, -2, 4, 0, 0, 0),
    (0.11, 0.00, 1, 0, -2, 0, -3, 0, 0, 0),
    (0.11, 0.00, 1, 0, -2, 0, -1, 0, 0, 0),
)
_SECULAR_SIN_OMEGA_UAS = -0.87  # the 34th term, per century


def mean_minus_era_rad(tt_s: Floats) -> Floats:
    """The table's polynomial: GMST - ERA."""
    return np.asarray(np.polyval(_POLYNOMIAL_ARCSEC[::-1], tt_s / CENTURY_S) * RAD_PER_ARCSEC)


def equation_of_equinoxes_rad(tt_s: Floats, nutation_in_longitude_rad: Floats) -> Floats:
    """GST - GMST at n epochs."""
    centuries, terms = tt_s / CENTURY_S, np.array(_TERMS)
    arguments = [getattr(erfa, name)(centuries) for name in _ARGUMENTS]
    phase = sum(np.outer(angle, column) for angle, column in zip(arguments, terms.T[2:], strict=True))
    complementary_uas = (terms[:, 0] * np.sin(phase) + terms[:, 1] * np.cos(phase)).sum(axis=1)
    complementary_uas += _SECULAR_SIN_OMEGA_UAS * centuries * np.sin(arguments[4])
    classical_rad = nutation_in_longitude_rad * np.cos(erfa.obl06(erfa.DJ00, tt_s / DAY_S))
    return np.asarray(classical_rad + complementary_uas * 1e-6 * RAD_PER_ARCSEC)


def gmst82_minus_era_rad(ut1_s: Floats) -> Floats:
    """The 1982 mean sidereal time, which defines TEME, at seconds of UT1 since J2000.0.

    The two polynomials are subtracted before they are evaluated, so whole turns cost no precision.
    """
    gmst_s = np.array([-6.2e-6, 0.093104, 8640184.812866, 67310.54841])  # Aoki et al. (1982)
    era_turns = np.array([0, 0, 0.00273781191135448 * 36525, 0.7790572732640])
    return np.asarray(math.tau * np.polyval(gmst_s / DAY_S - era_turns, ut1_s / CENTURY_S))
