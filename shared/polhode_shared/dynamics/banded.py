"""The Gaussian process on a few neighbouring rows, for series of any length.

Each value is foretold from its nearest rows alone, as in Vecchia (1988), Estimation and model identification
for continuous spatial processes. Rows that are spaced alike share one filter, so the work is linear, and a
daily series needs a single small system of equations.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..models.excitation import ROTATION_SCALE, Complexes, Seasons
from ..models.zonal import RAY_EROFEEVA_2014
from ..units import DAY_S, MJD_J2000, Floats, Ints
from .channels import UT1, Channel, StochasticModel
from .samples import Samples

_LEAST_TIDE_MS = 0.01  # in UT1; smaller terms are lost in the weather
_BLOCK_ROWS = 128
_SAME_LAG_DAYS = 2.0**-10
_EARLIER_ROWS, _ABOUT_A_DAY = 4, 0.8
_KEPT_FILTERS = 256
_LEAST_NOISE = 1e-4  # mas or ms; keeps the equations sound where two neighbours are the same row


class Anomalies(NamedTuple):
    """A channel's angles, or its mean rates over `span_days`, less their usual course."""

    channel: Channel
    model: StochasticModel
    span_days: float
    samples: Samples

    @classmethod
    def of(
        cls, channel: Channel, model: StochasticModel, samples: Samples, span_days: float = 0
    ) -> Anomalies:
        """Each sigma of `samples` is that of the whole complex value."""
        value = channel.typed(samples.value)
        for days, weight in zip(*_terms(span_days), strict=True):
            value = value - weight * _usual(channel, model, samples.mjd + days)
        return cls(channel, model, span_days, samples._replace(value=value))

    def where(self, rows: Ints | slice) -> Anomalies:
        return self._replace(samples=self.samples.where(rows))

    def misfit(self, given: Anomalies, neighbours: Ints) -> tuple[Complexes, Floats]:
        """Each value less what some rows of `given` make of it, and the variance of that difference.

        `neighbours` has a row for each of k neighbours, the nearest first, and a column for each value.
        """
        own, known = self.samples, given.samples
        lags, squares = known.mjd[neighbours] - own.mjd, known.sigma[neighbours] ** 2
        is_new = np.ones(own.mjd.size, dtype=bool)
        is_new[1:] = (np.abs(lags[:, 1:] - lags[:, :-1]) > _SAME_LAG_DAYS).any(axis=0)
        weights, variance = _filters(self._kind(given), lags[:, is_new].T)
        patterns = is_new.cumsum() - 1
        weights = weights.T[:, patterns]
        variance = variance[patterns] + own.sigma**2 + (np.abs(weights) ** 2 * squares).sum(axis=0)
        return own.value - (weights * known.value[neighbours]).sum(axis=0), variance

    def innovations(self) -> tuple[Complexes, Floats]:
        """The misfit of each value, given four earlier rows that are a day or more apart."""
        mjd, value, sigma, _ = self.samples
        if mjd.size <= _BLOCK_ROWS or not (_is_even(mjd) and mjd[1] - mjd[0] > _ABOUT_A_DAY):
            rows = [np.maximum(mjd.searchsorted(mjd - _ABOUT_A_DAY) - 1, 0)]
            for _ in range(_EARLIER_ROWS - 1):
                rows.append(rows[0][rows[-1]])
            return self.misfit(self, np.array(rows))
        # Past the first rows one filter serves them all.
        weights, variance = _filters(self._kind(self), (mjd[:1] - mjd[1 : _EARLIER_ROWS + 1])[None])
        taps = np.append(1, -weights[0])
        residual = value.copy()
        for lag in range(1, taps.size):
            residual[lag:] += taps[lag] * value[:-lag]
        variances = np.convolve(sigma**2, np.abs(taps) ** 2)[: mjd.size] + variance[0]
        residual[:_EARLIER_ROWS], variances[:_EARLIER_ROWS] = self.where(slice(_EARLIER_ROWS)).innovations()
        return residual, variances

    def forecast_misfit(self, later: Anomalies) -> tuple[Complexes, Floats]:
        """The misfit of values that follow these angles, which are few, and all serve as neighbours."""
        known, wanted = self.samples, later.samples
        days, later_days = (tuple((own.mjd - known.mjd[-1]).tolist()) for own in (known, wanted))
        weights, variance = _forecast_filters(later._kind(self), days, later_days)
        variance = variance + wanted.sigma**2 + known.sigma**2 @ np.abs(weights) ** 2
        return wanted.value - known.value @ weights, variance

    def roughness(self, step_days: float) -> float:
        """The sigma with which the Earth leaves the course of two exact values, so far apart, in a step."""
        exact = self._kind(self)._replace(noise=_LEAST_NOISE)
        return float(np.sqrt(_filters(exact, -step_days * np.array([[1.0, 2.0]]))[1][0]))

    def _kind(self, given: Anomalies) -> _Kind:
        # The filters suit a usual error. The variance is right for any, since it follows from the weights.
        noise = 2 ** round(math.log2(max(given.samples.sigma[-_BLOCK_ROWS:].min(), _LEAST_NOISE)))
        return _Kind(self.channel, self.model, given.span_days, self.span_days, noise)


