"""What drives the pole and UT1, which is steadier than they are and so is what forecasts work on.

The pole is p = x - i y in mas, UT1 - TAI is in ms, and dates are MJD. An excitation holds for the
day between two daily values.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..units import DAY_S, JULIAN_YEAR_DAYS, MJD_J2000, RAD_PER_ARCSEC, ROTATION_RAD_S, Floats
from .zonal import RAY_EROFEEVA_2014

Complexes: TypeAlias = np.ndarray[Any, np.dtype[np.complex128]]

RAD_PER_MAS = RAD_PER_ARCSEC / 1e3
# From mas and ms to a message's y, x and E3.
ROTATION_SCALE = np.array([RAD_PER_MAS, RAD_PER_MAS, -ROTATION_RAD_S / 1e3])
CHANDLER_DAYS, CHANDLER_Q = 433.0, 100.0
# i sigma in Liouville's equation, dp/dt = i sigma (p - chi).
CHANDLER_PER_DAY = 2j * np.pi / CHANDLER_DAYS * (1 + 0.5j / CHANDLER_Q)
_DAILY_TURN = np.exp(CHANDLER_PER_DAY)


def pole_excitation(pole_mas: Complexes) -> Complexes:
    """chi 1 + i chi 2 in mas, from daily values of the pole."""
    return np.asarray((pole_mas[1:] - _DAILY_TURN * pole_mas[:-1]) / (1 - _DAILY_TURN))


def excited_pole(start_mas: complex, excitation_mas: Complexes) -> Complexes:
    """The pole at the end of each day: the inverse of `pole_excitation`."""
    turn = _DAILY_TURN ** np.arange(1, excitation_mas.size + 1)
    return np.asarray(turn * (start_mas + (1 - _DAILY_TURN) * np.cumsum(excitation_mas / turn)))


def tides_ms(mjd: Floats, smallest_ms: float = 0.0) -> Floats:
    """The zonal tides in UT1. The minute by which TT leads UTC moves them by under a microsecond."""
    model, tt_s = RAY_EROFEEVA_2014, (mjd[:, None] - MJD_J2000) * DAY_S
    cosine_ms, sine_ms = model.amplitude_rad[:, 2:].T / ROTATION_SCALE[2]
    amplitude_ms = np.hypot(cosine_ms, sine_ms)
    term = amplitude_ms >= smallest_ms
    phase = (model.phase_rad - np.arctan2(sine_ms, cosine_ms))[term]
    angle = phase + tt_s * (model.frequency_rad_s[term] + tt_s * model.acceleration_rad_s2[term] / 2)
    return np.asarray((amplitude_ms[term] * np.cos(angle)).sum(axis=1))


@dataclass(frozen=True)
class Seasons:
    """The usual course of an excitation: a line, and waves as (period in days, amplitude at J2000.0).

    A negative period is retrograde.
    """

    level: complex
    trend_per_year: complex
    waves: tuple[tuple[float, complex], ...]

    def at(self, mjd: Floats) -> Complexes:
        days = mjd - MJD_J2000
        total = self.level + self.trend_per_year * days / JULIAN_YEAR_DAYS + 0j
        for period_days, amplitude in self.waves:
            total += amplitude * np.exp(2j * np.pi / period_days * days)
        return np.asarray(total)

    def mean(self, end_mjd: Floats) -> Complexes:
        """Over the days that end at those dates."""
        return self.at(end_mjd - 0.5)

    def integral(self, mjd: Floats, free_per_day: complex) -> Complexes:
        """A solution z of dz/dt = free_per_day * z + the excitation, with t in days."""
        days, slope = mjd - MJD_J2000, self.trend_per_year / JULIAN_YEAR_DAYS
        if free_per_day:
            total = -(self.level + slope * (days + 1 / free_per_day)) / free_per_day
        else:
            total = (self.level + slope * days / 2) * days + 0j
        for period_days, amplitude in self.waves:
            turn = 2j * np.pi / period_days
            total += amplitude * np.exp(turn * days) / (turn - free_per_day)
        return np.asarray(total)
