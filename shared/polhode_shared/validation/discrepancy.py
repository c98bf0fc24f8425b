"""Rows of one file that are surprising, given its own other rows or those of another file."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..dynamics.channels import UT1, Channel
from ..dynamics.samples import InputSeries, Quantity
from ..message.series import Series
from ..units import Bools, Floats, mjd_to_date
from .surprise import Level

_HALF_SECOND_MS = 500
_NEIGHBOUR_DAYS = 5.5  # rows further apart than this are not of one run


@dataclass(frozen=True, eq=False)
class Discrepancy:
    """Some rows of `source`, given `other`, which may be the same file.

    Attributes:
        quantity: The column that shows it most.
        mjd: The rows' dates.
        sizes: How far each may be off, in mas or ms, with a column for each part of the channel.
        clause: What is wrong, to follow the name of the column. It may have places for `other` and `size`.
        span_mjd: The dates that are in doubt. It goes past the rows where nothing shows that they recover.
        is_patch: Whether the rest of the column can stand without these rows.
    """

    source: InputSeries
    other: InputSeries
    channel: Channel
    quantity: Quantity
    level: Level
    mjd: Floats
    sizes: Floats
    clause: str
    span_mjd: tuple[float, float]
    is_patch: bool = False

    @property
    def parties(self) -> tuple[InputSeries, ...]:
        return (self.source,) if self.source is self.other else (self.source, self.other)

    @property
    def is_rate(self) -> bool:
        return self.quantity in self.channel.rate_parts

    @property
    def is_from_a_day_on(self) -> bool:
        """Whether a file leaves its own course after some sound rows, and nothing shows it to return."""
        is_lasting = len(self.parties) == 1 and self.span_mjd[1] == np.inf
        return bool(is_lasting and self.mjd[0] > self.source.series.mjd_utc[0])

    @property
    def is_whole_seconds(self) -> bool:
        return self.channel is UT1 and bool(np.median(self.sizes) > _HALF_SECOND_MS)

    @property
    def likely_cause(self) -> str:
        if self.is_whole_seconds:
            return "it is off by a second or in another unit; if a leap second is new, add Leap_Second.dat"
        return "it may be in another unit, have a wrong sign, column or date, or hold old predictions"

    def opponent(self, party: InputSeries) -> InputSeries:
        return self.other if party is self.source else self.source

    def sentence(self, party: InputSeries) -> str:
        """It starts with the name of that party."""
        first, last = map(mjd_to_date, self.mjd[[0, -1]])
        size = f"{self.sizes.max():.2f} {'ms' if self.channel is UT1 else 'mas'}"
        other = self.opponent(party).series.name if len(self.parties) > 1 else "the same file"
        clause = self.clause.format(other=other, size=size)
        when = f"on {first}" if first == last else f"from {first} to {last}"
        return f"{party.series.name}: {self.quantity} {clause} {when}"

    def reach(self, mjd: Floats) -> Floats:
        """How far each part of the channel may be off at those dates: zero where it is not in doubt."""
        # A difference that passes through zero still has the size of its neighbours.
        sizes = self.sizes.copy()
        sizes[1:] = np.maximum(sizes[1:], self.sizes[:-1])
        sizes[:-1] = np.maximum(sizes[:-1], self.sizes[1:])
        reach = np.column_stack([np.interp(mjd, self.mjd, own) for own in sizes.T])
        return np.asarray(reach * self.holds(mjd)[:, None])

    def holds(self, mjd: Floats) -> Bools:
        """Whether each date is in doubt: within the span, and not in a long gap between the rows."""
        following = self.mjd.searchsorted(mjd)
        gaps_days = np.concatenate([[0], np.diff(self.mjd), [0]])[following]
        is_near = (gaps_days <= _NEIGHBOUR_DAYS) | (self.mjd[following.clip(max=self.mjd.size - 1)] == mjd)
        return np.asarray(is_near & (mjd >= self.span_mjd[0]) & (mjd <= self.span_mjd[1]))

    def widened(self, series: Series) -> Series:
        """With sigmas that cover it."""
        for name, size in zip(self.channel.names, self.reach(series.mjd_utc).T / 1e3, strict=True):
            sigma = getattr(series, name).sigma
            series = series.changed(name, sigma=np.where(size > 0, np.fmax(sigma, size), sigma))
        return series


def blanked(series: Series, names: tuple[Quantity, ...], rows: Bools) -> Series:
    """Without those values."""
    for name in names:
        series = series.changed(name, value=np.where(rows, np.nan, getattr(series, name).value))
    return series
