"""Between TAI and the other time scales. client/core/time/scales.c says the same in C."""

from __future__ import annotations

import numpy as np

from polhode_shared.message.leap import LeapTable
from polhode_shared.message.spline import Spline
from polhode_shared.units import (
    DAY_NS,
    MJD_1970,
    NOT_A_TIME,
    ROTATION_RAD_S,
    SECOND_NS,
    TT_MINUS_TAI_NS,
    Bools,
    Ints,
)

from .._core.codes import AHEAD_OF_UTC_NS, TAI_MINUS_NS
from .tdb import tdb_less_tt_ns

# IAU 2000 resolution B1.9 and 2006 resolution B3:
# TT = TCG - L_G (TCG - T0), TDB = TCB - L_B (TCB - T0) + TDB0.
_T0_NS = 2557 * DAY_NS + TT_MINUS_TAI_NS  # 1977-01-01T00:00:32.184
_COORDINATE_TIMES = {"tcg": ("tt", 6.969290134e-10, 0), "tcb": ("tdb", 1.550519768e-8, -65_500)}


class Scales:
    """Converts with one leap second table and, for UT1, one E(t). NaT stays NaT.

    If E(t) starts before UTC does, the civil time of those years is UT1.
    """

    def __init__(self, leaps: LeapTable, rotation: Spline | None) -> None:
        self._leaps, self._rotation = leaps, rotation
        first_utc_ns = (int(leaps.start_mjd[0]) - MJD_1970) * DAY_NS
        self._civil_ut1_until_ns = self._civil_ut1_until_tai_ns = NOT_A_TIME
        if rotation is not None and rotation.tai_ns[0] < first_utc_ns:
            self._civil_ut1_until_ns = first_utc_ns
            self._civil_ut1_until_tai_ns = first_utc_ns + round(leaps.offset_s[0] * SECOND_NS)

    def to_tai(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints | None:
        """None for a leap second before UTC began."""
        known, tai_ns = count_ns != NOT_A_TIME, count_ns.copy()
        if scale not in AHEAD_OF_UTC_NS:
            tai_ns[known] = self._steady_to_tai(count_ns[known], scale)
            return tai_ns
        civil_ns = np.asarray(count_ns - AHEAD_OF_UTC_NS[scale] * known)
        is_utc = known & (civil_ns >= self._civil_ut1_until_ns)
        if in_leap is not None and (in_leap & ~is_utc).any():
            return None
        tai_ns[is_utc] = self._leaps.utc_to_tai_ns(
            civil_ns[is_utc], None if in_leap is None else in_leap[is_utc]
        )
        if (is_early := known & ~is_utc).any():
            tai_ns[is_early] = self._steady_to_tai(civil_ns[is_early], "ut1")
        return tai_ns

    def from_tai(self, tai_ns: Ints, scale: str) -> tuple[Ints, Bools]:
        known, count_ns, in_leap = tai_ns != NOT_A_TIME, tai_ns.copy(), np.zeros(tai_ns.shape, dtype=bool)
        if scale not in AHEAD_OF_UTC_NS:
            count_ns[known] = self._steady_from_tai(tai_ns[known], scale)
            return count_ns, in_leap
        is_utc = known & (tai_ns >= self._civil_ut1_until_tai_ns)
        count_ns[is_utc], in_leap[is_utc] = self._leaps.tai_to_utc_ns(tai_ns[is_utc])
        if (is_early := known & ~is_utc).any():
            count_ns[is_early] = self._steady_from_tai(tai_ns[is_early], "ut1")
        count_ns[known] += AHEAD_OF_UTC_NS[scale]
        return count_ns, in_leap

    def _steady_to_tai(self, count_ns: Ints, scale: str) -> Ints:
        """For a scale with no leap seconds."""
        if scale in TAI_MINUS_NS:
            return count_ns + TAI_MINUS_NS[scale]
        if scale == "tdb":  # it serves for TT as the series' argument: the result moves by under a picosecond
            return count_ns - tdb_less_tt_ns(count_ns) - TT_MINUS_TAI_NS
        if scale == "ut1":  # the lead changes by less than 1e-7 s/s, so a second pass is exact
            return count_ns - self._ut1_less_tai_ns(count_ns - self._ut1_less_tai_ns(count_ns))
        parent, rate, origin_ns = _COORDINATE_TIMES[scale]
        lead_ns = np.rint((count_ns - _T0_NS) * rate - origin_ns).astype(np.int64)
        return self._steady_to_tai(count_ns - lead_ns, parent)

    def _steady_from_tai(self, tai_ns: Ints, scale: str) -> Ints:
        if scale in TAI_MINUS_NS:
            return tai_ns - TAI_MINUS_NS[scale]
        if scale == "tdb":
            return tai_ns + TT_MINUS_TAI_NS + tdb_less_tt_ns(tai_ns + TT_MINUS_TAI_NS)
        if scale == "ut1":
            return tai_ns + self._ut1_less_tai_ns(tai_ns)
        parent, rate, origin_ns = _COORDINATE_TIMES[scale]
        parent_ns = self._steady_from_tai(tai_ns, parent)
        lead_ns = ((parent_ns - _T0_NS) * rate - origin_ns) / (1 - rate)
        return parent_ns + np.rint(lead_ns).astype(np.int64)

    def _ut1_less_tai_ns(self, tai_ns: Ints) -> Ints:
        """From the third angle of E(t). Outside the table it keeps its last value."""
        assert self._rotation is not None
        e3_rad = self._rotation(tai_ns.clip(*self._rotation.tai_ns[[0, -1]]))[:, 2]
        return np.asarray(np.rint(e3_rad * (-SECOND_NS / ROTATION_RAD_S)), dtype=np.int64)
