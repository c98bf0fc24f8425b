"""A stretch of one series in the form that is spliced: radians at TAI epochs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..errors import FormatError
from ..units import DAY_NS, RAD_PER_ARCSEC, ROTATION_RAD_S, SECOND_NS, Bools, Floats, Ints, mjd_to_date
from .leap import LeapTable
from .message import Message, Table
from .series import Column, Series, Status
from .spline import Spline

# Closer epochs, as of two VLBI sessions on one day, would make a spline swing on their noise.
MIN_STEP_NS = DAY_NS // 5
MESSAGE_FORMAT = "message"
# From arcseconds and seconds to E1, E2, E3: the y pole, the x pole and UT1 - TAI.
RAD_PER_UNIT = np.array([RAD_PER_ARCSEC, RAD_PER_ARCSEC, -ROTATION_RAD_S])
_MAX_LOD_S = 0.006
_MAX_UT1_NOISE_S = 0.04


@dataclass(frozen=True, eq=False)
class Track:
    """A `Table` that knows its file, and the sigma that the file states for each observed value, or NaN."""

    name: str
    table: Table
    stated_rad: Floats

    def take(self, rows: Bools | Ints | slice) -> Track:
        return Track(self.name, rows_of(self.table, rows), self.stated_rad[rows])

    @property
    def first_ns(self) -> int:
        return int(self.table.tai_ns[0])

    @property
    def last_ns(self) -> int:
        return int(self.table.tai_ns[-1])


def rows_of(table: Table, rows: Bools | Ints | slice) -> Table:
    return Table(table.tai_ns[rows], table.values_rad[rows], table.sigma_rad[rows], table.status[rows])


def joined(tables: Sequence[Table]) -> Table:
    """Tables that do not overlap, in order of time."""
    parts = sorted((table for table in tables if table.tai_ns.size), key=lambda table: table.tai_ns[0])
    columns = zip(
        *((part.tai_ns, part.values_rad, part.sigma_rad, part.status) for part in parts), strict=True
    )
    return Table(*map(np.concatenate, columns))


def ut1_minus_tai_s(series: Series, leaps: LeapTable) -> Floats:
    """UT1 - TAI at each epoch, NaN where UT1 is missing. A jump that `leaps` does not explain is an error."""
    given = np.flatnonzero(~np.isnan(series.ut1_utc_s.value))
    mjd, ut1_utc_s = series.mjd_utc[given], series.ut1_utc_s.value[given]
    stated_s = series.tai_minus_utc_s
    tai_utc_s = leaps.tai_minus_utc_s(mjd) if stated_s is None else stated_s[given]
    # A prediction made before a leap second was announced runs on in the old UTC.
    leap_s = np.diff(tai_utc_s)
    predicted = series.ut1_utc_s.status[given][1:] >= Status.PREDICTED
    unforeseen = predicted & (np.abs(leap_s) == 1) & (np.abs(np.diff(ut1_utc_s)) < 0.5)
    tai_utc_s[1:] -= np.cumsum(leap_s * unforeseen)
    result = np.full(series.mjd_utc.size, np.nan)
    result[given] = ut1_utc_s - tai_utc_s
    step_s = np.diff(result[given])
    if (
        series.kind == "vlbi" and given.size
    ):  # A failed session, which validation drops, leaves and comes back.
        step_s = np.diff(_medians(result[given]))
    for row in np.flatnonzero(is_ut1_jump(step_s, np.diff(mjd)))[:1]:
        raise FormatError(
            f"{series.name}: UT1 jumps by {step_s[row]:+.3f} s on {mjd_to_date(mjd[row + 1])}, which the "
            "leap second table does not explain. If a leap second is new, add a current Leap_Second.dat; "
            "otherwise the file is damaged"
        )
    return result


def _medians(values: Floats) -> Floats:
    """Of each value and the three on each side of it."""
    return np.asarray(np.median(sliding_window_view(np.pad(values, 3, "reflect"), 7), axis=1))


def is_ut1_jump(step_s: Floats, days: Floats) -> Bools:
    """Whether UT1 - TAI changes by more than the Earth can in that time."""
    return np.asarray(np.abs(step_s) > _MAX_UT1_NOISE_S + _MAX_LOD_S * days)


def rotation_table(series: Series, leaps: LeapTable) -> Table:
    """E1, E2, E3 at the epochs that have both the pole and UT1."""
    return rotation_track(series, leaps).table


def rotation_track(series: Series, leaps: LeapTable, calibrated: Series | None = None) -> Track:
    """`calibrated` is the same series with other sigmas, which the table is to have."""
    values = (series.y_arcsec.value, series.x_arcsec.value, ut1_minus_tai_s(series, leaps))
    return _track(series, calibrated or series, leaps, ("y_arcsec", "x_arcsec", "ut1_utc_s"), values)


def offsets_track(series: Series, leaps: LeapTable, calibrated: Series) -> Track:
    """dX, dY at the epochs that have them."""
    values = (series.dx_arcsec.value, series.dy_arcsec.value)
    return _track(series, calibrated, leaps, ("dx_arcsec", "dy_arcsec"), values)


def _track(
    series: Series, calibrated: Series, leaps: LeapTable, names: Sequence[str], values: Sequence[Floats]
) -> Track:
    rows = as_slice(np.flatnonzero(~np.isnan(sum(values))))
    tai_ns = leaps.utc_mjd_to_tai_ns(series.mjd_utc[rows])
    columns: list[Column] = [getattr(series, name).take(rows) for name in names]
    values_rad, sigma_rad, stated_rad = np.empty((3, tai_ns.size, len(names)))
    for axis, (name, value, own, scale) in enumerate(zip(names, values, columns, RAD_PER_UNIT, strict=False)):
        values_rad[:, axis] = value[rows] * scale
        sigma_rad[:, axis] = getattr(calibrated, name).sigma[rows] * abs(scale)
        stated_rad[:, axis] = np.where(own.status < Status.PREDICTED, own.sigma * abs(scale), np.nan)
    status = np.maximum.reduce([own.status for own in columns])
    track = Track(series.name, Table(tai_ns, values_rad, sigma_rad, status), stated_rad)
    steps_ns = np.diff(tai_ns)
    if steps_ns.min(initial=MIN_STEP_NS) >= MIN_STEP_NS:
        return track
    # Evenly spaced rows all stay, however close.
    least_ns = (
        MIN_STEP_NS if series.kind == "vlbi" else np.clip(np.median(steps_ns) / 2, SECOND_NS, MIN_STEP_NS)
    )
    kept, epochs_ns = [0], tai_ns.tolist()
    for row, own_ns in enumerate(epochs_ns):
        if min(own_ns - epochs_ns[kept[-1]], epochs_ns[-1] - own_ns) >= least_ns:
            kept.append(row)
    return track.take(np.array([*kept, tai_ns.size - 1]))  # the last too, so that the span is whole


def as_slice(rows: Ints) -> Ints | slice:
    """Increasing rows as a slice if none is skipped, since that takes no copy."""
    is_run = rows.size and rows[-1] - rows[0] == rows.size - 1
    return slice(int(rows[0]), int(rows[-1]) + 1) if is_run else rows


def series_of(message: Message, name: str, best: Status) -> Series:
    """Another server's message as one more series, at its own epochs, with no status better than `best`.

    It ends at a break among its predictions: the long-term part of a NERS message starts with a jump.
    """
    table = replace(message.rotation, status=np.maximum(message.rotation.status, np.uint8(best)))
    repeats = np.append(False, np.diff(table.tai_ns) == 0)
    ended = np.logical_or.accumulate(repeats & (table.status >= Status.PREDICTED))
    table = rows_of(table, ~repeats & ~ended & (table.status <= Status.PREDICTED))
    table = rows_of(table, ~message.leaps.tai_to_utc_ns(table.tai_ns)[1])  # a leap second has no MJD
    mjd = message.leaps.tai_to_utc_mjd(table.tai_ns)
    values, sigmas = table.values_rad / RAD_PER_UNIT, table.sigma_rad / np.abs(RAD_PER_UNIT)
    tai_utc_s = message.leaps.tai_minus_utc_s(mjd)
    values[:, 2] += tai_utc_s
    y, x, ut1 = (Column(values[:, axis], sigmas[:, axis], table.status) for axis in range(3))
    lod = dx = dy = Column.missing(mjd.size)
    if (offsets := message.offsets) is not None:
        values = Spline(offsets.tai_ns, offsets.values_rad)(table.tai_ns) / RAD_PER_ARCSEC
        row = offsets.tai_ns[:-1].searchsorted(table.tai_ns - DAY_NS // 100)
        sigmas, status = (
            offsets.sigma_rad[row] / RAD_PER_ARCSEC,
            np.maximum(offsets.status[row], np.uint8(best)),
        )
        dx, dy = (Column(values[:, axis], sigmas[:, axis], status) for axis in range(2))
    return Series(name, MESSAGE_FORMAT, "rapid", mjd, x, y, ut1, lod, dx, dy, tai_minus_utc_s=tai_utc_s)
