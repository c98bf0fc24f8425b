"""The IAU 2006/2000A precession and nutation, from ERFA's series."""

from __future__ import annotations

from functools import cached_property

import erfa
import numpy as np

from polhode_shared.units import DAY_NS, DAY_S, J2000_NS, Floats, Ints

from .._time.slow_series import SlowSeries

# 40 nodes in a block follow the 1,365 terms to 1e-14 rad.
_NUTATION = SlowSeries(lambda days: np.column_stack(erfa.nut06a(erfa.DJ00, days)), nodes=40)


def steady_rotation_rad(tai_ns: Ints) -> Floats:
    """The Earth rotation angle if UT1 were TAI. The true angle is this less E3."""
    days, within_day_ns = np.divmod(tai_ns - J2000_NS, DAY_NS)
    return np.asarray(erfa.era00(erfa.DJ00 + days, within_day_ns / DAY_NS))


def tio_locator_rad(tt_s: Floats) -> Floats:
    """s'."""
    return np.asarray(erfa.sp00(erfa.DJ00, tt_s / DAY_S))


class Equator:
    """The equator of date at n epochs, with the observed offsets dX, dY (n, 2). Parts are made on demand."""

    def __init__(self, tt_s: Floats, offsets_rad: Floats) -> None:
        self.tt_s = tt_s
        self.date = erfa.DJ00, tt_s / DAY_S
        self._offsets_rad = offsets_rad

    @cached_property
    def nutation_rad(self) -> Floats:
        """In longitude and in obliquity, (2, n)."""
        return _NUTATION(self.tt_s).T

    @cached_property
    def model_matrix(self) -> Floats:
        """GCRS to the true equator and equinox, without the offsets."""
        gamma, phi, psi, epsilon = erfa.pfw06(*self.date)
        return np.asarray(erfa.fw2m(gamma, phi, psi + self.nutation_rad[0], epsilon + self.nutation_rad[1]))

    @cached_property
    def cio_locator_rad(self) -> Floats:
        """s."""
        return np.asarray(erfa.s06(*self.date, *erfa.bpn2xy(self.model_matrix)))

    @cached_property
    def gcrs_to_cirs(self) -> Floats:
        x, y = (self.model_matrix[:, 2, :2] + self._offsets_rad).T
        return np.asarray(erfa.c2ixys(x, y, self.cio_locator_rad))
