"""The kinds of constant that a forecast rests on. `fitted` holds their values and `fit` makes them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from polhode_shared.excitation import Complexes, Seasons
from polhode_shared.units import Floats

from .process import Process

SIGMA_LEADS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 60, 90, 180, 270, 360)
SHORT_HISTORY_DAYS = 179  # sigmas are measured with at least this much
_NEAR_DAYS = 15


@dataclass(frozen=True)
class Climate:
    """An excitation: its usual course, and the random process about that."""

    seasons: Seasons
    process: Process


@dataclass(frozen=True)
class Skill:
    """The weight of an upstream's predictions at short and long leads, and what errors to expect.

    Sigmas are at `SIGMA_LEADS`, those of the real and imaginary parts as one complex number.
    """

    near_weight: float
    far_weight: float
    sigma_alone: tuple[complex, ...]
    sigma_blended: tuple[complex, ...]


def nearness(lead_days: Floats) -> Floats:
    """The share of `near_weight` in the weight at each lead."""
    return np.asarray(np.exp(-lead_days / _NEAR_DAYS))


def at_every_lead(sigmas: Complexes, days: int) -> Complexes:
    """From `SIGMA_LEADS` to each day, by power laws. The last one runs on."""
    leads, wanted = np.log(SIGMA_LEADS), np.log(np.arange(1.0, days + 1))
    parts = []
    for part in (sigmas.real, sigmas.imag):
        known = np.log(np.maximum(part, 1e-30))
        growth = (known[-1] - known[-3]) / (leads[-1] - leads[-3])
        parts.append(np.exp(np.interp(wanted, leads, known) + growth * np.maximum(wanted - leads[-1], 0)))
    return np.asarray(parts[0] + 1j * parts[1])
