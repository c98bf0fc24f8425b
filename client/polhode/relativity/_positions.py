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
    """A body's position in a geocentric frame, from a barycentric ephemeris.

    The paper prints no series for the Earth's velocity and potential, so these come from ERFA.

    Args:
        t: Any time but UT1 and NaT, or a `JulianDate`; one or an array.
        position_m: The body less the Earth, TDB-compatible and on ICRS axes as JPL gives it: `(..., 3)`.
        velocity_m_s: The rate of that.
        frame: A geocentric frame of `frame_matrix`.

    Returns:
        The TT-compatible position in metres, in the broadcast shape.

    Raises:
        ArgumentError: The frame is not geocentric, the body is faster than light, or it is beyond 100 au,
            where geocentric coordinates do not reach.

    References:
        Brumberg and Simon (2007), equations (18), (19) and (22).

    Examples:
        >>> from polhode import relativity
        >>> moon_m, moon_m_s = [-3.0e8, -2.3e8, -1.1e8], [650.0, -640.0, -370.0]
        >>> change_m = relativity.geocentric_position("2024-03-01", moon_m, moon_m_s) - moon_m
        >>> print(1 < abs(change_m).max() < 20)
        True
    """
    to_frame, orbit, position, velocity = _read(t, position_m, velocity_m_s, frame)
    geocentric = position * scale_factor("tdb", "tt") + _relativistic_part(orbit, position, velocity)
    return np.asarray(erfa.rxp(to_frame, geocentric))


def barycentric_position(
    t: Any, position_m: ArrayLike, velocity_m_s: ArrayLike, frame: str = "gcrs"
) -> Floats:
    """The inverse of `geocentric_position`.

    Args:
        t: Any time but UT1 and NaT, or a `JulianDate`; one or an array.
        position_m: The body's TT-compatible position in `frame`: `(..., 3)`.
        velocity_m_s: The rate of that.
        frame: A geocentric frame of `frame_matrix`.

    Returns:
        The body less the Earth in metres, TDB-compatible and on ICRS axes, in the broadcast shape.

    Raises:
        ArgumentError: The frame is not geocentric, the body is faster than light, or it is beyond 100 au,
            where geocentric coordinates do not reach.

    References:
        Brumberg and Simon (2007), equations (18), (19) and (22).

    Examples:
        >>> from polhode import relativity
        >>> r_m = relativity.barycentric_position("2024-03-01", [6378137.0, 0, 0], [0, 465.0, 0])
        >>> print((r_m[0] - 6378137.0).round(1))
        -0.2
    """
    to_frame, orbit, position, velocity = _read(t, position_m, velocity_m_s, frame)
    position, velocity = erfa.trxp(to_frame, position), erfa.trxp(to_frame, velocity)
    return np.asarray((position - _relativistic_part(orbit, position, velocity)) * scale_factor("tt", "tdb"))


def _read(
    t: Any, position_m: ArrayLike, velocity_m_s: ArrayLike, frame: str
) -> tuple[Floats, Orbit, Floats, Floats]:
    choose("frame", frame, _GEOCENTRIC)
    position = numbers("position_m", position_m, (3,), "m")
    velocity = numbers("velocity_m_s", velocity_m_s, (3,), "m/s")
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
