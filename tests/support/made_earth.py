"""A made-up Earth with a formula for every value, in futures that the real one has not yet had."""

from dataclasses import dataclass

import numpy as np

from polhode_shared import codec
from polhode_shared.message import Input, Message, Provenance, Table
from polhode_shared.message.leap import BUILT_IN_LEAPS, LeapTable
from polhode_shared.models.iers_harmonics import iers_2010

ARCSEC = np.pi / 648_000
ROTATION_RAD_S = 2 * np.pi * 1.00273781191135448 / 86_400
LEAP_MJD = 63_232  # 2032-01-01
FIRST_MJD, FINAL_MJD, OBSERVED_MJD, LAST_MJD = (LEAP_MJD + days for days in (-40, -10, 10, 40))


@dataclass(frozen=True)
class MadeEarth:
    """UT1 - UTC just before 2032, its gain in a day, and the step that TAI - UTC takes then."""

    ut1_utc_s: float
    gain_s: float
    leap_s: int

    def tai_utc_s(self, mjd):
        return 37.0 + self.leap_s * (np.asarray(mjd) >= LEAP_MJD)

    def values(self, mjd):
        """x, y (arcsec), UT1 - UTC (s), dX, dY (arcsec) at UTC dates."""
        day = np.asarray(mjd) - LEAP_MJD
        ut1_utc_s = self.ut1_utc_s + self.gain_s * day + 0.002 * np.sin(day / 29) + self.tai_utc_s(mjd) - 37
        pole = 0.1 + 0.15 * np.sin(day / 69), 0.35 + 0.15 * np.cos(day / 69)
        return np.array([*pole, ut1_utc_s, 3e-4 * np.cos(day / 68), -2e-4 * np.sin(day / 68)])

    def message(self):
        mjd = np.arange(FIRST_MJD, LAST_MJD + 1)
        x, y, ut1_utc_s, dx, dy = self.values(mjd)
        tai_ns = ((mjd - 40_587) * 86_400 + self.tai_utc_s(mjd).astype(np.int64)) * 10**9
        status = np.searchsorted([FINAL_MJD, OBSERVED_MJD], mjd).astype(np.uint8)
        euler = np.c_[y * ARCSEC, x * ARCSEC, (self.tai_utc_s(mjd) - ut1_utc_s) * ROTATION_RAD_S]
        sigma = np.tile([50e-6 * ARCSEC, 40e-6 * ARCSEC, 12e-6 * ROTATION_RAD_S], (mjd.size, 1))
        start_mjd, offset_s = BUILT_IN_LEAPS.start_mjd, BUILT_IN_LEAPS.offset_s
        columns = [start_mjd, offset_s, BUILT_IN_LEAPS.drift_s_per_day]
        if self.leap_s:
            columns = map(np.append, columns, (LEAP_MJD, 37 + self.leap_s, 0))
        made_unix_s = (OBSERVED_MJD + 0.5 - 40_587) * 86_400.0
        source = Input("made-up", "a formula", "0" * 64, made_unix_s, float(FIRST_MJD), float(LAST_MJD))
        return codec.seal(
            Message(
                Table(tai_ns, euler, sigma, status),
                Table(tai_ns, np.c_[dx, dy] * ARCSEC, sigma[:, :2], status),
                iers_2010(),
                LeapTable(*columns, expires_mjd=LEAP_MJD + 179),
                Provenance((source,), made_unix_s),
            )
        )


FUTURES = {
    "leap second": MadeEarth(-0.55, -0.0008, 1),
    "negative leap second": MadeEarth(0.55, 0.0008, -1),
    "through 0.9 s": MadeEarth(0.9, 0.0008, 0),
    "far below -0.9 s": MadeEarth(-3.2, -0.0008, 0),
}
