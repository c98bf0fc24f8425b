"""The part of a series that is older than 1962, as IERS C01 has. It is kept apart from E(t)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import FormatError
from ..message.message import EARLY_POLE_MJDS, EarlyPole
from ..message.series import Series
from ..units import RAD_PER_ARCSEC

_FIRST_UTC_MJD = 37_300  # 1961


def split_early(series: Sequence[Series]) -> tuple[list[Series], EarlyPole | None]:
    """The series without what they hold from before 1962, and the pole of the one that holds most.

    Only a series that is older than UTC is cut. One that ends before 1962 is left out of the list.
    """
    recent, poles = [], []
    for one in series:
        if not (one.mjd_utc < _FIRST_UTC_MJD).any():
            recent.append(one)
            continue
        count = int(one.mjd_utc.searchsorted(EARLY_POLE_MJDS[1]))
        poles.append(_pole(one.take(slice(count))))
        if count < one.mjd_utc.size:
            recent.append(one.take(slice(count, None)))
    # Content settles a tie, so that the order of the files does not matter.
    return recent, max(poles, key=lambda pole: (pole.mjd_ut1.size, pole.values_rad.tobytes()), default=None)


def _pole(series: Series) -> EarlyPole:
    y, x = series.y_arcsec, series.x_arcsec
    given = ~np.isnan(y.value + x.value)
    values_rad = np.column_stack([y.value, x.value])[given] * RAD_PER_ARCSEC
    sigma_rad = np.column_stack([y.sigma, x.sigma])[given] * RAD_PER_ARCSEC
    try:
        return EarlyPole(series.mjd_utc[given], values_rad, sigma_rad)
    except FormatError as error:
        raise FormatError(f"{series.name}: {error}") from None
