"""What a file's rows are, whatever it calls them: the evidence of their stated errors, and of their tides."""

from __future__ import annotations

import numpy as np

from ..dynamics.channels import CHANNELS
from ..dynamics.samples import UT1, Quantity, X, Y
from ..message.series import Column, Series, Status
from ..message.track import RAD_PER_UNIT
from ..models import subdaily
from ..models.iers_harmonics import iers_2010
from ..units import Bools, mjd_to_date
from .discrepancy import blanked
from .surprise import MJD_1997, ROWS_TO_SHOW_DIGITS, last_digit

# No observation since 1962 has stated an error of over 0.03 arcseconds or 0.002 s.
_WORTHLESS_SIGMA = 0.1
# The stated error of an observed pole is 0.1 mas. That of a prediction starts at 0.6 mas and grows daily.
_PREDICTED_SIGMA_ARCSEC, _LEAST_PREDICTED_ROWS = 1e-3, 10
# How far a spline through C01 lies from C04 since 1994, as a root mean square.
_COARSE_SIGMAS: dict[Quantity, float] = {X: 1.3e-3, Y: 0.8e-3, UT1: 0.9e-3}
_DAYS_TO_SHOW_TIDES = 0.13
_HARMLESS_MS = 0.01  # or mas: a last digit that is lost among the other errors


def restated(series: Series) -> tuple[Series, list[str]]:
    """The series with the status, errors and values that hold for it, and a sentence on each change."""
    sentences = []
    for step in (_with_daily_sigmas, _with_predictions_marked, _with_rounding, _without_tides):
        series, sentence = step(series)
        sentences += [f"{series.name}: {sentence}"] * bool(sentence)
    return series, sentences


def _with_daily_sigmas(series: Series) -> tuple[Series, str]:
    """A coarse series gets errors that hold for any day, and not just for the means that it gives."""
    for name, sigma in _COARSE_SIGMAS.items() if series.is_coarse else ():
        series = series.changed(name, sigma=np.hypot(np.nan_to_num(getattr(series, name).sigma), sigma))
    return series, ""


def _with_rounding(series: Series) -> tuple[Series, str]:
    """Values are no better than their last digit. With neither status nor errors they still get no sigma."""
    for name in (X, Y, UT1):
        column: Column = getattr(series, name)
        given = column.value[~np.isnan(column.value)] * 1e3
        if given.size >= ROWS_TO_SHOW_DIGITS and (step := last_digit(given, _HARMLESS_MS)) > _HARMLESS_MS:
            greater = np.maximum if series.kind == "unknown" else np.fmax
            series = series.changed(name, sigma=greater(column.sigma, step / 1e3 / np.sqrt(12)))
    return series, ""


def _with_predictions_marked(series: Series) -> tuple[Series, str]:
    """An error such as 0.999 is how a publisher marks a prediction where the format has no flag for it.

    One technique predicts nothing: its value with such an error is a failed session, and is dropped.
    """
    growing, marked = _growing(series), np.zeros(series.mjd_utc.size, dtype=bool)
    for channel in CHANNELS:
        names = channel.names
        columns: list[Column] = [getattr(series, name) for name in names]
        rows = growing | (np.fmax(columns[0].sigma, columns[-1].sigma) > _WORTHLESS_SIGMA)
        rows &= (columns[0].status < Status.PREDICTED) & ~np.isnan(columns[0].value)
        if not rows.any():
            continue
        marked |= rows
        if series.is_technique:
            series = blanked(series, names, rows)
        for name in (*names, *channel.rate_parts):
            if column := getattr(series, name):
                series = series.changed(
                    name, status=np.where(rows, np.uint8(Status.PREDICTED), column.status)
                )
    if series.is_technique and marked.any():
        first = mjd_to_date(series.mjd_utc[marked][0])
        return (
            series,
            f"{marked.sum()} rows from {first} on are rejected, by their stated errors",
        )
    if growing.any():
        first = mjd_to_date(series.mjd_utc[growing][0])
        return series, (
            f"from {first} its errors grow day by day as those of predictions do, so those rows are taken as "
            "predictions, which the file does not say they are"
        )
    return series, ""


def _growing(series: Series) -> Bools:
    """The last rows, if they are called observed and yet their errors grow day by day."""
    pole = series.x_arcsec
    rows = np.flatnonzero((pole.status < Status.PREDICTED) & (series.mjd_utc > MJD_1997) & (pole.sigma > 0))
    count = int(np.logical_and.accumulate(np.diff(pole.sigma[rows])[::-1] > 0).sum())
    is_forecast = count >= _LEAST_PREDICTED_ROWS and pole.sigma[rows[-1]] >= _PREDICTED_SIGMA_ARCSEC
    return np.asarray(series.mjd_utc >= (series.mjd_utc[rows[-count]] if is_forecast else np.inf))


def _without_tides(series: Series) -> tuple[Series, str]:
    """H(t) adds the diurnal and semidiurnal tides, so E(t) must not hold them too."""
    if np.diff(series.mjd_utc).min(initial=1) > _DAYS_TO_SHOW_TIDES or not subdaily.holds_tides(series):
        return series, ""
    tides = iers_2010().evaluate(subdaily.tt_s_of(series.mjd_utc)) / RAD_PER_UNIT
    for name, tide in zip((Y, X, UT1), tides.T, strict=True):
        series = series.changed(name, value=getattr(series, name).value - tide)
    return series, (
        "it holds the sub-daily tides, so those of the IERS Conventions are taken off its rows. "
        "Matrices have them once, and so has eop(t, harmonics=True)"
    )
