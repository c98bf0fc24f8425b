"""The time scales, and the names that they go by."""

from __future__ import annotations

from polhode_shared.errors import TimeError
from polhode_shared.units import SECOND_NS

# In the order of instant.h.
SCALES = ("utc", "tai", "tt", "tdb", "gps", "ut1", "bdt", "galileo", "glonass", "tcg", "tcb")
# The clocks that have leap seconds, and how far each is ahead of UTC.
AHEAD_OF_UTC_NS = {"utc": 0, "glonass": 3 * 3600 * SECOND_NS}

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
