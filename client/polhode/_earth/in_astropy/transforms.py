"""What polhode does in place of each of astropy's transforms.

Each function gives the result in the form that astropy would, or raises `NotCoveredError` for a case whose
meaning in astropy is more than polhode computes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import erfa
import numpy as np
from astropy import units
from astropy.coordinates import (
    CIRS,
    GCRS,
    ICRS,
    ITRS,
    TEME,
    TETE,
    AltAz,
    CartesianDifferential,
    CartesianRepresentation,
    UnitSphericalRepresentation,
)
from astropy.coordinates.erfa_astrom import ErfaAstrom, ErfaAstromInterpolator, erfa_astrom
from astropy.time import Time
from astropy.utils.shapes import unbroadcast

from polhode_shared.errors import PolhodeError
from polhode_shared.units import Floats

from ..pointing.site import Site

GEOCENTRIC = {ITRS: "itrs", TEME: "teme", TETE: "tod", CIRS: "cirs", GCRS: "gcrs"}

Transform = Callable[[Any, Any], Any]  # from a coordinate and a frame to the coordinate in that frame


class NotCoveredError(PolhodeError):
    """The call is left to astropy's own code."""


def rotated(earth: Any, coordinate: Any, frame: Any) -> Any:
    """Between two of the `GEOCENTRIC` frames, at one time."""
    _require(_is_geocentric(coordinate) and _is_geocentric(frame))
    _require(_are_the_same(coordinate.obstime, frame.obstime) and not _is_masked(coordinate.data))
    names = GEOCENTRIC[type(coordinate)], GEOCENTRIC[type(frame)]
    t, cartesian = _time(frame.obstime), coordinate.cartesian
    r = cartesian.get_xyz(xyz_axis=-1)
    if not cartesian.differentials:
        return frame.realize_frame(_position(earth.transform(t, r.value, None, *names), r.unit))
    v, speed_unit = cartesian.differentials["s"].get_d_xyz(xyz_axis=-1), r.unit / units.s
    _require(v.unit.is_equivalent(speed_unit))
    moved_r, moved_v = earth.transform(t, r.value, v.to_value(speed_unit), *names)
    velocity = CartesianDifferential(moved_v << speed_unit, xyz_axis=-1, copy=False)
    return frame.realize_frame(_position(moved_r, r.unit, differentials=velocity))


def from_icrs(to_gcrs: Transform, earth: Any, coordinate: Any, frame: Any) -> Any:
    """To a `GEOCENTRIC` frame. The step to the GCRS holds no Earth orientation, and stays astropy's."""
    _require(_is_geocentric(frame) and _has_usual_astrometry())
    in_gcrs = to_gcrs(coordinate, GCRS(obstime=frame.obstime))
    result = rotated(earth, in_gcrs, frame)
    if type(frame) is CIRS and not result.data.differentials:  # astropy gives this one as angles
        return frame.realize_frame(result.data.represent_as(type(in_gcrs.data)))
    return result


def to_icrs(from_gcrs: Transform, earth: Any, coordinate: Any, frame: Any) -> Any:
    """The inverse of `from_icrs`."""
    _require(_has_usual_astrometry())
    return from_gcrs(rotated(earth, coordinate, GCRS(obstime=coordinate.obstime)), frame)


def observed(earth: Any, coordinate: Any, frame: Any) -> Any:
    """A distant source, from the ICRS to `AltAz` or `HADec`. It gives no velocity."""
    t, site = _time(frame.obstime), _site(frame)
    seen = earth.observe(t, site, *_distant_deg(coordinate, frame))
    is_horizontal = type(frame) is AltAz
    if np.any(frame.pressure.value):
        place_rad = -np.radians(seen.hour_angle_deg), np.radians(seen.declination_deg)
        azimuth, zenith, hour_angle, declination, _ = erfa.ufunc.atioq(*place_rad, _air(frame, site))
        angles_rad = (azimuth, np.pi / 2 - zenith) if is_horizontal else (hour_angle, declination)
    elif is_horizontal:
        angles_rad = np.radians(seen.azimuth_deg), np.radians(seen.elevation_deg)
    else:
        angles_rad = np.radians(seen.hour_angle_deg), np.radians(seen.declination_deg)
    return frame.realize_frame(_direction(*angles_rad))


def unobserved(earth: Any, coordinate: Any, frame: Any) -> Any:
    """The inverse of `observed`."""
    t, site = _time(coordinate.obstime), _site(coordinate)
    around_deg, up_deg = _distant_deg(coordinate, frame)
    is_horizontal = type(coordinate) is AltAz
    if np.any(coordinate.pressure.value) or not is_horizontal:
        kind, second_deg = ("A", 90 - up_deg) if is_horizontal else ("H", up_deg)
        ra, dec = erfa.atoiq(kind, np.radians(around_deg), np.radians(second_deg), _air(coordinate, site))
        around_deg, up_deg = np.degrees(erfa.hd2ae(-ra, dec, np.radians(site.latitude_deg)))
    return frame.realize_frame(_direction(*map(np.radians, earth.direction(t, site, around_deg, up_deg))))


