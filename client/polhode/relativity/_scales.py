"""Time scales and the units that go with them: equations (15) to (17), (20), (21) and (25) to (31)."""

from __future__ import annotations

from typing import Any, NamedTuple

import erfa
import numpy as np

from polhode_shared.units import DAY_S, MJD_J2000, Floats

from ._checks import choose, wants_rate
from ._epochs import seconds_since_j2000, tdb_minus_tt_s
from ._orbit import earth_orbit

# The IAU's defining L_B and L_G. The L_C that they imply is 1.2e-16 above the paper's, which stops at c^-2.
_RATE_DEFICITS = {"tcb": 0.0, "tcg": 0.0, "tdb": erfa.ELB, "tt": erfa.ELG}
_ORIGIN_1977_S = (erfa.DJM77 - MJD_J2000) * DAY_S + erfa.TTMTAI


class UnitFactors(NamedTuple):
    """TDB-compatible over TCB-compatible numerical values."""

    au_in_m: float
    length_in_au: float
    velocity_in_au_day: float
    gm_in_au3_day2: float


def time_function(t: Any, derivative: int = 0) -> Floats:
    """TCB - TCG at the geocentre: the paper's A / c^2.

    The paper prints no series for it, so it comes from ERFA's TDB - TT.

    Args:
        t: Any time but UT1 and NaT, or a `JulianDate`; one or an array.
        derivative: 0, or 1 for the rate.

    Returns:
        Seconds, or seconds per second, in the shape of `t`.

    Raises:
        ArgumentError: The derivative is another.

    References:
        Brumberg and Simon (2007), equations (15) and (16).

    Examples:
        >>> from polhode import relativity
        >>> print(relativity.time_function("2000-01-01T12:00 TT").round(3))
        10.748
    """
    if wants_rate(derivative):
        orbit = earth_orbit(seconds_since_j2000(t, "tdb"))
        return np.asarray((erfa.pdp(orbit.velocity, orbit.velocity) / 2 + orbit.potential) / erfa.CMPS**2)[()]
    tt_s = seconds_since_j2000(t)
    periodic_s, elapsed_s = tdb_minus_tt_s(tt_s), tt_s - _ORIGIN_1977_S
    l_c = (erfa.ELB - erfa.ELG) / (1 - erfa.ELG)
    return np.asarray((l_c * elapsed_s + periodic_s - erfa.TDB0) / (1 - erfa.ELB))[()]


def tdb_minus_tt(t: Any) -> Floats:
    """TDB - TT at the geocentre: A_p / c^2, the periodic part of `time_function`.

    Args:
        t: Any time but UT1 and NaT, or a `JulianDate`; one or an array.

    Returns:
        Seconds, in the shape of `t`.

    Raises:
        TimeError: `t` is not a time.

    References:
        Brumberg and Simon (2007), equations (20) and (21).

    Examples:
        >>> from polhode import relativity
        >>> print(relativity.tdb_minus_tt("2024-04-03").round(4))
        0.0016
    """
    return tdb_minus_tt_s(seconds_since_j2000(t))[()]


def scale_factor(source: str, target: str) -> float:
    """The factor that takes a GM, a length or an interval in SI units from one time scale to another.

    Velocities do not change. The factors use the IAU's defining L_B and L_G.

    Args:
        source: `"tcb"`, `"tdb"`, `"tcg"` or `"tt"`.
        target: One of the same.

    Returns:
        The value on `target` over the value on `source`.

    Raises:
        ArgumentError: A scale is unknown.

    References:
        Brumberg and Simon (2007), equations (17), (22) and (25).

    Examples:
        >>> from polhode import relativity
        >>> round(1 - relativity.scale_factor("tcb", "tdb"), 12)
        1.5505e-08
    """
    start, end = choose("source", source, _RATE_DEFICITS), choose("target", target, _RATE_DEFICITS)
    return float(1 + (start - end) / (1 - start))


def astronomical_unit_factors(option: int) -> UnitFactors:
    """How values in astronomical units change from TCB to TDB.

    Args:
        option: The paper's 1, which keeps the au in metres, or 2, which keeps the Sun's GM in au and days.

    Returns:
        TDB-compatible over TCB-compatible values, as the fields `au_in_m`, `length_in_au`,
        `velocity_in_au_day` and `gm_in_au3_day2`.

    Raises:
        ArgumentError: The option is another.

    References:
        Brumberg and Simon (2007), equations (28) to (31).

    Examples:
        >>> from polhode import relativity
        >>> relativity.astronomical_unit_factors(1).au_in_m
        1.0
    """
    factor = scale_factor("tcb", "tdb")
    au = factor ** choose("option", option, {1: 0.0, 2: 1 / 3})
    return UnitFactors(au, factor / au, 1 / au, factor / au**3)
