"""The frames by name, and the routes between them."""

from __future__ import annotations

from typing import NamedTuple

from polhode_shared.errors import ArgumentError

TERRESTRIAL = ("itrf93", "itrs", "pef", "tirs")
# The true equator with the mean equinox of IAU 2006, from which mean sidereal time is counted. Not public.
MEAN_EQUINOX = "(mean equinox)"
OF_DATE = (MEAN_EQUINOX, "tod", "teme", "cirs")
LEGACY = ("tod76", "mod76", "fk5")
CELESTIAL = ("mod", "eme2000", "dgrs", "gcrs")
FRAMES = (*TERRESTRIAL, *OF_DATE[1:], *LEGACY, *CELESTIAL)

FROM_THE_GROUND_UP = (*TERRESTRIAL, *OF_DATE, *LEGACY, *CELESTIAL)  # as the core numbers them
# The extension looks names up here. It learns other spellings as they are used.
NUMBER_BY_NAME = {frame: number for number, frame in enumerate(FROM_THE_GROUND_UP)}
_MOST_SPELLINGS = 256
# Within each of these, the rotations follow from theory alone.
_FAMILIES = (("itrf93", "itrs"), ("pef", "tirs"), (MEAN_EQUINOX, "tod", "cirs"), ("teme", *LEGACY), CELESTIAL)
_FAMILY_OF = {frame: family for family in _FAMILIES for frame in family}
_ALIASES = {
    "itrf": "itrs",
    "ecef": "itrs",
    "gcrf": "gcrs",
    "icrf": "gcrs",
    "j2000": "eme2000",
    "mean of date": "mod",
    "true of date": "tod",
}
_AMBIGUOUS_ECI = (
    "could mean several frames, which lie from a metre to tens of kilometres apart in low orbit. Use 'gcrs' "
    "for the IERS's, and for SPICE's J2000; 'eme2000' for the mean equator and equinox of J2000.0; 'fk5' for "
    "the same by the IAU 1976/1980 theory; 'teme' for SGP4's; or 'tod' or 'mod' for the equator of date"
)


class Route(NamedTuple):
    """Two frames, the one nearer to the ground first."""

    source: str
    target: str

    @property
    def spins(self) -> bool:
        """Whether it holds the Earth's daily rotation."""
        return self.source in TERRESTRIAL and self.target not in TERRESTRIAL

    @property
    def polar(self) -> bool:
        """Whether it holds polar motion."""
        return self.source in ("itrf93", "itrs") and self.target not in ("itrf93", "itrs")

    @property
    def needs_data(self) -> bool:
        """Whether it depends on any Earth orientation parameter."""
        return _FAMILY_OF[self.source] is not _FAMILY_OF[self.target]


def check_frame(argument: str, frame: object) -> str:
    """A frame's own name, from any spelling or alias."""
    if type(frame) is str and frame in FROM_THE_GROUND_UP:
        return frame
    name = frame.strip().lower().replace("_", " ") if isinstance(frame, str) else ""
    if name == "eci":
        raise ArgumentError(f"{argument}={frame!r} {_AMBIGUOUS_ECI}")
    if _ALIASES.get(name, name) not in FRAMES:
        raise ArgumentError(f"{argument}={frame!r} is not a frame: use one of {', '.join(FRAMES)}")
    return _ALIASES.get(name, name)


def frame_number(frame: object) -> int:
    number = NUMBER_BY_NAME[check_frame("frame", frame)]
    if type(frame) is str and len(NUMBER_BY_NAME) < _MOST_SPELLINGS:
        NUMBER_BY_NAME[frame] = number
    return number


def route_between(source: object, target: object) -> tuple[Route, bool]:
    """The route, and whether it is taken backwards."""
    one, two = check_frame("source", source), check_frame("target", target)
    if FROM_THE_GROUND_UP.index(one) <= FROM_THE_GROUND_UP.index(two):
        return Route(one, two), False
    return Route(two, one), True
