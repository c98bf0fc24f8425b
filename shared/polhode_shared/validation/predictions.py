"""The question for a file's predictions: how surprising are they, given what it has observed?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..dynamics.banded import Anomalies
from ..dynamics.calibration import predicted_sigma
from ..dynamics.channels import OFFSETS, UT1
from ..dynamics.samples import Samples
from ..units import Bools, Floats
from .discrepancy import Discrepancy
from .record import LEAST_QUANTUM, Record
from .surprise import Level, too_exact, too_far

_PAST_DAYS, _LEAST_PAST_ROWS = 500, 5
_SLIGHT_SIGMAS = 2.5  # from the model's forecast; past this, the sigma is at least half the distance
_SHAKY_SIGMAS = 3.3  # of a step from the rows before, which is then no fault but is covered
_FILTERED_MS = 0.012
_HARMLESS_SHARE = 0.1  # of a prediction's error: a kink that is a few times this does no harm
_TIDES_MS = 0.1  # by which they bend UT1 in a day
# The combination follows a predicted length of day for so many days. In 346 issues of Bulletin A it lay
# within 3.6 sigmas of the model's.
_WEATHER_DAYS, _DAY_LENGTH_SIGMAS = 8, 4.5

_STRAYS = "is predicted too far from the forecast that its observations give,"
_BREAKS = "has predictions that do not follow each other as the Earth's values do,"


def given_the_observations(record: Record, others: Sequence[Record]) -> Iterator[Discrepancy]:
    """From the first prediction that is surprising on. `others` lend a past to a file that has little."""
    ahead, channel, past = record.predictions, record.channel, _past(record, others)
    if not past.mjd.size or any(_observes(other, ahead.mjd) for other in others):
        return
    count = past.mjd.size
    both = past.followed_by(ahead._replace(sigma=np.full(ahead.mjd.size, past.sigma.min())))
    course = Anomalies.of(channel, record.anomalies.model, both)
    steps, kinks = _kinks(record, course, count)
    # The newest value is provisional. If it is surprising itself, the predictions are not held to it.
    is_shaky = bool(record.samples.mjd.size >= _LEAST_PAST_ROWS and kinks[count - 1] > _SHAKY_SIGMAS**2)
    if is_shaky:
        newest = record.samples.where(slice(-1, None))
        yield record.discrepancy(newest, record.last, Level.SLIGHT, steps[[count - 1]], _BREAKS, np.inf)
        kinks[count : count + 2] = 0
    known, kinks = course.where(slice(count - is_shaky)), kinks[count:]
    apart, variance = known.forecast_misfit(course.where(slice(count, None)))
    squares, sizes = record.squares(ahead.mjd, apart, variance, Level.CLEAR), record.sizes(apart)
    is_broken, is_far = too_far(kinks), too_far(squares, are_independent=False) & (channel is not OFFSETS)
    if channel is UT1:  # A predicted pole may be as smooth as a line, but UT1 always has its tides.
        bend_ms = _TIDES_MS * (both.mjd[-1] - both.mjd[-2]) ** 2
        is_broken |= too_exact(ahead.value.real[None], bend_ms, LEAST_QUANTUM[UT1])[0]
        is_far[:_WEATHER_DAYS] |= _day_lengths_stray(known, course.where(slice(count - 1, None)))
    if (is_broken | is_far).any():
        first = int((is_broken | is_far).argmax())
        worst = np.maximum.accumulate(np.maximum(sizes, steps[count:])[first:])
        clause = _STRAYS if is_far[first] else _BREAKS
        found = record.discrepancy(ahead.where(slice(first, None)), record.last, Level.CLEAR, worst, clause)
        yield replace(found, span_mjd=(both.mjd[count + first - 1], np.inf))  # The row before may be wrong.
    if (rows := (squares > _SLIGHT_SIGMAS**2) | np.logical_or.accumulate(kinks > _SHAKY_SIGMAS**2)).any():
        yield record.discrepancy(ahead.where(rows), record.last, Level.SLIGHT, sizes[rows] / 2, _STRAYS)


def _kinks(record: Record, course: Anomalies, count: int) -> tuple[Floats, Floats]:
    """How far each row leaves the course of those before, and that squared in sigmas. `count` are observed.

    A combined series' predictions start from a filtered state and have no noise, so they are held closer.
    """
    mjd, channel, level = course.samples.mjd, record.channel, Level.CLEAR
    if record.last.is_combined and channel is UT1:
        course = course._replace(samples=course.samples._replace(sigma=np.full(mjd.size, _FILTERED_MS)))
        level = Level.SLIGHT
    steps, variance = course.innovations()
    usual = sum(predicted_sigma(name, mjd - mjd[count - 1]) ** 2 for name in channel.names)
    squares = record.squares(mjd, steps, np.maximum(variance, usual * _HARMLESS_SHARE**2), level)
    return record.sizes(steps), squares


def _past(record: Record, others: Sequence[Record]) -> Samples:
    """The observations to forecast from, ever further apart with age. None, if there are no predictions."""
    past, first_mjd = record.samples, record.predictions.mjd[:1]
    for other in others if first_mjd.size and past.mjd.size < _LEAST_PAST_ROWS else ():
        past = past.filled_from(other.samples.where(other.samples.mjd < first_mjd))
    if not (past.mjd.size and first_mjd.size):
        return past.where(slice(0))
    return past.where(np.unique(past.mjd.searchsorted(past.mjd[-1] - record.channel.ages_days(_PAST_DAYS))))


def _observes(record: Record, mjd: Floats) -> bool:
    """Whether its observations take the place of predictions for all those dates."""
    own = record.samples.mjd
    inside = own[own.searchsorted(mjd[0] - 1) : own.searchsorted(mjd[-1] + 1, side="right")]
    return bool(inside.size and np.diff([mjd[0], *inside, mjd[-1]]).max() <= 1)


def _day_lengths_stray(known: Anomalies, course: Anomalies) -> Bools:
    """For each of the first days, whether the change of UT1 in it is too far from the forecast."""
    mjd, value, *_ = course.samples.where(slice(_WEATHER_DAYS + 1))
    if (np.diff(mjd) != 1).any():
        return np.zeros(mjd.size - 1, dtype=bool)
    rates = course._replace(span_days=1.0, samples=Samples.of(mjd[1:] - 0.5, np.diff(value)))
    apart, variance = known.forecast_misfit(rates)
    return np.asarray(np.abs(apart) ** 2 > _DAY_LENGTH_SIGMAS**2 * variance)
