"""The Poisson series of equation (23), the form of all the paper's tables."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from polhode_shared.units import CENTURY_S, Floats

Rows: TypeAlias = tuple[tuple[float, float, float, int], ...]

MILLENNIUM_S = 10 * CENTURY_S
_EPOCHS_PER_PASS = 4096


def evaluate(rows: Rows, seconds: Floats, *, rate: bool = False) -> Floats:
    """The sum, or its rate per second, at epochs of any shape in seconds since J2000.0."""
    amplitude, phase, frequency, power = np.array(rows).T
    exponent = power.astype(np.intp)
    millennia = np.ravel(seconds) / MILLENNIUM_S
    total = np.empty(millennia.size)
    for start in range(0, millennia.size, _EPOCHS_PER_PASS):
        t = millennia[start : start + _EPOCHS_PER_PASS]
        powers = np.vander(t, exponent.max() + 1, increasing=True)
        argument = phase + frequency * t[:, None]
        if rate:
            terms = power * powers.take(np.maximum(exponent - 1, 0), axis=1) * np.cos(argument)
            terms -= frequency * powers.take(exponent, axis=1) * np.sin(argument)
            terms /= MILLENNIUM_S
        else:
            terms = powers.take(exponent, axis=1) * np.cos(argument)
        # Not a matrix product, whose rounding would depend on the number of epochs.
        total[start : start + t.size] = (terms * amplitude).sum(axis=1)
    return total.reshape(np.shape(seconds))
