"""The IAU 2006/2000A precession and nutation, from ERFA's series.

Equations are those of the IERS Conventions (2010).
"""

from __future__ import annotations

import erfa
import numpy as np

from polhode_shared.units import DAY_NS, DAY_S, J2000_NS, Floats, Ints

from .slow_series import SlowSeries

# 40 nodes in a block follow the 1,365 terms to 1e-14 rad.
_NUTATION = SlowSeries(lambda days: np.column_stack(erfa.nut06a(erfa.DJ00, days)), nodes=40)


def nutation_rad(tt_s: Floats) -> Floats:
    """The nutation in longitude and in obliquity, (2, n), at n epochs in seconds of TT since J2000.0."""
    return _NUTATION(tt_s).T


def steady_rotation_rad(tai_ns: Ints) -> Floats:
    """The Earth rotation angle (equation 5.15) if UT1 were TAI. The true angle is this less E3."""
    days, within_day_ns = np.divmod(tai_ns - J2000_NS, DAY_NS)
    return np.asarray(erfa.era00(erfa.DJ00 + days, within_day_ns / DAY_NS))


def tio_locator_rad(tt_s: Floats) -> Floats:
    """The TIO locator s', in radians, at seconds of TT since J2000.0.

    Polar motion slowly carries the origin of longitude along the moving equator. s' is how far it has gone:
    -47 microarcseconds a century (equation 5.13).
    """
    return np.asarray(erfa.sp00(erfa.DJ00, tt_s / DAY_S))


class Equator:
    """The true equator at n epochs in seconds of TT since J2000.0, with the observed offsets dX, dY, (n, 2).

    Attributes:
        nutation_rad: In longitude and in obliquity, (2, n).
        model_matrix: From the GCRS to the true equator and equinox, without the offsets.
        cio_locator_rad: s, which places the origin of right ascension on that equator so that it has no
            motion along it (equation 5.11).
    """

    def __init__(self, tt_s: Floats, offsets_rad: Floats) -> None:
        self.date = erfa.DJ00, tt_s / DAY_S
        self._offsets_rad = offsets_rad
        self.nutation_rad = in_longitude, in_obliquity = nutation_rad(tt_s)
        gamma, phi, psi, epsilon = erfa.pfw06(*self.date)
        self.model_matrix = erfa.fw2m(gamma, phi, psi + in_longitude, epsilon + in_obliquity)
        self.cio_locator_rad = erfa.s06(*self.date, *erfa.bpn2xy(self.model_matrix))

    def gcrs_to_cirs(self) -> Floats:
        """The matrices, (n, 3, 3), with the offsets added to the pole's X and Y (equation 5.10)."""
        x, y = (self.model_matrix[:, 2, :2] + self._offsets_rad).T
        return np.asarray(erfa.c2ixys(x, y, self.cio_locator_rad))