class _Kind(NamedTuple):
    """All that a filter depends on but its lags: the spans of the known and the wanted values, and so on."""

    channel: Channel
    model: StochasticModel
    known_days: float
    wanted_days: float
    noise: float


def _terms(span_days: float) -> tuple[Floats, Floats]:
    """An angle, or a mean rate, as weights on the angle at offsets in days."""
    if not span_days:
        return np.zeros(1), np.ones(1)
    return np.array([-0.5, 0.5]) * span_days, np.array([-1, 1]) / span_days


def _filters(kind: _Kind, lags: Floats) -> tuple[Complexes, Floats]:
    """For each row of lags, the weights of those neighbours, and the variance that the Earth adds."""
    # Rounded, so that irregular dates still share most of their lags, which are what costs time.
    lags = np.rint(lags / _SAME_LAG_DAYS) * _SAME_LAG_DAYS
    solve = _solved if len(lags) <= _BLOCK_ROWS else _solved.__wrapped__
    return solve(kind, lags.tobytes(), len(lags))


@lru_cache(_KEPT_FILTERS)
def _solved(kind: _Kind, packed_lags: bytes, count: int) -> tuple[Complexes, Floats]:
    channel, lags = kind.channel, np.frombuffer(packed_lags).reshape(count, -1)
    width = lags.shape[1]
    (offsets, terms), (own_offsets, own_terms) = _terms(kind.known_days), _terms(kind.wanted_days)
    days = np.hstack([(lags[..., None] + offsets).reshape(count, -1), np.tile(own_offsets, (count, 1))])
    days -= lags[:, :1]
    design = np.zeros((width + 1, days.shape[1]))
    design[:-1, : -own_terms.size] = (np.eye(width)[..., None] * terms).reshape(width, -1)
    design[-1, -own_terms.size :] = own_terms
    covariance = design @ np.add(*channel.covariances(kind.model, days, days)) @ design.T
    known, shared = covariance[:, :-1, :-1], covariance[:, :-1, -1:]
    weights = np.linalg.solve(known + kind.noise**2 * np.eye(width), shared)[..., 0].conj()
    if (
        channel.gain_per_day and not kind.known_days
    ):  # Nothing is known of the free motion, so it must cancel.
        free = channel.free(days) @ design.T
        weights[:, 0] += free[:, -1] - np.sum(weights * free[:, :-1], axis=1)
    whole = np.append(-weights, np.ones((count, 1)), axis=1)
    variance = (whole[:, None] @ covariance @ whole.conj()[..., None])[:, 0, 0].real
    return np.asarray(weights), np.maximum(variance, _LEAST_NOISE**2)


