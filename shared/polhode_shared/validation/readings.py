"""Whether a whole series fits the Earth far better when read another way, with a sign or a date changed.

A mirrored pole is as smooth as the true one, so no question about neighbouring rows can show it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..message.series import Series, Status
from ..models.zonal import RAY_EROFEEVA_2014
from ..units import DAY_S, JULIAN_YEAR_DAYS, MJD_J2000, ROTATION_RAD_S

# The secular pole of the IERS Conventions (2010), section 7.1.4 as revised in 2018: x, y.
_SECULAR_POLE_ARCSEC = np.array([[0.0550], [0.3205]])
_SECULAR_DRIFT_ARCSEC_PER_YEAR = np.array([[0.001677], [0.003460]])
_WIDEST_WOBBLE_ARCSEC = 0.32  # the pole has come 0.311 from the secular pole
_ROWS_TO_SHOW_A_WOBBLE, _MOST_POLE_ROWS = 10, 1000
_CLEARLY_BETTER = 2.5  # another reading is named only if it fits so many times better
_FEWEST_DAYS, _MOST_DAYS = 28, 400
# The tides are most of UT1's second difference since 1990. A reading is named only if it explains that
# share of it.
_EXPLAINED = 0.8
_LEAP_S = 0.05  # a second difference over this is a step of UTC
_READINGS = {
    "has the wrong sign, as UTC - UT1 has. Correct it, or head the column utc_ut1": (-1, 0),
    "belongs to the day before each date. Correct the dates": (1, -1),
    "belongs to the day after each date. Correct the dates": (1, 1),
}


def misreading(series: Series) -> str | None:
    """What is wrong and the way out, if the series cannot be the Earth's as it stands."""
    return next((fault for check in (_pole_mirrored, _tides_misplaced) for fault in check(series)), None)


def _pole_mirrored(series: Series) -> Iterator[str]:
    """The pole circles the secular pole, in the sense of the Earth's rotation."""
    rows = np.flatnonzero(~np.isnan(series.x_arcsec.value))
    rows = rows[:: 1 + rows.size // _MOST_POLE_ROWS]
    mjd, x, y = series.mjd_utc[rows], series.x_arcsec.value[rows], series.y_arcsec.value[rows]
    if mjd.size < _ROWS_TO_SHOW_A_WOBBLE or not (np.ptp(x) and np.ptp(y)):
        return
    centre = _SECULAR_POLE_ARCSEC + _SECULAR_DRIFT_ARCSEC_PER_YEAR * (mjd - MJD_J2000) / JULIAN_YEAR_DAYS
    # The straight line is not fitted to, nor true of, earlier years.
    if mjd[0] < MJD_J2000 - 40 * JULIAN_YEAR_DAYS:
        return
    readings = {
        "x and y are swapped": (y, x),
        "y has the wrong sign": (x, -y),
        "x has the wrong sign": (-x, y),
        "x and y have the wrong sign": (-x, -y),
    }
    own, others = np.array([x, y]) - centre, {cause: np.array(xy) - centre for cause, xy in readings.items()}
    if np.median(np.hypot(*own)) > _WIDEST_WOBBLE_ARCSEC:
        causes = [cause for cause, other in others.items() if np.hypot(*other).max() < _WIDEST_WOBBLE_ARCSEC]
        if causes:
            yield f"the pole is not where it can be, unless {' or '.join(causes)}. Correct the columns"
    # y points west, so the area swept in x, y is negative. Under a year the path may loop backwards.
    swept = np.sum((x - x.mean())[:-1] * np.diff(y) - (y - y.mean())[:-1] * np.diff(x))
    if np.ptp(mjd) >= JULIAN_YEAR_DAYS and np.median(np.diff(mjd)) < JULIAN_YEAR_DAYS / 8 and swept > 0:
        off_centre = {cause: np.hypot(*other.mean(axis=1)) for cause, other in others.items()}
        cause = min(off_centre, key=off_centre.__getitem__)
        if _CLEARLY_BETTER * off_centre[cause] < np.hypot(*own.mean(axis=1)):
            yield f"the pole circles backwards: it seems that {cause}. Correct the columns"


def _tides_misplaced(series: Series) -> Iterator[str]:
    """For a table of daily rows. One without the tides, or too coarse to show them, passes."""
    if series.product != "table":
        return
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
        yield f"by the tides in it, UT1 - UTC {problem}"
