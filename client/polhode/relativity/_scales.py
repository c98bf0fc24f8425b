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
    """A / c^2 of equation (15): TCB - TCG at the geocentre, in seconds; or its rate, equation (16)."""
    if wants_rate(derivative):
        orbit = earth_orbit(seconds_since_j2000(t, "tdb"))
        return np.asarray((erfa.pdp(orbit.velocity, orbit.velocity) / 2 + orbit.potential) / erfa.CMPS**2)[()]
    tt_s = seconds_since_j2000(t)
    periodic_s, elapsed_s = tdb_minus_tt_s(tt_s), tt_s - _ORIGIN_1977_S
    l_c = (erfa.ELB - erfa.ELG) / (1 - erfa.ELG)
    return np.asarray((l_c * elapsed_s + periodic_s - erfa.TDB0) / (1 - erfa.ELB))[()]


def tdb_minus_tt(t: Any) -> Floats:
    """A_p / c^2 of equations (20) and (21): TDB - TT at the geocentre, in seconds."""
    return tdb_minus_tt_s(seconds_since_j2000(t))[()]


def scale_factor(source: str, target: str) -> float:
    """The factor that takes a GM, a length or an interval in SI units from one time scale to another.

    Scales are "tcb", "tdb", "tcg" and "tt". Velocities do not change. Equations (17), (22) and (25).
    """
    start, end = choose("source", source, _RATE_DEFICITS), choose("target", target, _RATE_DEFICITS)
    return float(1 + (start - end) / (1 - start))


def astronomical_unit_factors(option: int) -> UnitFactors:
    """How values in astronomical units change from TCB to TDB, under the paper's first or second option.

    Option 1, equation (28), keeps the au in metres. Option 2, equations (29) to (31), keeps the Sun's GM
    in astronomical units.
    """
    factor = scale_factor("tcb", "tdb")
    au = factor ** choose("option", option, {1: 0.0, 2: 1 / 3})
    return UnitFactors(au, factor / au, 1 / au, factor / au**3)
