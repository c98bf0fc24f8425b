"""How surprising a column is, given how the Earth moves and its own other rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..dynamics.channels import OFFSETS, POLE, UT1
from ..dynamics.samples import Quantity
from ..message.track import MESSAGE_FORMAT
from ..models.excitation import Complexes
from ..units import Bools, Floats
from .discrepancy import Discrepancy
from .record import DIFFERS, LEAST_QUANTUM, Record, rows_about, runs_of
from .surprise import MJD_1997, Level, limit_sigmas, other_tides, too_calm, too_exact, too_far, without_tides

_EARLIER = np.array([[-1], [-2], [-3], [-4]])  # the rows that foretell the next one
_AROUND = np.array([[-1], [1], [-2], [2], [-3], [3]])
# Over less, the Earth does follow a line to the last digit, and so does a table interpolated from days.
_CLOSEST_MEASURED_DAYS, _CLOSEST_TABULATED_DAYS = 0.2, 0.9
_TIDE_ROWS, _TIDES_MS = 400, 2.5  # the last rows that are asked for their tides, which reach that size
_UNCHECKED_DAYS = 60  # final values come so late, and until then nothing shows that rows recover
_DAILY_WITHIN, _SHOWS_TIDES_MS = 1e-3, 0.4  # rows show the tides if they are daily, with a smaller sigma
_SPIKE_PASSES = 6

_BREAKS = "leaves the course of its earlier rows by up to {size}, more suddenly than the Earth can,"
_SPIKE = "is up to {size} out of line with the rows beside it, which the Earth cannot do,"
_OTHER_TIDES = "does not hold the tides of its dates, so its dates, sign or order may be wrong,"
_STILL = "stands still or runs too smoothly, which the Earth does not,"


def given_its_past(record: Record) -> tuple[list[Discrepancy], list[Discrepancy]]:
    """Its spikes, and the runs of its other rows that break from those before or are too smooth."""
    if record.samples.mjd.size < 3:
        return [], []
    residual, variance, is_far = _innovations(record)
    spikes = []
    if is_far.any() and (is_spike := _spikes(record)).any():
        rest, wild = record.where(~is_spike), record.anomalies.where(np.flatnonzero(is_spike))
        sizes = record.sizes(wild.misfit(rest.anomalies, rows_about(rest.samples.mjd, wild.samples.mjd))[0])
        for rows in runs_of(wild.samples.file_number):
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
    return spikes, [*_with_other_tides(record), *runs]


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
        is_outside = (places + _AROUND < 0) | (places + _AROUND >= rows.size)
        around = places + np.where(is_outside, -_AROUND, _AROUND)
        residual, variance = own.misfit(own, around)
        squares = record.squares(own.samples.mjd, residual, variance, Level.CLEAR)
        sharpness = np.abs(residual) ** 2 / variance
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
    closest_days = _CLOSEST_MEASURED_DAYS if series.is_technique else _CLOSEST_TABULATED_DAYS
    first, stride = int(samples.mjd.searchsorted(MJD_1997)), int(np.ceil(closest_days / record.step_days))
    rows = slice(first + (samples.mjd.size - 1 - first) % stride, None, stride)
    if channel is OFFSETS or (record.is_rate and not series.is_technique) or samples.mjd[rows].size < 3:
        return
    calm = np.zeros(samples.mjd.size, dtype=bool)
    # A table of unknown standing is allowed to hold predictions, and a message's rows are a model's.
    if record.last.is_combined and series.format != MESSAGE_FORMAT and stride == 1:
        calm[first:] = (
            too_calm((residual[first:].real ** 2 + residual[first:].imag ** 2) / variance[first:])
            if channel is POLE
            else without_tides(_bends(record, first))
        )
    roughness = record.anomalies.roughness(record.step_days * stride) / np.sqrt(len(channel.parts))
    found = np.tile(calm, (len(channel.parts), 1))
    found[:, rows] |= too_exact(channel.axes(samples.value[rows]).T.copy(), roughness, LEAST_QUANTUM[channel])
    yield from zip(record.names, found, strict=True)


def _bends(record: Record, first: int) -> Floats:
    """The second differences of UT1 from that row on, and of its usual course, (2, n).

    They are NaN where the rows are not daily, or too coarse to show the tides.
    """
    mjd, value, sigma, _ = record.samples.where(slice(first, None))
    ut1 = value.real
    bends = np.full((2, mjd.size), np.nan)
    is_fit = (np.abs(np.diff(mjd) - 1) < _DAILY_WITHIN) & (sigma[1:] < _SHOWS_TIDES_MS)
    both = np.array([ut1, ut1 - record.anomalies.samples.value[first:].real])
    bends[:, 1:-1] = np.where(is_fit[1:] & is_fit[:-1], np.diff(both, 2), np.nan)
    return bends


def _with_other_tides(record: Record) -> Iterator[Discrepancy]:
    """Rows of other dates follow each other as well as the right ones, but their UT1 bends at other times."""
    if record.channel is not UT1 or record.is_rate:
        return
    first = max(int(record.samples.mjd.searchsorted(MJD_1997)), record.samples.mjd.size - _TIDE_ROWS)
    if other_tides(_bends(record, first)):
        own = record.samples.where(slice(first, None))
        for part in runs_of(own.file_number):
            source, sizes = record.sources[own.file_number[part[0]]], np.full((part.size, 1), _TIDES_MS)
            yield record.discrepancy(own.where(part), source, Level.CLEAR, sizes, _OTHER_TIDES)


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
        sizes = np.hypot(record.sizes(apart), np.sqrt(variance / len(record.channel.parts))[:, None])
        sizes = np.maximum(sizes, record.sizes(residual[cluster]).max(axis=0))
        for part in runs_of(samples.file_number[rows]):
            shown = samples.where(rows[part])
            source = record.sources[shown.file_number[0]]
            # Where a new file begins, the one before may be the wrong one.
            earlier = record.sources[samples.file_number[max(first - 2, 0)]]
            is_marked = found[rows[part]].any()
            words, other = (
                (DIFFERS, earlier) if clause == _BREAKS and earlier is not source else (clause, source)
            )
            if is_marked or lasts:  # The files that only follow are covered, and not accused.
                level = Level.CLEAR if is_marked else Level.SLIGHT
                one = record.discrepancy(shown, other, level, sizes[part], words, np.inf if lasts else 0)
                yield replace(one, is_patch=record.is_rate)
