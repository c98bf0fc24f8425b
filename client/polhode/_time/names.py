"""The time scales, and the names that they go by."""

from __future__ import annotations

from polhode_shared.errors import TimeError

from .._core.codes import AHEAD_OF_UTC_NS as AHEAD_OF_UTC_NS
from .._core.codes import SCALES as SCALES

# From RINEX, SP3, RTKLIB, SPICE (TDT) and STK (UTCG: Gregorian UTC). QZSS and NavIC keep GPS time.
_OTHER_NAMES = {
    "utc": "utcg",
    "tai": "taig",
    "tt": "tdt tdtg",
    "tdb": "tdbg",
    "gps": "gpst gpsg qzs qzsst irn irnss",
    "bdt": "bds beidou",
    "galileo": "gal galt gst",
    "glonass": "glonasst",
}
SCALE_BY_NAME = {name: scale for scale in SCALES for name in (scale, *_OTHER_NAMES.get(scale, "").split())}
AMBIGUOUS = {
    "glo": "GLO is UTC in RINEX files, but GLONASS time is 3 hours ahead of UTC: write UTC or GLONASS",
    "et": "ET is TDB in SPICE, but the forerunner of TT in older tables: write TDB or TT",
    "ut": "UT may be UTC or UT1: write one of them",
}


def check_scale(scale: object) -> str:
    """The entry of `SCALES` for any name of a scale."""
    name = scale.strip().lower() if isinstance(scale, str) else ""
    if name not in SCALE_BY_NAME:
        advice = AMBIGUOUS.get(name, f"use one of {', '.join(SCALES)}")
        raise TimeError(f"unknown time scale {scale!r}: {advice}")
    return SCALE_BY_NAME[name]
