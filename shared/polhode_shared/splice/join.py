"""Several EOP series as one: the best source for each day, with smooth joins and no forecast."""

from __future__ import annotations

from bisect import bisect, insort
from collections.abc import Sequence
from enum import IntEnum, auto
from itertools import pairwise

import numpy as np

from ..dynamics.calibration import calibrated
from ..errors import ArgumentError
from ..message import Table
from ..message.leap import LeapTable
from ..message.series import Series, Status
from ..message.track import (
    MIN_STEP_NS,
    Track,
    as_slice,
    joined,
    offsets_track,
    rotation_track,
)
from ..models import free_core
from ..units import DAY_NS, SECOND_NS
from ..validation.continuity import MAX_GAP_NS, check_join, check_track
from .blend import blended
from .ends import over_whole_days

MISSING_DAY_NS = 3 * DAY_NS // 2

_Layer = tuple[int, Status]  # the rows of one series that have one status


class _Standing(IntEnum):
    """Of a layer, from the best."""

    FINAL_PRODUCT = auto()
    CALLED_FINAL = auto()
    COMBINED = auto()
    ONE_TECHNIQUE = auto()
    COARSE = auto()
    PREDICTED = auto()
    UNKNOWN = auto()


def splice(series: Sequence[Series], leaps: LeapTable) -> tuple[Table, Table | None]:
    """E(t) and dX, dY, whatever the order of `series`, which have been judged.

    Each day has the best value given for it, by `_layers`. A lesser source is blended into a better one.
    The sigmas are calibrated.
    """
    if not series:
        raise ArgumentError("none of the files holds the pole and UT1. Add one, such as finals2000A.all")
    ends_mjd = sorted(_last_observed_mjd(one) for one in series if one.kind != "unknown")
    pairs = [(one, calibrated(one, ends_mjd)) for one in series]
    rotations = [rotation_track(one, leaps, sigmas) for one, sigmas in pairs]
    for track, one in zip(rotations, series, strict=True):
        check_track(track, one)
    layers = _layers(series, rotations)
    pieces = _overlay(rotations, layers)
    coarse = {one.name for one in series if one.is_coarse}
    for left, right in pairwise(pieces):
        check_join(left, right, left.name in coarse or right.name in coarse)
    rotation = joined([piece.table for piece in pieces])
    by_name = {one.name: one for one in series}
    rotation = over_whole_days(rotation, by_name[pieces[0].name], by_name[pieces[-1].name], leaps)
    pieces = _overlay([offsets_track(one, leaps, sigmas) for one, sigmas in pairs], layers)
    if not pieces:
        return rotation, None
    offsets = joined([piece.table for piece in pieces])
    return rotation, free_core.covering(offsets, rotation.tai_ns, MAX_GAP_NS)


def last_ns(table: Table, worst: Status) -> int:
    """The last epoch of that status or a better one, or a day before the table if it has none."""
    epochs = table.tai_ns[table.status <= worst]
    return int(epochs[-1] if epochs.size else table.tai_ns[0] - DAY_NS)


def _last_observed_mjd(series: Series) -> float:
    x, ut1 = series.x_arcsec, series.ut1_utc_s
    rows = (np.maximum(x.status, ut1.status) < Status.PREDICTED) & ~np.isnan(x.value + ut1.value)
    return float(series.mjd_utc[rows].max(initial=0))


def _layers(series: Sequence[Series], rotations: Sequence[Track]) -> list[_Layer]:
    """The best first: by standing, then the newer issue.

    Of two issues of one day the short one is the daily, and so the newer. Content settles the rest.
    """
    contents = [
        b"".join(part.tobytes() for part in (own.table.values_rad, own.table.sigma_rad, own.table.status))
        for own in rotations
    ]

    def merit(layer: _Layer) -> tuple[int, int, int, bytes]:
        index, status = layer
        table = rotations[index].table
        newest_ns = last_ns(table, min(status, Status.RAPID))
        return -_standing(series[index], status), newest_ns, int(table.tai_ns[0]), contents[index]

    by_name = sorted(range(len(series)), key=lambda index: series[index].name)
    statuses = (Status.FINAL, Status.RAPID, Status.PREDICTED)
    return sorted(((index, status) for index in by_name for status in statuses), key=merit, reverse=True)


def _standing(series: Series, status: Status) -> _Standing:
    if series.kind == "unknown":
        return _Standing.UNKNOWN
    if status == Status.PREDICTED:
        return _Standing.PREDICTED
    if series.is_coarse:
        return _Standing.COARSE
    if status == Status.FINAL:
        return _Standing.FINAL_PRODUCT if series.kind == "final" else _Standing.CALLED_FINAL
    return _Standing.ONE_TECHNIQUE if series.is_technique else _Standing.COMBINED


def _overlay(tracks: Sequence[Track], layers: Sequence[_Layer]) -> list[Track]:
    """Pieces that do not overlap, in order of time. Each layer fills what those before it left open."""
    pieces: list[Track] = []
    for index, status in layers:
        track = tracks[index]
        runs = _open_runs(track, status, pieces)
        if status != Status.FINAL:
            runs = [blended(run, track, *_neighbours(run, pieces), MAX_GAP_NS) for run in runs]
        for run in runs:
            insort(pieces, run, key=lambda piece: piece.first_ns)
    return pieces


def _open_runs(track: Track, status: Status, pieces: Sequence[Track]) -> list[Track]:
    """The rows of that status where no piece lies, in runs."""
    tai_ns = track.table.tai_ns
    rows = np.flatnonzero(np.minimum(track.table.status, Status.PREDICTED) == status)
    if not rows.size:
        return []
    # Only the pieces about its own time are looked at, or many small files would take quadratic time.
    first = bisect(pieces, int(tai_ns[0]) - MIN_STEP_NS - 1, key=lambda piece: piece.last_ns)
    near = pieces[first : bisect(pieces, int(tai_ns[-1]) + MIN_STEP_NS, key=lambda piece: piece.first_ns)]
    begun = np.searchsorted([piece.first_ns - MIN_STEP_NS for piece in near], tai_ns)
    ended = np.searchsorted([piece.last_ns + MIN_STEP_NS for piece in near], tai_ns, side="right")
    rows = rows[begun[rows] == ended[rows]]
    # A run also ends where a piece lies between, and at a gap, which a lesser source may fill.
    is_daily = 2 * np.count_nonzero(np.abs(np.diff(tai_ns) - DAY_NS) < SECOND_NS) >= tai_ns.size
    gap_ns = MISSING_DAY_NS if is_daily else MAX_GAP_NS
    ends = (np.diff(rows) > 1) | (np.diff(begun[rows]) > 0) | (np.diff(tai_ns[rows]) > gap_ns)
    return [track.take(as_slice(run)) for run in np.split(rows, np.flatnonzero(ends) + 1) if run.size]


def _neighbours(run: Track, pieces: Sequence[Track]) -> tuple[Track | None, Track | None]:
    place = bisect(pieces, run.first_ns, key=lambda piece: piece.first_ns)
    return pieces[place - 1] if place else None, pieces[place] if place < len(pieces) else None
