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
    (UT1, True): (0.06, 0.06, np.inf),
}
# Those are so many times greater before space geodesy took over in 1985, before the IGS began in 1994, before
# the IERS relied on it from 1997, and before its ultra-rapid series came of age in 2003.
MJD_1997 = 50_449
_ERA_MJDS, _ERA_FACTORS = (46_066, 49_353, MJD_1997, 52_640), np.array([70.0, 25.0, 6.0, 2.5, 1.0])
_RUN_ROWS = (2, 4, 16, 64)
_SMOOTH_ROWS, _SMOOTH_SIGMAS = 24, 0.12  # the calmest real run has a root mean square of twice that
_USUAL_ROWS = 240
ROWS_TO_SHOW_DIGITS = 3
# Noise that multiplies the variance of the tides' bending by 2 leaves a correlation of 0.7.
_ROWS_TO_SHOW_TIDES, _LIKE_TIDES, _LEAST_CORRELATION = 50, 2.0, 0.55
_LEAST_BENDING = 0.25  # as a share of the mean square that the tides make; no real run has under twice that
_BETTER_BESIDE = 1.8  # the tides of a neighbouring day do not fit so many times better by chance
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


def too_exact(columns: Floats, roughness: float, least_quantum: float) -> Bools:
    """The values, (k, n), in runs that stand still or follow a line for longer than chance allows.

    They must do so to their last digit. `roughness` is the sigma with which the Earth leaves such a course
    in one step. Columns that do so together need fewer rows to show it.
    """
    steps = columns[:, 1:] - columns[:, :-1]
    misses = np.abs(steps)
    np.minimum(misses[:, 1:], np.abs(steps[:, 1:] - steps[:, :-1]), out=misses[:, 1:])
    quanta = np.array([last_digit(own, least_quantum) for own in columns])
    exact, found = misses <= 1.5 * quanta[:, None], np.zeros(columns.shape, dtype=bool)
    if (exact[:, 1:] & exact[:, :-1]).any():
        # A smoothed series meets a line more often than the Earth does.
        usual = np.clip(2 * np.median(misses[:, -_USUAL_ROWS:], axis=1), roughness / 10, roughness)
        chances = np.minimum(2.4 * quanta / usual, 1)  # twice that of a Gaussian within the same bounds
        found[:, 1:] = [_unlikely(*own) for own in zip(exact, chances, strict=True)]
        found[:, 1:] |= _unlikely(exact.all(axis=0), chances.prod())
    return found


def without_tides(bends: Floats) -> Bools:
    """The rows of runs in which UT1 hardly bends. `bends` are its own and those that the tides make."""
    own, tides = (_means(each, _SMOOTH_ROWS) for each in np.nan_to_num(bends) ** 2)
    is_daily = _means(np.isnan(bends[0]) * 1.0, _SMOOTH_ROWS) == 0
    return _in_runs(is_daily & (own < _LEAST_BENDING * tides), _SMOOTH_ROWS, bends.shape[1])


def other_tides(bends: Floats) -> bool:
    """Whether UT1 bends about as much as the tides make it, and yet at other times."""
    own, tides = bends[:, ~np.isnan(bends[0])]
    if own.size < _ROWS_TO_SHOW_TIDES or not 1 / _LIKE_TIDES < own.var() / tides.var() < _LIKE_TIDES:
        return False
    misfit, *beside = 1 - np.corrcoef([own[1:-1], tides[1:-1], tides[:-2], tides[2:]])[0, 1:]
    return bool(misfit > min(1 - _LEAST_CORRELATION, _BETTER_BESIDE * min(beside)))


def _unlikely(events: Bools, chance: float) -> Bools:
    """The runs of events that are too long for independent ones of that chance."""
    rows, found = np.flatnonzero(events), np.zeros(events.size, dtype=bool)
    firsts = np.flatnonzero(np.diff(rows, prepend=-2) > 1)
    counts = np.diff(firsts, append=rows.size)
    limits = np.where(rows[firsts] + counts == events.size, _CHANCE_AT_THE_END, _CHANCE_WITHIN)
    found[rows] = ((chance**counts < limits) & (counts > 1)).repeat(counts)
    return found


def last_digit(value: Floats, least: float) -> float:
    """The step that the values are rounded to. A column of zeros, or of whole seconds, has no such excuse."""
    counts = value[:: max(value.size // 64, 1), None] / (steps := least * 10.0 ** np.arange(1, 8))
    is_rounded = np.asarray((np.abs(counts - counts.round()) * steps < least / 100).all(axis=0))
    return least if is_rounded[steps > 500].any() else float(steps[is_rounded].max(initial=least))


def _means(values: Floats, rows: int) -> Floats:
    sums = np.append(0, values.cumsum())
    return np.asarray((sums[rows:] - sums[:-rows]) / rows)


def _in_runs(starts: Bools, rows: int, size: int) -> Bools:
    if not starts.any():
        return np.zeros(size, dtype=bool)
    return np.asarray(np.convolve(starts, np.ones(rows)) > 0)