def through_icrs(
    there: Callable[..., Any], on: Callable[..., Any], earth: Any, coordinate: Any, frame: Any
) -> Any:
    """A distant source, between a `GEOCENTRIC` frame and `AltAz` or `HADec`."""
    _require(_is_distant(coordinate) and _are_the_same(coordinate.obstime, frame.obstime))
    result = on(earth, there(earth, coordinate, ICRS()), frame)
    is_by_the_itrs = type(coordinate) in (ITRS, TEME, TETE)  # from which astropy gives x, y and z
    return frame.realize_frame(result.cartesian) if is_by_the_itrs else result


def gcrs_posvel(earth: Any, location: Any, obstime: Any) -> tuple[Any, Any]:
    """`EarthLocation.get_gcrs_posvel`."""
    _require(not _is_masked(location))
    r, v = earth.transform(
        _time(obstime), np.stack([part.value for part in location.geocentric], -1), np.zeros(3)
    )
    return _position(r, location.unit), _position(v, location.unit / units.s)


def _require(is_covered: Any) -> None:
    if not is_covered:
        raise NotCoveredError


def _is_masked(value: Any) -> bool:
    parts = [getattr(value, name) for name in getattr(value, "components", ())] or [value]
    return any(hasattr(part, "mask") for part in parts)


def _is_geocentric(frame: Any) -> bool:
    if type(frame) is GCRS:
        return not any(np.any(vector.xyz.value) for vector in (frame.obsgeoloc, frame.obsgeovel))
    return type(frame) is TEME or not any(np.any(part.value) for part in frame.location.geocentric)


def _are_the_same(one: Any, other: Any) -> bool:
    """Also that polhode may read the first, as it will the second."""
    return one is other or (_is_plain(one) and _is_plain(other) and bool(np.all(one == other)))


def _is_plain(obstime: Any) -> bool:
    # A Time can be given a UT1 - UTC of its own. Reading the public attribute would store the table's there.
    return isinstance(obstime, Time) and not obstime.masked and not hasattr(obstime, "_delta_ut1_utc")


def _time(obstime: Any) -> Any:
    _require(_is_plain(obstime))
    # astropy's TDB may be that of a place on the ground, which is up to 2 microseconds from the geocentre's.
    is_local = obstime.scale in ("tdb", "tcb") and (
        obstime.location is not None or hasattr(obstime, "_delta_tdb_tt")
    )
    return obstime.tt if is_local else obstime


def _has_usual_astrometry() -> bool:
    return type(erfa_astrom.get()) in (ErfaAstrom, ErfaAstromInterpolator)


def _site(frame: Any) -> Site:
    _require(frame.location is not None and not _is_masked(frame.location) and _has_usual_astrometry())
    return Site(unbroadcast(frame.location))


def _is_distant(coordinate: Any) -> bool:
    has_no_length = (
        isinstance(coordinate.data, UnitSphericalRepresentation) or coordinate.cartesian.x.unit == units.one
    )
    return has_no_length and not _is_masked(coordinate.data)


def _distant_deg(coordinate: Any, frame: Any) -> list[Any]:
    """Longitude and latitude, in the shape of the result."""
    _require(_is_distant(coordinate))
    data = coordinate.data.represent_as(UnitSphericalRepresentation)
    shape = np.broadcast_shapes(coordinate.shape, frame.shape)
    return [
        np.broadcast_to(angle.degree, shape) if shape else float(angle.degree)
        for angle in (data.lon, data.lat)
    ]


def _air(frame: Any, site: Site) -> Any:
    """ERFA's context for refraction alone, with right ascension standing for minus the hour angle."""
    a, b = erfa.refco(
        unbroadcast(frame.pressure).to_value(units.hPa),
        unbroadcast(frame.temperature).to_value(units.deg_C),
        unbroadcast(frame.relative_humidity).value,
        unbroadcast(frame.obswl).to_value(units.micron),
    )
    latitude_rad = np.radians(site.latitude_deg)
    context = np.zeros(np.broadcast(a, latitude_rad).shape, erfa.dt_eraASTROM)
    context["refa"], context["refb"] = a, b
    context["sphi"], context["cphi"] = np.sin(latitude_rad), np.cos(latitude_rad)
    return context


def _position(xyz: Floats, unit: Any, **keywords: Any) -> Any:
    return CartesianRepresentation(xyz << unit, xyz_axis=-1, copy=False, **keywords)


def _direction(around_rad: Any, up_rad: Any) -> Any:
    return UnitSphericalRepresentation(around_rad << units.rad, up_rad << units.rad, copy=False)
