"""How surprising a column is, given how the Earth moves and the angles of another input.

For a rate, that input may be its own file.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..dynamics.calibration import predicted_sigma
from ..dynamics.channels import UT1
from ..dynamics.samples import Samples
from ..models.excitation import Complexes
from ..units import Floats, Ints
from .discrepancy import Discrepancy
from .record import DIFFERS, Record, rows_about, runs_of
from .surprise import Level, too_far

_NEAR_DAYS = 3  # a date further from every row of a series is not compared with it
BRIDGE_DAYS, _BRIDGE_ROWS = 60, 3
_REACH_DAYS = 400  # a difference that lasts to the last common day goes on for as long as predictions do
_CONTRADICTS = "contradicts the values of {other} by up to {size} a day"


def given_another(record: Record, other: Record) -> list[Discrepancy]:
    """Its rows that lie among those of `other`, which holds angles."""
    mjd, known_mjd = record.samples.mjd, other.samples.mjd
    rows = np.arange(mjd.searchsorted(known_mjd[0]), mjd.searchsorted(known_mjd[-1], side="right"))
    distance_days = np.abs(known_mjd[rows_about(known_mjd, mjd[rows])[0]] - mjd[rows])
    return _compared(record, rows[distance_days <= _NEAR_DAYS], other, is_bridge=False)


def after_another(record: Record, other: Record) -> list[Discrepancy]:
    """Its first rows after the last of `other`, unless its own rows lead up to them."""
    mjd, end_mjd = record.samples.mjd, other.samples.mjd[-1]
    first = int(mjd.searchsorted(end_mjd, side="right"))
    if first and mjd[first - 1] >= end_mjd - 1:
        return []
    rows = first + np.flatnonzero(mjd[first : first + _BRIDGE_ROWS] <= end_mjd + BRIDGE_DAYS)
    found = _compared(record, rows, other, is_bridge=True)
    if found and record.channel is UT1 and not record.is_rate:
        found += _carried_on(record, max(found, key=lambda each: each.mjd[-1]))
    return found


def _carried_on(record: Record, first: Discrepancy) -> Iterator[Discrepancy]:
    """UT1 is a sum, so the small files that follow a doubted one have its error. They are only covered."""
    mjd, numbers = record.samples.mjd, record.samples.file_number
    later = record.samples.where(
        (numbers != first.source.number) & (mjd > first.mjd[-1]) & (mjd <= first.mjd[-1] + BRIDGE_DAYS)
    )
    for part in runs_of(later.file_number):
        sizes = first.sizes[[-1] * part.size]
        yield record.discrepancy(later.where(part), first.other, Level.SLIGHT, sizes, DIFFERS, np.inf)


def _compared(record: Record, rows: Ints, other: Record, is_bridge: bool) -> list[Discrepancy]:
    mjd, known_mjd = record.samples.mjd, other.samples.mjd
    if not rows.size or (record.is_rate and (known_mjd.size < 2 or other.step_days > _NEAR_DAYS)):
        return []
    wanted = record.anomalies.where(rows)
    mjd, neighbours = mjd[rows], rows_about(known_mjd, mjd[rows])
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
    return list(_between_files(record, other, wanted.samples, neighbours[0], record.sizes(residual), levels))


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
    clause = _CONTRADICTS if record.is_rate else DIFFERS
    for found in (levels == Level.SLIGHT, levels > Level.SLIGHT):
        marked = np.flatnonzero(found)
        is_patch = bool(found.mean() < 0.5 and not found[:2].all() and not found[-2:].all())
        numbers = other.samples.file_number[nearest[marked]]
        for part in runs_of(rows.file_number[marked], numbers):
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
