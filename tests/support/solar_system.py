"""The field in which the Earth moves, from ERFA's ephemerides alone, for checking polhode.relativity."""

import erfa
import numpy as np
from scipy.integrate import cumulative_simpson

from polhode.relativity import JulianDate

UAS = erfa.DAS2R * 1e-6
YEAR = 365.25
GM_SUN = 0.01720209895**2  # au^3 / day^2
SUN_OVER_MOON = 27_068_703.0
SUN_OVER_PLANET = {1: 6_023_600, 2: 408_523.7, 4: 3_098_704, 5: 1047.3486, 6: 3497.9, 7: 22_903, 8: 19_412.3}


def bodies(days):
    """The Earth's barycentric velocity, and (GM, position, velocity) of each body from the Earth."""
    heliocentric, barycentric, _ = erfa.ufunc.epv00(erfa.DJ00, days)
    moon = erfa.moon98(erfa.DJ00, days)
    others = [
        (GM_SUN, -heliocentric["p"], -heliocentric["v"]),
        (GM_SUN / SUN_OVER_MOON, moon["p"], moon["v"]),
    ]
    for number, ratio in SUN_OVER_PLANET.items():
        planet, _ = erfa.ufunc.plan94(erfa.DJ00, days, number)
        others.append((GM_SUN / ratio, planet["p"] - heliocentric["p"], planet["v"] - heliocentric["v"]))
    return barycentric["v"], others


def geodesic_rate(days):
    """The de Sitter and Lense-Thirring rate, sum GM r x (2 v_body - 3/2 v_Earth) / (c^2 r^3), rad / day."""
    earth_v, others = bodies(days)
    rates = [
        gm * np.cross(r, 2 * (v + earth_v) - 1.5 * earth_v) / np.linalg.norm(r, axis=-1, keepdims=True) ** 3
        for gm, r, v in others
    ]
    return sum(rates) / erfa.DC**2


def clock_rate(days):
    """(v^2 / 2 + U) / c^2 at the geocentre."""
    earth_v, others = bodies(days)
    potential = sum(gm / np.linalg.norm(r, axis=-1) for gm, r, _ in others)
    return ((earth_v**2).sum(axis=-1) / 2 + potential) / erfa.DC**2


def integral(rate, days):
    """The integral of rate(days) from the first of the evenly spaced days to each."""
    return cumulative_simpson(rate(days), dx=days[1] - days[0], axis=0, initial=0)


def tt(days):
    """Days of TT from J2000.0 as epochs."""
    return JulianDate(erfa.DJ00, days, scale="tt")


def stacked(angles):
    """psi, theta, phi along the first axis."""
    return np.array([angles.psi_rad, angles.theta_rad, angles.phi_rad])
