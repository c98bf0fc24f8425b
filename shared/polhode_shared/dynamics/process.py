"""Stationary random processes in continuous time, as sums of a few components.

They describe both what drives the Earth's rotation and the errors of those who observe it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..models.excitation import Complexes
from ..units import Floats


class Component(NamedTuple):
    """White noise through two first-order lags (a Gauss-Markov process, smoothed), which may turn.

    Attributes:
        sigma: Its root mean square.
        memory_days: The longer lag. Infinite for a constant of unknown size.
        smoothing_days: The shorter lag, or 0 for none.
        period_days: Of its turning, negative if retrograde, or 0 for none. A real process takes the
            real part of the covariance.
    """

    sigma: float
    memory_days: float
    smoothing_days: float = 0.0
    period_days: float = 0.0

    @property
    def turn_rad_day(self) -> float:
        return 2 * np.pi / self.period_days if self.period_days else 0.0


def covariance(components: Sequence[Component], lag_days: Floats) -> Complexes:
    """E[z(t + lag) conj z(t)], for lags of zero or more."""
    sizes, rates = _exponentials(components)
    return np.asarray(np.exp(lag_days[:, None] * rates) @ sizes)


def twice_integrated(components: Sequence[Component], lag_days: Floats, frame_rad_day: float) -> Complexes:
    """The covariance as a frame that turns sees it, integrated twice from lag zero.

    Its real part is half the variance of the process's integral over that many days.
    """
    sizes, rates = _exponentials(components)
    rates = rates - 1j * frame_rad_day
    exponent = lag_days[:, None] * rates
    return np.asarray((np.expm1(exponent) - exponent) @ (sizes / rates**2))


def spectrum(components: Sequence[Component], rad_day: Floats) -> Floats:
    """The power at each frequency: the Fourier transform of `covariance`."""
    sizes, rates = _exponentials(components)
    return np.asarray(2 * (-rates.real / (rates.real**2 + (rad_day[..., None] - rates.imag) ** 2)) @ sizes)


def _exponentials(components: Sequence[Component]) -> tuple[Floats, Complexes]:
    """The covariance is the sum of size * exp(rate * lag) over these."""
    sizes, rates = [], []
    for one in components:
        second_share = one.smoothing_days / (one.memory_days - one.smoothing_days)
        for share, days in ((1 + second_share, one.memory_days), (-second_share, one.smoothing_days)):
            if share:
                sizes.append(one.sigma**2 * share)
                rates.append(1j * one.turn_rad_day - 1 / days)
    return np.array(sizes), np.array(rates, dtype=np.complex128)
