"""IVS EOP series (.eops, .eoxy, .eopi), format versions 2.1, 2.2 and 3.0.

    57790.250000 0.031200 0.282100 0.5512345 0.120 -0.080 0.000050 0.000060 0.0000030 0.040 0.050 21.5 ...

A row is one session, and `_FIELDS` names its first fields. NA, or -0, marks what was not estimated.
Some centres depart from the format, and say how in a list of columns above the rows:

    #    4     sec     UT1-TAI
"""

from __future__ import annotations

import re

import numpy as np

from ..message.series import Series
from .parsing.checks import Label
from .parsing.gather import DX_DY
from .parsing.headings import unit_of
from .parsing.sessions import LOD, UT1, Sessions, places_of, read_sessions, stated_time_scale
from .parsing.sheet_text import find_header
from .parsing.text import Rows, Text

_VERSION_3 = r"^%=IVS-EOP"
_ROW = r"^[ \t]*\d{5}\.\d{3,}([ \t]+\S+){16}"
_FIELDS = (
    *("mjd", "x", "y", "ut1", "offset_1", "offset_2"),
    *("x_sigma", "y_sigma", "ut1_sigma", "offset_1_sigma", "offset_2_sigma"),
    *("rms_delay", "x_y", "x_ut1", "y_ut1", "offset_1_2", "observations", "session", "hours"),
    *(
        "x_rate",
        "y_rate",
        "lod",
        "offset_1_rate",
        "offset_2_rate",
        "x_rate_sigma",
        "y_rate_sigma",
        "lod_sigma",
    ),
)
_MIN_FIELDS = _FIELDS.index("observations") + 1
_DEFAULT_UNITS = ("as", "as", "s", "mas", "mas", "s")
_PARAMETERS = ("XPOL", "YPOL", "DUT1", "(?:DX|DPSI)", "(?:DY|DEPS)", "LOD")
_DAYS_TO_SHOW_A_SLOPE = (0.5, 8)  # between sessions: over less it is noise, and over more it hides the tides
_FEWEST_SLOPES, _CLEARLY_BETTER = 5, 3


def recognises(text: Text) -> bool:
    """Such rows under headings of one's own are a table."""
    if text.has(_VERSION_3) or not text.has(_ROW):
        return text.has(_VERSION_3)
    return text.has(r"^#.*\b(IVS|GETPAR_EOP)\b") or not ((header := find_header(text)) and header.is_whole)


def read(text: Text) -> Series:
    text.check_single(r"^\+DATA")
    units = [_units(text, places) for places in places_of(_FIELDS)]
    sessions = read_sessions(_data_rows(text), _FIELDS, _MIN_FIELDS, _time_scale(text), units)
    if _listed(text, _FIELDS.index("lod")):
        sessions.values[:, LOD] *= _sign_of_lod(sessions)
    is_against_tai = text.has(r"^ROTATION_TYPE[ \t]+UT1-TAI") or _is_listed_as(text, "ut1", r"UT1 ?- ?TAI")
    centre = text.search(_VERSION_3 + r" \S+ (\w{3}) ")
    label = Label("IVS EOP", "vlbi", centre[1].upper() if centre else "")
    return sessions.series(
        text, label, "ut1_tai_s" if is_against_tai else "ut1_utc_s", _offset_names(text, sessions)
    )


def _listed(text: Text, place: int) -> re.Match[str] | None:
    """A field's line in a list of columns: its `unit` and its `meaning`."""
    if not text.has(r"^#[ \t]*(Columns?|Fields?)[ \t]+Units?\b"):
        return None
    return text.search(rf"^#[ \t]*{place + 1}[ \t]+(?P<unit>\S+)[ \t]+(?P<meaning>.*)")


def _is_listed_as(text: Text, field: str, pattern: str) -> bool:
    listed = _listed(text, _FIELDS.index(field))
    return bool(listed and re.search(pattern, listed["meaning"], re.IGNORECASE))


