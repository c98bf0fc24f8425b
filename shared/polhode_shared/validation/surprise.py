"""How surprising a run of rows is: too far from what the model expects, or too smooth for the Earth."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ..dynamics.channels import OFFSETS, POLE, UT1, Channel
from ..units import Bools, Floats


class Level(IntEnum):
    """How bad a discrepancy is, by what is done about it."""

    NONE = 0
    SLIGHT = 1  # as between real series at their worst: the sigma covers it
    CLEAR = 2  # and a warning names the files
    GROSS = 3  # and the one that is shown to be wrong is left out


# Real errors have heavier tails than the model's. So for each level above NONE, a sigma counts as no less
# than this many mas or ms: for a channel's angle, and for its rate per day. Real files stay under CLEAR.
_LEAST_SIGMAS = {
    (POLE, False): (0.05, 0.42, 1.4),
    (UT1, False): (0.02, 0.11, 0.55),
    (OFFSETS, False): (0.15, 0.45, np.inf),
    (POLE, True): (0.45, 0.45, np.inf),
    (UT1, True): (0.05, 0.05, np.inf),
}
# Those are so many times greater before space geodesy took over in 1985, before the IGS began in 1994, before
# the IERS relied on it from 1997, and before its ultra-rapid series came of age in 2003.
MJD_1997 = 50_449
_ERA_MJDS, _ERA_FACTORS = (46_066, 49_353, MJD_1997, 52_640), np.array([70.0, 25.0, 6.0, 2.5, 1.0])
_RUN_ROWS = (2, 4, 16, 64)
_SMOOTH_ROWS, _SMOOTH_SIGMAS = 24, 0.12  # the calmest real run has a root mean square of twice that
# The chance below which a run of exact rows is no accident. Only one run ends a series; thousands lie in it.
_CHANCE_AT_THE_END, _CHANCE_WITHIN = 1e-4, 1e-8


def limit_sigmas(rows: int) -> float:
    """The most that the root mean square of so many rows may be: 5.5 for one, and 2.5 for very many."""
    return float(2.5 + 3 / np.sqrt(rows))


def least_sigma(channel: Channel, is_rate: bool, level: Level, mjd: Floats) -> Floats:
    counts = np.diff([0, *mjd.searchsorted(_ERA_MJDS), mjd.size])
    return np.asarray((_LEAST_SIGMAS[channel, is_rate][level - 1] * _ERA_FACTORS).repeat(counts))


def too_far(squares: Floats, are_independent: bool = True) -> Bools:
    """The rows that are surprising alone or as part of a run, from their squared misfits in sigmas."""
    found = squares > limit_sigmas(1) ** 2
    lowest = limit_sigmas(_RUN_ROWS[-1]) ** 2
    if are_independent and squares.max(initial=0) > lowest:
        # Clipped, so that one wild row does not condemn its neighbours.
        clipped = np.minimum(squares, limit_sigmas(1) ** 2)
        for rows in _RUN_ROWS:
            found |= _in_runs(_means(clipped, rows) > limit_sigmas(rows) ** 2, rows, squares.size)
        found &= squares > lowest / 4
    return found


def too_calm(squares: Floats) -> Bools:
    """The rows of runs that the model foretells far better than it can the Earth, as it does a forecast."""
    return _in_runs(_means(squares, _SMOOTH_ROWS) < _SMOOTH_SIGMAS**2, _SMOOTH_ROWS, squares.size)


def too_exact(value: Floats, roughness: float, least_quantum: float) -> Bools:
    """The rows of runs that stand still or follow a line, to their last digit, for longer than chance does.

    `roughness` is the sigma with which the Earth leaves such a course in one step.
    """
    found, step = np.zeros(value.size, dtype=bool), np.diff(value)
    miss = np.abs(step)
    np.minimum(miss[1:], np.abs(np.diff(step)), out=miss[1:])
    quantum = _quantum(value, least_quantum)
    exact = np.flatnonzero(miss <= 1.5 * quantum) + 1
    if (np.diff(exact) == 1).any():
        # A smoothed series meets a line more often than the Earth does.
        roughness = np.clip(2 * np.median(miss[-_SMOOTH_ROWS * 10 :]), roughness / 10, roughness)
        chance = min(2.4 * quantum / roughness, 1)  # twice that of a Gaussian within the same bounds
        firsts = np.flatnonzero(np.diff(exact, prepend=-1) > 1)
        counts = np.diff(firsts, append=exact.size)
        is_last = exact[firsts] + counts == value.size
        is_unlikely = chance**counts < np.where(is_last, _CHANCE_AT_THE_END, _CHANCE_WITHIN)
        found[exact[(is_unlikely & (counts > 1)).repeat(counts)]] = True
    return found


def _quantum(value: Floats, least: float) -> float:
    """The last digit that the values are given to. A column of one value has no such excuse."""
    some = value[:: max(value.size // 64, 1)] - value[0]
    quanta = least * 10.0 ** np.arange(1, 5)
    counts = some[:, None] / quanta
    return float(quanta[(np.abs(counts - counts.round()) < 1e-3).all(axis=0) & some.any()].max(initial=least))


def _means(values: Floats, rows: int) -> Floats:
    sums = np.append(0, values.cumsum())
    return np.asarray((sums[rows:] - sums[:-rows]) / rows)


def _in_runs(starts: Bools, rows: int, size: int) -> Bools:
    if not starts.any():
        return np.zeros(size, dtype=bool)
    return np.asarray(np.convolve(starts, np.ones(rows)) > 0)
