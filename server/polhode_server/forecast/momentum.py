"""What the angular momentum of air and sea, analysed and forecast, says about the coming days' excitation.

The observed excitation and the fluids' mass and motion terms follow one vector autoregression. The news
is the excitation that it expects given all of them, minus what it expects given the observed one alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded

from polhode_shared.message.series import AngularMomentum, Status
from polhode_shared.models.excitation import RAD_PER_MAS, Complexes
from polhode_shared.units import DAY_S, Floats

from ..combine.channels import POLE, Channel, DailyValues
from .model import Coupling
from .predict import Outlook

FLUIDS = ("atmosphere", "ocean")
OUTLOOK_DAYS = 10
_PAST_DAYS, _SETTLING_DAYS = 15, 45
_LEVEL_MEMORY = 0.95  # a day, of the running level from which anomalies are taken
_SAMPLES_PER_DAY = 8
_MAX_GAP_DAYS = 2
_ABSURD_SPREADS = 10
# Assumed, since no archive of forecasts was at hand: a forecast's error reaches the size of the signal in
# eight days, and at best halves the error of the result.
_USELESS_LEAD_DAYS, _LEAST_ERROR_SHARE = 8, 0.5
_ANALYSIS_ERROR = 0.01  # in spreads


class Fluid(NamedTuple):
    """Daily means of the mass and motion terms (n, 2, 3), and by how many days each was forecast."""

    terms: Floats
    lead_days: Floats


def daily_fluid(files: Sequence[AngularMomentum], end_mjd: Floats) -> Fluid:
    """One fluid over the days that end at those dates; NaN where no file covers the day.

    An analysis wins over a forecast, and a later file over an earlier.
    """
    mjd = (end_mjd[:, None] - 1 + np.arange(_SAMPLES_PER_DAY) / _SAMPLES_PER_DAY).ravel()
    terms, lead_days = np.full((mjd.size, 6), np.nan), np.zeros(mjd.size)
    for status in (Status.PREDICTED, Status.FINAL):
        for file in sorted(files, key=lambda one: one.mjd_utc[-1]):
            rows = file.status == status
            known, values = file.mjd_utc[rows], np.hstack([file.mass, file.motion])[rows]
            if known.size > 1:
                row = known[1:-1].searchsorted(mjd)
                inside = (mjd >= known[0]) & (mjd <= known[-1]) & (np.diff(known)[row] <= _MAX_GAP_DAYS)
                terms[inside] = np.column_stack([np.interp(mjd[inside], known, term) for term in values.T])
                lead_days[inside] = (mjd[inside] - known[0]) * (status == Status.PREDICTED)
    shape = (end_mjd.size, _SAMPLES_PER_DAY)
    return Fluid(terms.reshape(*shape, 2, 3).mean(axis=1), lead_days.reshape(shape).mean(axis=1))


def side_by_side(
    channel: Channel, history: DailyValues, files: Sequence[AngularMomentum], end_mjd: Floats
) -> tuple[Complexes, Floats]:
    """Anomalies of the observed excitation and of each fluid's two terms (n, 5), and their forecast leads."""
    observed = channel.excitation(history.between(int(end_mjd[0]) - 1, int(end_mjd[-1])))
    columns = [np.full(end_mjd.size, np.nan + 0j)]
    columns[0][np.isin(end_mjd, observed.mjd)] = observed.values
    leads = [np.zeros(end_mjd.size)]
    for name in FLUIDS:
        chi, lead_days = daily_fluid([file for file in files if file.fluid == name], end_mjd)
        terms = (
            (chi[..., 0] + 1j * chi[..., 1]) / RAD_PER_MAS if channel is POLE else chi[..., 2] * DAY_S * 1e3
        )
        columns += list(terms.T)
        leads += [lead_days] * 2
    return _anomalies(np.column_stack(columns)), np.column_stack(leads)


def outlook(
    channel: Channel, coupling: Coupling, history: DailyValues, files: Sequence[AngularMomentum]
) -> Outlook | None:
    """None if the files do not reach the last days observed, or hold values that weather cannot explain."""
    end_mjd = history.last_mjd + np.arange(1.0 - _SETTLING_DAYS - _PAST_DAYS, OUTLOOK_DAYS + 1)
    anomalies, lead_days = (part[_SETTLING_DAYS:] for part in side_by_side(channel, history, files, end_mjd))
    spread = np.array(coupling.spread)
    known = ~np.isnan(anomalies) & ~(np.abs(anomalies) > _ABSURD_SPREADS * spread).any(axis=0)
    if not known[_PAST_DAYS - 3 :, 1:].any():
        return None
    weight = known / (spread * np.hypot(_ANALYSIS_ERROR, lead_days / _USELESS_LEAD_DAYS)) ** 2
    informed, informed_variance = _expected(coupling, np.nan_to_num(anomalies), weight)
    weight[:, 1:] = 0
    blind, blind_variance = _expected(coupling, np.nan_to_num(anomalies), weight)
    change = informed - blind
    news = change + (1 - _LEVEL_MEMORY) * (np.cumsum(change) - change)
    share = np.maximum(np.sqrt(informed_variance / blind_variance), _LEAST_ERROR_SHARE)
    return Outlook(news, share, sees_ahead=bool(known[_PAST_DAYS + 1 :, 1].any()))


def _anomalies(values: Complexes) -> Complexes:
    """Each value minus the running level before it. A column's first values only set that level."""
    level, count = np.zeros(values.shape[1], dtype=np.complex128), np.zeros(values.shape[1])
    anomalies = np.empty_like(values)
    for day, row in enumerate(values):
        anomalies[day] = np.where(count >= _PAST_DAYS, row - level, np.nan)
        count += ~np.isnan(row)
        level += np.nan_to_num(row - level) * np.maximum(1 / np.maximum(count, 1), 1 - _LEVEL_MEMORY)
    return anomalies


def _expected(coupling: Coupling, anomalies: Complexes, weight: Floats) -> tuple[Complexes, Floats]:
    """The observed excitation's anomaly on each coming day, and the variance of its sum up to that day."""
    whitening, (days, width) = np.array(coupling.whitening), anomalies.shape
    reach, size = whitening.shape[1], anomalies.size
    normal = np.diag(weight.ravel() + 0j)
    normal[range(reach - width), range(reach - width)] += np.resize(coupling.spread, reach - width) ** -2.0
    block = np.einsum("ki,kj->ij", whitening.conj(), whitening)
    for start in range(0, size - reach + 1, width):
        normal[start : start + reach, start : start + reach] += block
    bands = np.array([np.pad(normal.diagonal(-below), (0, below)) for below in range(reach)])
    sums = np.zeros((days, width, OUTLOOK_DAYS))
    sums[_PAST_DAYS:, 0] = np.tri(OUTLOOK_DAYS).T
    sums = sums.reshape(size, OUTLOOK_DAYS)
    solved = solveh_banded(bands, np.column_stack([(weight * anomalies).ravel(), sums]), lower=True)
    return solved[_PAST_DAYS * width :: width, 0], (sums * solved[:, 1:].real).sum(axis=0)
