"""What the checks look at: one quantity's observed values, and how far real ones can lie apart."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..message.leap import LeapTable
from ..message.series import Column, Series, Status
from ..message.track import ut1_minus_tai_s
from ..units import Bools, Floats

MILLI = 1e3  # mas in an arcsecond, ms in a second
SIGMAS = 3  # what is allowed for stated errors
MJD_1994 = 49_353
# Real series lie so much further apart before space geodesy took over in 1985, and before the IGS in 1994.
_ERA_MJDS, _ERA_FACTORS = (46_066, MJD_1994), np.array([70.0, 25.0, 1.0])


@dataclass(frozen=True)
class Quantity:
    """A column of `Series`, with limits in mas or ms.

    Attributes:
        limits: The least difference beyond the stated errors for each `Level` above agreement.
            Real series reach the first at times, and stay under the second.
        curvature: The largest second derivative in C04 since 1994, per day squared.
        speed: The largest change in a day.
        drift: (a, p) such that a line through the last two days misses by under a days^p in C04 since 1996.
    """

    field: str
    unit: str
    limits: tuple[float, float, float]
    curvature: float
    speed: float = np.inf
    drift: tuple[float, float] = (np.inf, 1.0)


X = Quantity("x_arcsec", "mas", (0.1, 0.6, 5.0), curvature=1.5, speed=6.0, drift=(2.0, 1.15))
Y = Quantity("y_arcsec", "mas", (0.1, 0.6, 5.0), curvature=1.5, speed=6.0, drift=(2.0, 1.15))
UT1 = Quantity("ut1_utc_s", "ms", (0.05, 0.3, 2.0), curvature=0.5, speed=4.5, drift=(0.7, 1.3))
LOD = Quantity("lod_s", "ms", (0.2, 0.2, 1.0), curvature=0.3)
DX = Quantity("dx_arcsec", "mas", (0.3, 1.0, np.inf), curvature=0.2)
DY = Quantity("dy_arcsec", "mas", (0.3, 1.0, np.inf), curvature=0.2)
ROTATION = (Y, X, UT1)  # in the order of E(t)
COMPARED = (X, Y, UT1, LOD, DX, DY)


class Observations(NamedTuple):
    """In mas or ms, with UT1 as UT1 - TAI. A sigma that is not stated is zero."""

    mjd: Floats
    value: Floats
    sigma: Floats

    def where(self, rows: Bools | slice) -> Observations:
        return Observations(self.mjd[rows], self.value[rows], self.sigma[rows])


def observations(
    series: Series, quantity: Quantity, leaps: LeapTable, worst: Status = Status.RAPID
) -> Observations:
    """The values of that status or a better one."""
    column: Column = getattr(series, quantity.field)
    value = ut1_minus_tai_s(series, leaps) if quantity is UT1 else column.value
    rows = ~np.isnan(value) & (column.status <= worst)
    return Observations(series.mjd_utc[rows], value[rows] * MILLI, np.nan_to_num(column.sigma[rows]) * MILLI)


def era_factor(mjd: Floats) -> Floats:
    """What the limits are multiplied by."""
    return np.asarray(_ERA_FACTORS[np.searchsorted(_ERA_MJDS, mjd)])


def is_coarse(series: Series) -> bool:
    """Whether it is IERS C01, which has one smoothed row for each twentieth of a year."""
    return series.product == "C01"


def is_technique(series: Series) -> bool:
    """Whether it is of one technique alone, and so has outliers and need not have every day."""
    return series.kind in ("gnss", "vlbi")
