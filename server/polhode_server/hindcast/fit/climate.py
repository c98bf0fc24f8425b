"""The seasons and the spectrum of each excitation, and its coupling to the fluids, from past C04."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.signal.windows import tukey

from polhode_shared.errors import ArgumentError
from polhode_shared.message.series import AngularMomentum
from polhode_shared.models.excitation import YEAR_DAYS, Complexes, Seasons
from polhode_shared.units import MJD_J2000, Floats

from ...combine.channels import OFFSETS, POLE, UT1, Channel, DailyValues
from ...forecast.model import Climate, Coupling
from ...forecast.momentum import side_by_side
from ...forecast.process import Component, Process

_YEAR = YEAR_DAYS
_OCEAN_TIDES_DAYS = (27.5546, 13.6608, 13.6334, 9.1329)  # Mm, Mf, Mf', Mt
_FREE_CORE_DAYS = -430.21
_COUPLING_LAGS = 3


class _Plan(NamedTuple):
    """Older data are smoothed and noisy, so each band (year, longest period in days) starts later."""

    line_from: int
    has_trend: bool
    waves_from: int
    periods_days: tuple[float, ...]
    bands: tuple[tuple[int, float], ...]
    whitening: float  # of the first difference that keeps slow power from leaking into the spectrum
    autoregression_lags: int
    start: tuple[tuple[float, float, float, int], ...]  # the components, as first guesses


_PLANS = {
    POLE: _Plan(
        line_from=1985,
        has_trend=True,
        waves_from=1993,
        periods_days=(_YEAR, _YEAR / 2, _YEAR / 3, *_OCEAN_TIDES_DAYS),
        bands=((1993, np.inf), (2010, 60)),
        whitening=0.9,
        autoregression_lags=5,
        start=(
            *((300, 4000, 0, 1), (50, 200, 0, 1), (100, 20, 0, 1), (500, 3, 0, 1), (500, 5, -10, 1)),
            *((3, 1000, period, 1) for period in (_YEAR, -_YEAR, _YEAR / 2, -_YEAR / 2)),
        ),
    ),
    # The core's decades and its 18.6, 8.6 and 5.9 years; El Nino; the quasi-biennial wind; Madden-Julian.
    UT1: _Plan(
        line_from=1962,
        has_trend=False,
        waves_from=1990,
        periods_days=(_YEAR, _YEAR / 2, _YEAR / 3, _YEAR / 4, *_OCEAN_TIDES_DAYS[:2]),
        bands=((1962, np.inf), (1985, 700), (2005, 30)),
        whitening=0.995,
        autoregression_lags=3,
        start=(
            *((1, 3000, 0, 2), (0.02, 200, 0, 1), (0.02, 5, 0, 2), (0.005, 25, 50, 1)),
            *((0.03, 8000, 18.6 * _YEAR, 1), (0.003, 5000, 8.6 * _YEAR, 1), (0.01, 5000, 5.9 * _YEAR, 1)),
            *((0.003, 1500, 3.6 * _YEAR, 1), (0.003, 800, 2.4 * _YEAR, 1)),
            *((0.001, 1500, _YEAR, 1), (0.001, 1000, _YEAR / 2, 1)),
        ),
    ),
    OFFSETS: _Plan(
        line_from=2000,
        has_trend=False,
        waves_from=2000,
        periods_days=(_YEAR,),
        bands=((2000, np.inf), (2015, 60)),
        whitening=0.5,
        autoregression_lags=2,
        start=((0.02, 3000, 0, 1), (0.02, 2000, _FREE_CORE_DAYS, 1), (0.003, 50, 0, 1), (0.01, 3, 0, 1)),
    ),
}


def fit_climate(channel: Channel, past: DailyValues) -> Climate:
    plan, excitation = _PLANS[channel], channel.excitation(past)
    waves = _waves(plan, since(excitation, plan.waves_from))
    part = since(excitation, plan.line_from)
    years = (part.mjd - 0.5 - MJD_J2000) / _YEAR
    line = np.polyfit(years, part.values - Seasons(0, 0, waves).mean(part.mjd), int(plan.has_trend))
    seasons = Seasons(line[-1], line[0] * plan.has_trend, waves)
    anomalies = DailyValues(excitation.first_mjd, excitation.values - seasons.mean(excitation.mjd))
    return Climate(seasons, _process(plan, anomalies, is_real=channel is UT1))


def since(daily: DailyValues, year: float) -> DailyValues:
    return daily.between(round(MJD_J2000 + (year - 2000) * _YEAR), daily.last_mjd)


def _waves(plan: _Plan, excitation: DailyValues) -> tuple[tuple[float, complex], ...]:
    """Least squares beside a slow polynomial, on differences, since the rest is far from white."""
    periods = np.array([*plan.periods_days, *np.negative(plan.periods_days)])
    days = excitation.mjd - 0.5 - MJD_J2000
    slow = np.vander((days - days.mean()) / np.ptp(days), 6)
    columns = np.column_stack([np.exp(2j * np.pi * days[:, None] / periods), slow, excitation.values])
    columns = columns[1:] - 0.98 * columns[:-1]
    amplitudes = np.linalg.lstsq(columns[:, :-1], columns[:, -1], rcond=None)[0]
    return tuple(zip(periods.tolist(), amplitudes[: periods.size].tolist(), strict=True))


def _process(plan: _Plan, anomalies: DailyValues, is_real: bool) -> Process:
    """Whittle's likelihood, with a mild pull towards the first guesses where the data say little."""
    shortest = [*(longest for _, longest in plan.bands[1:]), 2]
    parts = []
    for (year, longest_days), shortest_days in zip(plan.bands, shortest, strict=True):
        cycles, power = _periodogram(since(anomalies, year).values, plan.whitening)
        size = cycles if is_real else np.abs(cycles)
        band = (size > 1 / longest_days) & (size <= 1 / shortest_days)
        parts.append((np.exp(-2j * np.pi * cycles[band]), power[band]))
    delay, power = map(np.concatenate, zip(*parts, strict=True))
    count, lags = len(plan.start), plan.autoregression_lags

    def process(unknowns: Floats) -> Process:
        variances, memories = np.exp(unknowns[: 2 * count]).reshape(2, count).tolist()
        components = tuple(
            Component(guess[0] * variance, guess[1] * memory, *guess[2:])
            for guess, variance, memory in zip(plan.start, variances, memories, strict=True)
        )
        taps = unknowns[2 * count :] if is_real else unknowns[2 * count :].reshape(2, lags).T @ [1, 1j]
        return Process(is_real, components, tuple(taps.tolist()))

    def cost(unknowns: Floats) -> float:
        spectrum = process(unknowns).spectrum(delay)
        pull = 0.05 * np.sum(unknowns[:count] ** 2) + 0.5 * np.sum(unknowns[count : 2 * count] ** 2)
        return float(np.sum(np.log(spectrum) + power / spectrum) + pull)

    start = np.zeros(2 * count + lags * (1 if is_real else 2))
    return process(minimize(cost, start, method="BFGS", options={"gtol": 0.05}).x)


