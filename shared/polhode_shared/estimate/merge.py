"""One angle's observations after the final table: cleared of outliers, weighed and smoothed."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..dynamics import source_errors as errors
from ..dynamics.channels import UT1, Channel, StochasticModel
from ..dynamics.samples import NO_SAMPLES, Samples
from ..dynamics.smoother import Observations, Smoother
from ..models.excitation import Complexes
from ..units import Bools, Floats
from ..validation.continuity import check_gaps
from ..validation.outliers import outliers
from .observed import HISTORY_DAYS, too_few
from .recent import OVERLAP_DAYS, Recent, observations_from

MAX_GAP_DAYS = 30
_MAX_RATES_DAYS = 60  # for so long rates alone may carry an angle on, while their bias adds up
# The work grows as the cube of the rows, so a longer run of them is fixed a block at a time.
_MAX_OPEN_DAYS, _BLOCK_DAYS = 150, 90


@dataclass(frozen=True, eq=False)
class Merged:
    """One channel's observations, as the smoother takes them.

    Attributes:
        observations: Without their outliers.
        last_mjd: The date of the last observation that is kept.
        early: The days of the blocks fixed on the way.
        published: The rapid rows, if nothing else is observed after the final table.
        is_provisional: Which of those gives way to the estimate.
        rejected: The count of outliers, by the number of their file.
    """

    channel: Channel
    model: StochasticModel
    observations: list[Observations]
    last_mjd: float
    early: Samples
    published: Samples
    is_provisional: Bools
    rejected: Counter[int]

    @property
    def today(self) -> int:
        """The MJD of the day of the last observation."""
        return math.floor(self.last_mjd)

    def at(self, mjd: Floats, fluids: Sequence[Observations] = ()) -> tuple[Complexes, Floats]:
        """The angle at those dates and the variance of its error, with angular momentum if there is any."""
        value, variance = Smoother(self.channel, self.model, [*self.observations, *fluids]).at(mjd)
        value = value + 0j
        _, wanted, found = np.intersect1d(mjd, self.published.mjd, return_indices=True)
        change = value[wanted] - self.published.value[found]
        value[wanted] = self.published.value[found] + change * self.is_provisional[found]
        variance[wanted] += np.abs(change) ** 2  # Either of the two may be the wrong one.
        _, wanted, found = np.intersect1d(mjd, self.early.mjd, return_indices=True)
        value[wanted], variance[wanted] = self.early.value[found], self.early.sigma[found] ** 2
        return value, variance


def merge(channel: Channel, model: StochasticModel, past: Samples, recent: Recent, first_mjd: int) -> Merged:
    """`past` is the final days before `first_mjd`."""
    angles_mjd = np.append(past.mjd[-1:], recent.angles_mjd)
    angles_mjd = angles_mjd[angles_mjd >= first_mjd - OVERLAP_DAYS]
    if not angles_mjd.size and not past.mjd.size:
        raise too_few(channel)
    check_gaps(channel, angles_mjd, _MAX_RATES_DAYS)
    recent = recent.between(first_mjd - OVERLAP_DAYS, angles_mjd.max(initial=0) + _MAX_RATES_DAYS)
    check_gaps(channel, np.append(past.mjd[-1:], recent.mjd[recent.mjd >= first_mjd - 1]), MAX_GAP_DAYS)
    early, rejected = NO_SAMPLES, Counter[int]()
    while True:
        part = recent.between(first_mjd - OVERLAP_DAYS, first_mjd + _MAX_OPEN_DAYS)
        observations = observations_from(channel, past, part)
        if part.mjd.size:
            wrong = outliers(channel, model, observations)
            for place, (group, bad) in enumerate(zip(observations, wrong, strict=True)):
                rejected.update(group.file_number[bad].tolist())
                observations[place] = group.where(~bad)
        if not (recent.mjd > first_mjd + _MAX_OPEN_DAYS).any():
            last_mjd = float(max(group.mjd.max(initial=0) for group in observations))
            published, is_provisional = _published(channel, past, part, observations)
            return Merged(channel, model, observations, last_mjd, early, published, is_provisional, rejected)
        # Too many days are open: the first block of them joins the past.
        mjd = np.arange(first_mjd, first_mjd + float(_BLOCK_DAYS))
        value, variance = Smoother(channel, model, observations).at(mjd)
        block = Samples.of(mjd, value + 0j)
        past, first_mjd = past.filled_from(block).where(slice(-HISTORY_DAYS, None)), first_mjd + _BLOCK_DAYS
        early = early.filled_from(block._replace(sigma=np.sqrt(variance)))


def _published(
    channel: Channel, past: Samples, recent: Recent, observations: Sequence[Observations]
) -> tuple[Samples, Bools]:
    """A rapid series that nothing else can check stands, less its offset from the final values.

    The forecast has that offset taken out too, so leaving it in would put a step into today's rate.
    Returns the rows, and which is a last UT1 with an unusually large stated error.
    """
    if list(recent.angles) != ["rapid"] or recent.rates:
        return NO_SAMPLES, np.empty(0, dtype=bool)
    rows, own = recent.angles["rapid"], errors.ANGLES[channel, "rapid"]
    is_provisional = (rows.mjd == rows.mjd[-1]) & (own.unusual(rows.sigma) > 0) & (channel is UT1)
    kept = np.isin(rows.mjd, observations[-1].mjd)  # The last group is this series, less its outliers.
    return rows._replace(value=rows.value - rows.offset_from(past)).where(kept), is_provisional[kept]
