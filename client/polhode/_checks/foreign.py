"""The values of astropy and Skyfield, as plain numbers.

Neither package is imported here: a caller who holds one of its values has imported it already.
"""

from __future__ import annotations

import itertools
import math
import sys
from typing import Any

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

# For each class of Skyfield, its value in each unit that is asked for: an attribute, and a factor.
_SKYFIELD_UNITS = {
    "Angle": {"rad": ("radians", 1.0), "deg": ("radians", 180 / math.pi)},
    "Distance": {"m": ("m", 1.0), "um": ("m", 1e6)},
    "Velocity": {"m/s": ("m_per_s", 1.0)},
}
_SKYFIELD_GEOCENTRE = 399
_MOST_AXES = 8  # deeper lists are not searched: one may hold itself
# astropy's frames that are centred on the Earth, by polhode's names.
_GEOCENTRIC_FRAMES = {"itrs": "itrs", "gcrs": "gcrs", "teme": "teme", "cirs": "cirs", "tete": "tod"}
_FRAMES_OF_DATE = ("teme", "cirs", "tete")


def is_instance(value: Any, module: str, name: str) -> bool:
    """isinstance, without importing a package that the caller has not."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _skyfield_kind(value: Any) -> str:
    return next((kind for kind in _SKYFIELD_UNITS if is_instance(value, "skyfield.units", kind)), "")


def is_coordinate(value: Any) -> bool:
    return any(
        is_instance(value, "astropy.coordinates", name) for name in ("SkyCoord", "BaseCoordinateFrame")
    )


def unit_of(value: Any) -> str:
    """The unit of an astropy quantity or table column, if it has one."""
    unit = getattr(value, "unit", None)
    return "" if unit is None else str(unit)


def has_unit(value: Any) -> bool:
    """Whether a value carries a unit, itself or in a list at any depth: numpy would drop it unseen."""
    if "astropy.units" not in sys.modules and "skyfield.units" not in sys.modules:
        return bool(unit_of(value))
    level = [value]
    for _ in range(_MOST_AXES):
        if not (kinds := set(map(type, level)) - {float, int}):
            break
        if not kinds <= {list, tuple}:
            others = (item for item in level if not isinstance(item, float | int | list | tuple))
            if any(
                unit_of(i) or _skyfield_kind(i) or is_instance(i, "astropy.time", "TimeDelta") for i in others
            ):
                return True
        level = list(itertools.chain.from_iterable(item for item in level if isinstance(item, list | tuple)))
    return False


def in_unit(name: str, value: Any, unit: str) -> Any:
    """The numbers of a value that `has_unit`, in `unit` as astropy spells it. "" is no dimension."""
    wanted = f"a value in {unit}, or in a unit that converts to it" if unit else "plain numbers"
    if isinstance(value, list | tuple):
        if not all(map(has_unit, value)):
            raise ArgumentError(f"{name} mixes values with and without units: give all of them one")
        return [in_unit(name, item, unit) for item in value]
    if kind := _skyfield_kind(value):
        if unit not in _SKYFIELD_UNITS[kind]:
            raise ArgumentError(f"{name} is a Skyfield {kind}: give {wanted}")
        attribute, factor = _SKYFIELD_UNITS[kind][unit]
        return getattr(value, attribute) * factor
    if is_instance(value, "astropy.time", "TimeDelta"):
        value = value.to("s")
    try:
        units = sys.modules["astropy.units"]
        equivalents = units.temperature() if unit == "deg_C" else units.spectral() if unit == "um" else []
        plain = np.asarray(value).astype(np.float64, casting="same_kind")
        converted = value.unit.to(unit, plain, equivalents)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise ArgumentError(
            f"{name} carries a unit ({unit_of(value)}) that does not fit: give {wanted}"
        ) from None
    return np.where(getattr(value, "mask", False), np.nan, converted)


def cartesian(name: str, value: Any, frame: str | None) -> Any:
    """A position or velocity held by an object of either package, as a value with a unit. Others pass.

    Where the object names its frame, that must be `frame`.
    """
    own_frame = None
    if is_instance(value, "astropy.coordinates", "EarthLocation"):
        own_frame, value = "itrs", np.stack(value.geocentric, axis=-1)
    elif is_coordinate(value):
        own_frame = _geocentric_frame(name, value)
        value = value.cartesian.get_xyz(xyz_axis=-1)
    elif is_instance(value, "astropy.coordinates", "BaseRepresentation"):
        value = value.to_cartesian().get_xyz(xyz_axis=-1)
    elif is_instance(value, "astropy.coordinates", "CartesianDifferential"):
        value = value.get_d_xyz(xyz_axis=-1)
    elif is_instance(value, "skyfield.toposlib", "ITRSPosition"):
        own_frame, value = "itrs", value.itrs_xyz
    elif is_instance(value, "skyfield.positionlib", "ICRF"):
        if value.center != _SKYFIELD_GEOCENTRE:
            raise ArgumentError(f"{name} is a Skyfield position that is not counted from the geocentre")
        own_frame, value = "gcrs", value.xyz
    if own_frame and frame and own_frame != frame:
        raise ArgumentError(
            f"{name} is given in the frame {own_frame!r}, but is taken to be in {frame!r}: "
            f"pass source={own_frame!r}, or transform it first"
        )
    return value


def own_velocity(name: str, value: Any) -> Any:
    """The velocity that a position of either package carries with it, or None."""
    if is_instance(value, "skyfield.positionlib", "ICRF"):
        return value.velocity
    if not has_attached_velocity(value):
        return None
    data = value.data if is_coordinate(value) else value
    if len(data.differentials["s"].components) < 3:
        raise ArgumentError(f"{name} carries only a part of a velocity: give all three components, or none")
    astropy = sys.modules["astropy.coordinates"]
    return data.differentials["s"].represent_as(astropy.CartesianDifferential, data.without_differentials())


def has_attached_velocity(value: Any) -> bool:
    """Whether it is an astropy position to which its maker added a velocity."""
    data = value.data if is_coordinate(value) and value.has_data else value
    return is_instance(data, "astropy.coordinates", "BaseRepresentation") and "s" in data.differentials


def date_of_axes(value: Any) -> Any:
    """The `obstime` of an astropy position on axes of date, if it was given one. Otherwise None."""
    frame = getattr(value, "frame", value) if is_coordinate(value) else None
    dated = frame is not None and frame.name in _FRAMES_OF_DATE and not frame.is_frame_attr_default("obstime")
    return value.obstime if dated else None


def _geocentric_frame(name: str, coordinate: Any) -> str:
    frame = getattr(coordinate, "frame", coordinate)
    origin = getattr(frame, "obsgeoloc", getattr(frame, "location", None))
    elsewhere = origin is not None and np.asarray(cartesian(name, origin, None)).any()
    if frame.name not in _GEOCENTRIC_FRAMES or elsewhere:
        raise ArgumentError(
            f"{name} is in astropy's frame {frame.name!r}, and not counted from the geocentre: "
            "transform it to a geocentric GCRS or ITRS first"
        )
    if not frame.has_data or not unit_of(frame.cartesian.x):
        raise ArgumentError(f"{name} has no distance, so it is not a position: for a direction use observe")
    return _GEOCENTRIC_FRAMES[frame.name]


def has_axes_first(value: Any) -> bool:
    """Skyfield keeps x, y, z on the first axis, where polhode has them on the last."""
    return bool(_skyfield_kind(value))


def like(given: Any, result: Floats, unit: str) -> Any:
    """Vectors in `unit`, as the kind of value that was `given`, and in its unit if that can hold them."""
    while isinstance(given, list | tuple):
        given = given[0]
    if not _skyfield_kind(given):
        quantity = sys.modules["astropy.units"].Quantity(result, unit)
        return quantity.to(given.unit) if quantity.unit.is_equivalent(given.unit) else quantity
    units, axes_first = sys.modules["skyfield.units"], np.moveaxis(result, -1, 0)
    if unit == "m":
        return units.Distance(m=axes_first)
    if unit == "m/s":
        return units.Velocity(km_per_s=axes_first / 1000)
    raise ArgumentError(
        "Skyfield has no class for an acceleration: give plain numbers, as .m and .m_per_s do"
    )


def geodetic(value: Any) -> tuple[Any, Any, Any] | None:
    """WGS84 latitude, longitude and height, with units, if `value` is a place that knows them."""
    if is_instance(value, "astropy.coordinates", "EarthLocation"):
        longitude, latitude, height = value.to_geodetic("WGS84")
        return latitude, longitude, height
    if is_instance(value, "skyfield.toposlib", "GeographicPosition") and value.model.name == "WGS84":
        return value.latitude, value.longitude, value.elevation
    return None


def is_place(value: Any) -> bool:
    """Whether it is an `EarthLocation`, or one of Skyfield's positions on the Earth."""
    return is_instance(value, "astropy.coordinates", "EarthLocation") or is_instance(
        value, "skyfield.toposlib", "ITRSPosition"
    )
