"""A place on the Earth, and the air above it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import erfa
import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

from ..._checks.arguments import common_shape, numbers, vectors

_NEAREST_M = 1e6  # from the geocentre: even the Moon's distance in kilometres is less


def _store(record: object, **limits: tuple[float, float]) -> None:
    """Check a frozen record's fields, and leave floats or arrays in them."""
    arrays = {name: numbers(name, getattr(record, name), *span) for name, span in limits.items()}
    common_shape(**{name: array.shape for name, array in arrays.items()})
    for name, array in arrays.items():
        object.__setattr__(record, name, array.copy() if array.ndim else float(array))


@dataclass(frozen=True, eq=False)
class Site:
    """WGS84 geodetic coordinates, with longitude positive to the east. Fields may be arrays."""

    latitude_deg: Any
    longitude_deg: Any
    height_m: Any = 0.0

    def __post_init__(self) -> None:
        _store(self, latitude_deg=(-90, 90), longitude_deg=(-360, 360), height_m=(-6.4e6, np.inf))

    @classmethod
    def from_itrs(cls, r_m: Any) -> Site:
        """From ITRS positions in metres, with x, y, z on the last axis."""
        position_m = vectors("r_m", r_m)
        with np.errstate(invalid="ignore"):
            distance_m = np.asarray(erfa.pm(position_m))
            longitude, latitude, height_m = erfa.gc2gd(erfa.WGS84, position_m)
        if (deep := (distance_m > 0) & (distance_m < _NEAREST_M)).any():
            raise ArgumentError(f"r_m is {distance_m[deep][0]:.0f} m from the geocentre: give it in metres")
        gap = np.where(np.isfinite(position_m).all(axis=-1), 0, np.nan)  # ERFA takes NaN for the pole
        return cls(np.degrees(latitude) + gap, np.degrees(longitude) + gap, height_m + gap)

    @property
    def itrs_m(self) -> Floats:
        longitude, latitude = np.radians(self.longitude_deg), np.radians(self.latitude_deg)
        with np.errstate(invalid="ignore"):
            return np.asarray(erfa.gd2gc(erfa.WGS84, longitude, latitude, self.height_m))


@dataclass(frozen=True, eq=False)
class Air:
    """The weather at a site, for refraction. Above 100 micrometres the radio model is used."""

    pressure_hpa: Any
    temperature_c: Any
    relative_humidity: Any = 0.0
    wavelength_um: Any = 0.55

    def __post_init__(self) -> None:
        _store(
            self,
            pressure_hpa=(0, 1200),
            temperature_c=(-100, 70),
            relative_humidity=(0, 1),
            wavelength_um=(0.1, np.inf),
        )
