"""Several EOP series as one: the best source for each day, with smooth joins and no forecast."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..errors import ArgumentError, FormatError
from ..message import Message, Provenance, Table
from ..message.harmonics import HarmonicTable
from ..message.leap import BUILT_IN_LEAPS, LeapTable
from ..message.series import AngularMomentum, Series, Status
from ..message.spline import Spline
from ..message.track import MIN_STEP_NS, Track, is_ut1_jump, joined, offsets_table, rotation_table, rows_of
from ..models import free_core
from ..units import DAY_NS, RAD_PER_ARCSEC, ROTATION_RAD_S, SECOND_NS, Floats, Ints, ns_to_date

if TYPE_CHECKING:
    from ..formats import Document

MAX_GAP_DAYS = 5  # the step of the oldest IERS tables
_MAX_GAP_NS = MAX_GAP_DAYS * DAY_NS + DAY_NS // 2
# Two observed series differ by noise, which is soon forgotten; an old prediction is off for months.
_FADE_OBSERVED_DAYS, _FADE_PREDICTED_DAYS = 10, 60
_RATE_ROWS = 5
_MAX_POLE_NOISE_ARCSEC, _MAX_POLE_ARCSEC_PER_DAY = 0.07, 0.01


def splice(series: Sequence[Series], leaps: LeapTable) -> tuple[Table, Table | None]:
    """E(t) and dX, dY, whatever the order of `series`.

    Final values rank first, then the issue with the latest observation. Each keeps its own dates and
    is filled out by the next, which is bent to meet it unless it is final too.
    """
    if not series:
        raise ArgumentError("none of the files holds the pole and UT1. Add one, such as finals2000A.all")
    rotations = [Track(one.name, rotation_table(one, leaps)) for one in series]
    for track in rotations:
        if not track.table.tai_ns.size:
            raise FormatError(
                f"{track.name}: no epoch has both the pole and UT1, so it cannot be spliced. "
                "Combine it with other files by polhode-server build"
            )
        _check_pole(track)
    orders = {final: _newest_first(rotations, final) for final in (True, False)}
    pieces = _overlay(rotations, orders)
    _check_continuity(pieces)
    rotation = joined([piece.table for piece in pieces])
    if rotation.tai_ns.size < 2:
        raise FormatError(f"{pieces[0].name}: one epoch is too few to interpolate. Give a longer file")
    pieces = _overlay([Track(one.name, offsets_table(one, leaps)) for one in series], orders)
    if not pieces:
        return rotation, None
    offsets = joined([piece.table for piece in pieces])
    return rotation, free_core.covering(offsets, rotation.tai_ns, _MAX_GAP_NS)


def message_from(
    documents: Sequence[Document], *, made_unix_s: float | None = None, next_due_unix_s: float | None = None
) -> Message:
    """The sealed message for EOP files, with any leap second files and at most one table of harmonics."""
    from .. import codec

    inputs = sorted({document.input for document in documents}, key=repr)
    contents = [next(d.content for d in documents if d.input == entry) for entry in inputs]
    if len(contents) == 1 and isinstance(contents[0], Message):
        return contents[0]
    leaps = BUILT_IN_LEAPS
    for entry, content in zip(inputs, contents, strict=True):
        if isinstance(content, LeapTable):
            leaps = leaps.merged(content)
        elif isinstance(content, Message):
            raise ArgumentError(f"{entry.name} is a whole message and cannot be spliced. Load it alone")
        elif isinstance(content, AngularMomentum):
            raise ArgumentError(
                f"{entry.name} holds angular momentum, which only a forecast uses. "
                "Give it to polhode-server build"
            )
    rotation, offsets = splice([content for content in contents if isinstance(content, Series)], leaps)
    if made_unix_s is None:
        utc_ns, _ = leaps.tai_to_utc_ns(np.array([_last_ns(rotation, Status.RAPID)]))
        made_unix_s = int(utc_ns[0]) / SECOND_NS
    harmonics = _harmonics([content for content in contents if isinstance(content, HarmonicTable)])
    provenance = Provenance(tuple(inputs), made_unix_s, next_due_unix_s)
    try:
        return codec.seal(Message(rotation, offsets, harmonics, leaps, provenance))
    except FormatError as error:
        raise FormatError(f"{', '.join(entry.name for entry in inputs)}: {error}") from None


def _harmonics(given: Sequence[HarmonicTable]) -> HarmonicTable:
    from ..models.iers_harmonics import iers_2010

    if len(given) > 1:
        raise ArgumentError(f"{given[0].name} and {given[1].name} are both models of H(t). Give only one")
    return given[0] if given else iers_2010()


def _last_ns(table: Table, worst: Status) -> int:
    """The last epoch of that status or a better one, or a day before the table if it has none."""
    epochs = table.tai_ns[table.status <= worst]
    return int(epochs[-1] if epochs.size else table.tai_ns[0] - DAY_NS)


def _newest_first(rotations: Sequence[Track], final: bool) -> list[int]:
    """Of two issues of one day the short one is the daily, and so the newer. Content settles the rest."""

    def age(index: int) -> tuple[int, int, bytes]:
        table = rotations[index].table
        content = table.values_rad.tobytes() + table.sigma_rad.tobytes() + table.status.tobytes()
        return _last_ns(table, Status.FINAL if final else Status.RAPID), int(table.tai_ns[0]), content

    by_name = sorted(range(len(rotations)), key=lambda index: rotations[index].name)
    return sorted(by_name, key=age, reverse=True)


def _overlay(tracks: Sequence[Track], orders: dict[bool, list[int]]) -> list[Track]:
    """Pieces that do not overlap, in order of time: from the final rows, then from the others."""
    pieces: list[Track] = []
    for final, order in orders.items():
        for track in map(tracks.__getitem__, order):
            table = track.table
            wanted = (table.status == Status.FINAL) == final
            for piece in pieces:
                wanted &= (table.tai_ns <= piece.first_ns - MIN_STEP_NS) | (
                    table.tai_ns >= piece.last_ns + MIN_STEP_NS
                )
            rows = np.flatnonzero(wanted)
            # A run also ends at a long gap, which a lesser source may fill, or where a piece lies between.
            between = np.searchsorted([piece.first_ns for piece in pieces], table.tai_ns[rows])
            ends = (np.diff(rows) > 1) | (np.diff(between) > 0) | (np.diff(table.tai_ns[rows]) > _MAX_GAP_NS)
            runs = [rows_of(table, run) for run in np.split(rows, np.flatnonzero(ends) + 1) if run.size]
            added = [Track(track.name, run if final else _bent(run, track, pieces)) for run in runs]
            pieces = sorted(pieces + added, key=lambda piece: piece.first_ns)
    return pieces


def _bent(run: Table, whole: Track, pieces: Sequence[Track]) -> Table:
    """`run`, a part of `whole`, with its difference from each neighbouring piece faded in."""
    before = [piece for piece in pieces if piece.last_ns < run.tai_ns[0]][-1:]
    after = [piece for piece in pieces if piece.first_ns > run.tai_ns[-1]][:1]
    room_days = (after[0].first_ns - before[0].last_ns) / DAY_NS if before and after else np.inf
    values = run.values_rad.copy()
    for neighbours, edge, inward in ((before, 0, -1), (after, -1, 1)):
        for piece in neighbours:
            near = rows_of(piece.table, np.arange(piece.table.tai_ns.size)[::inward][:_RATE_ROWS])
            fade_days = _FADE_PREDICTED_DAYS if run.status[edge] >= Status.PREDICTED else _FADE_OBSERVED_DAYS
            if abs(near.tai_ns[0] - run.tai_ns[edge]) <= _MAX_GAP_NS:
                values += _fade(Track(piece.name, near), whole, run.tai_ns, min(fade_days, room_days))
    return replace(run, values_rad=values)


def _fade(near: Track, whole: Track, tai_ns: Ints, fade_days: float) -> Floats | float:
    """The cubic that starts with the value and rate of `near` minus `whole`, and ends level at zero.

    `near` is a better source's rows, from the join backwards.
    """
    join_ns, table = near.first_ns, whole.table
    local = rows_of(table, np.abs(table.tai_ns - join_ns) <= 2 * _RATE_ROWS * _MAX_GAP_NS)
    shared = rows_of(
        near.table, (near.table.tai_ns >= local.tai_ns[0]) & (near.table.tai_ns <= local.tai_ns[-1])
    )
    if not shared.tai_ns.size or shared.tai_ns[0] != join_ns:
        return 0.0  # with no overlap, there is no difference to measure
    difference = shared.values_rad - Spline(local.tai_ns, local.values_rad)(shared.tai_ns)
    if difference.shape[1] == 3 and abs(difference[0, 2]) > 0.5 * ROTATION_RAD_S:
        raise _disagreement(near, whole, join_ns)
    baseline_days = abs(join_ns - shared.tai_ns[-1]) / DAY_NS
    rate = (difference[0] - difference[-1]) / max(baseline_days, 1.0)
    days = np.minimum(np.abs(tai_ns - join_ns) / DAY_NS, fade_days)[:, None]
    part = days / fade_days
    return np.asarray((1 - part) ** 2 * (difference[0] * (1 + 2 * part) + rate * days))


def _check_pole(track: Track) -> None:
    table = track.table
    step_arcsec = np.hypot(*np.diff(table.values_rad[:, :2], axis=0).T) / RAD_PER_ARCSEC
    limit_arcsec = _MAX_POLE_NOISE_ARCSEC + _MAX_POLE_ARCSEC_PER_DAY * np.diff(table.tai_ns) / DAY_NS
    for row in np.flatnonzero(step_arcsec > limit_arcsec)[:1]:
        raise FormatError(
            f"{track.name}: the pole jumps by {step_arcsec[row]:.3f} arcsec on "
            f"{ns_to_date(table.tai_ns[row + 1])}; the file is damaged. Download it again"
        )


def _check_continuity(pieces: Sequence[Track]) -> None:
    for left, right in pairwise(pieces):
        gap_ns = right.first_ns - left.last_ns
        if gap_ns > _MAX_GAP_NS:
            where = f"in {left.name}" if left.name == right.name else f"between {left.name} and {right.name}"
            raise FormatError(
                f"no data from {ns_to_date(left.last_ns)} to {ns_to_date(right.first_ns)} {where}: "
                f"a gap of over {MAX_GAP_DAYS} days is not interpolated. Add a file that covers it"
            )
        step_rad = right.table.values_rad[0, 2] - left.table.values_rad[-1, 2]
        if is_ut1_jump(step_rad / ROTATION_RAD_S, np.asarray(gap_ns / DAY_NS)):
            raise _disagreement(left, right, right.first_ns)


def _disagreement(one: Track, other: Track, tai_ns: int) -> FormatError:
    return FormatError(
        f"UT1 jumps between {one.name} and {other.name} on {ns_to_date(tai_ns)}, "
        "which the leap second table does "
        "not explain. If a leap second is new, add a current Leap_Second.dat; otherwise a file is damaged"
    )
