"""A body's position from the Earth, between the barycentric and geocentric systems: equations (18), (19)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import erfa
import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

from .._checks.arguments import common_shape
from ._checks import choose, numbers
from ._epochs import seconds_since_j2000
from ._frames import frame_matrix
from ._orbit import Orbit, earth_orbit
from ._scales import scale_factor

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_GEOCENTRIC = dict.fromkeys(("gcrs", "kgrs", "kgrsc", "kgrsq", "dgrs", "dgrsc", "dgrsq"))
# The geocentric system is local: the terms in the Earth's acceleration grow as the distance squared.
_MAX_DISTANCE_AU = 100


def geocentric_position(
    t: Any, position_m: ArrayLike, velocity_m_s: ArrayLike, frame: str = "gcrs"
) -> Floats:
    """A body's TT-compatible position in a geocentric frame, in metres, from a barycentric ephemeris.

    The position and velocity are the body's minus the Earth's, TDB-compatible and on ICRS axes, as
    a JPL ephemeris gives them at t.
    """
    to_frame, orbit, position, velocity = _read(t, position_m, velocity_m_s, frame)
    geocentric = position * scale_factor("tdb", "tt") + _relativistic_part(orbit, position, velocity)
    return np.asarray(erfa.rxp(to_frame, geocentric))


def barycentric_position(
    t: Any, position_m: ArrayLike, velocity_m_s: ArrayLike, frame: str = "gcrs"
) -> Floats:
    """The inverse of `geocentric_position`: the body minus the Earth in the BCRS, from a state in `frame`."""
    to_frame, orbit, position, velocity = _read(t, position_m, velocity_m_s, frame)
    position, velocity = erfa.trxp(to_frame, position), erfa.trxp(to_frame, velocity)
    return np.asarray((position - _relativistic_part(orbit, position, velocity)) * scale_factor("tt", "tdb"))


def _read(
    t: Any, position_m: ArrayLike, velocity_m_s: ArrayLike, frame: str
) -> tuple[Floats, Orbit, Floats, Floats]:
    choose("frame", frame, _GEOCENTRIC)
    position, velocity = numbers("position_m", position_m, (3,)), numbers("velocity_m_s", velocity_m_s, (3,))
    tdb_s = seconds_since_j2000(t, "tdb")
    common_shape(t=tdb_s.shape, position_m=position.shape[:-1], velocity_m_s=velocity.shape[:-1])
    if (erfa.pm(position) > _MAX_DISTANCE_AU * erfa.DAU).any():
        raise ArgumentError(
            f"position_m is beyond {_MAX_DISTANCE_AU} au, where geocentric coordinates do not reach; "
            "turn a direction with frame_matrix"
        )
    if (erfa.pm(velocity) > erfa.CMPS).any():
        raise ArgumentError(
            "velocity_m_s is faster than light; give the position first, then metres per second"
        )
    return frame_matrix(t, "gcrs", frame), earth_orbit(tdb_s), position, velocity


def _relativistic_part(orbit: Orbit, r: Floats, v: Floats) -> Floats:
    """The c^-2 terms but the geodesic rotation, which the frame's matrix applies exactly."""
    # The Lorentz contraction, and the body's motion between the two systems' simultaneous instants.
    along_motion = erfa.sxp(erfa.pdp(orbit.velocity, r), orbit.velocity / 2 + v)
    radial = erfa.sxp(orbit.potential + erfa.pdp(orbit.acceleration, r), r)
    along_acceleration = erfa.sxp(erfa.pdp(r, r) / 2, orbit.acceleration)
    return np.asarray((along_motion + radial - along_acceleration) / erfa.CMPS**2)
