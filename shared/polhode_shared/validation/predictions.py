"""The question for a file's predictions: how surprising are they, given what it has observed?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..dynamics.banded import Anomalies
from ..dynamics.calibration import predicted_sigma
from ..dynamics.channels import OFFSETS, UT1
from ..dynamics.samples import Samples
from ..units import Bools, Floats
from .discrepancy import Discrepancy
from .questions import Record
from .surprise import Level, too_exact, too_far

_PAST_DAYS, _LEAST_PAST_ROWS = 500, 5
_WEATHER_DAYS = 8  # for so long the predicted length of day is followed, day by day
_SLIGHT_SIGMAS = 2.5
DAY_LENGTH_SIGMAS = 4.5
_HARMLESS_SHARE = 0.1

_STRAYS = "is predicted up to {size} from the forecast that its observations give, which is too far,"
_BREAKS = "has predictions that are out of line with each other, which the Earth cannot be,"


def given_the_observations(record: Record, others: Sequence[Record]) -> Iterator[Discrepancy]:
    """From the first prediction that is surprising on. `others` lend a past to a file that has little."""
    ahead, channel, past = record.predictions, record.channel, record.samples
    if not ahead.mjd.size or any(_observes(other, ahead.mjd) for other in others):
        return
    for other in others if past.mjd.size < _LEAST_PAST_ROWS else ():
        past = past.filled_from(other.samples.where(other.samples.mjd < ahead.mjd[0]))
    if not past.mjd.size:
        return
    rows = np.unique(past.mjd.searchsorted(past.mjd[-1] - channel.ages_days(_PAST_DAYS)))
    both = Samples._make(map(np.concatenate, zip(past.where(rows), ahead, strict=True)))
    both.sigma[rows.size :] = past.sigma[-_LEAST_PAST_ROWS:].min()  # Their errors change slowly.
    course = Anomalies.of(channel, record.anomalies.model, both)
    known, wanted = course.where(slice(rows.size)), course.where(slice(rows.size, None))
    step, variance = course.innovations()
    step, variance = step[rows.size :], variance[rows.size :]
    # A kink far ahead does no harm if it is well within the error of the prediction.
    usual = sum(predicted_sigma(name, ahead.mjd - past.mjd[-1]) ** 2 for name in channel.names)
    variance = np.maximum(variance, usual * _HARMLESS_SHARE**2)
    is_broken = too_far(record.squares(ahead.mjd, step, variance, Level.CLEAR))
    apart, variance = known.forecast_misfit(wanted)
    squares = record.squares(ahead.mjd, apart, variance, Level.CLEAR)
    is_far = too_far(squares, are_independent=False) & (channel is not OFFSETS)
    if channel is UT1:
        is_broken |= _lacks_tides(record)
        is_far[:_WEATHER_DAYS] |= _day_lengths_stray(known, course.where(slice(rows.size - 1, None)))
    sizes = np.abs(channel.axes(apart))
    if (is_broken | is_far).any():
        first = int((is_broken | is_far).argmax())
        sizes = np.maximum.accumulate(np.maximum(sizes, np.abs(channel.axes(step)))[first:])
        clause = _STRAYS if is_far[first] else _BREAKS
        yield record.discrepancy(
            ahead.where(slice(first, None)), record.last, Level.CLEAR, sizes, clause, np.inf
        )
    elif (is_slight := squares > _SLIGHT_SIGMAS**2).any():
        yield record.discrepancy(
            ahead.where(is_slight), record.last, Level.SLIGHT, sizes[is_slight] / 2, _STRAYS
        )


def _observes(record: Record, mjd: Floats) -> bool:
    """Whether its observations take the place of predictions for all those dates."""
    own = record.samples.mjd
    inside = own[(own >= mjd[0] - 1) & (own <= mjd[-1] + 1)]
    return bool(inside.size and np.diff([mjd[0], *inside, mjd[-1]]).max() <= 1)


def _lacks_tides(record: Record) -> Bools:
    """A predicted pole may be as smooth as a line, but UT1 always has its tides."""
    return too_exact(
        record.predictions.value.real, 0.1 * np.diff(record.predictions.mjd[-2:]).sum() ** 2 + 1e-9, 1e-4
    )


def _day_lengths_stray(known: Anomalies, course: Anomalies) -> Bools:
    """For each of the first days, whether the change of UT1 in it is too far from the forecast."""
    mjd, value, sigma, numbers = course.samples.where(slice(_WEATHER_DAYS + 1))
    if (np.diff(mjd) != 1).any():
        return np.zeros(mjd.size - 1, dtype=bool)
    rates = course._replace(
        span_days=1.0, samples=Samples(mjd[1:] - 0.5, np.diff(value), 0 * sigma[1:], numbers[1:])
    )
    apart, variance = known.forecast_misfit(rates)
    return np.asarray(np.abs(apart) ** 2 > DAY_LENGTH_SIGMAS**2 * variance)
