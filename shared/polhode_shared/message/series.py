"""What readers return: an upstream's numbers in common units, whatever its format."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np

from ..units import Codes, Floats

Kind = Literal["final", "rapid", "gnss", "vlbi"]
QUANTITIES = ("x_arcsec", "y_arcsec", "ut1_utc_s", "lod_s", "dx_arcsec", "dy_arcsec")


class Status(IntEnum):
    """How a value was obtained, from the most to the least certain."""

    FINAL = 0
    RAPID = 1
    PREDICTED = 2
    EXTRAPOLATED = 3


@dataclass(frozen=True, eq=False)
class Column:
    """One quantity at each epoch of a series. NaN marks a missing value or sigma."""

    value: Floats
    sigma: Floats
    status: Codes

    @classmethod
    def missing(cls, length: int) -> Column:
        blank = np.full(length, np.nan)
        return cls(blank, blank.copy(), np.full(length, Status.PREDICTED, dtype=np.uint8))


@dataclass(frozen=True, eq=False)
class Series:
    """Earth orientation parameters at strictly increasing UTC epochs.

    Values hold the zonal tides and no sub-daily terms. Offsets refer to IAU 2006/2000A.
    `kind` is "final" for C04 and Bulletin B, "rapid" for combined products that run on into
    predictions (finals, Bulletin A, CelesTrak), and "gnss" or "vlbi" for a single technique.
    """

    name: str
    format: str
    kind: Kind
    mjd_utc: Floats
    x_arcsec: Column
    y_arcsec: Column
    ut1_utc_s: Column
    lod_s: Column
    dx_arcsec: Column
    dy_arcsec: Column


@dataclass(frozen=True, eq=False)
class AngularMomentum:
    """Effective angular momentum functions of one fluid: chi 1, 2, 3, dimensionless, (n, 3)."""

    name: str
    fluid: Literal["atmosphere", "ocean", "hydrology", "sea level"]
    mjd_utc: Floats
    mass: Floats
    motion: Floats
    status: Codes  # FINAL for an analysis, PREDICTED for a forecast
