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
    """The rotation vector F / c^2 on a frame's axes, t.shape + (3,), in radians, or its rate per second.

    The dynamically non-rotating axes are the GCRS axes turned anticlockwise about this vector, which is
    zero at J2000.0 to within a microarcsecond.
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
    """The matrix, t.shape + (3, 3), from components on the source frame's axes to the target's.

    Frames are "brs" (or "bcrs"), "kgrs" (or "gcrs") and "dgrs"; a final "c" on brs, kgrs or dgrs is
    the paper's ecliptic version and "q" its equatorial one. This turns axes only: for a change of origin
    see `geocentric_position`.
    """
    start, end = choose("source", source, _FRAMES), choose("target", target, _FRAMES)
    tt_s = seconds_since_j2000(t)
    if start.dynamical == end.dynamical:
        turn = np.broadcast_to(np.eye(3), (*tt_s.shape, 3, 3))
    else:
        turn = gcrs_to_dgrs(tt_s) if end.dynamical else erfa.tr(gcrs_to_dgrs(tt_s))
    return np.asarray(erfa.rxr(end.from_icrs, erfa.rxr(turn, start.from_icrs.T)))
