"""What has been observed: the tables that stand as published, and the rows after them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..dynamics.channels import OFFSETS, POLE, UT1, Channel, as_complex
from ..dynamics.samples import NO_SAMPLES, InputSeries, Samples, without_predictions
from ..errors import FormatError
from ..message import Table
from ..message.leap import LeapTable
from ..message.series import Status
from ..message.spline import Spline
from ..message.track import rotation_table, rows_of
from ..models.excitation import RAD_PER_MAS, ROTATION_SCALE
from ..splice import splice
from ..units import DAY_NS, Floats
from .recent import OVERLAP_DAYS, Recent

# With no final values for this long, older rapid ones stand as published, and so stay the same bytes.
WINDOW_DAYS = 90
HISTORY_DAYS = 1500  # a longer past adds nothing to the forecast
_NEAR_DAYS = 0.6  # daily rows, at any time of day, leave no midnight further from one


@dataclass(frozen=True, eq=False)
class Observed:
    """`past` is the two tables' last years, at midnights. The rotation goes on from `first_open_mjd`."""

    final: Table | None
    offsets: Table | None
    first_open_mjd: int
    past: dict[Channel, Samples]
    recent: dict[Channel, Recent]


def observe(sources: Sequence[InputSeries], leaps: LeapTable) -> Observed:
    """`sources` are the most trusted first."""
    final, offsets = _final_tables([one for one in sources if one.is_combined], leaps)
    past, since_mjd = {POLE: NO_SAMPLES, UT1: NO_SAMPLES}, -np.inf
    if final is not None:
        mjd, values_rad = _daily(final, leaps)
        y, x, ut1 = (values_rad / ROTATION_SCALE).T
        past = {POLE: Samples.of(mjd, x - 1j * y), UT1: Samples.of(mjd, ut1 + 0j)}
        first_mjd = math.floor(leaps.tai_to_utc_mjd(final.tai_ns[-1:])[0]) + 1
        since_mjd = first_mjd - OVERLAP_DAYS
    recent = {channel: Recent.of(channel, sources, since_mjd) for channel in past}
    for channel, own in recent.items():
        if not (own.angles or past[channel].mjd.size):
            raise too_few(channel)
        if np.ptp(np.append(past[channel].mjd, own.mjd)) < 1:
            names = ", ".join(source.series.name for source in sources)
            raise FormatError(
                f"{names}: under two days of observations are too few to forecast from. Add more"
            )
    if final is None:  # The first midnight by which both the pole and UT1 have been observed.
        first_mjd = math.ceil(
            max(min(rows.mjd[0] for rows in own.angles.values()) for own in recent.values())
        )
    if offsets is not None and offsets.tai_ns.size > 1:
        mjd, values_rad = _daily(offsets, leaps)
        if mjd.size > 1:
            past[OFFSETS] = Samples.of(mjd, as_complex(values_rad / RAD_PER_MAS))
            recent[OFFSETS] = Recent({}, {})  # dX, dY stand as published, as far as they are observed.
    return Observed(final, offsets, first_mjd, past, recent)


def too_few(channel: Channel) -> FormatError:
    return FormatError(
        f"too few observations of {channel.label} in the inputs. Add a file such as finals2000A.all"
    )


def _final_tables(combined: Sequence[InputSeries], leaps: LeapTable) -> tuple[Table | None, Table | None]:
    """E(t) up to the last final value or the start of the window, and dX, dY as far as observed."""
    if not combined:
        return None, None
    last_final_mjd = max(one.last_mjd(Status.FINAL) for one in combined)
    end_mjd = max(last_final_mjd, max(one.last_mjd() for one in combined) - WINDOW_DAYS)
    # A spline needs two rows, so the two oldest count as final even inside the window.
    end_mjd = max(end_mjd, min(one.series.mjd_utc[:2].max() for one in combined))

    def spliced(last_mjd: float) -> tuple[Table | None, Table | None]:
        parts = [without_predictions(one.series.take(one.series.mjd_utc <= last_mjd)) for one in combined]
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


def _daily(table: Table, leaps: LeapTable) -> tuple[Floats, Floats]:
    """The midnights of the table's last years that lie near a row, and its values at them.

    In a gap a value would be the spline's guess, which must not pass for an observation.
    """
    first_mjd, last_mjd = leaps.tai_to_utc_mjd(table.tai_ns[[0, -1]])
    mjd = np.arange(
        max(math.ceil(first_mjd), math.floor(last_mjd) - HISTORY_DAYS), math.floor(last_mjd) + 1.0
    )
    # At most a row a day: a spline through closer ones would carry their noise, magnified, into a gap.
    midnights_ns, last = leaps.utc_mjd_to_tai_ns(mjd), table.tai_ns.size - 1
    following = table.tai_ns.searchsorted(midnights_ns).clip(max=last)
    rows = np.union1d([0, last], following)
    neighbours_ns = table.tai_ns[np.stack([(following - 1).clip(0), following])]
    is_near = np.abs(neighbours_ns - midnights_ns).min(axis=0) <= _NEAR_DAYS * DAY_NS
    is_near[-1:] = True  # where the rows after the table start from
    return mjd[is_near], Spline(table.tai_ns[rows], table.values_rad[rows])(midnights_ns[is_near])
