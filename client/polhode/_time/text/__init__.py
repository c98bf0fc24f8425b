"""Times as people type them and files spell them. `Time` states each rule."""

from __future__ import annotations

import time

from polhode_shared.errors import TimeError

from ..counts import Reading
from ..names import AMBIGUOUS, SCALE_BY_NAME
from . import calendar, numbered
from .reading import Naming, pattern

_LONGEST = 100
_ZONES_OF_UTC = ("z", "gmt")
_NAME_AFTER = r"\s*(?:\((?P<enclosed>\w+)\)|(?P<bare>[a-z]+1?))$"
_NAME_BEFORE = r"(?P<bare>[a-z]+1?)="  # as in ESA's orbit files: UTC=2024-03-01T06:00:00
_HINTS = {
    r"[-+]?\d+\.?\d*": "a bare number needs its kind, as in MJD60370.25, JD2460370.75, J2024.16, "
    "YEAR 2024.16 or TLE 24061.25",
    r"\d\d?([-/. ]+(\d\d?|[a-z]{3,9})){2}(\d\d)?(\D.*)?": "the order of its day, month and year is not "
    "certain, and a year needs four digits",
    r"(\d\d){1,2}:\d{3}:\d{1,4}": "after the day of the year give hh:mm, or five digits of seconds",
    r".*\d\s*[a-z]{3,4}": "after a time give a time scale, or a zone as its offset: +01:00",
}


def parse(text: str, given: str | None = None) -> Reading:
    """One clock reading, of any year. `given` is the scale that the caller named, if any."""
    trimmed = text.replace("\N{NO-BREAK SPACE}", " ").lstrip("\N{BYTE ORDER MARK}").strip()
    if trimmed.lower() == "now":
        return Reading(time.time_ns(), False, "utc")
    candidate = trimmed if len(trimmed) < _LONGEST else ""
    try:
        body, naming = _without_scale(candidate, given)
        reading = calendar.read(body, naming) or numbered.read(body, naming)
    except ValueError as error:
        raise TimeError(f"{text[:_LONGEST]!r} is not a valid time: {error}") from None
    if reading is None:
        hint = next((f"; {_HINTS[form]}" for form in _HINTS if pattern(form).fullmatch(body)), "")
        raise TimeError(f"cannot read {text[:60]!r} as a time: write it like 2024-03-01T06:00:00{hint}")
    return reading


def _without_scale(text: str, given: str | None) -> tuple[str, Naming]:
    if match := pattern(_NAME_BEFORE).match(text) or pattern(_NAME_AFTER).search(text):
        word = match[match.lastgroup or 0].lower()
        rest = text[: match.start()] + text[match.end() :]
        if word in AMBIGUOUS:
            raise ValueError(AMBIGUOUS[word])
        if word in _ZONES_OF_UTC:
            return rest, Naming("utc", given, is_zone=True)
        if word in SCALE_BY_NAME:
            return rest, Naming(SCALE_BY_NAME[word], given)
    return text, Naming(None, given)
