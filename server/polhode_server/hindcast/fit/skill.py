"""An upstream's weights and the forecast's sigmas, from past issues and C04, and their cross-validation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import fftconvolve

from polhode_shared.message.series import Status
from polhode_shared.models.excitation import YEAR_DAYS, Complexes
from polhode_shared.units import Floats

from ...assemble.estimate import FORECAST_DAYS
from ...assemble.tables import guides_of
from ...combine.channels import CHANNELS, OFFSETS, POLE, UT1, Channel, DailyValues
from ...combine.inputs import Inputs
from ...combine.observed import observe
from ...forecast.model import SHORT_HISTORY_DAYS, SIGMA_LEADS, WEIGHT_LEADS, Climate, Skill, weights_at
from ...forecast.predict import predict
from ..replay import QUANTITIES, Outcomes, PastInputs, Setting, values_at

_LEADS = np.array(SIGMA_LEADS)
_GAIN_DAYS = 90  # two years of issues are too few to measure the gain of blending at a longer lead
_SIGMA_YEARS = {POLE: 25, UT1: 40, OFFSETS: 5}  # for which the observations were good enough
_RAPID_DAYS = 3  # up to this lead the noise of the last rapid values counts, which C04 does not show
_WEATHER_DAYS = 10
_ONE_SIGMA_PER_CENT = 68.3
_FOLDS, _LEAST_ERRORS = 5, 40
_ISSUE_DAYS, _PRIOR_OUTCOMES = 7, 3
_TRIAL = Skill((0,) * len(WEIGHT_LEADS), (1e6 + 1e6j,) * _LEADS.size, (1e6 + 1e6j,) * _LEADS.size)


@dataclass(frozen=True, eq=False)
class Trials:
    """Errors by issue and lead: with no upstream, with its weather alone, and the change at full weight.

    `history` is the errors of the bare statistics on C04, from each of the days `history_mjd`.
    """

    channel: Channel
    issued_mjd: Floats
    has_history: Floats
    alone: Complexes
    informed: Complexes
    change: Complexes
    history_mjd: Floats
    history: Complexes

    def blended(self, skill: Skill) -> Complexes:
        return np.asarray(self.informed + self.change * weights_at(skill.weights, _LEADS))

    def known_by(self, last_mjd: int, hidden_mjd: tuple[float, float] = (0, 0)) -> Trials:
        """Less the outcomes after a date, and those whose span meets that of an issue between two dates."""

        def masked(errors: Complexes, mjd: Floats) -> Complexes:
            start = mjd[:, None]
            overlaps = (start + _LEADS > hidden_mjd[0]) & (start < hidden_mjd[1] + _LEADS)
            return np.where(overlaps | (start + _LEADS > last_mjd), np.nan, errors)

        alone, informed = (masked(errors, self.issued_mjd) for errors in (self.alone, self.informed))
        return replace(self, alone=alone, informed=informed, history=masked(self.history, self.history_mjd))


def run_trials(
    archive: PastInputs, truths: Mapping[Channel, DailyValues], climates: Mapping[str, Climate]
) -> dict[Channel, Trials]:
    """Every issue with and without the C04 of its date, since a server may have either."""
    rows: dict[Channel, list[tuple[object, ...]]] = {channel: [] for channel in CHANNELS}
    for has_history in (True, False):
        for issue in archive.issues:
            inputs = Inputs.of(Setting(history=has_history).known(issue, archive))
            for channel, history in observe(inputs.sources(), inputs.leaps).histories.items():
                guides = guides_of(channel, inputs.sources(), inputs.leaps)
                outcome = (
                    truths[channel].between(history.last_mjd + 1, history.last_mjd + FORECAST_DAYS).values
                )
                outcome = np.pad(outcome, (0, FORECAST_DAYS - outcome.size), constant_values=np.nan)
                alone, informed, full = (
                    (predict(channel, climates[channel.name], skill, history, FORECAST_DAYS, used).values)
                    for skill, used in (
                        (_TRIAL, []),
                        (_TRIAL, guides),
                        (replace(_TRIAL, weights=(1,) * len(WEIGHT_LEADS)), guides),
                    )
                )
                errors = (part[_LEADS - 1] for part in (alone - outcome, informed - outcome, full - informed))
                rows[channel].append((history.last_mjd, has_history, *errors))
    trials = {}
    for channel, own in rows.items():
        mjd, with_history, alone, informed, change = map(np.array, zip(*own, strict=True))
        on_history = _history_errors(channel, climates[channel.name], truths[channel])
        trials[channel] = Trials(channel, mjd, with_history, alone, informed, change, *on_history)
    return trials


def _history_errors(channel: Channel, climate: Climate, truth: DailyValues) -> tuple[Floats, Complexes]:
    """A forecast from a past of fixed length is one filter, so all days are done at once."""
    excitation = channel.excitation(truth)
    anomalies = excitation.values - climate.seasons.mean(excitation.mjd)
    errors = np.full((2, anomalies.size, _LEADS.size), np.nan + 0j)
    for own, count in zip(errors, (SHORT_HISTORY_DAYS, channel.history_days), strict=True):
        for column, lead in enumerate(SIGMA_LEADS):
            weights, _ = climate.process.predictor(count, channel.response(lead))
            taps = np.append(weights, -channel.response(lead))[::-1]
            own[count - 1 : -lead, column] = fftconvolve(anomalies, taps, mode="valid")
    return np.tile(excitation.mjd, 2), errors.reshape(-1, _LEADS.size)


def fit_skill(trials: Trials, last_mjd: int, hidden_mjd: tuple[float, float] = (0, 0)) -> Skill:
    """Past the first days, a sigma pools C04's many years with the issues, which the climate has not seen."""
    trials = trials.known_by(last_mjd, hidden_mjd)
    skill = replace(_TRIAL, weights=_weights(trials))
    blended, measured = trials.blended(skill), _LEADS <= _GAIN_DAYS
    gain = np.nanmean(np.abs(blended[:, measured]), axis=0) / np.nanmean(
        np.abs(trials.alone[:, measured]), axis=0
    )
    gain = np.pad(gain, (0, _LEADS.size - gain.size), mode="edge")
    recent = trials.history_mjd > last_mjd - _SIGMA_YEARS[trials.channel] * YEAR_DAYS
    on_history = _one_sigma(trials.history[recent])
    alone = _pooled(_one_sigma(trials.alone), on_history, _RAPID_DAYS)
    first_days = _WEATHER_DAYS if trials.channel.weather_days else _RAPID_DAYS
    together = _pooled(_one_sigma(blended), on_history * gain, first_days)
    growing = [np.maximum.accumulate(sigmas, axis=1).T @ [1, 1j] for sigmas in (alone, together)]
    return replace(skill, sigma_alone=tuple(growing[0].tolist()), sigma_blended=tuple(growing[1].tolist()))


