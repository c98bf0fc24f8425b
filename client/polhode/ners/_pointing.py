"""Azimuth, elevation and hour angle of a distant source, as NERS defines them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import erfa
import numpy as np

from polhode_shared.units import DAY_S, JD_MINUS_MJD, MJD_J2000, Floats, Ints, tt_s_since_j2000

from ._client import Client
from ._errors import choice, latitude, number
from ._geodetic import cart_to_hlp, position_m

_ORBIT_STEP_S = 60
_LOWEST_RAD = math.radians(3)
_REFRACTION_RAD: dict[str, Callable[[float], float]] = {
    "none": lambda elevation: 0.0,
    "optic": lambda elevation: 2.909e-4 / math.tan(elevation + 2.126e-3 / (elevation + 0.0768)),
    "radio": lambda elevation: 3.13e-4 / math.tan(elevation),
}


class Sighting(NamedTuple):
    station_m: Floats
    ra_rad: float
    dec_rad: float
    refraction: str


def sighting(station_m: Iterable[object], ra: object, dec: object, refraction: object) -> Sighting:
    mode = choice("the refraction", "none" if refraction is None else refraction, _REFRACTION_RAD)
    return Sighting(position_m(station_m), number("ra", ra), latitude("dec", dec), mode)


def point(client: Client, tai_ns: Ints, sight: Sighting) -> tuple[list[float], list[float]]:
    """The three angles at one epoch, and their rates, which leave out the change of refraction."""
    client.admit(tai_ns)
    matrix, rate, acceleration = (client.matrix(tai_ns, order).reshape(3, 3).T for order in range(3))
    days = (tt_s_since_j2000(tai_ns) + np.array([0, _ORBIT_STEP_S])) / DAY_S
    # The ufunc, as the wrapper warns outside 1900 to 2100, where the velocity is still ample for aberration.
    orbit_m_s, later_m_s = erfa.ufunc.epv00(JD_MINUS_MJD + MJD_J2000, days)[1]["v"] * erfa.DAU / DAY_S
    source = erfa.s2c(sight.ra_rad, sight.dec_rad)
    across = (np.eye(3) - np.outer(source, source)) / erfa.CMPS
    apparent = source + across @ (orbit_m_s + rate @ sight.station_m)
    apparent_rate = across @ ((later_m_s - orbit_m_s) / _ORBIT_STEP_S + acceleration @ sight.station_m)

    _, longitude_rad, latitude_rad = cart_to_hlp(sight.station_m)
    up, east = erfa.s2c(longitude_rad, latitude_rad), erfa.s2c(longitude_rad + math.pi / 2, 0)
    horizon = np.array([np.cross(up, east), east, up])
    local = horizon @ matrix.T @ apparent, horizon @ (rate.T @ apparent + matrix.T @ apparent_rate)
    azimuth, elevation, azimuth_rate, elevation_rate = _spherical(*local)
    elevation += _REFRACTION_RAD[sight.refraction](max(elevation, _LOWEST_RAD))
    # NERS measures the hour angle on the equator of J2000, from the station's geocentric direction.
    station_ra, _, hour_angle_rate, _ = _spherical(matrix @ sight.station_m, rate @ sight.station_m)
    hour_angle = math.remainder(station_ra - sight.ra_rad, math.tau)
    return [azimuth % math.tau, elevation, hour_angle], [azimuth_rate, elevation_rate, hour_angle_rate]


def _spherical(vector: Floats, rate: Floats) -> tuple[float, float, float, float]:
    """Longitude, latitude, and the rate of each."""
    angles = erfa.pv2s(np.array((vector, rate), dtype=erfa.dt_pv))
    return float(angles[0]), float(angles[1]), float(angles[3]), float(angles[4])
