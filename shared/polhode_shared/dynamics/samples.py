"""A series of EOP as the model sees it: milliarcseconds, and milliseconds of UT1 - TAI."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ..message.leap import LeapTable
from ..message.series import QUANTITIES, Column, Series, Status
from ..message.track import as_slice, ut1_minus_tai_s
from ..models.excitation import Complexes
from ..units import Bools, Floats, Ints

Quantity: TypeAlias = Literal[
    "x_arcsec",
    "y_arcsec",
    "ut1_utc_s",
    "lod_s",
    "dx_arcsec",
    "dy_arcsec",
    "x_rate_arcsec_per_day",
    "y_rate_arcsec_per_day",
]
X: Quantity = "x_arcsec"
Y: Quantity = "y_arcsec"
UT1: Quantity = "ut1_utc_s"
LOD: Quantity = "lod_s"
DX: Quantity = "dx_arcsec"
DY: Quantity = "dy_arcsec"
X_RATE: Quantity = "x_rate_arcsec_per_day"
Y_RATE: Quantity = "y_rate_arcsec_per_day"
NEVER_REJECTED = -1  # in place of a file's number, for rows that are not to be taken for outliers
CLOSE_STEP_DAYS = 0.25  # of the IGS's ultra-rapid series
_KINDS_BEST_FIRST = ("final", "rapid", "gnss", "vlbi")


class Samples(NamedTuple):
    """Values at increasing UTC dates in mas or ms, their sigmas (NaN if unknown) and their files' numbers.

    The values are those of one quantity, or the complex ones of a channel.
    """

    mjd: Floats
    value: np.ndarray[Any, np.dtype[Any]]
    sigma: Floats
    file_number: Ints

    @classmethod
    def of(cls, mjd: Floats, value: Floats | Complexes, file_number: int = NEVER_REJECTED) -> Samples:
        """Values that state no error."""
        return cls(mjd, value, np.zeros(mjd.size), np.full(mjd.size, file_number))

    def where(self, rows: Bools | Ints | slice) -> Samples:
        return Samples(self.mjd[rows], self.value[rows], self.sigma[rows], self.file_number[rows])

    def followed_by(self, *later: Samples) -> Samples:
        return Samples._make(map(np.concatenate, zip(self, *later, strict=True))) if later else self

    def filled_from(self, other: Samples) -> Samples:
        """With the rows of `other` that fall in a quarter of a day that has none."""
        other = other.where(~np.isin(slots(other.mjd, CLOSE_STEP_DAYS), slots(self.mjd, CLOSE_STEP_DAYS)))
        both = self.followed_by(other)
        return both.where(np.argsort(both.mjd, kind="stable"))

    def offset_from(self, other: Samples) -> complex:
        """The median of these values less the other's on the dates that they share; zero if none."""
        _, own, theirs = np.intersect1d(self.mjd, other.mjd, return_indices=True)
        difference = self.value[own] - other.value[theirs]
        return complex(np.median(difference.real), np.median(difference.imag)) if own.size else 0j


NO_SAMPLES = Samples.of(np.empty(0), np.empty(0, dtype=np.complex128))


def slots(mjd: Floats, step_days: float) -> Floats:
    """The end of the step that each date falls in."""
    return np.asarray(np.ceil(mjd / step_days) * step_days)


@dataclass(frozen=True, eq=False)
class InputSeries:
    """`number` is the place of its file among the inputs. UT1 is held as UT1 - TAI."""

    number: int
    series: Series
    ut1_tai_s: Floats

    @classmethod
    def of(cls, number: int, series: Series, leaps: LeapTable) -> InputSeries:
        if series.kind == "gnss":  # Satellites do not see UT1: the column is summed LOD, tied to a bulletin.
            series = replace(series, ut1_utc_s=Column.missing(series.mjd_utc.size))
        return cls(number, series, ut1_minus_tai_s(series, leaps))

    @property
    def is_combined(self) -> bool:
        """Whether it is somebody's combination of techniques, which can stand as a table by itself."""
        return self.series.kind in ("final", "rapid")

    def samples(self, quantity: Quantity, worst: Status = Status.RAPID, since_mjd: float = 0) -> Samples:
        """The values of that status or a better one, from that date on."""
        column: Column | None = getattr(self.series, quantity)
        if column is None:
            return Samples.of(np.empty(0), np.empty(0))
        value = self.ut1_tai_s if quantity == UT1 else column.value
        first = self.series.mjd_utc.searchsorted(since_mjd)
        rows = as_slice(first + np.flatnonzero(~np.isnan(value[first:]) & (column.status[first:] <= worst)))
        mjd = self.series.mjd_utc[rows]
        return Samples(mjd, value[rows] * 1e3, column.sigma[rows] * 1e3, np.full(mjd.size, self.number))

    def last_mjd(self, worst: Status = Status.RAPID) -> float:
        """The date of the last pole or UT1 of that status or a better one."""
        return max(float(self.samples(quantity, worst).mjd.max(initial=-np.inf)) for quantity in (X, UT1))

    def rank(self) -> tuple[float, ...]:
        """Sorts the most trusted first: by kind, then the newest issue, of which a daily is the shorter."""
        series = self.series
        lacks_errors = bool(np.isnan(series.x_arcsec.sigma).all())
        kind = _KINDS_BEST_FIRST.index(series.kind)
        return kind, -self.last_mjd(), lacks_errors, -float(series.mjd_utc[0]), self.number


def without_predictions(series: Series) -> Series:
    """The series with its predictions made missing."""
    for name in QUANTITIES:
        column: Column = getattr(series, name)
        series = series.changed(name, value=np.where(column.status <= Status.RAPID, column.value, np.nan))
    return series
