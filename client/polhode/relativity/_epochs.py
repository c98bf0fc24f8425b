"""Epochs as the paper's series take them, over a longer span than `polhode.Time` holds."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import erfa
import numpy as np

from polhode_shared.errors import OutOfRangeError, PolhodeWarning
from polhode_shared.units import DAY_S, Floats

from .._checks.arguments import common_shape
from .._time import as_time
from ._checks import choose, numbers
from ._series import MILLENNIUM_S

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_CHECKED_MILLENNIA = 1.0001
_MAX_MILLENNIA = 1000  # no epoch, but a count of seconds or the like
_MJD_LIKE = (0, 100_000)


class JulianDate:
    """Epochs for any function of this package, beyond the years 1710 to 2259 that `polhode.Time` holds.

    Outside the years 1000 to 3000 they warn: the series are polynomials in time, whose error then grows
    quickly.

    Args:
        jd1: Julian Dates in days, one or an array.
        jd2: Days to add, which broadcast with `jd1`.
        scale: `"tt"` or `"tdb"`.

    Raises:
        ArgumentError: A date is not a finite number, or the scale is another.
        OutOfRangeError: A date is over a million years away.

    References:
        Brumberg and Simon (2007), equation (23), whose time counts from J2000.0.

    Examples:
        >>> from polhode import relativity
        >>> year_1500 = relativity.JulianDate(2451545.0, -500 * 365.25, scale="tt")
        >>> print(relativity.differences(year_1500, "geodesic").psi_rad.round(6))
        -4.7e-05
    """

    def __init__(self, jd1: ArrayLike, jd2: ArrayLike = 0.0, *, scale: str) -> None:
        self._scale = choose("scale", scale, {"tt": "tt", "tdb": "tdb"})
        first, second = numbers("jd1", jd1, unit="d"), numbers("jd2", jd2, unit="d")
        common_shape(jd1=first.shape, jd2=second.shape)
        days = np.asarray((first - erfa.DJ00) + second)
        _check_distance(float(days.flat[np.abs(days).argmax()]) if days.size else 0.0)
        self._seconds = np.asarray(days * DAY_S)

    def __repr__(self) -> str:
        return f"JulianDate({erfa.DJ00}, {self._seconds / DAY_S}, scale={self._scale!r})"


def _check_distance(days: float) -> None:
    millennia, julian_date = abs(days) * DAY_S / MILLENNIUM_S, erfa.DJ00 + days
    if millennia > _MAX_MILLENNIA:
        raise OutOfRangeError(f"Julian date {julian_date:.10g} is over a million years away; give it in days")
    if millennia > _CHECKED_MILLENNIA:
        text = (
            f"the relativistic series are checked for the years 1000 to 3000, and their error grows quickly "
            f"outside: Julian date {julian_date:.10g} is in the year {2000 + days / erfa.DJY:.0f}"
        )
        if _MJD_LIKE[0] < julian_date < _MJD_LIKE[1]:
            text += ". For a Modified Julian Date use JulianDate(2400000.5, mjd, scale=...)"
        warnings.warn(text, PolhodeWarning, stacklevel=3)


def tdb_minus_tt_s(seconds: Floats) -> Floats:
    """At the geocentre. The argument may be on either scale: that changes the result by under 1 ps."""
    return np.asarray(erfa.dtdb(erfa.DJ00, seconds / DAY_S, 0.0, 0.0, 0.0, 0.0))


def seconds_since_j2000(t: Any, scale: str = "tt") -> Floats:
    """Any accepted time as seconds of "tt" or "tdb" since noon on 2000-01-01 of that scale."""
    if not isinstance(t, JulianDate):
        try:
            time = as_time(t)
        except OutOfRangeError as error:
            raise OutOfRangeError(f"{error}; relativity.JulianDate takes any epoch") from None
        time = time.to(scale)
        return numbers("t", ((time.jd1 - erfa.DJ00) + time.jd2) * DAY_S)
    if t._scale == scale:
        return t._seconds
    return np.asarray(t._seconds + (1 if scale == "tdb" else -1) * tdb_minus_tt_s(t._seconds))
