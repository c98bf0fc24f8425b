"""One channel of one input, in the form in which it is questioned. Values are in mas and ms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..dynamics.banded import Anomalies
from ..dynamics.calibration import observed_sigma
from ..dynamics.channels import OFFSETS, POLE, UT1, Channel
from ..dynamics.fitted import CONSTANTS
from ..dynamics.samples import InputSeries, Quantity, Samples
from ..message.series import Status
from ..models.excitation import Complexes
from ..units import Bools, Floats, Ints
from .discrepancy import Discrepancy
from .surprise import ROWS_TO_SHOW_DIGITS, Level, last_digit, least_sigma

_ABOUT = np.array([[-1], [0], [-2], [1]])  # from the first row that is not earlier
_UNUSED_RATE_DAYS = 500  # a combined series' rates only serve to check its last angles
_COARSE_TAILS = 2  # what the means of C01 miss of single days has heavy tails
LEAST_QUANTUM = {POLE: 1e-3, OFFSETS: 1e-3, UT1: 1e-4}  # the last digits of the IERS's and the IGS's files
DIFFERS = "differs from that of {other} by up to {size}"


@dataclass(frozen=True, eq=False)
class Record:
    """One channel's observed angles or rates in a file, or in small files that follow each other."""

    sources: dict[int, InputSeries]
    channel: Channel
    is_rate: bool
    samples: Samples

    @classmethod
    def of(cls, sources: Sequence[InputSeries], channel: Channel, is_rate: bool = False) -> Record:
        series = sources[0].series
        since_mjd = 0 if series.is_technique else sources[-1].series.mjd_utc[-1] - _UNUSED_RATE_DAYS
        parts = [channel.read_rates(one, since_mjd) if is_rate else _angles(channel, one) for one in sources]
        samples = Samples.followed_by(*parts)
        if is_rate and not series.is_technique and not samples.value.any():
            samples = samples.where(slice(0))  # Zeros are how a table leaves its rates out.
        sigma = observed_sigma(channel, series.kind, samples.sigma, is_rate) * np.sqrt(len(channel.parts))
        if samples.mjd.size >= ROWS_TO_SHOW_DIGITS:  # Rounding is an error too, and neighbours may share it.
            sigma = np.hypot(sigma, last_digit(samples.value.real, LEAST_QUANTUM[channel]) / 2)
        sigma *= _COARSE_TAILS if series.is_coarse else 1
        return cls({one.number: one for one in sources}, channel, is_rate, samples._replace(sigma=sigma))

    @property
    def last(self) -> InputSeries:
        return next(reversed(self.sources.values()))

    @property
    def names(self) -> tuple[Quantity, ...]:
        return self.channel.rate_parts if self.is_rate else self.channel.names

    @cached_property
    def anomalies(self) -> Anomalies:
        span_days = self.channel.rate_span_days * self.is_rate
        return Anomalies.of(self.channel, CONSTANTS.models[self.channel.name], self.samples, span_days)

    @cached_property
    def predictions(self) -> Samples:
        """Those after its last observation, with the sigmas that they state."""
        return self.channel.read(self.last, Status.PREDICTED, self.samples.mjd[-1:].sum() + 1e-6)

    @cached_property
    def step_days(self) -> float:
        steps = np.sort(np.diff(self.samples.mjd[-100:]))
        return float(steps[steps.size // 2])

    def where(self, rows: Bools | Ints | slice) -> Record:
        return replace(self, samples=self.samples.where(rows))

    def squares(self, mjd: Floats, residual: Complexes, variance: Floats, level: Level) -> Floats:
        """The greater of the parts' squared misfits, in sigmas."""
        least = least_sigma(self.channel, self.is_rate, level, mjd)
        worst = np.maximum(residual.real**2, residual.imag**2) if np.iscomplexobj(residual) else residual**2
        return np.asarray(worst.real / np.maximum(variance / len(self.channel.parts), least**2))

    def discrepancy(
        self, rows: Samples, other: InputSeries, level: Level, sizes: Floats, clause: str, last_mjd: float = 0
    ) -> Discrepancy:
        """Of some rows of one file. It lasts to the last of them, or to `last_mjd`."""
        source, quantity = self.sources[rows.file_number[0]], self.names[int(sizes.max(axis=0).argmax())]
        span_mjd = rows.mjd[0], max(rows.mjd[-1], last_mjd)
        return Discrepancy(source, other, self.channel, quantity, level, rows.mjd, sizes, clause, span_mjd)

    def sizes(self, residual: Complexes) -> Floats:
        """A column for each part of the channel."""
        return np.abs(self.channel.axes(residual))


def _angles(channel: Channel, source: InputSeries) -> Samples:
    """Up to the last observation. Rows before it that are called predictions are in use too."""
    every = channel.read(source, Status.PREDICTED)
    return every.where(slice(every.mjd.searchsorted(channel.read(source).mjd[-1:].sum(), side="right")))


def rows_about(known_mjd: Floats, mjd: Floats) -> Ints:
    """Two rows on each side of each date, or the last four before it. The nearest comes first."""
    following = known_mjd.searchsorted(mjd).clip(2, max(known_mjd.size - 2, 2))
    rows = (following + _ABOUT).clip(max=known_mjd.size - 1)
    return np.take_along_axis(rows, np.abs(known_mjd[rows] - mjd).argsort(axis=0, kind="stable"), axis=0)


def runs_of(*numbers: Ints) -> list[Ints]:
    """The places of each run in which none of the arrays changes."""
    changes = np.flatnonzero(np.diff(numbers).any(axis=0)) + 1
    return [part for part in np.split(np.arange(numbers[0].size), changes) if part.size]
