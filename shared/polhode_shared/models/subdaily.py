"""What a series with several rows a day shows of the tides, once its slow motion is taken off."""

from __future__ import annotations

import math

import numpy as np

from ..message.leap import BUILT_IN_LEAPS
from ..message.series import Series, Status
from ..message.track import RAD_PER_UNIT
from ..units import MJD_1972, Floats, Ints, tt_s_since_j2000
from .iers_harmonics import iers_2010

MAX_STEP_HOURS = 3  # four rows in each semidiurnal cycle
_MAX_GAP_DAYS = 0.3  # a longer gap ends a window
_WINDOW_DAYS = 3.0
_FEWEST_ROWS = 8
_MOST_WINDOWS = 40  # that `holds_tides` looks at
# The share of the IERS's tides in a series is 1 or 0, give or take the errors of the models and the noise.
_SHARE_MARGIN, _MAX_SHARE_SIGMA = 0.35, 0.15
_LEAST_NOISE_RAD = 1e-11


def observed_angles(series: Series) -> tuple[Floats, Floats]:
    """E1, E2, E3 and their sigmas in radians, (n, 3), with NaN for what was not observed.

    E3 has no steps at leap seconds, and is right but for a constant.
    """
    columns = (series.y_arcsec, series.x_arcsec, series.ut1_utc_s)
    values = np.column_stack([np.where(own.status <= Status.RAPID, own.value, np.nan) for own in columns])
    values[series.mjd_utc < MJD_1972] = np.nan
    values[:, ~np.nan_to_num(values).any(axis=0)] = np.nan  # a column of zeros, as people leave one out
    given = ~np.isnan(values[:, 2])
    values[given, 2] = np.unwrap(values[given, 2], period=1)
    return values * RAD_PER_UNIT, np.column_stack([own.sigma for own in columns]) * np.abs(RAD_PER_UNIT)


def tt_s_of(mjd_utc: Floats) -> Floats:
    """The argument of H(t). A leap second that is not built in would move a tide by 0.01 per cent."""
    return tt_s_since_j2000(BUILT_IN_LEAPS.utc_mjd_to_tai_ns(mjd_utc))


def windows(mjd: Floats) -> list[Ints]:
    """The rows of each stretch of up to three days in which they lie close enough to show the tides."""
    gaps = np.flatnonzero(np.diff(mjd) > _MAX_GAP_DAYS) + 1
    found = []
    for start, stop in zip([0, *gaps.tolist()], [*gaps.tolist(), mjd.size], strict=True):
        if stop - start >= _FEWEST_ROWS:
            count = math.ceil((mjd[stop - 1] - mjd[start]) / _WINDOW_DAYS)
            # The margin allows for dates that are printed with few decimals.
            if np.median(np.diff(mjd[start:stop])) * 24 <= MAX_STEP_HOURS * 1.1:
                found += np.array_split(np.arange(start, stop), count)
    return [rows for rows in found if rows.size >= _FEWEST_ROWS]


def slow_motion(mjd: Floats) -> Floats:
    """Polynomials at the dates of one window, a column each: enough for the weather, too few for a tide."""
    span_days = np.ptp(mjd)
    return np.vander((mjd - mjd.mean()) / span_days, 2 + round(span_days))


def less_slow_motion(mjd: Floats, columns: Floats) -> Floats:
    """Each column of one window, less the polynomial that fits it best."""
    basis = np.linalg.qr(slow_motion(mjd))[0]
    return np.asarray(columns - basis @ (basis.T @ columns))


def holds_tides(series: Series) -> bool | None:
    """Whether the pole and UT1 include the diurnal and semidiurnal tides, as their amplitudes show.

    None if the rows are too far apart, too few or too noisy to tell, or if they hold a part of the tides.
    """
    values_rad = observed_angles(series)[0]
    shares = [_tidal_share(series.mjd_utc, values_rad[:, axis], axis) for axis in range(3)]
    if clear := [share for share, sigma in shares if sigma <= _MAX_SHARE_SIGMA]:
        for verdict in (True, False):
            if all(abs(share - verdict) <= _SHARE_MARGIN for share in clear):
                return verdict
    return None


def _tidal_share(mjd: Floats, angle_rad: Floats, axis: int) -> tuple[float, float]:
    """The multiple of the IERS's tides that one angle holds, and its sigma.

    Each window is weighted by its own scatter, so that one with an outlier counts for little.
    """
    mjd, angle_rad = mjd[~np.isnan(angle_rad)], angle_rad[~np.isnan(angle_rad)]
    if not (found := windows(mjd)):
        return 0.0, math.inf
    model, total, weight = iers_2010(), 0.0, 0.0
    for rows in found[:: math.ceil(len(found) / _MOST_WINDOWS)]:
        both = np.column_stack([angle_rad[rows], model.evaluate(tt_s_of(mjd[rows]))[:, axis]])
        seen, tide = less_slow_motion(mjd[rows], both).T
        share = (seen @ tide) / (tide @ tide)
        freedom = rows.size - slow_motion(mjd[rows]).shape[1] - 1
        own_weight = (tide @ tide) / (np.sum((seen - share * tide) ** 2) / freedom + _LEAST_NOISE_RAD**2)
        total, weight = total + own_weight * share, weight + own_weight
    return total / weight, weight**-0.5
