"""The frames, and the slowly varying part of the rotation between any two."""

from __future__ import annotations

from typing import NamedTuple

import erfa
import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

from . import sidereal
from .precession import Equator, tio_locator_rad

TERRESTRIAL = ("itrf93", "itrs", "pef", "tirs")
# The true equator with the mean equinox of IAU 2006, from which mean sidereal time is counted. Not public.
MEAN_EQUINOX = "mean equinox"
_OF_DATE = (MEAN_EQUINOX, "tod", "teme", "cirs")
FRAMES = (*TERRESTRIAL, *_OF_DATE[1:], "mod", "eme2000", "dgrs", "gcrs")
_ALIASES = {"itrf": "itrs", "gcrf": "gcrs", "j2000": "eme2000", "mean of date": "mod", "true of date": "tod"}


class Route(NamedTuple):
    """Two frames, the one nearer to the ground first."""

    source: str
    target: str

    @property
    def spins(self) -> bool:
        return self.source in TERRESTRIAL and self.target not in TERRESTRIAL

    @property
    def polar(self) -> bool:
        return self.source in ("itrf93", "itrs") and self.target not in ("itrf93", "itrs")


_ROUTES = {
    (one, two): (Route(one, two), False) if i <= j else (Route(two, one), True)
    for i, one in enumerate(FRAMES)
    for j, two in enumerate(FRAMES)
}


def check_frame(argument: str, frame: object) -> str:
    if type(frame) is str and frame in FRAMES:
        return frame
    name = frame.strip().lower().replace("_", " ") if isinstance(frame, str) else ""
    if _ALIASES.get(name, name) not in FRAMES:
        raise ArgumentError(f"{argument}={frame!r} is not a frame: use one of {', '.join(FRAMES)}")
    return _ALIASES.get(name, name)


def route_between(source: object, target: object) -> tuple[Route, bool]:
    """The route, and whether it is taken backwards."""
    return _ROUTES[check_frame("source", source), check_frame("target", target)]


def slow_angles_rad(route: Route, equator: Equator, ut1_s: Floats) -> Floats:
    """X, Y and spin, (n, 3), of the rotation that is left when ERA and polar motion are taken out.

    `_kernel.layout` says what they mean. `ut1_s` counts from J2000.0.
    """
    start, end = ("cirs" if name in TERRESTRIAL else name for name in route)
    angles = np.zeros((equator.tt_s.size, 3))
    if start in _OF_DATE and end in _OF_DATE:
        angles[:, 2] = _origin_rad(end, equator, ut1_s) - _origin_rad(start, equator, ut1_s)
    elif start != end:
        matrix = erfa.rxr(_from_gcrs(end, equator, ut1_s), erfa.tr(_from_gcrs(start, equator, ut1_s)))
        angles[:, :2] = matrix[:, :2, 2]
        angles[:, 2] = np.arctan2(matrix[:, 1, 0] - matrix[:, 0, 1], matrix[:, 0, 0] + matrix[:, 1, 1])
    if route.source in TERRESTRIAL[:3] and route.target not in TERRESTRIAL[:3]:
        angles[:, 2] += tio_locator_rad(equator.tt_s)
    return angles


def _origin_rad(frame: str, equator: Equator, ut1_s: Floats) -> Floats | float:
    """The right ascension of the CIO in a frame on the equator of date."""
    if frame == "cirs":
        return 0.0
    if frame == "teme":
        return sidereal.gmst82_minus_era_rad(ut1_s) - tio_locator_rad(equator.tt_s)
    mean_rad = sidereal.mean_minus_era_rad(equator.tt_s)
    if frame == MEAN_EQUINOX:
        return mean_rad
    return mean_rad + sidereal.equation_of_equinoxes_rad(equator.tt_s, equator.nutation_rad[0])


def _from_gcrs(frame: str, equator: Equator, ut1_s: Floats) -> Floats:
    if frame in _OF_DATE:
        return np.asarray(erfa.rz(-_origin_rad(frame, equator, ut1_s), equator.gcrs_to_cirs))
    if frame == "mod":
        return np.asarray(erfa.pmat06(*equator.date))
    if frame == "eme2000":
        return np.asarray(erfa.bp06(erfa.DJ00, np.zeros(equator.tt_s.size))[0])
    if frame == "dgrs":
        from ..relativity._geodesic import gcrs_to_dgrs

        return gcrs_to_dgrs(equator.tt_s)
    return np.eye(3)
