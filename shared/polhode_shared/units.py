"""Array types, units and epochs.

An instant is an int64 count of nanoseconds from 1970-01-01T00:00:00 on its own scale, with days
of 86400 s: the count that datetime64[ns] holds. Names end in the scale: `tai_ns`, `utc_ns`.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[np.int64]]
Bools: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]
Codes: TypeAlias = np.ndarray[Any, np.dtype[np.uint8]]

RAD_PER_ARCSEC = math.pi / 648_000
DAY_S = 86_400
SECOND_NS = 1_000_000_000
MINUTE_NS = 60 * SECOND_NS
DAY_NS = DAY_S * SECOND_NS
JULIAN_YEAR_DAYS = 365.25
CENTURY_S = 36_525 * DAY_S
NOT_A_TIME = -(2**63)
# What a count may be: from 1710 until 2260, so that its difference from J2000 still fits an int64.
FIRST_DAY, LAST_DAY = -94_963, 105_920
FIRST_COUNT_NS, LAST_COUNT_NS = FIRST_DAY * DAY_NS, LAST_DAY * DAY_NS

MJD_1970 = 40_587
MJD_1972 = 41_317  # since when UTC steps by whole seconds, and does not drift
MJD_J2000 = 51_544.5
JD_MINUS_MJD = 2_400_000.5
TT_MINUS_TAI_NS = 32_184_000_000
J2000_NS = 946_728_000 * SECOND_NS  # 2000-01-01T12:00:00
J2000_TAI_NS = J2000_NS - TT_MINUS_TAI_NS

# Rate of the Earth rotation angle per second of UT1, so that E3 = -k (UT1 - TAI).
ROTATION_RAD_S = 1.00273781191135448 * math.tau / DAY_S


def mjd_to_ns(mjd: ArrayLike) -> Ints:
    """Finite Modified Julian Dates as counts on the same scale."""
    days = np.asarray(mjd, dtype=np.float64)
    whole = np.floor(days)
    within_day_ns = np.rint((days - whole) * DAY_NS).astype(np.int64)
    return np.asarray((whole.astype(np.int64) - MJD_1970) * DAY_NS + within_day_ns)


def ns_to_mjd(count_ns: ArrayLike) -> Floats:
    """Counts as Modified Julian Dates on the same scale, good to a microsecond."""
    days, within_day_ns = np.divmod(np.asarray(count_ns, dtype=np.int64), DAY_NS)
    return np.asarray(days + MJD_1970 + within_day_ns / DAY_NS)


def tt_s_since_j2000(tai_ns: ArrayLike) -> Floats:
    """The argument of the harmonic and precession-nutation series."""
    return np.asarray((np.asarray(tai_ns, dtype=np.int64) - J2000_TAI_NS) / SECOND_NS)


def julian_year(count_ns: ArrayLike) -> Floats:
    """Counts as Julian epochs: 2000 at J2000.0, in years of 365.25 days."""
    return 2000 + (ns_to_mjd(count_ns) - MJD_J2000) / JULIAN_YEAR_DAYS


def mjd_to_date(mjd: float) -> str:
    """The calendar date, YYYY-MM-DD, on which a Modified Julian Date falls."""
    return str(np.datetime64(math.floor(mjd) - MJD_1970, "D"))


def ns_to_date(count_ns: int) -> str:
    """The calendar date of a count, on its own scale."""
    return mjd_to_date(float(ns_to_mjd(count_ns)))
