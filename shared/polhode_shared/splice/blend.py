"""Blending a lesser series into a better one, so that they meet in value and rate."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..message import Table
from ..message.series import Status
from ..message.spline import Spline
from ..message.track import Track, rows_of
from ..units import DAY_NS, Floats, Ints

# Two observed series differ by noise, which is soon forgotten; an old prediction is off for months.
_FADE_OBSERVED_DAYS, _FADE_PREDICTED_DAYS = 10, 60
_RATE_ROWS = 5
_LOCAL_NS = 55 * DAY_NS  # rows further from a join have no effect on a spline there
_MAX_SIGMAS = 2.5  # that a value is moved by


def blended(run: Track, whole: Track, before: Track | None, after: Track | None, max_gap_ns: int) -> Track:
    """`run`, a part of `whole`, with its difference from the piece on each side faded in.

    An observed value moves only towards observations, and only within its stated sigma's reach.
    """
    table = run.table
    room_days = (after.first_ns - before.last_ns) / DAY_NS if before and after else np.inf
    changes = []
    for piece, edge, inward in ((before, 0, -1), (after, -1, 1)):
        if piece is None:
            continue
        near = piece.take(slice(None, None, inward)).take(slice(_RATE_ROWS))
        if abs(near.first_ns - table.tai_ns[edge]) > max_gap_ns:
            continue
        is_prediction = table.status[edge] >= Status.PREDICTED
        is_own = piece.name == whole.name
        rows = whole.table.tai_ns[:-1].searchsorted(near.table.tai_ns)
        if is_own and np.array_equal(near.table.values_rad, whole.table.values_rad[rows]):
            continue  # It meets its own rows already.
        fade_days = min(
            _FADE_PREDICTED_DAYS if is_prediction and not is_own else _FADE_OBSERVED_DAYS, room_days
        )
        if is_prediction:
            changes.append(_fade(near.table, whole.table, table.tai_ns, fade_days))
        elif (near.table.status < Status.PREDICTED).all():
            observed = rows_of(whole.table, whole.table.status < Status.PREDICTED)
            changes.append(_fade(near.table, observed, table.tai_ns, fade_days))
    if not changes:
        return run
    change = sum(changes, np.zeros_like(table.values_rad))
    # One factor for each angle keeps the blend smooth.
    excess = np.nan_to_num(np.abs(change) / (_MAX_SIGMAS * run.stated_rad))
    change /= np.maximum(excess.max(axis=0), 1)
    # A prediction that had to move far may have been moved by a wrong observation.
    least_rad = np.abs(change) * (table.status >= Status.PREDICTED)[:, None] / _MAX_SIGMAS
    moved = replace(
        table, values_rad=table.values_rad + change, sigma_rad=np.maximum(table.sigma_rad, least_rad)
    )
    return replace(run, table=moved)


def _fade(near: Table, own: Table, tai_ns: Ints, fade_days: float) -> Floats | float:
    """The cubic that starts with the value and rate of `near` minus `own`, and ends level at zero.

    `near` is a better source's rows, from the join backwards.
    """
    join_ns = near.tai_ns[0]
    local = rows_of(own, np.abs(own.tai_ns - join_ns) <= _LOCAL_NS)
    if local.tai_ns.size < 2 or not local.tai_ns[0] <= join_ns <= local.tai_ns[-1]:
        return 0.0  # with no overlap, there is no difference to measure
    shared = rows_of(near, (near.tai_ns >= local.tai_ns[0]) & (near.tai_ns <= local.tai_ns[-1]))
    difference = shared.values_rad - Spline(local.tai_ns, local.values_rad)(shared.tai_ns)
    baseline_days = abs(join_ns - shared.tai_ns[-1]) / DAY_NS
    rate = (difference[0] - difference[-1]) / max(baseline_days, 1.0)
    days = np.minimum(np.abs(tai_ns - join_ns) / DAY_NS, fade_days)[:, None]
    part = days / fade_days
    return np.asarray((1 - part) ** 2 * (difference[0] * (1 + 2 * part) + rate * days))
