"""The axes of ITRF93, which SPICE keeps as its Earth-fixed frame."""

from __future__ import annotations

import numpy as np

from ..units import DAY_S, RAD_PER_ARCSEC, Floats

# IERS, "Transformation parameters from ITRF2020 to past ITRFs": Rx, Ry, Rz at 2015.0, and their rates.
_ROTATION_MAS = np.array([-3.36, -4.33, 0.75])
_RATE_MAS_PER_YEAR = np.array([-0.11, -0.19, 0.07])
_YEAR_S = 365.25 * DAY_S
_EPOCH_TT_S = 15 * _YEAR_S


def itrf93_rad(tt_s: Floats) -> Floats:
    """The small rotation R with r_itrf93 = r_itrs + R x r_itrs, shape + (3,), at seconds since J2000.0.

    Added to H(t), it makes a matrix from the ITRS into one from ITRF93.
    """
    years = ((tt_s - _EPOCH_TT_S) / _YEAR_S)[..., None]
    return np.asarray((_ROTATION_MAS + years * _RATE_MAS_PER_YEAR) * (RAD_PER_ARCSEC / 1000))
