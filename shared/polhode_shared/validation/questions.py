"""The one question for every column: how surprising is it, given how the Earth moves and other rows?

The other rows are in turn its own earlier ones, those of each other input, and, for a rate, the angles.
Values are in mas and ms.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..dynamics.banded import Anomalies
from ..dynamics.calibration import observed_sigma, predicted_sigma
from ..dynamics.channels import OFFSETS, POLE, UT1, Channel
from ..dynamics.fitted import CONSTANTS
from ..dynamics.samples import InputSeries, Quantity, Samples
from ..message.series import Status
from ..message.track import MESSAGE_FORMAT
from ..models.excitation import Complexes
from ..units import Bools, Floats, Ints
from .discrepancy import Discrepancy
from .surprise import MJD_1997, Level, least_sigma, limit_sigmas, too_calm, too_exact, too_far

_EARLIER = np.array([[-1], [-2], [-3], [-4]])  # the rows that foretell the next one
_AROUND = np.array([[-1], [1], [-2], [2], [-3], [3]])
_BETWEEN = np.array([[-1], [0], [-2], [1]])  # from the first row that is not earlier
_CLOSEST_DAYS = 0.2  # over less, the Earth does follow a line to the last digit
_NEAR_DAYS = 3  # a date further from every row of a series is not compared with it
_BRIDGE_DAYS, _BRIDGE_ROWS = 60, 3
_UNCHECKED_DAYS = 60  # final values come so late, and until then nothing shows that rows recover
_REACH_DAYS = 400  # a difference that lasts to the last common day goes on for as long as predictions do
_UNUSED_RATE_DAYS = 500  # a combined series' rates only serve to check its last angles
_COARSE_TAILS = 2  # what the means of C01 miss of single days has heavy tails
_SPIKE_PASSES = 6
LEAST_QUANTUM = {POLE: 1e-3, UT1: 1e-4}  # the last digits of the IERS's and the IGS's files

_DIFFERS = "differs from that of {other} by up to {size}"
_CONTRADICTS = "contradicts the values of {other} by up to {size} a day"
_BREAKS = "leaves the course of its earlier rows by up to {size}, more suddenly than the Earth can,"
_SPIKE = "is up to {size} out of line with the rows beside it, which the Earth cannot do,"
_STILL = "stands still or runs too smoothly, which the Earth does not,"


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
        parts = [channel.read_rates(one, since_mjd) if is_rate else channel.read(one) for one in sources]
        samples = Samples.followed_by(*parts)
        if is_rate and not series.is_technique and not samples.value.any():
            samples = samples.where(slice(0))  # Zeros are how a table leaves its rates out.
        sigma = observed_sigma(channel, series.kind, samples.sigma, is_rate) * np.sqrt(len(channel.parts))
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
        channel = self.channel
        quantity, span_mjd = (
            self.names[int(sizes.max(axis=0).argmax())],
            (rows.mjd[0], max(rows.mjd[-1], last_mjd)),
        )
        source = self.sources[int(rows.file_number[0])]
        return Discrepancy(source, other, channel, quantity, level, rows.mjd, sizes, clause, span_mjd)


def given_its_past(record: Record) -> tuple[list[Discrepancy], list[Discrepancy]]:
    """Its spikes, and the runs of its other rows that break from those before or are too smooth."""
    if record.samples.mjd.size < 3:
        return [], []
    residual, variance, is_far = _innovations(record)
    spikes = []
    if is_far.any() and (is_spike := _spikes(record)).any():
        rest, wild = record.where(~is_spike), record.anomalies.where(np.flatnonzero(is_spike))
        sizes = _sizes(record, wild.misfit(rest.anomalies, _between(rest.samples.mjd, wild.samples.mjd))[0])
        for rows in _groups(wild.samples.file_number):
            own = wild.samples.where(rows)
            spike = record.discrepancy(
                own, record.sources[own.file_number[0]], Level.CLEAR, sizes[rows], _SPIKE
            )
            spikes.append(replace(spike, is_patch=True))
        record = rest
        residual, variance, is_far = _innovations(record)
    runs = list(_runs(record, is_far, residual, _BREAKS))
    for name, is_smooth in _smooth(record, residual, variance):
        runs += (replace(each, quantity=name) for each in _runs(record, is_smooth, residual, _STILL))
    return spikes, runs


def given_another(record: Record, other: Record) -> list[Discrepancy]:
    """Its rows that lie among those of `other`, which holds angles."""
    mjd, known_mjd = record.samples.mjd, other.samples.mjd
    rows = np.arange(mjd.searchsorted(known_mjd[0]), mjd.searchsorted(known_mjd[-1], side="right"))
    distance_days = np.abs(known_mjd[_between(known_mjd, mjd[rows])[0]] - mjd[rows])
    return _compared(record, rows[distance_days <= _NEAR_DAYS], other, is_bridge=False)


def after_another(record: Record, other: Record) -> list[Discrepancy]:
    """Its first rows after the last of `other`, unless its own rows lead up to them."""
    mjd, end_mjd = record.samples.mjd, other.samples.mjd[-1]
    first = int(mjd.searchsorted(end_mjd, side="right"))
    if first and mjd[first - 1] >= end_mjd - 1:
        return []
    rows = first + np.flatnonzero(mjd[first : first + _BRIDGE_ROWS] <= end_mjd + _BRIDGE_DAYS)
    return _compared(record, rows, other, is_bridge=True)


def _compared(record: Record, rows: Ints, other: Record, is_bridge: bool) -> list[Discrepancy]:
    mjd, known_mjd = record.samples.mjd, other.samples.mjd
    if not rows.size or (record.is_rate and (known_mjd.size < 2 or other.step_days > _NEAR_DAYS)):
        return []
    wanted = record.anomalies.where(rows)
    mjd, neighbours = mjd[rows], _between(known_mjd, mjd[rows])
    residual, variance = wanted.misfit(other.anomalies, neighbours)
    if is_bridge and not record.is_rate:
        _prefer_predictions(record.samples.where(rows), other, residual, variance)
    levels = np.zeros(rows.size, dtype=np.int64)
    for level in (Level.SLIGHT, Level.CLEAR, Level.GROSS):
        # Nothing else checks the rows past a bridge, so a sigma covers less of a surprise there.
        wary = 4 if is_bridge and level == Level.SLIGHT else 1
        found = too_far(wary * record.squares(mjd, residual, variance, level), are_independent=not is_bridge)
        if not found.any():
            break
        levels[found] = level
    return list(
        _between_files(record, other, wanted.samples, neighbours[0], _sizes(record, residual), levels)
    )


def _innovations(record: Record) -> tuple[Complexes, Floats, Bools]:
    """Each row less what the days before make of it; its variance; and whether it is too far."""
    residual, variance = record.anomalies.innovations()
    is_far = too_far(record.squares(record.samples.mjd, residual, variance, Level.CLEAR))
    return residual, variance, is_far


def _spikes(record: Record) -> Bools:
    """The rows without which those around them are in line."""
    is_kept = np.ones(record.samples.mjd.size, dtype=bool)
    for _ in range(_SPIKE_PASSES):
        rows = np.flatnonzero(is_kept)
        if rows.size <= 2 * _AROUND.max():
            break
        own, places = record.anomalies.where(rows), np.arange(rows.size)
        around = (
            np.where((places + _AROUND < 0) | (places + _AROUND >= rows.size), -_AROUND, _AROUND) + places
        )
        squares = record.squares(own.samples.mjd, *(misfit := own.misfit(own, around)), Level.CLEAR)
        sharpness = np.abs(misfit[0]) ** 2 / misfit[1]
        is_peak = (squares > limit_sigmas(1) ** 2) & (sharpness >= sharpness[around].max(axis=0))
        if not is_peak.any():
            break
        is_kept[rows[is_peak]] = False
    if record.last.series.kind == "vlbi":  # Each session fails by itself, and two may in a row.
        return ~is_kept
    # Dropping the rows beside a step mends nothing.
    rows, dropped = np.flatnonzero(is_kept), np.flatnonzero(~is_kept)
    is_far = np.append(_innovations(record.where(rows))[2], [False, False])
    following = rows.searchsorted(dropped)
    is_kept[dropped] = is_far[following - 1] | is_far[following] | is_far[following + 1]
    if not record.last.series.is_technique:  # A combined series carries a fault in its last rows onward.
        is_kept[rows[-1] :] = True
    return ~is_kept


def _smooth(record: Record, residual: Complexes, variance: Floats) -> Iterator[tuple[Quantity, Bools]]:
    """By column. Before 1997 series were smoothed, as dX, dY and the rates of combined series still are."""
    samples, series, channel = record.samples, record.last.series, record.channel
    first, stride = int(samples.mjd.searchsorted(MJD_1997)), int(np.ceil(_CLOSEST_DAYS / record.step_days))
    rows = slice(first + (samples.mjd.size - 1 - first) % stride, None, stride)
    if channel is OFFSETS or (record.is_rate and not series.is_technique) or samples.mjd[rows].size < 3:
        return
    calm = np.zeros(samples.mjd.size, dtype=bool)
    # A table of unknown standing is allowed to hold predictions, and a message's rows are a model's.
    if record.last.is_combined and series.format != MESSAGE_FORMAT and stride == 1 and channel is POLE:
        calm[first:] = too_calm((residual[first:].real ** 2 + residual[first:].imag ** 2) / variance[first:])
    roughness = record.anomalies.roughness(record.step_days * stride) / np.sqrt(len(channel.parts))
    found = np.tile(calm, (len(channel.parts), 1))
    found[:, rows] |= too_exact(channel.axes(samples.value[rows]).T.copy(), roughness, LEAST_QUANTUM[channel])
    yield from zip(record.names, found, strict=True)


def _runs(record: Record, found: Bools, residual: Complexes, clause: str) -> Iterator[Discrepancy]:
    """Each cluster of those rows, with how far it lies from where the rows before it were heading."""
    samples, own, marked = record.samples, record.anomalies, np.flatnonzero(found)
    for cluster in np.split(marked, np.flatnonzero(np.diff(samples.mjd[marked]) > _UNCHECKED_DAYS) + 1):
        if not cluster.size:
            return
        lasts = samples.mjd[cluster[-1]] > samples.mjd[-1] - _UNCHECKED_DAYS
        # Two rows fit any line, so what the third shows may be the fault of the first.
        first = cluster[0] if cluster[0] > 2 else 0
        rows = np.arange(first, samples.mjd.size if lasts else cluster[-1] + 1)
        before = np.maximum(first + _EARLIER, 0).repeat(rows.size, axis=1)
        apart, variance = own.where(rows).misfit(own, before)
        sizes = np.hypot(_sizes(record, apart), np.sqrt(variance / len(record.channel.parts))[:, None])
        sizes = np.maximum(sizes, _sizes(record, residual[cluster]).max(axis=0))
        for part in _groups(samples.file_number[rows]):
            shown = samples.where(rows[part])
            source = record.sources[shown.file_number[0]]
            # Where a new file begins, the one before may be the wrong one.
            earlier = record.sources[samples.file_number[max(first - 2, 0)]]
            is_join = clause == _BREAKS and earlier is not source and found[rows[part]].any()
            if is_join or found[rows[part]].any() or lasts:
                words, other = (_DIFFERS, earlier) if is_join else (clause, source)
                one = record.discrepancy(
                    shown, other, Level.CLEAR, sizes[part], words, np.inf if lasts else 0
                )
                yield replace(one, is_patch=record.is_rate)


def _prefer_predictions(wanted: Samples, other: Record, residual: Complexes, variance: Floats) -> None:
    """Past its observations, take the other's own predictions where they are known to err less."""
    ahead, channel = other.predictions, other.channel
    known = other.samples.where(slice(-1, None)).followed_by(ahead)
    lead_days = wanted.mjd - known.mjd[0]
    own = sum(predicted_sigma(name, lead_days) ** 2 for name in channel.names) + wanted.sigma**2
    better = (wanted.mjd <= known.mjd[-1]) & (own < variance)
    residual[better] = channel.typed(wanted.value - np.interp(wanted.mjd, known.mjd, known.value))[better]
    variance[better] = own[better]