def _periodogram(values: Complexes, whitening: float) -> tuple[Floats, Floats]:
    """Cycles a day, and the power at each."""
    white = values[1:] - whitening * values[:-1]
    taper, cycles = tukey(white.size, 0.15), np.fft.fftfreq(white.size).astype(np.float64)
    power = np.abs(np.fft.fft((white - white.mean()) * taper)) ** 2 / np.sum(taper**2)
    return cycles, power / np.abs(1 - whitening * np.exp(-2j * np.pi * cycles)) ** 2


def fit_coupling(channel: Channel, past: DailyValues, files: Sequence[AngularMomentum]) -> Coupling:
    """The vector autoregression, as the rows that turn successive days into independent unit noise."""
    first_mjd = int(min(file.mjd_utc[0] for file in files))
    anomalies, _ = side_by_side(channel, past, files, past.between(first_mjd, past.last_mjd).mjd)
    width = anomalies.shape[1]
    runs = np.hstack(
        [anomalies[lag : len(anomalies) - _COUPLING_LAGS + lag] for lag in range(_COUPLING_LAGS + 1)]
    )
    runs = runs[~np.isnan(runs).any(axis=1)]
    if len(runs) < _YEAR:
        raise ArgumentError("--momentum needs both atmosphere and ocean for a year before the first issue")
    covariance = runs.T @ runs.conj() / len(runs)
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))[-width:]
    spread = np.sqrt(covariance.diagonal()[-width:].real)
    return Coupling(tuple(spread.tolist()), tuple(map(tuple, whitening.tolist())))
