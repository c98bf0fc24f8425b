"""A place on the Earth, and the air above it."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from typing import Any

import erfa
import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

from ..._checks import foreign
from ..._checks.arguments import common_shape, numbers, vectors
from ..._core.codes import NEAREST_M

_PLAIN, _LARGEST = (float, int, np.float64), sys.float_info.max


def _store(record: object, **limits: tuple[float, float, str]) -> None:
    """Check a frozen record's fields by their least value, greatest and unit. Leave floats or arrays."""
    fields, shapes = vars(record), {}
    for name, (low, high, unit) in limits.items():
        if type(value := fields[name]) not in _PLAIN or not low <= value <= min(high, _LARGEST):
            value = numbers(name, value, low, high, unit)
            shapes[name] = value.shape
        fields[name] = value.copy() if shapes.get(name) else float(value)
    common_shape(**shapes)


@dataclass(frozen=True, eq=False)
class Site:
    """A place that turns with the Earth, in WGS84 geodetic coordinates on the axes of the ITRS.

    The fields may be arrays that broadcast together, and astropy or Skyfield values in any fitting unit.
    They are kept as floats or arrays. An `EarthLocation` or Skyfield's `wgs84.latlon(...)` may be given
    alone, and also serves wherever a `Site` is asked for. Tides and plate motion are not applied.

    Attributes:
        latitude_deg: Positive to the north, -90 to 90.
        longitude_deg: Positive to the east, -360 to 360.
        height_m: Above the ellipsoid, which lies up to 106 m from sea level.

    Raises:
        ArgumentError: A field is out of range or has the wrong dimension, or the shapes do not broadcast.

    References:
        NIMA TR8350.2 (2000), World Geodetic System 1984.

    Examples:
        >>> import polhode
        >>> polhode.Site(latitude_deg=-24.63, longitude_deg=-70.40, height_m=2635)
        Site(latitude_deg=-24.63, longitude_deg=-70.4, height_m=2635.0)
    """

    latitude_deg: Any
    longitude_deg: Any = None
    height_m: Any = 0.0

    def __post_init__(self) -> None:
        if self.longitude_deg is None:
            if not foreign.is_place(place := self.latitude_deg) or np.any(self.height_m != 0):
                raise ArgumentError("a Site takes latitude_deg and longitude_deg, or an EarthLocation alone")
            fields = foreign.geodetic(place) or vars(self.from_itrs(place)).values()
            vars(self).update(zip(("latitude_deg", "longitude_deg", "height_m"), fields, strict=True))
        try:
            _store(
                self,
                latitude_deg=(-90, 90, "deg"),
                longitude_deg=(-360, 360, "deg"),
                height_m=(-6.4e6, math.inf, "m"),
            )
        except ArgumentError as error:
            if type(self.latitude_deg) in _PLAIN and abs(self.latitude_deg) > 360:
                raise ArgumentError(f"{error}. For x, y and z in metres, use Site.from_itrs") from None
            raise

    @classmethod
    def from_itrs(cls, r_m: Any) -> Site:
        """The site at a position in the ITRS.

        Args:
            r_m: Metres, `(..., 3)`, or a value of astropy or Skyfield. NaN gives NaN.

        Raises:
            ArgumentError: It is within 1000 km of the geocentre, and so is likely in kilometres.

        Examples:
            >>> import polhode
            >>> wettzell = polhode.Site.from_itrs([4075580.0, 931854.0, 4801568.0])
            >>> print(f"{wettzell.latitude_deg:.4f} {wettzell.longitude_deg:.4f} {wettzell.height_m:.0f}")
            49.1442 12.8789 666
        """
        position_m = vectors("r_m", r_m, "m", "itrs")
        check_in_metres(position_m)
        with np.errstate(invalid="ignore"):
            longitude, latitude, height_m = erfa.gc2gd(erfa.WGS84, position_m)
        gap = np.where(np.isfinite(position_m).all(axis=-1), 0, np.nan)  # ERFA takes NaN for the pole
        return cls(np.degrees(latitude) + gap, np.degrees(longitude) + gap, height_m + gap)

    @property
    def itrs_m(self) -> Floats:
        """The position in the ITRS, in metres: the shape of the fields, and then x, y, z.

        Examples:
            >>> import polhode
            >>> polhode.Site(0, 0, 100).itrs_m.tolist()
            [6378237.0, 0.0, 0.0]
        """
        longitude, latitude = np.radians(self.longitude_deg), np.radians(self.latitude_deg)
        with np.errstate(invalid="ignore"):
            return np.asarray(erfa.gd2gc(erfa.WGS84, longitude, latitude, self.height_m))


def check_in_metres(r_m: Floats) -> None:
    with np.errstate(all="ignore"):
        distance_m = np.asarray(erfa.pm(r_m))
    if (deep := (distance_m > 0) & (distance_m < NEAREST_M)).any():
        raise ArgumentError(
            f"r_m is {distance_m[deep][0]:.0f} m from the geocentre: give it in metres, counted from there"
        )


@dataclass(frozen=True, eq=False)
class Air:
    """The weather at a site, for refraction.

    Above 14.5 degrees of true elevation, refraction is ERFA's A tan z + B tan^3 z. From 10 degrees down to
    the horizon it is a continued fraction, fitted to rays traced through a standard atmosphere, and between
    the two a smooth blend. In other weather than was fitted it follows such rays to 10 arcseconds rms on the
    horizon, and 1 at 5 degrees. At sea level it reaches 34 arcminutes on the horizon, where real air may
    differ by several. Below -1 degree the ground is in the way: there it fades, to nothing at -6 degrees, so
    that angles and rates stay continuous and `Earth.direction` has one answer.

    The fields may be arrays that broadcast together, and astropy quantities: a temperature in kelvin, a
    humidity in percent or a frequency for the wavelength are converted. They are kept as floats or arrays.

    Attributes:
        pressure_hpa: At the site, not reduced to sea level: 0 to 1200. With 0 there is no refraction.
        temperature_c: -100 to 70.
        relative_humidity: 0 to 1. It counts as 0 where the pressure is so low that water would boil.
        wavelength_um: 0.1 or more. Above 100 the radio model is used, which has no ionosphere.

    Raises:
        ArgumentError: A field is out of range or has the wrong dimension, or the shapes do not broadcast.

    References:
        ERFA's `refco`. Hohenkerk and Sinclair (1985), NAO Technical Note 63, for the atmosphere.

    Examples:
        >>> import polhode
        >>> air = polhode.Air(pressure_hpa=1010, temperature_c=10)
        >>> r_m = [6_378_137 - 1e7, 1e9, 0]  # 34 arcminutes below the eastern horizon
        >>> seen = polhode.load().look("2024-03-01", polhode.Site(0, 0), r_m, air=air)
        >>> print(abs(seen.elevation_deg) < 0.02)
        True
    """

    pressure_hpa: Any
    temperature_c: Any
    relative_humidity: Any = 0.0
    wavelength_um: Any = 0.55

    def __post_init__(self) -> None:
        _store(
            self,
            pressure_hpa=(0, 1200, "hPa"),
            temperature_c=(-100, 70, "deg_C"),
            relative_humidity=(0, 1, ""),
            wavelength_um=(0.1, math.inf, "um"),
        )
