"""A stationary random process on daily steps, and its best linear prediction.

Levinson's recursion and FFTs do the work, so that no result depends on how BLAS splits a sum.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import matmul_toeplitz, solve_toeplitz

from polhode_shared.models.excitation import Complexes
from polhode_shared.units import Floats

_FREQUENCIES = 2**17  # 359 years, many times the longest memory


class Component(NamedTuple):
    """A Gauss-Markov process, turning with a period unless that is 0. Order 2 has a steady rate too."""

    variance: float
    memory_days: float
    period_days: float
    order: int


@dataclass(frozen=True)
class Process:
    """A sum of components, through an autoregressive filter that shapes periods of a few days."""

    is_real: bool
    components: tuple[Component, ...]
    autoregression: tuple[complex, ...]

    def spectrum(self, delay: Complexes) -> Floats:
        """Power at the frequencies w, in radians a day, given as `delay` = exp(-i w)."""
        power = np.zeros(delay.size)
        for variance, memory_days, period_days, order in self.components:
            kept = np.exp(-1 / memory_days)
            turn = np.exp(2j * np.pi / period_days) if period_days else 1.0
            turns = (turn, np.conj(turn)) if self.is_real and period_days else (turn,)
            for one in turns:
                peak = (1 - kept**2) / ((1 - kept) ** 2 + 2 * kept * (1 - (one * delay).real))
                shape = peak if order == 1 else peak**2 * (1 - kept**2) / (1 + kept**2)
                power += variance / len(turns) * shape
        taps = np.append(-np.array(self.autoregression[::-1]), 1)
        return np.asarray(power * np.abs(taps.sum() / np.polyval(taps, delay)) ** 2)

    @cached_property
    def covariance(self) -> Complexes:
        """E[z(t + lag) conj z(t)] for lags of 0, 1, 2 ... days."""
        lags = np.fft.ifft(self.spectrum(np.exp(-2j * np.pi * np.fft.fftfreq(_FREQUENCIES))))
        return self._typed(lags[: _FREQUENCIES // 4]).copy()

    def predict(self, past: Complexes, days: int) -> Complexes:
        """The expected values on the days that follow `past`."""
        count, lags = past.size, self.covariance
        weights = solve_toeplitz(lags[:count], self._typed(past))
        return np.asarray(matmul_toeplitz((lags[count : count + days], lags[count:0:-1]), weights))

    def predictor(self, count: int, response: Complexes) -> tuple[Complexes, float]:
        """Weights on `count` past days that predict sum(response * coming days), and the error variance."""
        days, lags, response = response.size, self.covariance, self._typed(response)
        shared = matmul_toeplitz((lags[count:0:-1], lags[count : count + days]), response)
        weights = solve_toeplitz(lags[:count].conj(), shared)
        prior = np.sum(response.conj() * matmul_toeplitz(lags[:days].conj(), response))
        return weights, float((prior - np.sum(weights * shared.conj())).real)

    def _typed(self, values: Complexes) -> Complexes:
        """Real arithmetic is several times quicker."""
        return np.asarray(values.real if self.is_real else values)
