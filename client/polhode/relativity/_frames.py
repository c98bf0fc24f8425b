"""The non-rotating reference systems of equations (1) to (7)."""

from __future__ import annotations

from typing import Any, NamedTuple

import erfa
import numpy as np

from polhode_shared.units import Floats

from ._axes import ICRS_TO_ECLIPTIC, ICRS_TO_EQUATORIAL
from ._checks import choose, wants_rate
from ._epochs import seconds_since_j2000
from ._geodesic import gcrs_to_dgrs, rotation_vector

# Short beside the 18.6-year and half-yearly terms, long beside rounding: good to 1e-9 of the rate.
_RATE_STEP_S = 1024.0


class _Frame(NamedTuple):
    from_icrs: Floats
    dynamical: bool


_AXES = {"": np.eye(3), "c": ICRS_TO_ECLIPTIC, "q": ICRS_TO_EQUATORIAL}
_FRAMES = {name: _Frame(_AXES[""], False) for name in ("gcrs", "bcrs")} | {
    system + suffix: _Frame(axes, system == "dgrs")
    for system in ("brs", "kgrs", "dgrs")
    for suffix, axes in _AXES.items()
}


def geodesic_rotation(t: Any, frame: str = "gcrs", derivative: int = 0) -> Floats:
    """The turn, F / c^2, of a gyroscope that is carried with the Earth, against distant sources.

    The axes of `"dgrs"` are those of the GCRS turned anticlockwise about this vector. It is zero at
    J2000.0, to within a microarcsecond.

    Args:
        t: Any time but UT1 and NaT, or a `JulianDate`; one or an array.
        frame: The axes of the result: any frame of `frame_matrix`.
        derivative: 0, or 1 for the rate per second.

    Returns:
        A rotation vector in radians, `t.shape + (3,)`.

    Raises:
        ArgumentError: The frame or the derivative is unknown.

    References:
        Brumberg and Simon (2007), equations (4) and (11) to (13).

    Examples:
        >>> from polhode import relativity
        >>> vector = relativity.geodesic_rotation("2100-01-01T12:00 TT", "kgrsc")
        >>> print(vector[2].round(7))  # 1.92 arcseconds about the pole of the ecliptic
        9.3e-06
    """
    axes = choose("frame", frame, _FRAMES).from_icrs
    tt_s = seconds_since_j2000(t)
    if wants_rate(derivative):
        vector = (rotation_vector(tt_s + _RATE_STEP_S) - rotation_vector(tt_s - _RATE_STEP_S)) / (
            2 * _RATE_STEP_S
        )
    else:
        vector = rotation_vector(tt_s)
    return np.asarray(erfa.rxp(axes, vector))


def frame_matrix(t: Any, source: str = "gcrs", target: str = "dgrs") -> Floats:
    """The matrix between two non-rotating frames. For a change of origin see `geocentric_position`.

    | System | ICRS axes | Fixed ecliptic | Fixed equator |
    |---|---|---|---|
    | barycentric | `brs` or `bcrs` | `brsc` | `brsq` |
    | geocentric, kinematically non-rotating | `kgrs` or `gcrs` | `kgrsc` | `kgrsq` |
    | geocentric, dynamically non-rotating | `dgrs` | `dgrsc` | `dgrsq` |

    The rotating barycentric system of equation (14) has the matrix `earth.matrix(t)`, with `t` at the
    geocentre.

    Args:
        t: Any time but UT1 and NaT, or a `JulianDate`; one or an array.
        source: The frame that vectors are in.
        target: The frame that they are wanted in.

    Returns:
        M, with r_target = M r_source: `t.shape + (3, 3)`.

    Raises:
        ArgumentError: A frame is unknown.

    References:
        Brumberg and Simon (2007), equations (1) to (7).

    Examples:
        >>> from polhode import relativity
        >>> print(relativity.frame_matrix("2024-03-01", "gcrs", "kgrsc")[2, 2].round(4))  # cos 23.44°
        0.9175
    """
    start, end = choose("source", source, _FRAMES), choose("target", target, _FRAMES)
    tt_s = seconds_since_j2000(t)
    if start.dynamical == end.dynamical:
        turn = np.broadcast_to(np.eye(3), (*tt_s.shape, 3, 3))
    else:
        turn = gcrs_to_dgrs(tt_s) if end.dynamical else erfa.tr(gcrs_to_dgrs(tt_s))
    return np.asarray(erfa.rxr(end.from_icrs, erfa.rxr(turn, start.from_icrs.T)))
