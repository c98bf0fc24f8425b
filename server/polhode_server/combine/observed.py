"""What has been observed: the table that stands as published, and the merged days after it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from polhode_shared.errors import FormatError
from polhode_shared.message import Table
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.message.track import rotation_table, rows_of
from polhode_shared.models.excitation import RAD_PER_MAS, ROTATION_SCALE
from polhode_shared.splice import splice
from polhode_shared.units import Floats

from . import contributors as quantity
from .channels import CHANNELS, OFFSETS, POLE, UT1, Channel, DailyValues
from .contributors import Contributor, Samples, kept
from .merge import Merged, merge

# With no final values for this long, older rapid ones stand as published, and so stay the same bytes.
WINDOW_DAYS = 90
_AXES = (quantity.Y, quantity.X, quantity.UT1)
HISTORY_DAYS = max(channel.history_days for channel in CHANNELS)


@dataclass(frozen=True, eq=False)
class Observed:
    """`merged` is y, x and UT1 from `first_merged_mjd`. A history runs to its channel's last observation."""

    settled: Table | None
    offsets: Table | None
    first_merged_mjd: int
    merged: tuple[Merged, ...]
    histories: dict[Channel, DailyValues]

    @property
    def last_mjd(self) -> float:
        """Up to when both the pole and UT1 are observed."""
        return min(part.last_observed_mjd for part in self.merged)

    @property
    def offered(self) -> Counter[int]:
        return sum((part.offered for part in self.merged), Counter())

    @property
    def rejected(self) -> Counter[int]:
        return sum((part.rejected for part in self.merged), Counter())


def observe(sources: Sequence[Contributor], leaps: LeapTable) -> Observed:
    """`sources` are the most trusted first."""
    settled, offsets = _settle([source for source in sources if source.is_combined], leaps)
    if settled is None:
        starts = [[source.samples(axis).mjd.min(initial=np.inf) for source in sources] for axis in _AXES]
        first_mjd = math.ceil(max((min(own) for own in starts if min(own) < np.inf), default=0))
        known = [Samples(*np.empty((3, 0)))] * 3
        past = np.empty((0, 3))
    else:
        mjd = leaps.tai_to_utc_mjd(settled.tai_ns)
        first_mjd = math.floor(mjd[-1]) + 1
        values, sigmas = settled.values_rad / ROTATION_SCALE, settled.sigma_rad / np.abs(ROTATION_SCALE)
        known = [Samples(mjd, values[:, axis], sigmas[:, axis]) for axis in range(3)]
        past = _daily(settled, leaps) / ROTATION_SCALE
    merged = tuple(merge(axis, own, sources, first_mjd) for axis, own in zip(_AXES, known, strict=True))
    y, x, ut1 = (np.append(past[:, axis], part.daily.value) for axis, part in enumerate(merged))
    count, start_mjd = min(x.size, y.size), first_mjd - len(past)
    if min(count, ut1.size) < 2:
        names = ", ".join(source.series.name for source in sources)
        raise FormatError(f"{names}: under two days of observations are too few to forecast from. Add more")
    pole = np.asarray(x[:count] - 1j * y[:count], dtype=np.complex128)
    histories = {POLE: DailyValues(start_mjd, pole), UT1: DailyValues(start_mjd, ut1.astype(np.complex128))}
    if offsets is not None and len(days := _daily(offsets, leaps) / RAD_PER_MAS) >= 2:
        last_mjd = math.floor(leaps.tai_to_utc_mjd(offsets.tai_ns[-1:])[0])
        histories[OFFSETS] = DailyValues(last_mjd + 1 - len(days), days[:, 0] + 1j * days[:, 1])
    return Observed(settled, offsets, first_mjd, merged, histories)


def _settle(combined: Sequence[Contributor], leaps: LeapTable) -> tuple[Table | None, Table | None]:
    """E(t) up to the last final value or the start of the window, and dX, dY as far as observed."""
    if not combined:
        return None, None
    last_final_mjd = max(source.last_mjd(Status.FINAL) for source in combined)
    end_mjd = max(last_final_mjd, max(source.last_mjd() for source in combined) - WINDOW_DAYS)
    end_mjd = max(end_mjd, min(source.series.mjd_utc[:2].max() for source in combined))

    def spliced(last_mjd: float) -> tuple[Table | None, Table | None]:
        parts = [kept(one.series, one.series.mjd_utc <= last_mjd, Status.RAPID) for one in combined]
        parts = [part for part in parts if part.mjd_utc.size and rotation_table(part, leaps).tai_ns.size]
        return splice(parts, leaps) if any(part.mjd_utc.size > 1 for part in parts) else (None, None)

    rotation = offsets = None
    with suppress(FormatError):  # A gap inside the window is the smoother's to bridge.
        rotation, offsets = spliced(np.inf)
    if rotation is None:
        rotation, offsets = spliced(end_mjd)
    if rotation is None:
        return None, None
    rotation = rows_of(rotation, rotation.tai_ns <= leaps.utc_mjd_to_tai_ns(np.array([end_mjd])))
    if offsets is not None:
        offsets = rows_of(offsets, slice(np.flatnonzero(offsets.status <= Status.RAPID)[-1] + 1))
    return (rotation if rotation.tai_ns.size > 1 else None), offsets


def _daily(table: Table, leaps: LeapTable) -> Floats:
    """The table's last years at each midnight."""
    first_mjd, last_mjd = leaps.tai_to_utc_mjd(table.tai_ns[[0, -1]])
    mjd = np.arange(
        max(math.ceil(first_mjd), math.floor(last_mjd) - HISTORY_DAYS), math.floor(last_mjd) + 1.0
    )
    if table.tai_ns.size < 2:
        return table.values_rad
    # At most a row a day: a spline through closer ones would carry their noise, magnified, into a gap.
    midnights_ns, last = leaps.utc_mjd_to_tai_ns(mjd), table.tai_ns.size - 1
    rows = np.union1d([0, last], table.tai_ns.searchsorted(midnights_ns).clip(max=last))
    return Spline(table.tai_ns[rows], table.values_rad[rows])(midnights_ns)
