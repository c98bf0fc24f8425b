"""Whether whole columns of one file, in the common units, are what the Earth can do.

These checks find a wrong unit, sign or order of columns. They pass a single bad row, and a column of zeros,
by which people leave a parameter out. The limits come from C04 and finals2000A, 1962 to 2026.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ...errors import FormatError
from ...message.series import Column, Series, Status
from ...units import JULIAN_YEAR_DAYS, MJD_J2000, Floats
from .nutation import OFFSET_MARGIN, offset_excess

# Each is far under the real size, and over what that size becomes when divided by 1000.
_LEAST_POLE_ARCSEC, _LEAST_UT1_S, _LEAST_LOD_S, _LEAST_OFFSET_ARCSEC = 1e-3, 1e-3, 4e-6, 3e-6
_FARTHEST_POLE_ARCSEC = 1  # it has been 0.6 from the origin, and drifts by 0.4 a century
_DAYS_TO_LEAVE_ZERO = 30  # no coordinate of the pole, nor UT1 - UTC, stays that near zero for so long
_FEWEST_ROWS = 3
_RUNS, _ROWS_IN_A_RUN = 100, 10
_SHORTEST_STEP_DAYS = 0.2  # over less, a rate is mostly noise
_FASTEST_POLE_ARCSEC_PER_DAY, _FASTEST_UT1_S_PER_DAY = 0.02, 0.01  # over twice any month's median
# The secular pole of the IERS Conventions (2010), section 7.1.4 as revised in 2018: x, y.
_SECULAR_POLE_ARCSEC = np.array([[0.0550], [0.3205]])
_SECULAR_DRIFT_ARCSEC_PER_YEAR = np.array([[0.001677], [0.003460]])
_WIDEST_WOBBLE_ARCSEC = 0.32  # the pole has come 0.311 from the secular pole
_ROWS_TO_SHOW_A_WOBBLE = 10
_ROWS_TO_SHOW_A_RATE = 6
_CLEARLY_BETTER = 3  # another reading is named only if it fits so many times better
_STATE_THE_UNIT = "Correct it, or in a table state the unit in the heading, as in"


class ImplausibleError(FormatError):
    """The file is whole, but its values cannot be the Earth's."""


def check_plausible(series: Series) -> None:
    """Raise `ImplausibleError`, naming the file and the likely cause, if a column cannot be the Earth's."""
    sample = _sample(series)
    problems = [check(sample) for check in (_too_small, _pole_too_far, _too_fast, _offsets_too_large)]
    for problem in chain(*problems, _pole_mirrored(series), _rates_reversed(series)):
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
        ("LOD", np.abs(series.lod_s.value), _LEAST_LOD_S, _ROWS_TO_SHOW_A_WOBBLE, "lod_s"),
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


def _pole_mirrored(series: Series) -> Iterator[str]:
    """The pole circles the secular pole, in the sense of the Earth's rotation."""
    mjd, x = _given(series, series.x_arcsec)
    y = series.y_arcsec.value[~np.isnan(series.x_arcsec.value)]
    if mjd.size < _ROWS_TO_SHOW_A_WOBBLE or not (np.ptp(x) and np.ptp(y)):
        return
    centre = _SECULAR_POLE_ARCSEC + _SECULAR_DRIFT_ARCSEC_PER_YEAR * (mjd - MJD_J2000) / JULIAN_YEAR_DAYS
    # The straight line is not fitted to, nor true of, earlier years.
    if mjd[0] < MJD_J2000 - 40 * JULIAN_YEAR_DAYS:
        return
    readings = {
        "x and y are swapped": (y, x),
        "y has the wrong sign": (x, -y),
        "x has the wrong sign": (-x, y),
        "x and y have the wrong sign": (-x, -y),
    }
    own, others = np.array([x, y]) - centre, {cause: np.array(xy) - centre for cause, xy in readings.items()}
    if np.median(np.hypot(*own)) > _WIDEST_WOBBLE_ARCSEC:
        causes = [cause for cause, other in others.items() if np.hypot(*other).max() < _WIDEST_WOBBLE_ARCSEC]
        if causes:
            yield f"the pole is not where it can be, unless {' or '.join(causes)}. Correct the columns"
    # y points west, so the area swept in x, y is negative. Under a year the path may loop backwards.
    swept = np.sum((x - x.mean())[:-1] * np.diff(y) - (y - y.mean())[:-1] * np.diff(x))
    if np.ptp(mjd) >= JULIAN_YEAR_DAYS and np.median(np.diff(mjd)) < JULIAN_YEAR_DAYS / 8 and swept > 0:
        off_centre = {cause: np.hypot(*other.mean(axis=1)) for cause, other in others.items()}
        cause = min(off_centre, key=off_centre.__getitem__)
        if _CLEARLY_BETTER * off_centre[cause] < np.hypot(*own.mean(axis=1)):
            yield f"the pole circles backwards: it seems that {cause}. Correct the columns"


def _rates_reversed(series: Series) -> Iterator[str]:
    """A file's own rates against the slopes of its values."""
    for name, values, rate_name, rates, sign in (
        ("UT1 - UTC", series.ut1_utc_s, "LOD", series.lod_s, -1),  # a long day sets UT1 back
        ("x", series.x_arcsec, "its rate", series.x_rate_arcsec_per_day, 1),
        ("y", series.y_arcsec, "its rate", series.y_rate_arcsec_per_day, 1),
    ):
        if rates is None:
            continue
        days = np.diff(series.mjd_utc)
        slope, stated = np.diff(values.value) / days, sign * (rates.value[1:] + rates.value[:-1]) / 2
        usable = (days >= _SHORTEST_STEP_DAYS) & (days <= 1.5) & (values.status[1:] < Status.PREDICTED)
        usable &= ~np.isnan(slope + stated)
        if np.count_nonzero(usable) < _ROWS_TO_SHOW_A_RATE:
            continue
        misfit, misfit_reversed = (np.median(np.abs(slope - way * stated)[usable]) for way in (1, -1))
        if _CLEARLY_BETTER**2 * misfit_reversed < misfit:
            yield f"{name} runs against {rate_name}: one of the two has the wrong sign. Correct the column"
