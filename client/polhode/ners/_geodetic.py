"""Places on the ellipsoid that NERS uses."""

from __future__ import annotations

import math
from collections.abc import Iterable

import erfa
import numpy as np

from polhode_shared.units import Floats

from ._errors import NersException, latitude, number

NERS__REA, NERS__FLAT = 6_378_137.0, 1 / 298.257  # the equatorial radius in metres, and the flattening
_NEAREST_M, _FARTHEST_M = 1e6, 1e10


def hlp_to_cart(hei: float, long: float, lat_gdt: float) -> list[float]:
    """The terrestrial position of a place on NERS's ellipsoid: radius 6378137 m, flattening 1/298.257.

    Args:
        hei: Height above the ellipsoid, in metres.
        long: East longitude, in radians.
        lat_gdt: Geodetic latitude, in radians.

    Returns:
        x, y and z in metres.

    Raises:
        NersException: If a value is not a finite number, or the latitude is past a pole.

    Examples:
        >>> from polhode import ners
        >>> ners.hlp_to_cart(100.0, 0.0, 0.0)
        [6378237.0, 0.0, 0.0]
    """
    place = number("long", long), latitude("lat_gdt", lat_gdt), number("hei", hei)
    return [float(value) for value in erfa.gd2gce(NERS__REA, NERS__FLAT, *place)]


def cart_to_hlp(coo_trs: Iterable[float]) -> tuple[float, float, float]:
    """The inverse of `hlp_to_cart`.

    Args:
        coo_trs: x, y and z in metres.

    Returns:
        Height above the ellipsoid in metres; east longitude, 0 to 2 pi; geodetic latitude in radians.

    Raises:
        NersException: For anything but three finite numbers, 1,000 km to 10 million km from the geocentre.

    Examples:
        >>> from polhode import ners
        >>> [round(value, 4) for value in ners.cart_to_hlp([0.0, -6378237.0, 0.0])]
        [100.0, 4.7124, 0.0]
    """
    longitude_rad, latitude_rad, height_m = erfa.gc2gde(NERS__REA, NERS__FLAT, position_m(coo_trs))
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
