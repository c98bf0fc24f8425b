"""The three things that are forecast, each as daily complex values and the excitation behind them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from polhode_shared.models.excitation import Complexes, excited_pole, pole_excitation, tides_ms
from polhode_shared.units import Floats


class DailyValues(NamedTuple):
    """Values at 0 h UTC of consecutive days: x - i y or dX + i dY in mas, or UT1 - TAI in ms."""

    first_mjd: int
    values: Complexes

    @property
    def last_mjd(self) -> int:
        return self.first_mjd + self.values.size - 1

    @property
    def mjd(self) -> Floats:
        return np.arange(self.first_mjd, self.last_mjd + 1.0)

    def between(self, first_mjd: int, last_mjd: int) -> DailyValues:
        """Those of the days from one date to the other, both included, that there are."""
        start = max(first_mjd - self.first_mjd, 0)
        return DailyValues(self.first_mjd + start, self.values[start : max(last_mjd + 1 - self.first_mjd, 0)])


@dataclass(frozen=True)
class Channel:
    """`differentiate` gives the excitation of the day before each value but the first; `integrate` undoes it.

    `history_days` is how much of the past is worth reading, and `weather_days` how far an upstream's
    predictions rest on a weather forecast, and so know more than any statistics.
    """

    name: str
    differentiate: Callable[[Complexes], Complexes]
    integrate: Callable[[complex, Complexes], Complexes]
    history_days: int
    weather_days: int = 0
    has_tides: bool = False

    def excitation(self, daily: DailyValues) -> DailyValues:
        """Dated by the end of each day."""
        return DailyValues(daily.first_mjd + 1, self.differentiate(daily.values - self._tides(daily.mjd)))

    def continued(self, daily: DailyValues, excitation: Complexes) -> Complexes:
        """The values that follow `daily` under that excitation."""
        tides = self._tides(daily.last_mjd + np.arange(excitation.size + 1.0))
        return np.asarray(self.integrate(daily.values[-1] - tides[0], excitation) + tides[1:])

    def response(self, lead_days: int) -> Complexes:
        """How much each coming day's excitation moves the value at that lead."""
        return self.integrate(0j, np.eye(1, lead_days, dtype=np.complex128)[0])[::-1]

    def _tides(self, mjd: Floats) -> Floats:
        return tides_ms(mjd) if self.has_tides else np.zeros_like(mjd)


POLE = Channel("pole", pole_excitation, excited_pole, history_days=1500)
# The excitation of UT1 is the excess length of day. Bulletin A's forecast winds show skill for a week.
UT1 = Channel(
    "ut1",
    lambda ut1_ms: -np.diff(ut1_ms),
    lambda start_ms, lod_ms: start_ms - np.cumsum(lod_ms),
    history_days=6000,
    weather_days=7,
    has_tides=True,
)
OFFSETS = Channel("offsets", lambda offsets: offsets[1:], lambda _, offsets: offsets, history_days=2000)
CHANNELS = (POLE, UT1, OFFSETS)
