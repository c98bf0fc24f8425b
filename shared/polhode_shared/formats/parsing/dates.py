"""Dates as files spell them, and their time scales."""

from __future__ import annotations

import datetime
import math

import numpy as np

from ...message.leap import BUILT_IN_LEAPS
from ...units import DAY_S, MJD_1970, SECOND_NS, TT_MINUS_TAI_NS, Floats, Ints

FIRST_MJD, LAST_MJD = 37_300, 124_592  # 1961, when UTC began, to 2199
# TDB is within 2 ms of TT, in which time no parameter changes by a printed digit.
AHEAD_OF_TAI_S = {"tai": 0.0, "gps": -19.0, "galileo": -19.0, "bdt": -33.0}
AHEAD_OF_TAI_S |= dict.fromkeys(("tt", "tdt", "tdb", "tcg", "tcb"), TT_MINUS_TAI_NS / SECOND_NS)
_RATES_SINCE_1977, _MJD_1977 = {"tcg": 6.969290134e-10, "tcb": 1.550519768e-8}, 43_144  # L_G and L_B
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_MJD_ZERO = datetime.date(1858, 11, 17)
_MONTH_NUMBERS = {month[:3].lower(): number for number, month in enumerate(MONTHS, 1)}


def month_number(word: str) -> int:
    """1 to 12 for an English month's name or its first three letters, else 0."""
    return _MONTH_NUMBERS.get(word[:3].lower(), 0)


def mjd_of(year: int, month: int, day: int) -> float:
    """NaN if there is no such date."""
    try:
        return float((datetime.date(year, month, day) - _MJD_ZERO).days)
    except (ValueError, OverflowError):
        return math.nan


def date_of(mjd: float) -> datetime.date:
    return _MJD_ZERO + datetime.timedelta(math.floor(mjd))


def calendar_of(mjd: Floats) -> tuple[Ints, Ints, Ints]:
    """The year, month and day of each date."""
    date = (np.floor(mjd).astype(np.int64) - MJD_1970).astype("datetime64[D]")
    first = date.astype("datetime64[M]")
    years, months = np.divmod(first.astype(np.int64), 12)
    return years + 1970, months + 1, (date - first).astype(np.int64) + 1


def utc_mjd(mjd: Floats, scale: str, in_leap_second: float | None = None) -> Floats:
    """Dates on UTC or a scale of `AHEAD_OF_TAI_S`, as UTC. Impossible ones stay so, to be refused.

    A leap second has no MJD. An epoch in one gives `in_leap_second`, or else falls in the next second.
    """
    if scale == "utc":
        return mjd
    tai_mjd = (
        mjd * (1 - (rate := _RATES_SINCE_1977.get(scale, 0)))
        + rate * _MJD_1977
        - AHEAD_OF_TAI_S[scale] / DAY_S
    )

    def by_offset_at(guess: Floats) -> Floats:
        known = np.clip(np.nan_to_num(guess), FIRST_MJD, LAST_MJD)
        return np.asarray(tai_mjd - BUILT_IN_LEAPS.tai_minus_utc_s(known) / DAY_S)

    utc = by_offset_at(by_offset_at(tai_mjd))  # TAI - UTC is tabled by UTC, whose day ends later than TAI's
    if in_leap_second is None:
        return utc
    return np.where(by_offset_at(utc) < utc - 0.5 / DAY_S, in_leap_second, utc)
