"""A Kalman smoother for one angle, seen at uneven epochs by sources that each have a bias.

The state is the angle, its rate (a random walk), and for each source a constant and a wandering
(Gauss-Markov) bias. The backward pass is de Jong's (1989), which needs no inverse and gives the
residual that each observation would have if it were left out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from polhode_shared.units import Bools, Floats, Ints

OUTLIER_SIGMAS = 5.0
_MAX_PASSES = 30
_OUTLIER_REACH_DAYS = 3.0  # one bad value makes its neighbours look bad this far away
_PRIOR_VALUE, _PRIOR_RATE = 100.0, 10.0  # mas or ms, and per day: wide, yet sparing with digits


@dataclass(frozen=True)
class Bias:
    """One sigma of a source's constant offset and of the part that wanders, and the latter's memory."""

    constant: float
    wander: float
    memory_days: float


@dataclass(frozen=True, eq=False)
class Observations:
    """In any order. `bias` indexes the list of biases; `trusted` ones are never taken for outliers."""

    mjd: Floats
    value: Floats
    sigma: Floats
    is_rate: Bools
    bias: Ints
    trusted: Bools


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`value` and `sigma` are at the dates asked for; `misfit` is each observation's, in sigmas."""

    value: Floats
    sigma: Floats
    misfit: Floats


def outliers(seen: Observations, biases: Sequence[Bias], walk: float) -> Bools:
    """Drop the worst observation of each neighbourhood until the rest agree."""
    rejected = np.zeros(seen.mjd.size, dtype=bool)
    for _ in range(_MAX_PASSES):
        misfit = np.abs(smooth(seen, ~rejected, biases, walk, np.empty(0)).misfit) * ~seen.trusted
        suspects = np.flatnonzero(misfit > OUTLIER_SIGMAS)
        if not suspects.size:
            break
        # A gross error drags the biases with it, so lesser suspects wait for the next pass.
        for row in suspects[misfit[suspects] > misfit.max() / 4]:
            near = np.abs(seen.mjd[suspects] - seen.mjd[row]) <= _OUTLIER_REACH_DAYS
            rejected[row] = misfit[row] >= misfit[suspects[near]].max()
    return rejected


def smooth(seen: Observations, used: Bools, biases: Sequence[Bias], walk: float, mjd: Floats) -> Smoothed:
    """The angle at the dates `mjd`. `walk` is how far its rate drifts in a day, one sigma."""
    rows = np.flatnonzero(used)
    dates = np.concatenate([seen.mjd[rows], mjd])
    order = np.argsort(dates, kind="stable")
    transition, noise = _dynamics(np.diff(dates[order], prepend=dates.min()), biases, walk)
    size = transition.shape[1]
    design = np.zeros((rows.size, size))
    for state_index in (seen.is_rate[rows].astype(int), 2 + 2 * seen.bias[rows], 3 + 2 * seen.bias[rows]):
        design[np.arange(rows.size), state_index] = 1

    state = np.zeros(size)
    angles = rows[~seen.is_rate[rows]]
    state[0] = np.median(seen.value[angles[np.argsort(seen.mjd[angles], kind="stable")[:5]]])
    spreads = [_PRIOR_VALUE, _PRIOR_RATE, *(part for bias in biases for part in (bias.constant, bias.wander))]
    covariance = np.diag(np.square(spreads))
    value, variance = np.empty(mjd.size), np.empty(mjd.size)
    links = np.empty((dates.size, size))  # the gain of an observation, or the angle's covariances at a date
    innovation, spread = np.empty(rows.size), np.empty(rows.size)
    for step, event in enumerate(order):
        state = transition[step] @ state
        covariance = transition[step] @ covariance @ transition[step].T + noise[step]
        if event >= rows.size:
            value[event - rows.size], links[event] = state[0], covariance[0]
            continue
        shared = covariance @ design[event]
        spread[event] = design[event] @ shared + seen.sigma[rows[event]] ** 2
        innovation[event] = seen.value[rows[event]] - design[event] @ state
        links[event] = shared / spread[event]
        state = state + links[event] * innovation[event]
        covariance = covariance - shared[:, None] * shared / spread[event]

    pull, weight, misfit = np.zeros(size), np.zeros((size, size)), np.zeros(seen.mjd.size)
    identity = np.eye(size)
    for step, event in reversed(list(enumerate(order))):
        link = links[event]
        if event >= rows.size:
            value[event - rows.size] += link @ pull
            variance[event - rows.size] = link[0] - link @ weight @ link
        else:
            residual = innovation[event] / spread[event] - link @ pull
            misfit[rows[event]] = residual / np.sqrt(1 / spread[event] + link @ weight @ link)
            pull = pull + design[event] * residual
            passed = identity - link[:, None] * design[event]
            weight = passed.T @ weight @ passed + design[event][:, None] * design[event] / spread[event]
        pull = transition[step].T @ pull
        weight = transition[step].T @ weight @ transition[step]
    return Smoothed(value, np.sqrt(np.maximum(variance, 0)), misfit)


def _dynamics(days: Floats, biases: Sequence[Bias], walk: float) -> tuple[Floats, Floats]:
    """The transition matrix and the process noise of each step."""
    size = 2 + 2 * len(biases)
    transition, noise = np.tile(np.eye(size), (days.size, 1, 1)), np.zeros((days.size, size, size))
    transition[:, 0, 1] = days
    noise[:, :2, :2] = walk**2 * np.array([[days**3 / 3, days**2 / 2], [days**2 / 2, days]]).T
    for index, bias in zip(range(3, size, 2), biases, strict=True):
        remembered = np.exp(-days / bias.memory_days)
        transition[:, index, index] = remembered
        noise[:, index, index] = bias.wander**2 * (1 - remembered**2)
    return transition, noise
