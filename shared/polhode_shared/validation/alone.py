"""Faults in a few rows of one series. The readers have judged its columns as wholes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import FormatError
from ..message.leap import LeapTable
from ..message.series import QUANTITIES, Column, Series, Status
from ..units import mjd_to_date
from .observations import MILLI, MJD_1994, ROTATION, SIGMAS, is_coarse, is_technique, observations

_LEAST_POLE_ARCSEC = 0.002  # the pole is some 0.3" from the origin, and drifts away from it
_NEWEST_DAYS = 60  # final values come a month or two late
_KINK_FACTOR = 3  # times the sharpest real bend
# The stated error of an observed pole is 0.1 mas. That of a prediction starts at 0.6 mas and grows daily.
_PREDICTED_SIGMA_MAS, _LEAST_PREDICTED_ROWS = 1.0, 10
# How far a spline through C01 lies from C04 since 1994, as a root mean square.
_COARSE_SIGMAS = {"x_arcsec": 1.3e-3, "y_arcsec": 0.8e-3, "ut1_utc_s": 0.9e-3}


def check_last_pole(series: Series) -> None:
    """Raise `FormatError` if the rows that were added last are in a far larger unit than arcseconds."""
    radius_arcsec = np.hypot(series.x_arcsec.value, series.y_arcsec.value)
    given = radius_arcsec > 0
    for rows in (given & (series.x_arcsec.status < Status.PREDICTED), given):
        if rows.any() and radius_arcsec[rows][-1] < _LEAST_POLE_ARCSEC:
            raise FormatError(
                f"{series.name}: the pole is impossibly near the origin on "
                f"{mjd_to_date(series.mjd_utc[rows][-1])}: it is in another unit. Give it in arcseconds"
            )


def unmasked(series: Series) -> tuple[Series, str | None]:
    """The series with predictions marked as such where it calls them observed, and a sentence if it did."""
    pole = series.x_arcsec
    rows = np.flatnonzero((pole.status < Status.PREDICTED) & (series.mjd_utc > MJD_1994) & (pole.sigma > 0))
    sigma_mas = pole.sigma[rows] * MILLI
    growing = int(np.logical_and.accumulate(np.diff(sigma_mas)[::-1] > 0).sum())
    if growing < _LEAST_PREDICTED_ROWS or sigma_mas[-1] < _PREDICTED_SIGMA_MAS:
        return series, None
    first_mjd = series.mjd_utc[rows[-growing]]
    least = np.where(series.mjd_utc >= first_mjd, Status.PREDICTED, Status.FINAL).astype(np.uint8)
    columns: dict[str, Column] = {name: getattr(series, name) for name in QUANTITIES}
    marked = {name: replace(own, status=np.maximum(own.status, least)) for name, own in columns.items()}
    return replace(series, **marked), (  # type: ignore[arg-type]
        f"{series.name}: from {mjd_to_date(first_mjd)} its errors grow day by day as those of predictions "
        "do, so those rows are taken as predictions, which the file does not say they are"
    )


def with_daily_sigmas(series: Series) -> Series:
    """A coarse series with errors that hold for any day, and not just for the means that it gives."""
    if not is_coarse(series):
        return series
    columns: dict[str, Column] = {name: getattr(series, name) for name in _COARSE_SIGMAS}
    widened = {
        name: replace(own, sigma=np.hypot(np.nan_to_num(own.sigma), _COARSE_SIGMAS[name]))
        for name, own in columns.items()
    }
    return replace(series, **widened)  # type: ignore[arg-type]


def with_kinks_covered(series: Series, leaps: LeapTable) -> tuple[Series, str | None]:
    """The series with sigmas that cover its kinks, and a sentence if it has any.

    A kink is a value further from the line through its neighbours than the Earth can turn.
    """
    sentences = []
    for quantity in () if is_technique(series) else ROTATION:
        own = observations(series, quantity, leaps, Status.PREDICTED)
        mjd, value, sigma = own.where(own.mjd > MJD_1994)
        before, after = np.diff(mjd)[:-1], np.diff(mjd)[1:]
        off = np.abs(value[1:-1] - (value[:-2] * after + value[2:] * before) / (before + after))
        possible = _KINK_FACTOR * quantity.curvature * np.maximum(before * after, 1) / 2
        stated = SIGMAS * np.maximum.reduce([sigma[:-2], sigma[1:-1], sigma[2:]])
        if (wrong := off > possible + stated).any():
            row = np.argmax(off * wrong)
            sentences.append(
                f"{series.name}: {quantity.field} on {mjd_to_date(mjd[row + 1])} is {off[row]:.1f} "
                f"{quantity.unit} out of line with the rows beside it, which the Earth cannot do. "
                "The sigma covers it. Check the rows there, or download the file again"
            )
            step = 2 * off[row] / MILLI  # a step puts a value half its size out of line
            series = _widened(series, quantity.field, mjd[:-2][wrong][0], mjd[2:][wrong][-1], step)
    return series, next(iter(sentences), None)


def _widened(series: Series, name: str, first_mjd: float, last_mjd: float, least: float) -> Series:
    """After a step among the newest rows, all that follow may be off: nothing has checked them yet."""
    column: Column = getattr(series, name)
    if last_mjd > series.mjd_utc[column.status < Status.PREDICTED].max(initial=0) - _NEWEST_DAYS:
        last_mjd = np.inf
    is_doubted = (series.mjd_utc >= first_mjd) & (series.mjd_utc <= last_mjd)
    sigma = np.where(is_doubted, np.fmax(column.sigma, least), column.sigma)
    return replace(series, **{name: replace(column, sigma=sigma)})  # type: ignore[arg-type]
