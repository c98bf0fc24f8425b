"""A stretch of one series in the form that is spliced: radians at TAI epochs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import FormatError
from ..units import DAY_NS, RAD_PER_ARCSEC, ROTATION_RAD_S, Bools, Floats, Ints, mjd_to_date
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
_USUAL_CURVATURE = np.array([0.3e-3, 0.35e-3, 0.2e-3])  # of y, x and UT1 in C04, per day squared


@dataclass(frozen=True, eq=False)
class Track:
    """A `Table` that knows which file it came from, and which single values, (n, k), were observed."""

    name: str
    table: Table
    observed: Bools

    def take(self, rows: Bools | Ints | slice) -> Track:
        return Track(self.name, rows_of(self.table, rows), self.observed[rows])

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
    for row in np.flatnonzero(is_ut1_jump(step_s, np.diff(mjd)))[:1]:
        raise FormatError(
            f"{series.name}: UT1 jumps by {step_s[row]:+.3f} s on {mjd_to_date(mjd[row + 1])}, which the "
            "leap second table does not explain. If a leap second is new, add a current Leap_Second.dat; "
            "otherwise the file is damaged"
        )
    return result


def is_ut1_jump(step_s: Floats, days: Floats) -> Bools:
    """Whether UT1 - TAI changes by more than the Earth can in that time."""
    return np.asarray(np.abs(step_s) > _MAX_UT1_NOISE_S + _MAX_LOD_S * days)


def rotation_table(series: Series, leaps: LeapTable) -> Table:
    """E1, E2, E3 at the epochs that have both the pole and UT1."""
    return rotation_track(series, leaps).table


def rotation_track(series: Series, leaps: LeapTable) -> Track:
    ut1 = Column(ut1_minus_tai_s(series, leaps), series.ut1_utc_s.sigma, series.ut1_utc_s.status)
    return _track(series, leaps, (series.y_arcsec, series.x_arcsec, ut1), RAD_PER_UNIT)


def offsets_track(series: Series, leaps: LeapTable) -> Track:
    """dX, dY at the epochs that have them."""
    return _track(series, leaps, (series.dx_arcsec, series.dy_arcsec), RAD_PER_UNIT[:2])


def _track(series: Series, leaps: LeapTable, columns: Sequence[Column], scales: Floats) -> Track:
    status = np.column_stack([column.status for column in columns])
    table = Table(
        leaps.utc_mjd_to_tai_ns(series.mjd_utc),
        np.column_stack([column.value for column in columns]) * scales,
        np.column_stack([column.sigma for column in columns]) * np.abs(scales),
        status.max(axis=1),
    )
    track = Track(series.name, table, status < Status.PREDICTED)
    track = track.take(np.asarray(~np.isnan(table.values_rad).any(axis=1)))
    epochs_ns = track.table.tai_ns
    if (np.diff(epochs_ns) >= MIN_STEP_NS).all():
        return track
    kept = [0]
    for row, tai_ns in enumerate(epochs_ns):
        if min(tai_ns - epochs_ns[kept[-1]], epochs_ns[-1] - tai_ns) >= MIN_STEP_NS:
            kept.append(row)
    return track.take(np.array([*kept, epochs_ns.size - 1]))  # the last too, so that the span is whole


def over_its_day(series: Series, row: Table) -> Table:
    """E(t) for half a day on each side of a series' only epoch, `row`, by the rates that it gives."""
    rates = (series.y_rate_arcsec_per_day, series.x_rate_arcsec_per_day, series.lod_s)
    rate = np.array([np.nan if own is None else own.value[0] for own in rates]) * [1, 1, -1]
    if np.isnan(rate).any():
        raise FormatError(f"{series.name}: one epoch is too few to interpolate. Give a longer file")
    rate_sigma = np.nan_to_num([own.sigma[0] for own in rates if own is not None])
    halves = np.array([-1, 0, 1])
    days = halves[:, None] / 2
    added = np.hypot(rate_sigma * days, _USUAL_CURVATURE * days**2 / 2) * np.abs(RAD_PER_UNIT)
    return Table(
        row.tai_ns + halves * (DAY_NS // 2),
        row.values_rad + rate * days * RAD_PER_UNIT,
        np.hypot(row.sigma_rad, added),
        row.status.repeat(halves.size),
    )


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