def _sign_of_lod(sessions: Sessions) -> float:
    """By the file's own UT1, or NaN. Under the name of the length of day, Paris lists the rate of UT1."""
    given = ~np.isnan(sessions.values[:, UT1] + sessions.values[:, LOD]).ravel()
    mjd, first = np.unique(sessions.mjd_utc[given], return_index=True)
    ut1_s, lod_s = (sessions.values[given, own].ravel()[first] for own in (UT1, LOD))
    days = np.diff(mjd)
    usable = (days >= _DAYS_TO_SHOW_A_SLOPE[0]) & (days <= _DAYS_TO_SHOW_A_SLOPE[1])
    if np.count_nonzero(usable) < _FEWEST_SLOPES:
        return np.nan
    by_ut1_s, stated_s = (-np.diff(ut1_s) / days)[usable], (lod_s[1:] + lod_s[:-1])[usable] / 2
    misfits = {sign: np.median(np.abs(by_ut1_s - sign * stated_s)) for sign in (1, -1)}
    return next((sign for sign in misfits if _CLEARLY_BETTER * misfits[sign] < misfits[-sign]), np.nan)


def _time_scale(text: Text) -> str:
    """As the file states it. Otherwise TAI, but TT in GETPAR's version 2.1."""
    if text.has(_VERSION_3):
        if found := text.search(_VERSION_3 + r".*[ \t](UTC|TAI|TT|TDT)\b"):
            return found[1]
        raise text.lines.error(text.lines.find(_VERSION_3), "the time scale is not UTC, TAI or TT")
    listed = next(
        (scale for scale in ("UTC", "TT", "TDT") if _is_listed_as(text, "mjd", rf"\b{scale}\b")), None
    )
    return (
        stated_time_scale(text) or listed or ("TT" if text.has(r"GETPAR_EOP format version 2\.1") else "TAI")
    )


def _data_rows(text: Text) -> Rows:
    lines = text.lines.where(lambda line: line[0] not in "#*!")
    if not text.has(_VERSION_3):
        return lines.body(_ROW)
    if lines.find(r"^-DATA") == len(lines):
        raise text.lines.error(len(text.lines) - 1, "the file is cut: -DATA is missing")
    return lines.between(r"^\+DATA", r"^-DATA")


def _units(text: Text, places: list[int]) -> list[float]:
    """How many of each field's unit make an arcsecond or a second.

    Version 3 states them above the rows and in EOP_ESTIMATED, where some centres give only a constraint's.
    """
    found = text.search(r"^#[ \t]*\[MJD\].*")
    above = re.findall(r"\[([^][]*)\]", found[0]) if found else []
    units = []
    for place, name, default in zip(places, _PARAMETERS, _DEFAULT_UNITS, strict=True):
        keyword = rf"^EOP_ESTIMATED\s+{name}(?:_BSP_\d)?[ \t]+\S+[ \t]+(?P<unit>\w+)"
        stated = _listed(text, place) or text.search(keyword)
        unit = above[place] if place < len(above) else stated["unit"] if stated else default
        units.append(unit_of("x_arcsec" if default.endswith("as") else "lod_s", unit))
        if np.isnan(units[-1]):
            raise text.error(f"field {place + 1} has the unknown unit {unit[:20]!a}")
    return units


def _offset_names(text: Text, sessions: Sessions) -> tuple[str, ...]:
    """Empty where small offsets could as well be dpsi, deps from IAU 2000, which some centres publish."""
    if text.has(r"^NUTATION_TYPE[ \t]+CIO") or _is_listed_as(text, "offset_1", r"\bdX\b.*IAU ?200[06]"):
        return DX_DY
    names = sessions.offsets_by_evidence()
    if text.has(r"^NUTATION_TYPE") or _is_listed_as(text, "offset_1", "psi|longitude"):
        return () if names == DX_DY else names
    return names or (DX_DY if "eoxy" in text.file_name else ())
