"""Places on the ellipsoid that NERS uses."""

from __future__ import annotations

import math
from collections.abc import Iterable

import erfa
import numpy as np

from polhode_shared.units import Floats

from ._errors import NersException, latitude, number

_RADIUS_M, _FLATTENING = 6_378_137.0, 1 / 298.257
_NEAREST_M, _FARTHEST_M = 1e6, 1e10


def hlp_to_cart(hei: float, long: float, lat_gdt: float) -> list[float]:
    """x, y, z in metres, of a height in metres and an east longitude and geodetic latitude in radians."""
    place = number("long", long), latitude("lat_gdt", lat_gdt), number("hei", hei)
    return [float(value) for value in erfa.gd2gce(_RADIUS_M, _FLATTENING, *place)]


def cart_to_hlp(coo_trs: Iterable[float]) -> tuple[float, float, float]:
    """Height in metres, east longitude from 0 to 2 pi, and geodetic latitude."""
    longitude_rad, latitude_rad, height_m = erfa.gc2gde(_RADIUS_M, _FLATTENING, position_m(coo_trs))
    return float(height_m), float(longitude_rad) % math.tau, float(latitude_rad)


def position_m(given: Iterable[object]) -> Floats:
    try:
        x, y, z = () if isinstance(given, str) else given
    except (TypeError, ValueError):
        raise NersException(f"a position must be three numbers, x, y, z, not {given!r:.60}") from None
    position = [number("a coordinate", value) for value in (x, y, z)]
    if not _NEAREST_M <= (distance_m := math.hypot(*position)) <= _FARTHEST_M:
        raise NersException(f"the position is {distance_m:.4g} m from the geocentre. Give x, y, z in metres")
    return np.array(position)
