"""Calendar dates as files spell them."""

from __future__ import annotations

import datetime
import math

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
    except ValueError:
        return math.nan


def date_of(mjd: float) -> datetime.date:
    return _MJD_ZERO + datetime.timedelta(math.floor(mjd))
