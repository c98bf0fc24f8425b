"""E(t) and the pole offsets in the units of the IERS tables. client/core/eop.c says the same in C."""

from __future__ import annotations

from typing import Any

import numpy as np

from polhode_shared.message import Table
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.units import (
    DAY_NS,
    DAY_S,
    NOT_A_TIME,
    RAD_PER_ARCSEC,
    ROTATION_RAD_S,
    Codes,
    Floats,
    Ints,
)

from .._core.codes import EOP_COLUMNS, NO_STATUS

_LOD_SCATTER_S = 4e-4  # about how far the length of day strays from its seasonal course within a year


def fill_eop(
    tables: list[tuple[Table, Spline]],
    absent_offsets: float,
    tai_ns: Ints,
    harmonics: Floats,
    own: Floats,
    status: Codes,
) -> None:
    """Write `status`, and the `EOP_COLUMNS` into the rows of `own`. That of TAI - UTC comes filled.

    `tables` holds E(t), and then dX, dY unless they are `absent_offsets`. `harmonics` is H(t) and its rate,
    (2, n, 3), to be added to E(t).
    """
    known, rotation = tai_ns != NOT_A_TIME, tables[0][0]
    place, tai_utc_s = _Place(*tables[0], tai_ns[known]), own[EOP_COLUMNS.index("tai_utc_s"), known]
    euler, euler_rate = place.taylor[:2] + harmonics[:, known]
    (y, x, e3), (sigma_y, sigma_x, sigma_e3) = euler.T, place.sigma_rad().T
    dx, dy, sigma_dx, sigma_dy = absent_offsets, absent_offsets, np.nan, np.nan
    if tables[1:]:
        other = _Place(*tables[1], tai_ns[known])
        (dx, dy), (sigma_dx, sigma_dy) = other.taylor[0].T, other.sigma_rad().T
    values: dict[str, Any] = {
        "x_arcsec": x / RAD_PER_ARCSEC,
        "y_arcsec": y / RAD_PER_ARCSEC,
        "ut1_utc_s": e3 / -ROTATION_RAD_S + tai_utc_s,
        "ut1_tai_s": e3 / -ROTATION_RAD_S,
        "lod_s": euler_rate[:, 2] / ROTATION_RAD_S * DAY_S,
        "dx_arcsec": dx / RAD_PER_ARCSEC,
        "dy_arcsec": dy / RAD_PER_ARCSEC,
        "tai_utc_s": tai_utc_s,
        "sigma_x_arcsec": sigma_x / RAD_PER_ARCSEC,
        "sigma_y_arcsec": sigma_y / RAD_PER_ARCSEC,
        "sigma_ut1_utc_s": sigma_e3 / ROTATION_RAD_S,
        "sigma_ut1_tai_s": sigma_e3 / ROTATION_RAD_S,
        "sigma_lod_s": place.daily_change_sigma_rad() / ROTATION_RAD_S,
        "sigma_dx_arcsec": sigma_dx / RAD_PER_ARCSEC,
        "sigma_dy_arcsec": sigma_dy / RAD_PER_ARCSEC,
    }
    own[:, ~known], status[~known] = np.nan, NO_STATUS
    for column, name in zip(own, EOP_COLUMNS, strict=True):
        column[known] = values[name]
    status[known] = np.maximum(rotation.status[place.left], rotation.status[place.right])


class _Place:
    """Where epochs lie in a table. Between two rows, `left` and `right` are those; on a row, both are it."""

    def __init__(self, table: Table, spline: Spline, tai_ns: Ints) -> None:
        self._table = table
        self._row = row = table.tai_ns[1:-1].searchsorted(tai_ns, side="right")
        start_ns, stop_ns = table.tai_ns[row], table.tai_ns[row + 1]
        self._days, self._share = (stop_ns - start_ns) / DAY_NS, (tai_ns - start_ns) / (stop_ns - start_ns)
        self.left, self.right = row + (tai_ns == stop_ns), row + (tai_ns != start_ns)
        self.taylor = spline.taylor(tai_ns)

    def sigma_rad(self) -> Floats:
        left, right = self._table.sigma_rad[self.left], self._table.sigma_rad[self.right]
        return np.asarray(left + self._share[:, None] * (right - left))

    def daily_change_sigma_rad(self) -> Floats:
        """A rough estimate, for E3."""
        before, after = self._table.sigma_rad[self._row, 2], self._table.sigma_rad[self._row + 1, 2]
        # Neighbouring errors count as independent, which in a forecast they are not: hence the cap.
        independent = np.hypot(before, after) / np.maximum(self._days, 1)
        is_forecast = self._table.status[self._row] >= Status.PREDICTED
        growth = np.where(is_forecast, np.abs(after - before) / self._days, 0)
        return np.asarray(np.maximum(np.minimum(independent, _LOD_SCATTER_S * ROTATION_RAD_S), growth))