@lru_cache(_KEPT_FILTERS // 16)
def _forecast_filters(
    kind: _Kind, known_days: tuple[float, ...], wanted_days: tuple[float, ...]
) -> tuple[Complexes, Floats]:
    """The same for one set of angles, of which the last is at day zero: a column for each later day."""
    channel, days, (offsets, terms) = kind.channel, np.array(known_days), _terms(kind.wanted_days)
    epochs = np.add.outer(wanted_days, offsets)
    both = np.add(*channel.covariances(kind.model, days, np.append(days, epochs)))
    shared = both[:, days.size :].reshape(days.size, *epochs.shape) @ terms
    weights = np.linalg.solve(both[:, : days.size] + kind.noise**2 * np.eye(days.size), shared).conj()
    variance = (terms @ np.add(*channel.covariances(kind.model, epochs, epochs)) @ terms).real
    variance = (
        variance
        - np.sum(weights * shared, axis=0).real
        - kind.noise**2 * np.sum(np.abs(weights) ** 2, axis=0)
    )
    if channel.gain_per_day:
        weights[-1] += channel.free(epochs) @ terms - channel.free(days) @ weights
    return np.asarray(weights), variance


def _is_even(days: Floats) -> bool:
    steps = days[1:] - days[:-1]
    return bool(steps.max() - steps.min() < 1e-9)


def _usual(channel: Channel, model: StochasticModel, mjd: Floats) -> Complexes:
    """`Channel.usual` without the smallest tides, and far quicker for evenly spaced dates."""
    powers, rad_day, sizes = _usual_terms(channel, model.seasons)
    days = mjd - MJD_J2000
    if days.size <= _BLOCK_ROWS or not _is_even(days):
        return channel.typed(np.exp(1j * np.outer(days, rad_day)) @ sizes + np.polyval(powers, days))
    # Each block of rows is the first one with its waves turned, and its parabola moved.
    starts, steps = days[::_BLOCK_ROWS], days[:_BLOCK_ROWS] - days[0]
    moved = [np.full(starts.size, powers[0]), 2 * powers[0] * starts + powers[1], np.polyval(powers, starts)]
    left = np.column_stack([np.exp(1j * np.outer(starts, rad_day)) * sizes, *moved])
    right = np.vstack([np.exp(1j * np.outer(rad_day, steps)), steps**2, steps, steps**0])
    if channel.is_real:
        left, right = np.hstack([left.real, -left.imag]), np.vstack([right.real, right.imag])
    return np.asarray(left @ right).ravel()[: days.size]


@lru_cache(8)
def _usual_terms(channel: Channel, seasons: Seasons) -> tuple[Complexes, Floats, Complexes]:
    """The usual angle as a parabola in days from J2000.0, and the frequencies and sizes of its waves."""
    line, days = Seasons(seasons.level, seasons.trend_per_year, ()), np.array([-1e4, 0, 1e4])
    periods_days, sizes = np.array(seasons.waves, dtype=np.complex128).reshape(-1, 2).T
    rad_day, values = 2 * np.pi / periods_days.real, line.at(days + MJD_J2000)
    if gain := channel.gain_per_day:
        values = gain * line.integral(days + MJD_J2000, channel.free_per_day)
        sizes = gain * sizes / (1j * rad_day - channel.free_per_day)
    if channel is UT1:
        tides = RAY_EROFEEVA_2014
        tides_ms = tides.amplitude_rad[:, 2:] @ [1, -1j] * np.exp(1j * tides.phase_rad) / ROTATION_SCALE[2]
        large, ahead = np.abs(tides_ms) > _LEAST_TIDE_MS, rad_day > 0  # a real wave is two that turn
        rad_day = np.append(rad_day[ahead], tides.frequency_rad_s[large] * DAY_S)
        sizes = np.append(2 * sizes[ahead], tides_ms[large])
    return np.asarray(np.linalg.solve(np.vander(days), values)), rad_day, sizes
