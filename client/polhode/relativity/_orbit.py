"""The Earth's motion and the potential at its centre, which the paper uses but does not print."""

from __future__ import annotations

from typing import NamedTuple

import erfa
import numpy as np

from polhode_shared.units import DAY_S, Floats

_GM_SUN_M3_S2 = 1.32712440041e20  # TDB-compatible
_GM_MOON_M3_S2 = 4.9028e12
# The Sun's mass over each planet's, by ERFA's planet number (IAU 2009 constants, rounded).
_MASS_RATIOS = {
    1: 6_023_600,
    2: 408_523.72,
    4: 3_098_703.6,
    5: 1047.3486,
    6: 3497.9018,
    7: 22_902.98,
    8: 19_412.26,
}


class Orbit(NamedTuple):
    """Barycentric, on ICRS axes, in SI units; the potential is positive and leaves out the Earth's own."""

    velocity: Floats
    acceleration: Floats
    potential: Floats


def earth_orbit(tdb_s: Floats) -> Orbit:
    days = tdb_s / DAY_S
    # The bare ufuncs do not warn outside 1900 to 2100: the terms made from this need only five digits.
    heliocentric, barycentric, _ = erfa.ufunc.epv00(erfa.DJ00, days)
    from_earth_au = {_GM_SUN_M3_S2: -heliocentric["p"], _GM_MOON_M3_S2: erfa.moon98(erfa.DJ00, days)["p"]}
    for number, ratio in _MASS_RATIOS.items():
        from_earth_au[_GM_SUN_M3_S2 / ratio] = (
            erfa.ufunc.plan94(erfa.DJ00, days, number)[0]["p"] - heliocentric["p"]
        )
    acceleration, potential = np.zeros((*tdb_s.shape, 3)), np.zeros(tdb_s.shape)
    for gm, position_au in from_earth_au.items():
        distance_au, direction = erfa.pn(position_au)
        distance_m = distance_au * erfa.DAU
        potential += gm / distance_m
        acceleration += erfa.sxp(gm / distance_m**2, direction)
    return Orbit(barycentric["v"] * (erfa.DAU / DAY_S), acceleration, potential)
