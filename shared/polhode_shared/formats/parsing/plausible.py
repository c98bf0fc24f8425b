"""Whether the columns of one file were read in the right units.

These checks pass a single bad row and a column of zeros, which `validation` judges.
The limits come from C04 and finals2000A, 1962 to 2026.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ...errors import FormatError
from ...message.series import Column, Series
from ...units import Floats
from .nutation import OFFSET_MARGIN, offset_excess

# Each is far under the real size, and over what that size becomes when divided by 1000.
_LEAST_POLE_ARCSEC, _LEAST_UT1_S, _LEAST_LOD_S, _LEAST_OFFSET_ARCSEC = 1e-3, 1e-3, 4e-6, 3e-6
_FARTHEST_POLE_ARCSEC = 1  # it has been 0.6 from the origin, and drifts by 0.4 a century
_DAYS_TO_LEAVE_ZERO = 30  # no coordinate of the pole, nor UT1 - UTC, stays that near zero for so long
_FEWEST_ROWS, _FEWEST_LOD_ROWS = 3, 10
_RUNS, _ROWS_IN_A_RUN = 100, 10
_FASTEST_POLE_ARCSEC_PER_DAY, _FASTEST_UT1_S_PER_DAY = 0.02, 0.01  # over twice any month's median
_STATE_THE_UNIT = "Correct it, or in a table state the unit in the heading, as in"


class ImplausibleError(FormatError):
    """The file is whole, but its values cannot be the Earth's."""


def check_plausible(series: Series) -> None:
    """Raise `ImplausibleError`, naming the file and the likely cause, if a column cannot be the Earth's."""
    sample = _sample(series)
    checks = (_too_small, _pole_too_far, _too_fast, _offsets_too_large)
    for problem in chain.from_iterable(check(sample) for check in checks):
        raise ImplausibleError(f"{series.name}: {problem}")


def _sample(series: Series) -> Series:
    """Runs of rows from all over a long series, which show its units as well as the whole does."""
    if series.mjd_utc.size <= 2 * _RUNS * _ROWS_IN_A_RUN:
        return series
    starts = np.linspace(0, series.mjd_utc.size - _ROWS_IN_A_RUN, _RUNS, dtype=np.int64)
    return series.take(np.add.outer(starts, np.arange(_ROWS_IN_A_RUN)).ravel())


def _given(series: Series, column: Column) -> tuple[Floats, Floats]:
    given = ~np.isnan(column.value)
    return series.mjd_utc[given], column.value[given]


def _too_small(series: Series) -> Iterator[str]:
    pole = np.hypot(series.x_arcsec.value, series.y_arcsec.value)
    if 0 < (largest := pole[~np.isnan(pole)].max(initial=0)) < _LEAST_POLE_ARCSEC:
        yield (
            f"the pole is within {largest:.1e} arcsec of the origin, which it never is: its unit may be "
            f"radians or degrees, or arcseconds taken for mas. {_STATE_THE_UNIT} x_rad"
        )
    for name, least, example in (
        ("x_arcsec", _LEAST_POLE_ARCSEC, "x_rad"),
        ("y_arcsec", _LEAST_POLE_ARCSEC, "y_rad"),
        ("ut1_utc_s", _LEAST_UT1_S, "ut1_utc_days"),
    ):
        mjd, value = _given(series, getattr(series, name))
        if (
            mjd.size >= _FEWEST_ROWS
            and np.ptp(mjd) >= _DAYS_TO_LEAVE_ZERO
            and 0 < np.abs(value).max() < least
        ):
            yield f"{name} stays under {least} for a month: its unit is wrong. {_STATE_THE_UNIT} {example}"
    offset = np.hypot(series.dx_arcsec.value, series.dy_arcsec.value)
    for name, size, least, fewest_rows, example in (
        ("LOD", np.abs(series.lod_s.value), _LEAST_LOD_S, _FEWEST_LOD_ROWS, "lod_s"),
        ("dX, dY", offset, _LEAST_OFFSET_ARCSEC, _FEWEST_ROWS, "dx_arcsec"),
    ):
        size = size[size > 0]
        if size.size >= fewest_rows and np.percentile(size, 90) < least:
            yield f"{name} would be 1000 times too small, or more: a wrong unit. {_STATE_THE_UNIT} {example}"


def _pole_too_far(series: Series) -> Iterator[str]:
    distance = np.hypot(series.x_arcsec.value, series.y_arcsec.value)
    if (distance > _FARTHEST_POLE_ARCSEC).sum() > np.isfinite(distance).sum() / 2:
        yield (
            f"the pole is over {_FARTHEST_POLE_ARCSEC} arcsec from the origin, which it never is: its unit "
            f"may be microradians. {_STATE_THE_UNIT} x_urad"
        )


def _too_fast(series: Series) -> Iterator[str]:
    for name, fastest in (
        ("x_arcsec", _FASTEST_POLE_ARCSEC_PER_DAY),
        ("y_arcsec", _FASTEST_POLE_ARCSEC_PER_DAY),
        ("ut1_utc_s", _FASTEST_UT1_S_PER_DAY),
    ):
        mjd, value = _given(series, getattr(series, name))
        rates = np.abs(np.diff(value)) / np.maximum(np.diff(mjd), 1)
        if rates.size >= _FEWEST_ROWS and (usual := np.median(rates)) > fastest:
            yield f"{name} changes by {usual:.2g} a day, which is too fast. Check the unit and the dates"


def _offsets_too_large(series: Series) -> Iterator[str]:
    excess = offset_excess(series.mjd_utc, series.dx_arcsec.value, series.dy_arcsec.value)
    if excess > OFFSET_MARGIN:
        yield (
            "dX, dY are too large for offsets from IAU 2000. They may be in another unit, or be dpsi, deps "
            "from IAU 1980: correct their heading"
        )
