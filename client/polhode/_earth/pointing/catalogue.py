"""A `SkyCoord` or a Skyfield `Star` as a direction in the ICRS, with its proper motion and parallax."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import erfa
import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import DAY_S, Floats, Ints, tt_s_since_j2000

from ..._checks.arguments import common_shape, numbers
from ..._checks.foreign import is_coordinate, is_instance, unit_of

# astropy's frames that are centred on the barycentre, so that a direction in them holds no aberration.
_CATALOGUE_FRAMES = (
    *("icrs", "fk5", "fk4", "fk4noeterms", "galactic", "supergalactic"),
    *("barycentricmeanecliptic", "barycentrictrueecliptic"),
)
_LARGEST_PARALLAX_MAS = 1000  # the nearest star has 768
_ROUNDING_MAS_YR = 1e-9


class _Entry(NamedTuple):
    """A source as seen from the barycentre at an epoch."""

    ra_deg: Any
    dec_deg: Any
    parallax_mas: Any
    east_mas_yr: Any = 0.0
    north_mas_yr: Any = 0.0
    receding_km_s: Any = 0.0
    epoch_jd: Any = erfa.DJ00


def direction_deg(source: Any, tai_ns: Callable[[], Ints]) -> tuple[Any, Any]:
    """Right ascension and declination from the geocentre. `tai_ns` is called only if they change."""
    if is_instance(source, "skyfield.starlib", "Star"):
        entry = _of_star(source)
    elif is_coordinate(source):
        entry = _of_coordinate(source)
    else:
        raise ArgumentError("give both ra_deg and dec_deg, or one SkyCoord or Skyfield Star alone")
    if (near := entry.parallax_mas > _LARGEST_PARALLAX_MAS).any():
        raise ArgumentError(
            f"the source is nearer than any star, with a parallax of {entry.parallax_mas[near][0]:.3g} mas: "
            "for a body of the solar system use look"
        )
    if not (entry.parallax_mas.any() or np.any(entry.east_mas_yr) or np.any(entry.north_mas_yr)):
        return entry.ra_deg, entry.dec_deg
    return _moved(entry, tt_s_since_j2000(tai_ns()) / DAY_S)


def _of_star(star: Any) -> _Entry:
    return _Entry(
        *_degrees(star.ra, star.dec),
        parallax_mas=np.asarray(np.maximum(star.parallax_mas, 0)),  # a negative one is noise, as in Skyfield
        east_mas_yr=np.asarray(star.ra_mas_per_year),
        north_mas_yr=np.asarray(star.dec_mas_per_year),
        receding_km_s=np.asarray(star.radial_km_per_s),
        epoch_jd=np.asarray(star.epoch),
    )


def _of_coordinate(coordinate: Any) -> _Entry:
    coordinate_frame = getattr(coordinate, "frame", coordinate)
    if coordinate_frame.name not in _CATALOGUE_FRAMES or not coordinate_frame.has_data:
        raise ArgumentError(
            f"the source is in astropy's frame {coordinate_frame.name!r}, and is not a catalogue direction: "
            "for a distant source give its .icrs, and for a body of the solar system use look"
        )
    coordinate = sys.modules["astropy.coordinates"].SkyCoord(coordinate)
    icrs = coordinate.icrs
    place = icrs.spherical
    parallax_mas = 1 / numbers("distance", place.distance, unit="kpc") if unit_of(place.distance) else 0.0
    entry = _Entry(*_degrees(place.lon, place.lat), np.asarray(parallax_mas))
    velocity = coordinate_frame.data.differentials.get("s")
    if velocity is None or len(velocity.components) == 1:  # a radial velocity alone moves nothing
        return entry
    motion_mas_yr = numbers("the proper motion", icrs.proper_motion, unit="mas/yr")
    if not (np.abs(motion_mas_yr) > _ROUNDING_MAS_YR).any():
        return entry
    if coordinate.obstime is None:
        raise ArgumentError(
            "the source has a proper motion, but no epoch: give the SkyCoord its catalogue's obstime, "
            "such as 'J2016.0' for Gaia DR3"
        )
    has_radial = len(velocity.components) == 3
    return entry._replace(
        east_mas_yr=motion_mas_yr[0],
        north_mas_yr=motion_mas_yr[1],
        receding_km_s=numbers("radial_velocity", icrs.radial_velocity, unit="km/s") if has_radial else 0.0,
        epoch_jd=coordinate.obstime.jd,
    )


def _degrees(ra: Any, dec: Any) -> tuple[Floats, Floats]:
    return numbers("ra", ra, unit="deg"), numbers("dec", dec, -90, 90, "deg")


def _moved(entry: _Entry, days: Floats) -> tuple[Floats, Floats]:
    """By ERFA's `pmpx`, at `days` of TT from J2000."""
    common_shape(t=np.shape(days), source=np.broadcast(*entry).shape)
    ra, dec = np.radians(entry.ra_deg), np.radians(entry.dec_deg)
    with np.errstate(invalid="ignore"):
        direction = erfa.pmpx(
            ra,
            dec,
            entry.east_mas_yr * erfa.DMAS2R / np.cos(dec),
            entry.north_mas_yr * erfa.DMAS2R,
            entry.parallax_mas / 1000,
            entry.receding_km_s,
            (days - (entry.epoch_jd - erfa.DJ00)) / erfa.DJY,
            _earth_au(days),
        )
        ra, dec = erfa.c2s(direction)
    return np.degrees(ra), np.degrees(dec)


def _earth_au(days: Floats) -> Floats:
    """From the barycentre. Straight lines through each noon miss by under an Earth radius."""
    noons, row = np.unique(np.round(days), return_inverse=True)
    state = erfa.ufunc.epv00(erfa.DJ00, noons)[1][row.reshape(np.shape(days))]
    return np.asarray(state["p"] + erfa.sxp(days - np.round(days), state["v"]))
