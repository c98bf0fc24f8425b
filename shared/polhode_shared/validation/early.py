"""The part of a series that is older than 1962, as IERS C01 has. It is kept apart from E(t)."""

from __future__ import annotations

import numpy as np

from ..errors import FormatError
from ..message.message import EARLY_POLE_MJDS, EarlyPole
from ..message.series import Series
from ..units import RAD_PER_ARCSEC

_FIRST_UTC_MJD = 37_300  # 1961


def split_early(series: Series) -> tuple[Series | None, EarlyPole | None]:
    """A series from 1962 on, if it reaches that far, and its pole before. Only one older than UTC is cut."""
    if not (series.mjd_utc < _FIRST_UTC_MJD).any():
        return series, None
    count = int(series.mjd_utc.searchsorted(EARLY_POLE_MJDS[1]))
    recent = series.take(slice(count, None)) if count < series.mjd_utc.size else None
    return recent, _pole(series.take(slice(count)))


def _pole(series: Series) -> EarlyPole:
    y, x = series.y_arcsec, series.x_arcsec
    given = ~np.isnan(y.value + x.value)
    values_rad = np.column_stack([y.value, x.value])[given] * RAD_PER_ARCSEC
    sigma_rad = np.column_stack([y.sigma, x.sigma])[given] * RAD_PER_ARCSEC
    try:
        return EarlyPole(series.mjd_utc[given], values_rad, sigma_rad)
    except FormatError as error:
        raise FormatError(f"{series.name}: {error}") from None
