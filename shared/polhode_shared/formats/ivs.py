"""IVS EOP series (.eops, .eoxy, .eopi), format versions 2.1, 2.2 and 3.0.

    57790.250000 0.031200 0.282100 0.5512345 0.120 -0.080 0.000050 0.000060 0.0000030 0.040 0.050 21.5 ...

A row is one session, and `_FIELDS` names its first fields. NA, or -0, marks what was not estimated.
"""

from __future__ import annotations

import re

import numpy as np

from ..message.leap import BUILT_IN_LEAPS
from ..message.series import Series, Status
from ..units import Floats
from .parsing.checks import Label
from .parsing.dates import FIRST_MJD, LAST_MJD, utc_mjd
from .parsing.gather import DPSI_DEPS, DX_DY, Gathered
from .parsing.nutation import are_from_1980
from .parsing.sheet_text import find_header
from .parsing.text import Rows, Text, usual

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
_USED = ("x", "y", "ut1", "offset_1", "offset_2", "lod")
_VALUES, _SIGMAS = ([_FIELDS.index(name + part) for name in _USED] for part in ("", "_sigma"))
_POLE, _UT1, _OFFSETS, _LOD = slice(0, 2), slice(2, 3), slice(3, 5), slice(5, 6)  # among those used
_DEFAULT_UNITS = ("as", "as", "s", "mas", "mas", "s")
_PARAMETERS = ("XPOL", "YPOL", "DUT1", "(?:DX|DPSI)", "(?:DY|DEPS)", "LOD")
_PER_UNIT = {"as": 1.0, "mas": 1e3, "uas": 1e6, "s": 1.0, "ms": 1e3, "us": 1e6}
# A session on one baseline gives numbers for what it cannot see, with errors past these (arcsec, s).
_USELESS_SIGMA = np.array([0.02, 0.02, 0.002, 0.005, 0.005, 0.002])
_FILLER = re.compile(r"-0|na|nan|\*+", re.IGNORECASE)


def recognises(text: Text) -> bool:
    """Such rows under headings of one's own are a table."""
    if text.has(_VERSION_3) or not text.has(_ROW):
        return text.has(_VERSION_3)
    return text.has(r"^#.*\b(IVS|GETPAR_EOP)\b") or not ((header := find_header(text)) and header.is_whole)


def read(text: Text) -> Series:
    """A value with no error was not estimated, and is missing. Of two at one epoch the better stands."""
    text.check_single(r"^\+DATA")
    rows = _data_rows(text)
    table = _table(rows)
    mjd = table[:, 0]
    rows.refuse(~((mjd > FIRST_MJD) & (mjd <= LAST_MJD)), "the MJD is missing or outside 1961 to 2199")
    mjd = utc_mjd(mjd, _time_scale(text).lower())
    values, sigmas = (table[:, fields] / _units(text, fields) for fields in (_VALUES, _SIGMAS))
    values[~((sigmas > 0) & (sigmas < _USELESS_SIGMA))] = np.nan
    if text.has(r"^ROTATION_TYPE[ \t]+UT1-TAI"):
        values[:, _UT1] += BUILT_IN_LEAPS.tai_minus_utc_s(np.maximum(mjd, FIRST_MJD))[:, None]

    gathered = Gathered(text)
    offsets = _offset_names(text, mjd, values[:, _OFFSETS])
    groups = (
        (("x_arcsec", "y_arcsec"), _POLE),
        (("ut1_utc_s",), _UT1),
        (offsets, _OFFSETS),
        (("lod_s",), _LOD),
    )
    for names, own in filter(lambda group: group[0], groups):
        given = np.flatnonzero(~np.isnan(values[:, own]).any(axis=1))
        best_first = given[np.argsort(sigmas[given, own.start], kind="stable")]
        kept = best_first[np.unique(mjd[best_first], return_index=True)[1]]
        gathered.add(
            rows.take(kept.tolist()), mjd[kept], names, values[kept, own], sigmas[kept, own], Status.RAPID
        )
    centre = text.search(_VERSION_3 + r" \S+ (\w{3}) ")
    return gathered.series(Label("IVS EOP", "vlbi", centre[1].upper() if centre else ""))


def _time_scale(text: Text) -> str:
    """As the file states it. Otherwise TAI, but TT in GETPAR's version 2.1."""
    stated = rf"({_VERSION_3}.*|^#[ \t]*Time argument:)[ \t](UTC|TAI|TT|TDT)\b"
    if found := re.search(stated, text.head, re.IGNORECASE | re.MULTILINE):
        return found[2].upper()
    if text.has(_VERSION_3):
        raise text.lines.error(text.lines.find(_VERSION_3), "the time scale is not UTC, TAI or TT")
    return "TT" if text.has(r"GETPAR_EOP format version 2\.1") else "TAI"


def _data_rows(text: Text) -> Rows:
    lines = text.lines.where(lambda line: line[0] not in "#*!")
    if not text.has(_VERSION_3):
        return lines.body(_ROW)
    if lines.find(r"^-DATA") == len(lines):
        raise text.lines.error(len(text.lines) - 1, "the file is cut: -DATA is missing")
    return lines.between(r"^\+DATA", r"^-DATA")


def _table(rows: Rows) -> Floats:
    table = np.full((len(rows), len(_FIELDS)), np.nan)
    # A field after the last one that is used shows that one to be whole. Comments may follow.
    needed = max(_MIN_FIELDS, usual([0, *(min(len(line.split()), len(_FIELDS) + 1) for line in rows)]))
    for row, line in enumerate(rows):
        words = line.split()
        if len(words) < needed:
            raise rows.error(row, "the row is cut")
        for field in (0, *_VALUES, *_SIGMAS):
            if field < len(words) and not _FILLER.fullmatch(words[field]):
                table[row, field] = rows.number(row, words[field])
    return table


def _units(text: Text, fields: list[int]) -> list[float]:
    """How many of each field's unit make an arcsecond or a second.

    Version 3 states them above the rows and in EOP_ESTIMATED, where some centres give only a constraint's.
    """
    found = re.search(r"^#[ \t]*\[MJD\].*", text.head, re.IGNORECASE | re.MULTILINE)
    stated = re.findall(r"\[([^][]*)\]", found[0].lower()) if found else []
    units = []
    for field, name, default in zip(fields, _PARAMETERS, _DEFAULT_UNITS, strict=True):
        keyword = re.search(
            rf"^EOP_ESTIMATED\s+{name}(?:_BSP_\d)?[ \t]+\S+[ \t]+(\w+)", text.head, re.MULTILINE
        )
        unit = stated[field] if field < len(stated) else keyword[1].lower() if keyword else default
        if unit not in _PER_UNIT or unit.endswith("as") != default.endswith("as"):
            raise text.error(f"field {field + 1} has the unknown unit {unit[:20]!a}")
        units.append(_PER_UNIT[unit])
    return units


def _offset_names(text: Text, mjd: Floats, offsets_arcsec: Floats) -> tuple[str, ...]:
    """Empty where small offsets could as well be dpsi, deps from IAU 2000, which some centres publish."""
    if text.has(r"^NUTATION_TYPE[ \t]+CIO"):
        return DX_DY
    if are_from_1980(mjd, *offsets_arcsec.T):
        return DPSI_DEPS
    return DX_DY if "eoxy" in text.file_name and not text.has(r"^NUTATION_TYPE") else ()
