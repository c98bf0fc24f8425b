"""Whether a new fit of a band is to replace the model in use: only if it predicts left-out data better."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...dynamics.channels import OFFSETS
from ...dynamics.constants import Constants
from ...dynamics.source_errors import FINAL, shared_by
from ...message.harmonics import HarmonicTable
from ...models.excitation import RAD_PER_MAS, Seasons
from ...units import mjd_to_date
from . import forecast
from .fit import Basis, fit_band, prior_table
from .least_squares import weights, whitened
from .observations import Angle, is_usable
from .terms import Band

PRIOR = "desai2016"  # the best of the named models, since it stands wherever no fit is adopted
_MOST_LEFT_OUT_DAYS = 365
_AHEAD_DAYS, _BEHIND_DAYS = 30, 500  # dX, dY are forecast a month at a time, from the days before


@dataclass(frozen=True, eq=False)
class Adopted:
    table: HarmonicTable
    basis: Basis


@dataclass(frozen=True)
class Trial:
    """The outcome in a sentence, and the errors on the left-out data, where there were any."""

    outcome: str
    left_out_from: str | None = None
    error_in_use_nrad: float | None = None
    error_of_fit_nrad: float | None = None


def renewed(
    band: Band, angles: Sequence[Angle], in_use: Adopted | None, constants: Constants
) -> tuple[Adopted | None, Trial]:
    """The fit to use from now on, or None for the prior, and why.

    Of the data that the model in use has not seen, the later half is left out of a trial fit, so that neither
    has seen it. If the trial fit predicts it better, the fit to all the data is adopted.
    """
    seen_mjd = in_use.basis.last_mjd if in_use else 0.0
    if band is Band.NUTATION:
        if in_use and seen_mjd <= constants.last_mjd:  # An upgrade has brought newer constants.
            in_use = None
        angles, seen_mjd = _part(angles, forecast.FIRST_MJD, math.inf), max(seen_mjd, constants.last_mjd)
    mjd = np.concatenate([[], *(angle.mjd for angle in angles)])
    if band is Band.NUTATION and (not mjd.size or np.ptp(mjd) < forecast.LEAST_SPAN_DAYS):
        return in_use, Trial("not fitted: the upstreams hold under 18.6 years of dX, dY since 2000")
    if not mjd.size:
        return in_use, Trial("not fitted: no upstream holds a usable sub-daily series")
    unseen_mjd = mjd[mjd > seen_mjd]
    cut_mjd = max(np.median(unseen_mjd), mjd.max() - _MOST_LEFT_OUT_DAYS) if unseen_mjd.size else math.inf
    earlier, later = _part(angles, 0, cut_mjd), _part(angles, cut_mjd, math.inf)
    if not (earlier and later):
        return in_use, Trial("not fitted: too few new observations to test a fit on")

    candidate = fit_band(band, earlier, PRIOR).table
    if band is Band.NUTATION:
        old = forecast.seasons_of(in_use.table) if in_use else constants.models[OFFSETS.name].seasons
        errors_rad = _forecast_errors([old, forecast.seasons_of(candidate)], angles, cut_mjd, constants)
    else:
        errors_rad = _tidal_errors([in_use.table if in_use else prior_table(band, PRIOR), candidate], later)
    figures = mjd_to_date(cut_mjd), round(errors_rad[0] * 1e9, 5), round(errors_rad[1] * 1e9, 5)
    if not errors_rad[1] < errors_rad[0]:
        return in_use, Trial("refused: the fit predicted the left-out data no better", *figures)
    whole = fit_band(band, angles, PRIOR)
    return Adopted(whole.table, whole.basis), Trial(
        "adopted: it predicted the left-out data better", *figures
    )


def _part(angles: Sequence[Angle], start_mjd: float, stop_mjd: float) -> list[Angle]:
    parts = (angle.where((angle.mjd >= start_mjd) & (angle.mjd < stop_mjd)) for angle in angles)
    return list(filter(is_usable, parts))


def _tidal_errors(models: Sequence[HarmonicTable], angles: Sequence[Angle]) -> list[float]:
    """The weighted root mean square that each model leaves. The first sets the weights and the outliers."""
    squares, total_weight = np.zeros(len(models)), 0.0
    for angle in angles:
        left_rad = np.column_stack([angle.less(model) for model in models])
        weight = weights(angle, left_rad[:, 0])
        squares += sum(
            np.sum(whitened(angle, rows, weight, left_rad[rows]) ** 2, 0) for rows in angle.windows()
        )
        total_weight += float(weight @ weight)
    return [math.sqrt(own / total_weight) for own in squares]


def _forecast_errors(
    courses: Sequence[Seasons], angles: Sequence[Angle], cut_mjd: float, constants: Constants
) -> list[float]:
    """The mean error of forecasts of dX, dY about each usual course, a month at a time from `cut_mjd` on."""
    dx, dy = ([angle for angle in angles if angle.label == label] for label in ("dX", "dY"))
    mjd = np.concatenate([angle.mjd for angle in dx])
    dx_rad, dy_rad = (np.concatenate([angle.value_rad for angle in own]) for own in (dx, dy))
    is_good = np.concatenate(
        [weights(x, x.value_rad) * weights(y, y.value_rad) > 0 for x, y in zip(dx, dy, strict=True)]
    )
    left_mas = np.column_stack([(dx_rad + 1j * dy_rad) / RAD_PER_MAS - own.at(mjd) for own in courses])
    errors_mas = []
    for start_mjd in np.arange(cut_mjd, mjd.max(), _AHEAD_DAYS):
        rows = np.flatnonzero(is_good & (mjd >= start_mjd - _BEHIND_DAYS) & (mjd < start_mjd + _AHEAD_DAYS))
        past, shared = mjd[rows] < start_mjd, shared_by(constants.models[OFFSETS.name].others, mjd[rows])
        noisy = shared[np.ix_(past, past)] + FINAL[OFFSETS].usual_variance * np.eye(past.sum())
        predicted_mas = shared[np.ix_(~past, past)] @ np.linalg.solve(noisy, left_mas[rows[past]])
        errors_mas.append(np.abs(predicted_mas - left_mas[rows[~past]]))
    return [float(own) * RAD_PER_MAS for own in np.vstack(errors_mas).mean(axis=0)]
