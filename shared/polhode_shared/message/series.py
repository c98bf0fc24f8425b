"""What readers return: an upstream's numbers in common units, whatever its format."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Literal

import numpy as np

from ..units import Bools, Codes, Floats, Ints

Kind = Literal["final", "rapid", "gnss", "vlbi", "unknown"]
Fluid = Literal["atmosphere", "ocean", "hydrology", "sea level", "all"]
QUANTITIES = ("x_arcsec", "y_arcsec", "ut1_utc_s", "lod_s", "dx_arcsec", "dy_arcsec")
POLE_RATES = ("x_rate_arcsec_per_day", "y_rate_arcsec_per_day")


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

    def take(self, rows: Ints | Bools | slice) -> Column:
        return Column(self.value[rows], self.sigma[rows], self.status[rows])


@dataclass(frozen=True, eq=False)
class Series:
    """Earth orientation parameters at strictly increasing UTC epochs.

    Values hold the zonal tides and no sub-daily terms. Offsets refer to IAU 2006/2000A.

    Attributes:
        name: The file, for messages.
        format: Its layout, for people to read.
        kind: Its standing, as far as the file's structure shows it. "final" is C04, C01 or Bulletin B.
            "rapid" is a combined series that tells its observations from its predictions: finals,
            Bulletin A, CelesTrak, JPL EOP2, Calc/Solve, a table with a status column (whose rows may
            claim to be final). "gnss" and "vlbi" are single techniques. "unknown" says nothing of itself:
            its rows carry `Status.RAPID` for want of a code, yet may be old predictions, so it ranks
            below every other kind.
        mjd_utc: From 1961, when UTC began. Only C01 starts earlier, with the pole alone.
        x_rate_arcsec_per_day: The rate of the pole, where the file gives it as measured. Likewise y.
        tai_minus_utc_s: Only where the file gives UT1 - TAI: what the reader added to make `ut1_utc_s`.
            Subtract this, and not a leap second table's value, which may know of a later leap second.
        publisher: "IERS", "USNO", "IGS", "JPL", "CelesTrak", "polhode", or an analysis centre's code such
            as "ESA" or "COD". Empty if the file does not show it.
        product: Such as "C04", "finals", "EOP2" or "ultra-rapid". Empty if the file does not show it.
            Series are seldom independent: "IGS" combines the other "gnss" series, and every "final"
            or "rapid" one draws on the same GNSS and VLBI observations.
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
    x_rate_arcsec_per_day: Column | None = None
    y_rate_arcsec_per_day: Column | None = None
    tai_minus_utc_s: Floats | None = None
    publisher: str = ""
    product: str = ""

    @property
    def is_technique(self) -> bool:
        """Whether it is of one technique alone, and so has outliers and need not have every day."""
        return self.kind in ("gnss", "vlbi")

    @property
    def is_coarse(self) -> bool:
        """Whether it is IERS C01, which has one smoothed row for each twentieth of a year."""
        return self.product == "C01"

    def changed(self, name: str, **fields: Any) -> Series:
        """With another `value`, `sigma` or `status` in the column of that name."""
        columns: dict[str, Any] = {name: replace(getattr(self, name), **fields)}
        return replace(self, **columns)

    def take(self, rows: Ints | Bools | slice) -> Series:
        """Some of the rows, with everything else kept."""
        columns = {name: getattr(self, name) for name in (*QUANTITIES, *POLE_RATES)}
        return replace(
            self,
            mjd_utc=self.mjd_utc[rows],
            tai_minus_utc_s=None if self.tai_minus_utc_s is None else self.tai_minus_utc_s[rows],
            **{name: own.take(rows) for name, own in columns.items() if own is not None},
        )


@dataclass(frozen=True, eq=False)
class AngularMomentum:
    """Effective angular momentum functions of one fluid: chi 1, 2, 3, dimensionless, (n, 3).

    The fluid "all" is a sum over the others that does not tell mass from motion: `mass` holds the whole.
    """

    name: str
    fluid: Fluid
    mjd_utc: Floats
    mass: Floats
    motion: Floats
    status: Codes  # FINAL for an analysis, PREDICTED for a forecast
