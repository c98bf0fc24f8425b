"""The angles of a series that bear on each band of H(t)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...formats.parsing.ners_precession import ROTATION_PHASE_RAD
from ...message.harmonics import HarmonicTable
from ...message.series import Series, Status
from ...models import subdaily
from ...units import RAD_PER_ARCSEC, ROTATION_RAD_S, Bools, Floats, Ints
from .terms import Band

_FIRST_NUTATION_MJD = 45_700  # 1984. Before it VLBI sessions were few, and C04's dX, dY are zeros.
_NUTATION_WINDOW_DAYS = 30  # errors of dX, dY that lie further apart are taken as independent
_FEWEST_ROWS = 20  # to measure a scatter on
# A series covers a day of the tides, or a week of nutation, if it has a row in it.
_COVERED_DAYS = {Band.POLE: 1, Band.UT1: 1, Band.NUTATION: 7}


@dataclass(frozen=True, eq=False)
class Angle:
    """One angle of one series, at n increasing dates.

    A term of H(t) with the argument a and the amplitudes c, s adds c cos(a + turn) + s sin(a + turn) to it.

    Attributes:
        source: The name of the series.
        label: "x", "y", "UT1", "dX" or "dY".
        stated_rad: The series' own sigmas, NaN where it has none.
    """

    source: str
    label: str
    band: Band
    mjd: Floats
    tt_s: Floats
    turn_rad: Floats
    value_rad: Floats
    stated_rad: Floats

    def where(self, rows: Bools | Ints) -> Angle:
        columns = ("mjd", "tt_s", "turn_rad", "value_rad", "stated_rad")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def less(self, model: HarmonicTable) -> Floats:
        """The values less a model of H(t). Their slow motion is still in them."""
        h1, h2, h3 = model.evaluate(self.tt_s).T
        modelled = h3 if self.band is Band.UT1 else h1 * np.cos(self.turn_rad) - h2 * np.sin(self.turn_rad)
        return np.asarray(self.value_rad - modelled)

    def windows(self) -> list[Ints]:
        """The rows of each short stretch. Only those in one stretch may share their errors."""
        if self.band is not Band.NUTATION:
            return subdaily.windows(self.mjd)
        starts = np.flatnonzero(np.diff(self.mjd // _NUTATION_WINDOW_DAYS)) + 1
        return np.split(np.arange(self.mjd.size), starts)

    def slow_motion(self, rows: Ints) -> Floats:
        """Columns for what E(t) adds in one window, which is not to be taken for H(t)."""
        return (
            np.empty((rows.size, 0)) if self.band is Band.NUTATION else subdaily.slow_motion(self.mjd[rows])
        )


def tidal_angles(series: Series, removed: HarmonicTable | None = None) -> Iterator[Angle]:
    """y, x and UT1 where the rows are close enough. `removed` is a model to put back into them."""
    values_rad, sigmas_rad = subdaily.observed_angles(series)
    for axis, (label, band, turn_rad) in enumerate(
        [("y", Band.POLE, 0.0), ("x", Band.POLE, -math.pi / 2), ("UT1", Band.UT1, 0.0)]
    ):
        rows = np.flatnonzero(~np.isnan(values_rad[:, axis]))
        if windows := subdaily.windows(series.mjd_utc[rows]):
            rows = rows[np.concatenate(windows)]
            mjd, value_rad = series.mjd_utc[rows], values_rad[rows, axis]
            tt_s, turn = subdaily.tt_s_of(mjd), np.full(rows.size, turn_rad)
            if removed is not None:
                value_rad = value_rad + removed.evaluate(tt_s)[:, axis]
            yield Angle(series.name, label, band, mjd, tt_s, turn, value_rad, sigmas_rad[rows, axis])


def nutation_angles(series: Series) -> Iterator[Angle]:
    """dX and dY, by dX + i dY = i (H1 + i H2) exp(i ERA)."""
    dx, dy = series.dx_arcsec, series.dy_arcsec
    # A pair of zeros stands for values that were not estimated.
    rows = (np.hypot(dx.value, dy.value) > 0) & (np.maximum(dx.status, dy.status) <= Status.RAPID)
    rows &= series.mjd_utc >= _FIRST_NUTATION_MJD
    mjd = series.mjd_utc[rows]
    tt_s = subdaily.tt_s_of(mjd)
    for label, column, turn_rad in (("dX", dx, math.pi / 2), ("dY", dy, 0.0)):
        turn = turn_rad + ROTATION_PHASE_RAD + ROTATION_RAD_S * tt_s
        value_rad, stated_rad = (own[rows] * RAD_PER_ARCSEC for own in (column.value, column.sigma))
        yield Angle(series.name, label, Band.NUTATION, mjd, tt_s, turn, value_rad, stated_rad)


def by_band(angles: Sequence[Angle]) -> Mapping[Band, list[Angle]]:
    """With each date counted once, since series share their measurements. The first that covers it stands."""
    bands: dict[Band, list[Angle]] = {}
    for angle in angles:
        step_days = _COVERED_DAYS[angle.band]
        for earlier in (one for one in bands.get(angle.band, ()) if one.label == angle.label):
            is_covered = np.isin(angle.mjd // step_days, earlier.mjd // step_days)
            if angle.band is Band.NUTATION and is_covered.any():  # Each series has an origin of its own.
                apart_rad = angle.value_rad - np.interp(angle.mjd, earlier.mjd, earlier.value_rad)
                angle = replace(angle, value_rad=angle.value_rad - np.median(apart_rad[is_covered]))
            angle = angle.where(~is_covered)
        if is_usable(angle):
            bands.setdefault(angle.band, []).append(angle)
    return {band: bands[band] for band in Band if band in bands}


def is_usable(angle: Angle) -> bool:
    return sum(rows.size for rows in angle.windows()) >= _FEWEST_ROWS
