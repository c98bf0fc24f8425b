"""The kinds of constant that a forecast rests on. `fitted` holds their values and `fit` makes them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from polhode_shared.models.excitation import Complexes, Seasons
from polhode_shared.units import Floats

from .process import Process

SIGMA_LEADS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 60, 90, 180, 270, 360)
WEIGHT_LEADS = (1, 10, 60, 180)
SHORT_HISTORY_DAYS = 179  # sigmas are measured with at least this much


@dataclass(frozen=True)
class Climate:
    """An excitation: its usual course, and the random process about that."""

    seasons: Seasons
    process: Process


@dataclass(frozen=True)
class Skill:
    """The weight of an upstream's predictions at `WEIGHT_LEADS`, and the errors to expect at `SIGMA_LEADS`.

    The sigmas of the real and the imaginary part are held as one complex number.
    """

    weights: tuple[float, ...]
    sigma_alone: tuple[complex, ...]
    sigma_blended: tuple[complex, ...]


@dataclass(frozen=True)
class Coupling:
    """The observed excitation and the mass and motion terms of air and sea, as one vector autoregression.

    `whitening` turns the five on successive days, side by side, into five independent unit noises.
    """

    spread: tuple[float, ...]
    whitening: tuple[tuple[complex, ...], ...]


def weights_at(weights: Sequence[float], lead_days: ArrayLike) -> Floats:
    return np.asarray(np.interp(np.log(lead_days), np.log(WEIGHT_LEADS), weights))


def at_every_lead(sigmas: Complexes, days: int) -> Complexes:
    """From `SIGMA_LEADS` to each day, by power laws. The last one runs on."""
    leads, wanted = np.log(SIGMA_LEADS), np.log(np.arange(1.0, days + 1))
    parts = []
    for part in (sigmas.real, sigmas.imag):
        known = np.log(np.maximum(part, 1e-30))
        growth = (known[-1] - known[-3]) / (leads[-1] - leads[-3])
        parts.append(np.exp(np.interp(wanted, leads, known) + growth * np.maximum(wanted - leads[-1], 0)))
    return np.asarray(parts[0] + 1j * parts[1])
