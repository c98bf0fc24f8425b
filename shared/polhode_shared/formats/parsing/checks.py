"""The one way from any reader's columns to a `Series`: conversions, then checks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...errors import FormatError
from ...message.leap import BUILT_IN_LEAPS
from ...message.series import POLE_RATES, QUANTITIES, Column, Kind, Series
from ...units import Floats
from .dates import FIRST_MJD, LAST_MJD, date_of
from .nutation import with_offsets_from_1980
from .plausible import check_plausible
from .text import Rows

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Several times anything observed, yet far below a value in the next smaller unit.
LIMITS = {
    "x_arcsec": 2.0,
    "y_arcsec": 2.0,
    "lod_s": 0.02,
    "dx_arcsec": 0.03,
    "dy_arcsec": 0.03,
    "dpsi_arcsec": 1.0,
    "deps_arcsec": 1.0,
    "x_rate_arcsec_per_day": 0.1,
    "y_rate_arcsec_per_day": 0.1,
}
_PAIRS = (("x_arcsec", "y_arcsec"), ("dx_arcsec", "dy_arcsec"), ("dpsi_arcsec", "deps_arcsec"))
_LARGEST_SIGMA = 1000
# Leap seconds held UT1 - UTC under 0.9 s, and a prediction that missed one under 3 s. There may never be
# another, so from the last one the limit grows as fast as UT1 has ever drifted over years (in the 1970s).
_UT1_UTC_AT_A_LEAP_S, _UT1_DRIFT_S_PER_DAY = 3.0, 0.003


class Label(NamedTuple):
    """What a file's structure shows it to be. `Series` describes the fields."""

    format: str
    kind: Kind
    publisher: str = ""
    product: str = ""

    def saved_as(self, form: str) -> Label:
        return self._replace(format=f"{self.format} ({form})")


def column(value: Floats, sigma: ArrayLike, status: ArrayLike, unit: float = 1.0) -> Column:
    """`unit` is how many of the file's units make one of the series'. A sigma of zero means unknown."""
    sigmas = np.where(np.equal(sigma, 0) | np.isnan(value), np.nan, sigma)
    sigmas /= abs(unit)
    return Column(value / unit, sigmas, np.broadcast_to(status, value.shape).astype(np.uint8))


def check_epochs(rows: Rows, mjd: Floats, first_mjd: int = FIRST_MJD) -> None:
    within = (mjd >= first_mjd) & (mjd <= LAST_MJD)
    rows.refuse(~within, f"the date is missing or outside {date_of(first_mjd).year} to 2199")
    rows.refuse(np.diff(mjd, prepend=-np.inf) <= 0, "the date repeats or goes back, as where files overlap")


def checked_series(
    rows: Rows, label: Label, mjd: Floats, given: Mapping[str, Column], first_mjd: int = FIRST_MJD
) -> Series:
    """The rows that hold a value.

    `given` is keyed by `QUANTITIES` and `POLE_RATES`. It may hold ut1_tai_s in place of ut1_utc_s, and
    dpsi_arcsec and deps_arcsec, from IAU 1980, which are used where there is no dX, dY.
    """
    check_epochs(rows, mjd, first_mjd)
    columns = {name: Column.missing(mjd.size) for name in ("ut1_utc_s", *LIMITS) if name not in given} | dict(
        given
    )
    tai_minus_utc_s = None
    if (ut1 := columns.pop("ut1_tai_s", None)) is not None:
        tai_minus_utc_s = BUILT_IN_LEAPS.tai_minus_utc_s(np.maximum(mjd, FIRST_MJD))
        columns["ut1_utc_s"] = Column(ut1.value + tai_minus_utc_s, ut1.sigma, ut1.status)
    _check_sizes(rows, mjd, columns, against_tai=ut1 is not None, are_sessions=label.kind == "vlbi")
    _check_rows(rows, columns)
    if (np.isnan(columns["dx_arcsec"].value) & ~np.isnan(columns["dpsi_arcsec"].value)).any():
        columns = with_offsets_from_1980(rows, mjd, columns)
    used = ~np.all([np.isnan(columns[name].value) for name in QUANTITIES], axis=0)
    if not (count := np.count_nonzero(used)):
        raise FormatError(f"{rows.name}: no Earth orientation values; the file is cut. Download it again")
    x_rate, y_rate = (columns[name] if name in given else None for name in POLE_RATES)
    series = Series(
        name=rows.name,
        format=label.format,
        kind=label.kind,
        publisher=label.publisher,
        product=label.product,
        mjd_utc=mjd,
        x_arcsec=columns["x_arcsec"],
        y_arcsec=columns["y_arcsec"],
        ut1_utc_s=columns["ut1_utc_s"],
        lod_s=columns["lod_s"],
        dx_arcsec=columns["dx_arcsec"],
        dy_arcsec=columns["dy_arcsec"],
        x_rate_arcsec_per_day=x_rate,
        y_rate_arcsec_per_day=y_rate,
        tai_minus_utc_s=tai_minus_utc_s,
    ).take(slice(count) if used[:count].all() else np.asarray(used))  # a slice copies nothing
    check_plausible(series)
    return series


def _check_rows(rows: Rows, columns: Mapping[str, Column]) -> None:
    for name, own in columns.items():
        rows.refuse((own.sigma < 0) | (own.sigma > _LARGEST_SIGMA), f"the error of {name} is impossible")
    for pair in _PAIRS:
        first, second = (np.isnan(columns[name].value) for name in pair)
        rows.refuse(first != second, f"only one of {' and '.join(pair)} is given; the row is cut")


def _check_sizes(
    rows: Rows, mjd: Floats, columns: Mapping[str, Column], against_tai: bool, are_sessions: bool
) -> None:
    """A VLBI session may fail and give any number. Validation drops it, unless most are like that."""
    days_without_leap = np.maximum(mjd - BUILT_IN_LEAPS.start_mjd[-1], 0)
    limits = LIMITS | {"ut1_utc_s": _UT1_UTC_AT_A_LEAP_S + _UT1_DRIFT_S_PER_DAY * days_without_leap}
    for name, limit in limits.items():
        value = columns[name].value
        too_large = np.abs(value) > limit
        if are_sessions and 2 * np.count_nonzero(too_large) < np.count_nonzero(~np.isnan(value)):
            continue
        problem = f"{name} is impossibly large; check the unit"
        if name == "ut1_utc_s" and against_tai:
            problem = "UT1 - TAI is impossible; check the unit, the sign, and that it is not UT1 - UTC"
        elif name == "ut1_utc_s":
            problem += ", and that it is not UT1 - TAI"
        rows.refuse(too_large, problem)
