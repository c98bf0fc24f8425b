"""The seasons and the spectrum of each excitation, from C04, and the seasons of air and sea."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.signal.windows import tukey

from polhode_shared.dynamics.channels import OFFSETS, POLE, UT1, Channel, StochasticModel
from polhode_shared.dynamics.process import Component, spectrum
from polhode_shared.dynamics.samples import InputSeries, Samples
from polhode_shared.errors import ArgumentError
from polhode_shared.estimate.harmonics.forecast import fit_seasons
from polhode_shared.estimate.momentum import FLUIDS, STEP_DAYS, excitation_by
from polhode_shared.estimate.recent import NOON_DAYS, NOON_WEIGHTS
from polhode_shared.message.series import AngularMomentum, Status
from polhode_shared.models.excitation import Complexes, Seasons, pole_excitation, tides_ms
from polhode_shared.units import JULIAN_YEAR_DAYS, MJD_J2000, Floats

_YEAR_AND_HARMONICS = (JULIAN_YEAR_DAYS, JULIAN_YEAR_DAYS / 2, JULIAN_YEAR_DAYS / 3)
_OCEAN_TIDES_DAYS = (27.5546, 13.6608, 13.6334, 9.1329)  # Mm, Mf, Mf', Mt
_FREE_CORE_DAYS = -430.21
_LEAST_YEARS = 3  # of C04 in each band
_BINS_PER_E_FOLD = 40  # of frequency, in which the periodogram is averaged
_MAX_SMOOTHING = 0.95  # of a component's memory: at 1 its two exponentials cancel
# The first guesses hold where the data say little: one sigma in the logarithm of a size, and of a time.
_SIZE_PRIOR, _TIME_PRIOR = 1.6, 1.0


class _Plan(NamedTuple):
    """Older data are smoothed and noisy, so each band (first year, longest period in days) starts later."""

    bands: tuple[tuple[int, float], ...]
    shortest_days: float
    whitening: float  # of the first difference that keeps slow power from leaking into the spectrum
    fluids: tuple[Component, ...]  # as first guesses
    others: tuple[Component, ...]
    # The seasons. Those of dX, dY are the fitted nutation, and need none of this.
    line_from: int = 0
    has_trend: bool = False
    waves_from: int = 0
    periods_days: tuple[float, ...] = ()


_PLANS = {
    POLE: _Plan(
        line_from=1985,
        has_trend=True,
        waves_from=1993,
        periods_days=(*_YEAR_AND_HARMONICS, *_OCEAN_TIDES_DAYS),
        bands=((1993, np.inf), (2010, 60)),
        shortest_days=2.2,
        whitening=0.9,
        # Weather, and two bands of the atmosphere's westward waves.
        fluids=(Component(35, 3, 0.5), Component(22, 5, 1, -10), Component(12, 2, 0.2, -2.5)),
        # Ice and ground water, over decades and over seasons.
        others=(Component(20, 4000, 30), Component(7, 200, 5)),
    ),
    UT1: _Plan(
        line_from=1962,
        has_trend=False,
        waves_from=1990,
        periods_days=(*_YEAR_AND_HARMONICS, JULIAN_YEAR_DAYS / 4, *_OCEAN_TIDES_DAYS[:2]),
        bands=((1962, np.inf), (1985, 700), (2005, 30)),
        shortest_days=2,
        whitening=0.995,
        # El Nino and the quasi-biennial wind; weather; the Madden-Julian oscillation.
        fluids=(Component(0.14, 200, 10), Component(0.14, 6, 2), Component(0.07, 25, 2, 50)),
        others=(Component(1, 6000, 1500),),  # the core
    ),
    OFFSETS: _Plan(
        bands=((2000, np.inf), (2010, 60)),
        shortest_days=2,
        whitening=0.5,
        fluids=(),
        others=(
            Component(0.14, 3000),
            Component(0.14, 2000, 0, _FREE_CORE_DAYS),
            Component(0.05, 50),
            Component(0.1, 2, 0.5),
        ),
    ),
}


def fit_model(
    channel: Channel, final: InputSeries, files: Sequence[AngularMomentum], last_mjd: int
) -> StochasticModel:
    """From nothing after `last_mjd`."""
    plan = _PLANS[channel]
    excitation = _excitation(channel, final, last_mjd)
    seasons = fit_seasons(final.series, last_mjd) if channel is OFFSETS else _seasons(plan, excitation)
    components = _components(
        channel, excitation._replace(value=excitation.value - seasons.at(excitation.mjd))
    )
    fluid_waves = _fluid_waves(channel, files, last_mjd) if plan.fluids else ()
    if fluid_waves is None:
        fluid_waves = tuple(wave for wave in seasons.waves if abs(wave[0]) in _YEAR_AND_HARMONICS)
    count = len(plan.fluids)
    return StochasticModel(seasons, components[:count], components[count:], Seasons(0, 0, fluid_waves))


def _seasons(plan: _Plan, excitation: Samples) -> Seasons:
    waves = _waves(plan.periods_days, _since(excitation, plan.waves_from))
    part = _since(excitation, plan.line_from)
    years = (part.mjd - MJD_J2000) / JULIAN_YEAR_DAYS
    line = np.polyfit(years, part.value - Seasons(0, 0, waves).at(part.mjd), int(plan.has_trend))
    return Seasons(line[-1], line[0] * plan.has_trend, waves)


def _excitation(channel: Channel, final: InputSeries, last_mjd: int) -> Samples:
    """Daily; if it is a mean over a day, dated by the middle."""
    mjd, value, *_ = channel.read(final, Status.FINAL)
    mjd, value = mjd[mjd <= last_mjd], value[mjd <= last_mjd]
    first_year = _PLANS[channel].bands[-1][0]
    if _since(Samples.of(mjd, value), first_year).mjd.size < _LEAST_YEARS * JULIAN_YEAR_DAYS:
        raise ArgumentError(
            f"{final.series.name} has under {_LEAST_YEARS} years of {channel.label} between {first_year} and "
            "the issues. Give the whole C04, and later issues"
        )
    if mjd[0] % 1 or (np.diff(mjd) != 1).any():
        raise ArgumentError(f"{final.series.name} lacks a value at 0 h of some day. Give the whole C04")
    if channel is OFFSETS:
        return Samples.of(mjd, value)
    return Samples.of(
        mjd[1:] - 0.5, pole_excitation(value) if channel is POLE else -np.diff(value - tides_ms(mjd))
    )


def _since(rows: Samples, year: float) -> Samples:
    return rows.where(rows.mjd >= MJD_J2000 + (year - 2000) * JULIAN_YEAR_DAYS)


def _fluid_waves(
    channel: Channel, files: Sequence[AngularMomentum], last_mjd: int
) -> tuple[tuple[float, complex], ...] | None:
    """None if the files hold under two years of both fluids before the date."""
    days = np.arange(np.ceil(min((file.mjd_utc[0] for file in files), default=last_mjd)), last_mjd)
    mjd = days[:, None] + np.arange(0, 1, STEP_DAYS)
    total = np.zeros(mjd.size, dtype=np.complex128)
    for name in FLUIDS:
        total += excitation_by(channel, [file for file in files if file.fluid == name], mjd.ravel())[0]
    daily = Samples.of(mjd.mean(axis=1), total.reshape(mjd.shape).mean(axis=1))
    daily = daily.where(~np.isnan(daily.value))
    periods = [days for days in _PLANS[channel].periods_days if days not in _OCEAN_TIDES_DAYS]
    return _waves(periods, daily) if daily.mjd.size >= 2 * JULIAN_YEAR_DAYS else None


def _waves(periods_days: Sequence[float], excitation: Samples) -> tuple[tuple[float, complex], ...]:
    """Least squares beside a slow polynomial, on differences, since the rest is far from white."""
    periods = np.array([*periods_days, *np.negative(periods_days)])
    days = excitation.mjd - MJD_J2000
    slow = np.vander(
        (days - days.mean()) / np.ptp(days), min(6, 1 + int(np.ptp(days) / JULIAN_YEAR_DAYS / 2))
    )
    columns = np.column_stack([np.exp(2j * np.pi * days[:, None] / periods), slow, excitation.value])
    columns = columns[1:] - 0.98 * columns[:-1]
    amplitudes = np.linalg.lstsq(columns[:, :-1], columns[:, -1], rcond=None)[0]
    return tuple(zip(periods.tolist(), amplitudes[: periods.size].tolist(), strict=True))


def _components(channel: Channel, anomalies: Samples) -> tuple[Component, ...]:
    """The greatest likelihood, in Whittle's (1953) approximation by the periodogram."""
    plan = _PLANS[channel]
    shortest = [*(longest for _, longest in plan.bands[1:]), plan.shortest_days]
    parts = []
    for (year, longest_days), shortest_days in zip(plan.bands, shortest, strict=True):
        cycles, power = _periodogram(_since(anomalies, year).value, plan.whitening)
        size = cycles if channel.is_real else np.abs(cycles)
        band = (size > 1 / longest_days) & (size <= 1 / shortest_days)
        parts.append(_binned(cycles[band], power[band]))
    cycles, power, counts = map(np.concatenate, zip(*parts, strict=True))
    # Daily values cannot tell a frequency from those one cycle a day away, nor a real one from its negative.
    aliases = cycles + np.array([-1, 0, 1])[:, None]
    aliases = np.vstack([aliases, -aliases]) if channel.is_real else aliases
    response = _response(channel, aliases) / (1 + channel.is_real)
    guesses = (*plan.fluids, *plan.others)
    prior = np.tile([_SIZE_PRIOR, _TIME_PRIOR, _TIME_PRIOR], len(guesses))

    def components(unknowns: Floats) -> tuple[Component, ...]:
        return tuple(map(_scaled, guesses, np.exp(unknowns).reshape(-1, 3).tolist()))

    def cost(unknowns: Floats) -> float:
        expected = (spectrum(components(unknowns), 2 * np.pi * aliases) * response).sum(axis=0)
        return float(counts @ (np.log(expected) + power / expected) + np.sum((unknowns / prior) ** 2) / 2)

    bounds = np.column_stack([-5 * prior, 5 * prior])
    return components(minimize(cost, 0 * prior, method="SLSQP", bounds=bounds, options={"ftol": 1e-3}).x)


