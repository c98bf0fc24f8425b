"""Whether a table's UT1 has the right sign and dates, by the fortnightly and monthly tides that it holds."""

from __future__ import annotations

import numpy as np

from ...message.series import Series, Status
from ...models.zonal import RAY_EROFEEVA_2014
from ...units import DAY_S, MJD_J2000, ROTATION_RAD_S
from .plausible import ImplausibleError

_FEWEST_DAYS, _MOST_DAYS = 28, 400
# The tides are most of UT1's second difference since 1990. A reading is named only if it explains that
# share of it, and leaves so many times less than the table's own reading does.
_EXPLAINED, _CLEARLY_BETTER = 0.8, 2.5
_LEAP_S = 0.05  # a second difference over this is a step of UTC
_READINGS = {
    "has the wrong sign, as UTC - UT1 has. Correct it, or head the column utc_ut1": (-1, 0),
    "belongs to the day before each date. Correct the dates": (1, -1),
    "belongs to the day after each date. Correct the dates": (1, 1),
}


def check_tides(series: Series) -> None:
    """For daily rows. A table without the tides, or too coarse to show them, passes."""
    ut1 = series.ut1_utc_s
    rows = np.flatnonzero(~np.isnan(ut1.value) & (ut1.status <= Status.PREDICTED))[-_MOST_DAYS:]
    mjd, bend_s = series.mjd_utc[rows], np.diff(ut1.value[rows], 2)
    is_daily = np.abs(np.diff(mjd) - 1) < 1e-3
    usable = is_daily[1:] & is_daily[:-1] & (np.abs(bend_s) < _LEAP_S)
    if np.count_nonzero(usable) < _FEWEST_DAYS:
        return

    def left_over(sign: int, days_on: int) -> float:
        tide_s = RAY_EROFEEVA_2014.evaluate((mjd + days_on - MJD_J2000) * DAY_S)[:, 2] / -ROTATION_RAD_S
        return float(np.var((sign * bend_s - np.diff(tide_s, 2))[usable]))

    other, problem = min((left_over(*reading), problem) for problem, reading in _READINGS.items())
    if other < (1 - _EXPLAINED) * np.var(bend_s[usable]) and _CLEARLY_BETTER * other < left_over(1, 0):
        raise ImplausibleError(f"{series.name}: by the tides in it, UT1 - UTC {problem}")
