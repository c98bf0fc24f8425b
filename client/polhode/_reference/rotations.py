"""The slowly varying part of the rotation between any two frames.

client/core/theory/frames.c says the same in C.
"""

from __future__ import annotations

from collections.abc import Callable

import erfa
import numpy as np

from polhode_shared.units import DAY_S, Floats

from .._frames import CELESTIAL, LEGACY, TERRESTRIAL, Route
from . import sidereal
from .precession import Equator, nutation_rad, tio_locator_rad

_BEFORE_TIO_LOCATOR = ("itrf93", "itrs", "pef")  # s' turns the last of these into the TIRS


def slow_angles_rad(route: Route, tt_s: Floats, ut1_s: Floats, offsets_rad: Floats) -> Floats:
    """X, Y and spin, (n, 3), of what is left when the Earth rotation angle and polar motion are taken out.

    `cell_format` says what they mean. Times count from J2000.0, and the offsets are dX, dY, (n, 2).
    """
    start, end = ("cirs" if name in TERRESTRIAL else name for name in route)
    angles = np.zeros((tt_s.size, 3))
    if start != end:
        matrix = _from_parent(end, tt_s, ut1_s)
        if end in CELESTIAL and start not in CELESTIAL:
            matrix = erfa.rxr(matrix, erfa.tr(Equator(tt_s, offsets_rad).gcrs_to_cirs()))
        matrix = erfa.rxr(matrix, erfa.tr(_from_parent(start, tt_s, ut1_s)))
        angles[:, :2] = matrix[..., :2, 2]
        angles[:, 2] = np.arctan2(
            matrix[..., 1, 0] - matrix[..., 0, 1], matrix[..., 0, 0] + matrix[..., 1, 1]
        )
    if route.source in _BEFORE_TIO_LOCATOR and route.target not in _BEFORE_TIO_LOCATOR:
        angles[:, 2] += tio_locator_rad(tt_s)
    return angles


def _from_parent(frame: str, tt_s: Floats, ut1_s: Floats) -> Floats:
    """From the GCRS for a celestial frame, and from the CIRS for any other."""
    if frame in CELESTIAL:
        return np.asarray(_FROM_GCRS[frame](tt_s))
    matrix = erfa.rz(-_origin_rad("teme" if frame in LEGACY else frame, tt_s, ut1_s), np.eye(3))
    if frame in LEGACY:
        for step in _LEGACY_STEPS[: LEGACY.index(frame) + 1]:
            matrix = erfa.rxr(step(erfa.DJ00, tt_s / DAY_S), matrix)
    return np.asarray(matrix)


def _origin_rad(frame: str, tt_s: Floats, ut1_s: Floats) -> Floats | float:
    """The right ascension of the CIO in a frame on the equator of date."""
    if frame == "cirs":
        return 0.0
    if frame == "teme":
        return sidereal.gmst82_minus_era_rad(ut1_s) - tio_locator_rad(tt_s)
    mean_rad = sidereal.mean_minus_era_rad(tt_s)
    return (
        mean_rad + sidereal.equation_of_equinoxes_rad(tt_s, nutation_rad(tt_s)[0])
        if frame == "tod"
        else mean_rad
    )


def _gcrs_to_dgrs(tt_s: Floats) -> Floats:
    from ..relativity._geodesic import gcrs_to_dgrs  # noqa: PLC0415 - its tables would slow every start-up

    return gcrs_to_dgrs(tt_s)


_FROM_GCRS: dict[str, Callable[[Floats], Floats]] = {
    "gcrs": lambda tt_s: np.eye(3),
    "eme2000": lambda tt_s: erfa.bp06(erfa.DJ00, 0.0)[0],
    "mod": lambda tt_s: erfa.pmat06(erfa.DJ00, tt_s / DAY_S),
    "dgrs": _gcrs_to_dgrs,
}
# From TEME to each legacy frame in turn: the 1994 equation of the equinoxes, 1980 nutation, 1976 precession.
_LEGACY_STEPS: tuple[Callable[[float, Floats], Floats], ...] = (
    lambda *date: erfa.rz(-erfa.eqeq94(*date), np.eye(3)),
    lambda *date: erfa.tr(erfa.nutm80(*date)),
    lambda *date: erfa.tr(erfa.pmat76(*date)),
)