def _scaled(guess: Component, factors: Sequence[float]) -> Component:
    """By factors for its size, its memory, and the odds of its smoothing against the greatest allowed."""
    share = guess.smoothing_days / guess.memory_days / _MAX_SMOOTHING
    odds, memory_days = factors[2] * share / (1 - share), factors[1] * guess.memory_days
    smoothing_days = memory_days * _MAX_SMOOTHING * odds / (1 + odds)
    return Component(factors[0] * guess.sigma, memory_days, smoothing_days, guess.period_days)


def _response(channel: Channel, cycles: Floats) -> Floats:
    """The share of the power at so many cycles a day that reaches C04's daily excitation."""
    if channel is OFFSETS:
        return np.ones_like(cycles)
    from_noons = np.cos(2 * np.pi * cycles[..., None] * NOON_DAYS) @ NOON_WEIGHTS if channel is POLE else 1
    return np.asarray((np.sinc(cycles) * from_noons) ** 2)


def _periodogram(values: Complexes, whitening: float) -> tuple[Floats, Floats]:
    """Cycles a day, and the power at each."""
    white = values[1:] - whitening * values[:-1]
    taper, cycles = tukey(white.size, 0.15), np.fft.fftfreq(white.size).astype(np.float64)
    power = np.abs(np.fft.fft((white - white.mean()) * taper)) ** 2 / np.sum(taper**2)
    return cycles, power / np.abs(1 - whitening * np.exp(-2j * np.pi * cycles)) ** 2


def _binned(cycles: Floats, power: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean frequency and power of each bin, and how many frequencies it holds."""
    bins = np.sign(cycles) * (np.rint(np.log(np.abs(cycles)) * _BINS_PER_E_FOLD) - 1)
    _, places, counts = np.unique(bins, return_inverse=True, return_counts=True)
    return (
        np.bincount(places, cycles) / counts,
        np.bincount(places, power) / counts,
        counts.astype(np.float64),
    )
