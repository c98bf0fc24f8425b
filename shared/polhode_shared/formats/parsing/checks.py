"""The checks that turn any reader's columns into a `Series`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...errors import FormatError
from ...message.series import QUANTITIES, Column, Kind, Series
from ...units import Floats
from .nutation import with_offsets_from_1980
from .text import Rows

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

FIRST_MJD, LAST_MJD = 37_300, 124_592  # 1961 to 2199
# Several times anything observed, yet far below a value in the next smaller unit.
_LIMITS = {
    "x_arcsec": 2.0,
    "y_arcsec": 2.0,
    "ut1_utc_s": 200.0,
    "lod_s": 0.02,
    "dx_arcsec": 0.03,
    "dy_arcsec": 0.03,
    "dpsi_arcsec": 1.0,
    "deps_arcsec": 1.0,
}
_LAST_LEAP_MJD = 64_328  # UT1 - UTC may grow from 2035, by when leap seconds are to end
_UT1_UTC_LIMIT_S = 3.0  # until then


def column(value: Floats, sigma: ArrayLike, status: ArrayLike, unit: float = 1.0) -> Column:
    """`unit` is how many of the file's units make one of the series'. A sigma of zero means unknown."""
    sigmas = np.where(np.equal(sigma, 0) | np.isnan(value), np.nan, sigma)
    return Column(value / unit, sigmas / unit, np.broadcast_to(status, value.shape).astype(np.uint8))


def check_epochs(rows: Rows, mjd: Floats) -> None:
    rows.refuse(~((mjd >= FIRST_MJD) & (mjd <= LAST_MJD)), "the date is missing or outside 1961 to 2199")
    rows.refuse(np.diff(mjd, prepend=0) <= 0, "the date repeats or goes back")


def checked_series(rows: Rows, form: str, kind: Kind, mjd: Floats, given: Mapping[str, Column]) -> Series:
    """The rows that hold a value.

    `given` is keyed by `QUANTITIES`, with dpsi_arcsec and deps_arcsec for offsets from IAU 1980.
    """
    check_epochs(rows, mjd)
    columns = {name: Column.missing(mjd.size) for name in _LIMITS} | dict(given)
    for name, own in given.items():
        rows.refuse(np.abs(own.value) > _LIMITS[name], f"{name} is impossibly large; check the unit")
        rows.refuse((own.sigma < 0) | (own.sigma > 1000), f"the error of {name} is impossible")
    unleapt = (np.abs(columns["ut1_utc_s"].value) > _UT1_UTC_LIMIT_S) & (mjd < _LAST_LEAP_MJD)
    rows.refuse(unleapt, "ut1_utc_s is impossibly large; check the unit, and that it is not UT1 - TAI")
    for pair in (("x_arcsec", "y_arcsec"), ("dx_arcsec", "dy_arcsec"), ("dpsi_arcsec", "deps_arcsec")):
        first, second = (np.isnan(columns[name].value) for name in pair)
        rows.refuse(first != second, f"only one of {' and '.join(pair)} is given; the row is cut")
    if (np.isnan(columns["dx_arcsec"].value) & ~np.isnan(columns["dpsi_arcsec"].value)).any():
        columns = with_offsets_from_1980(mjd, columns)
    used = ~np.isnan([columns[name].value for name in QUANTITIES]).all(axis=0)
    if not used.any():
        raise FormatError(f"{rows.name}: no Earth orientation values; the file is cut. Download it again")
    kept = (columns[name] for name in QUANTITIES)
    return Series(
        rows.name,
        form,
        kind,
        mjd[used],
        *(Column(c.value[used], c.sigma[used], c.status[used]) for c in kept),
    )