def _weights(trials: Trials) -> tuple[float, ...]:
    """Least squares over the leads near each, shrunk towards a prior as far as independent outcomes are few.

    The prior is no weight. But UT1 at long leads follows the core, where the statistics have shown no
    advantage over Bulletin A, so there the prior is the upstream.
    """
    errors, change = trials.informed, trials.change
    known = ~np.isnan(errors)
    cross, power = (np.where(known, (change.conj() * part).real, 0).sum(axis=0) for part in (-errors, change))
    scale = np.maximum(np.nansum(np.abs(errors) ** 2, axis=0), 1e-9)
    weights = []
    for lead, hat in zip(WEIGHT_LEADS, np.eye(len(WEIGHT_LEADS)), strict=True):
        share = weights_at(hat.tolist(), _LEADS) / scale
        best = np.clip(np.sum(share * cross) / max(np.sum(share * power), 1e-9), 0, 1)
        outcomes = known[:, SIGMA_LEADS.index(lead)].sum() / 2 * min(_ISSUE_DAYS / lead, 1)
        prior = trials.channel is UT1 and lead > _GAIN_DAYS
        weights.append(float((best * outcomes + prior * _PRIOR_OUTCOMES) / (outcomes + _PRIOR_OUTCOMES)))
    return tuple(weights)


def _one_sigma(errors: Complexes) -> Floats:
    """Of the real and the imaginary part at each lead, (2, leads). Tails are heavy, hence a percentile."""
    sigmas = np.full((2, _LEADS.size), np.nan)
    for column, own in enumerate(errors.T):
        if (known := own[~np.isnan(own)]).size >= _LEAST_ERRORS:
            sigmas[:, column] = np.percentile(np.abs([known.real, known.imag]), _ONE_SIGMA_PER_CENT, axis=1)
    return sigmas


def _pooled(on_issues: Floats, on_history: Floats, issues_only_days: int) -> Floats:
    pooled = np.sqrt(np.nanmean(np.square([on_issues, on_history]), axis=0))
    return np.where(issues_only_days >= _LEADS, on_issues, pooled)


def cross_validate(
    archive: PastInputs,
    trials: Mapping[Channel, Trials],
    last_mjd: int,
    leads: Sequence[int],
    has_history: bool,
) -> Outcomes:
    """Each fifth of the issues, with weights and sigmas fitted on outcomes that do not overlap it."""
    issued_mjd = np.array([float(issue.mjd) for issue in archive.issues])
    error, sigma = np.full((2, issued_mjd.size, _LEADS.size, len(QUANTITIES)), np.nan)
    for fold in np.array_split(np.arange(issued_mjd.size), _FOLDS):
        for channel in (POLE, UT1):
            own = trials[channel]
            skill = fit_skill(own, last_mjd, (issued_mjd[fold[0]], issued_mjd[fold[-1]]))
            errors, sigmas = (
                own.blended(skill)[own.has_history == has_history][fold],
                np.array(skill.sigma_blended),
            )
            for column, part in ((0, np.imag), (1, np.real)) if channel is POLE else ((2, np.real),):
                error[fold, :, column] = np.where(np.isnan(errors), np.nan, part(errors))
                sigma[fold, :, column] = part(sigmas)
    bulletin_error = np.array(
        [
            values_at(issue.source, mjd, Status.PREDICTED) - values_at(archive.truth, mjd, Status.FINAL)
            for issue, mjd in zip(archive.issues, issued_mjd[:, None] + leads, strict=True)
        ]
    )
    shown = np.isin(_LEADS, leads)
    return Outcomes(issued_mjd, leads, error[:, shown], sigma[:, shown], bulletin_error)
