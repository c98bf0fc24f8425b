"""Harmonic variations of the Earth's orientation in NASA's HEO format of 2007.08.23.

    H  M2    4.000000000   -1.405189027044D-04   2.0000D-23      phase (rad), frequency and acceleration
    A  M2    1200.  -90.  670.  -1100.       cosine and sine amplitudes of the pole, then of E3 (prad)

The format's header adds (UT1 - TT) 2 pi / 86400 to every argument, and gives the time once as TT and once
as TAI. NERS puts the same phases into its messages and evaluates them in TAI with no such term. So does
this reader: one table then gives one H(t), whichever way it arrives.
"""

from __future__ import annotations

import math
import re

import numpy as np

from ..errors import FormatError
from ..message.harmonics import MAX_TERMS, HarmonicTable
from ..units import DAY_S, MJD_J2000, ROTATION_RAD_S, SECOND_NS, TT_MINUS_TAI_NS, Floats
from .parsing.dates import mjd_of
from .parsing.text import Rows, Text

_LABEL = r"^HEO +Format version of"
_VERSION = "2007.08.23"
_TT_MINUS_TAI_S = TT_MINUS_TAI_NS / SECOND_NS
_NAME, _NUMBERS = slice(3, 11), slice(11, None)
# Models of ocean tides have no retrograde diurnal polar motion; observed nutation offsets exceed 5e-10.
_NUTATION_RAD = 1e-10


def recognises(text: Text) -> bool:
    return text.has(_LABEL)


def read(text: Text) -> HarmonicTable:
    lines = text.lines.where(lambda line: not line.startswith("#"))
    lines = lines[lines.find(_LABEL) :]
    if not lines or _VERSION not in lines.lines[0]:
        raise text.error(f"only the HEO format of {_VERSION} is read")
    if len(lines) < 2 or lines.lines[-1] != lines.lines[0]:
        raise lines.error(len(lines) - 1, "the file is cut: it does not end with its first line")
    records = lines[1:-1]
    records.refuse(np.array([line[0] not in "NEHAVSR" for line in records], dtype=bool), "an unknown record")
    by_kind = {
        kind: records.take([i for i, line in enumerate(records) if line[0] == kind]) for kind in "NEHAV"
    }
    definitions = by_kind["H"]
    if not 0 < len(definitions) <= MAX_TERMS or len(by_kind["N"]) != 1 or len(by_kind["E"]) != 1:
        raise text.error(f"a HEO file needs one N record, one E record and from 1 to {MAX_TERMS} H records")
    terms = {name: term for term, name in enumerate(_names(definitions))}
    # A comment may follow from column 61.
    arguments = Rows(text.name, [line[11:60].rstrip() for line in definitions], definitions.numbers)
    phase, frequency, acceleration = arguments.table(3, last_decimals=0).T
    amplitude = _amplitudes(by_kind["A"], terms) * 1e-12
    rate, reference_tt_s = _amplitudes(by_kind["V"], terms) * 1e-21, _reference_tt_s(by_kind["E"])
    nutation = np.abs(frequency / ROTATION_RAD_S + 1) < 0.5
    try:
        return HarmonicTable(
            "".join(filter(str.isprintable, by_kind["N"].lines[0][1:80])).strip(),
            phase - _TT_MINUS_TAI_S * (frequency - acceleration * _TT_MINUS_TAI_S / 2),
            frequency - acceleration * _TT_MINUS_TAI_S,
            acceleration,
            amplitude,
            rate,
            reference_tt_s,
            includes_nutation=bool(np.linalg.norm(amplitude[nutation, :2]) > _NUTATION_RAD),
        )
    except FormatError as error:
        raise text.error(str(error)) from None


def _names(records: Rows) -> list[str]:
    names = [line[_NAME].strip() for line in records]
    first = {name: row for row, name in reversed(list(enumerate(names)))}
    records.refuse(
        np.array([first[name] != row for row, name in enumerate(names)], dtype=bool), "a term repeats"
    )
    return names


def _amplitudes(records: Rows, terms: dict[str, int]) -> Floats:
    """Zero for a term with no record."""
    names = _names(records)
    records.refuse(
        np.array([name not in terms for name in names], dtype=bool), "no H record defines this term"
    )
    numbers = Rows(records.name, [line[_NUMBERS] for line in records], records.numbers)
    cut = np.array(["." not in line.split()[-1] for line in records], dtype=bool)
    records.refuse(cut, "the row is cut: its last number has no point")
    amplitudes = np.zeros((len(terms), 4))
    amplitudes[[terms[name] for name in names]] = numbers.table(4, last_decimals=0)
    return amplitudes


def _reference_tt_s(record: Rows) -> float:
    found = re.fullmatch(r"E +(\d{4})\.(\d\d)\.(\d\d)[-_T](\d\d):(\d\d):(\d\d(?:\.\d*)?)", record.lines[0])
    mjd = mjd_of(*map(int, found.groups()[:3])) if found else math.nan
    if found is None or math.isnan(mjd):
        raise record.error(0, "the epoch is not YYYY.MM.DD-hh:mm:ss")
    hour, minute, second = map(float, found.groups()[3:])
    return (mjd - MJD_J2000) * DAY_S + 3600 * hour + 60 * minute + second + _TT_MINUS_TAI_S
