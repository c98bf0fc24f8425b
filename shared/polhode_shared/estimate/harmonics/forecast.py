"""The fitted nutation as the usual course of dX, dY, about which their forecast is made."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...dynamics.channels import OFFSETS
from ...dynamics.constants import Constants
from ...formats.parsing.ners_precession import ROTATION_PHASE_RAD
from ...message.harmonics import HarmonicTable
from ...message.series import Series
from ...models.excitation import RAD_PER_MAS, Seasons
from ...models.fitted_harmonics import nutation_span_mjd
from .fit import DEFAULT_PRIOR, fit_band
from .observations import nutation_angles
from .terms import YEAR_S, Band, nutation_terms

FIRST_MJD = 51_544  # 2000. Earlier dX, dY are noisier, and a rate that follows them forecasts worse.
LEAST_SPAN_DAYS = 6798  # one turn of the Moon's node, the period of the largest nutation
_SAME_FREQUENCY_RAD_S = 1e-16  # ten times the last digit in a HEO file


def fit_seasons(series: Series, last_mjd: float) -> Seasons:
    """The usual course of a series' dX, dY, from nothing after that date."""
    part = series.take((series.mjd_utc >= FIRST_MJD) & (series.mjd_utc <= last_mjd))
    return seasons_of(fit_band(Band.NUTATION, list(nutation_angles(part)), DEFAULT_PRIOR).table)


def seasons_of(model: HarmonicTable) -> Seasons:
    """A fit's offset, rate and forced terms as dX + i dY in mas.

    The free core nutation and the slow wander are left out. The forecast follows those itself, day by day.
    """
    terms = nutation_terms(span_days=0)
    steady = ~terms.is_comb & ~terms.is_rate  # the offset, and then the forced terms
    is_same = np.abs(terms.arguments[steady, 1:2] - model.frequency_rad_s) < _SAME_FREQUENCY_RAD_S
    to_mas = 1j * np.exp(1j * (model.phase_rad + ROTATION_PHASE_RAD)) / RAD_PER_MAS
    rate = model.amplitude_rate_rad_s[:, :2] @ [1, -1j] * to_mas
    level, *amplitudes = is_same @ (
        model.amplitude_rad[:, :2] @ [1, -1j] * to_mas - rate * model.reference_tt_s
    )
    waves = zip(terms.period_days[steady][1:].tolist(), map(complex, amplitudes), strict=True)
    return Seasons(complex(level), complex(is_same[0] @ rate * YEAR_S), tuple(waves))


def with_fitted_nutation(constants: Constants, model: HarmonicTable | None) -> Constants:
    """The constants with the model's nutation, if it is a long fit that ends later than their own."""
    if model is None or (span_mjd := nutation_span_mjd(model)) is None:
        return constants
    if span_mjd[1] <= constants.last_mjd or span_mjd[1] - span_mjd[0] < LEAST_SPAN_DAYS:
        return constants
    offsets = replace(constants.models[OFFSETS.name], seasons=seasons_of(model))
    return replace(constants, models=constants.models | {OFFSETS.name: offsets})