def _between_files(
    record: Record, other: Record, rows: Samples, nearest: Ints, sizes: Floats, levels: Ints
) -> Iterator[Discrepancy]:
    """One for each two files and each level that their rows reach, apart from the slight ones."""
    if not levels.any():
        return
    clause = _CONTRADICTS if record.is_rate else _DIFFERS
    for found in (levels == Level.SLIGHT, levels > Level.SLIGHT):
        marked = np.flatnonzero(found)
        is_patch = bool(found.mean() < 0.5 and not found[:2].all() and not found[-2:].all())
        numbers = other.samples.file_number[nearest[marked]]
        for part in _groups(rows.file_number[marked], numbers):
            own = marked[part]
            level = Level(levels[own].max())
            one = record.discrepancy(
                rows.where(own), other.sources[numbers[part][0]], level, sizes[own], clause
            )
            first_mjd, last_mjd = one.span_mjd
            reach_days = np.inf if level == Level.GROSS else _REACH_DAYS
            before_days = reach_days if own[0] == 0 and level > Level.SLIGHT else 0
            after_days = reach_days if own[-1] == levels.size - 1 else 0
            yield replace(one, span_mjd=(first_mjd - before_days, last_mjd + after_days), is_patch=is_patch)


def _between(known_mjd: Floats, mjd: Floats) -> Ints:
    """Two rows on each side of each date, or the last four before it. The nearest comes first."""
    following = known_mjd.searchsorted(mjd).clip(2, max(known_mjd.size - 2, 2))
    rows = (following + _BETWEEN).clip(max=known_mjd.size - 1)
    return np.take_along_axis(rows, np.abs(known_mjd[rows] - mjd).argsort(axis=0, kind="stable"), axis=0)


def _sizes(record: Record, residual: Complexes) -> Floats:
    return np.abs(record.channel.axes(residual))


def _groups(*numbers: Ints) -> list[Ints]:
    """The places of each run in which none of the arrays changes."""
    changes = np.flatnonzero(np.diff(numbers).any(axis=0)) + 1
    return [part for part in np.split(np.arange(numbers[0].size), changes) if part.size]
