"""Layouts that other programs make for themselves from a published file. They are named, and not read."""

from __future__ import annotations

from typing import NoReturn

from .parsing.sheet_text import find_header
from .parsing.text import Text

_LEAP_FILES = "Leap_Second.dat, leap-seconds.list or tai-utc.dat, or no table at all, since one is built in"
_EOP_FILES = "finals2000A.all or eopc04.1962-now"
# What shows each layout, what it is, and what to give in its place.
_LAYOUTS = (
    (
        r"^Leap\s+\d{4}\s+[a-z]{3}\s+\d+\s+23:59:",
        "the time zone database's table of leap seconds",
        _LEAP_FILES,
    ),
    (r"^ *\d{4} +[a-z]{3} +\d+ +24\d{5}\.5 +\d+\.\d+ +\d{5}\.", "STK's table of leap seconds", _LEAP_FILES),
    (r"^ *24\d{5}\.0 +!.*LEAP SEC", "GAMIT's table of leap seconds", _LEAP_FILES),
    (r"^\(\d+x,i5,.*\).* 24\d{5} +24\d{5} ", "GAMIT's table of the pole or of UT1", _EOP_FILES),
    (r"^\+pole&ut1", "the table of the pole and UT1 that GREAT and PANDA use", _EOP_FILES),
)
_TITLE = r"\A(.*\n){0,4}.*\bleap[ _-]?sec"


def recognises(text: Text) -> bool:
    """A table of EOP may mention leap seconds in its title too."""
    if any(text.has(pattern) for pattern, _, _ in _LAYOUTS):
        return True
    return text.has(_TITLE) and find_header(text) is None


def read(text: Text) -> NoReturn:
    what, instead = next(
        ((what, instead) for pattern, what, instead in _LAYOUTS if text.has(pattern)),
        ("a table of leap seconds in an unknown layout", _LEAP_FILES),
    )
    raise text.error(f"this is {what}, which polhode does not read. Give a published file: {instead}")
