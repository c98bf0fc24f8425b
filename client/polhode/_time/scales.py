"""Conversions between TAI and the other time scales."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from polhode_shared.errors import LeapSecondWarning, TimeError
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.spline import Spline
from polhode_shared.models.delta_t import tt_minus_ut1_s
from polhode_shared.units import (
    DAY_NS,
    FIRST_COUNT_NS,
    LAST_COUNT_NS,
    MJD_1970,
    NOT_A_TIME,
    SECOND_NS,
    TT_MINUS_TAI_NS,
    Bools,
    Floats,
    Ints,
    julian_year,
    mjd_to_date,
    ns_to_mjd,
)

from .._checks.caller import stacklevel
from .cubics import Ut1Table, convert_tdb, convert_ut1, ut1_table
from .names import AHEAD_OF_UTC_NS, SCALES, check_scale

__all__ = ["SCALES", "TAI_MINUS_NS", "Clocks", "check_scale", "steps_of"]

# GPS time was UTC on 1980-01-06 and BeiDou's on 2006-01-01; Galileo's is kept on GPS time.
TAI_MINUS_NS = {
    "tai": 0,
    "tt": -TT_MINUS_TAI_NS,
    "gps": 19 * SECOND_NS,
    "galileo": 19 * SECOND_NS,
    "bdt": 33 * SECOND_NS,
}
# IAU 2000 resolution B1.9 and 2006 resolution B3:
# TT = TCG - L_G (TCG - T0), TDB = TCB - L_B (TCB - T0) + TDB0.
_T0_NS = 2557 * DAY_NS + TT_MINUS_TAI_NS  # 1977-01-01T00:00:32.184
_COORDINATE_TIMES = {"tcg": ("tt", 6.969290134e-10, 0), "tcb": ("tdb", 1.550519768e-8, -65_500)}


class Clocks:
    """Converts with one leap second table and, for UT1, one E(t). NaT stays NaT.

    If E(t) starts before UTC does, the civil time of those years is UT1.
    """

    def __init__(self, leaps: LeapTable, rotation: Spline | None = None) -> None:
        self._leaps = leaps
        self._rotation = rotation
        self.ut1_table: Ut1Table | None = None  # made on first use; module.c reads it too
        self._expires_ns = (leaps.expires_mjd - MJD_1970) * DAY_NS
        self._first_utc_ns = (int(leaps.start_mjd[0]) - MJD_1970) * DAY_NS
        self._predates_utc = rotation is not None and rotation.tai_ns[0] < self._first_utc_ns
        self._last_span = (0, 0, 0)  # of UTC between two leap seconds: the next epoch is likely in it
        self._warned: dict[str, object] = {}

    def to_tai(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        if scale == "tai" or not count_ns.size:
            return count_ns
        if scale == "tdb":
            return convert_tdb(count_ns, to_tai=True)
        if scale == "ut1":
            return self._convert_ut1(count_ns, to_tai=True)
        first_ns = int(count_ns.min())
        if first_ns == NOT_A_TIME:
            known, tai_ns = count_ns != NOT_A_TIME, count_ns.copy()
            tai_ns[known] = self.to_tai(count_ns[known], _part(in_leap, known), scale)
            return tai_ns
        if scale in TAI_MINUS_NS:
            return np.asarray(count_ns + TAI_MINUS_NS[scale])
        if scale in _COORDINATE_TIMES:
            parent, rate, origin_ns = _COORDINATE_TIMES[scale]
            lead_ns = np.rint((count_ns - _T0_NS) * rate - origin_ns).astype(np.int64)
            return self.to_tai(np.asarray(count_ns - lead_ns), None, parent)
        if ahead_ns := AHEAD_OF_UTC_NS[scale]:
            return self._utc_to_tai(np.asarray(count_ns - ahead_ns), in_leap, first_ns - ahead_ns)
        return self._utc_to_tai(count_ns, in_leap, first_ns)

    def to_tai_without_eop(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        """TAI at any epoch and with no warning, for rotations so slow that seconds do not matter.

        Where the data do not reach, UT1 is taken for UTC, and before 1961 both follow a published TT - UT1.
        """
        if scale not in (*AHEAD_OF_UTC_NS, "ut1") or not count_ns.size:
            return self.to_tai(count_ns, in_leap, scale)
        first_ns, last_ns = int(count_ns.min()), int(count_ns.max())
        if scale == "utc" and first_ns >= self._first_utc_ns:
            return self._by_leap_table(count_ns, in_leap, first_ns, last_ns)
        if scale == "ut1" and self._covers(first_ns - DAY_NS) and self._covers(last_ns + DAY_NS):
            return self._convert_ut1(count_ns, to_tai=True)
        tai_ns, known = np.full(count_ns.shape, NOT_A_TIME), count_ns != NOT_A_TIME
        civil_ns = count_ns - AHEAD_OF_UTC_NS.get(scale, 0) * known
        is_utc = civil_ns >= self._first_utc_ns
        if scale == "ut1":
            lag_s = self._leaps.tai_minus_utc_s(ns_to_mjd(civil_ns[is_utc]))
            tai_ns[is_utc] = civil_ns[is_utc] + np.rint(lag_s * SECOND_NS).astype(np.int64)
        else:
            tai_ns[is_utc] = self._leaps.utc_to_tai_ns(civil_ns[is_utc], _part(in_leap, is_utc))
        if (is_early := known & ~is_utc).any():
            _refuse_early_leap(_part(in_leap, is_early))
            lag_ns = np.rint(tt_minus_ut1_s(julian_year(civil_ns[is_early])) * SECOND_NS).astype(np.int64)
            tai_ns[is_early] = civil_ns[is_early] + lag_ns - TT_MINUS_TAI_NS
        if (covered := self._covers(tai_ns) & (is_early | (scale == "ut1"))).any():
            tai_ns[covered] = self._convert_ut1(civil_ns[covered], to_tai=True)
        return tai_ns

    def from_tai(self, tai_ns: Ints, scale: str) -> tuple[Ints, Bools | None]:
        """Clock readings, and which of them lie inside a leap second, if any does."""
        if scale == "tdb":
            return convert_tdb(tai_ns, to_tai=False), None
        if scale == "ut1":
            return self._convert_ut1(tai_ns, to_tai=False), None
        if tai_ns.size and (lag_ns := self.steady_lag_ns(int(tai_ns.min()), int(tai_ns.max()), scale)):
            return np.asarray(tai_ns - lag_ns), None
        known, count_ns = tai_ns != NOT_A_TIME, tai_ns.copy()
        if scale in TAI_MINUS_NS:
            return np.subtract(tai_ns, TAI_MINUS_NS[scale], out=count_ns, where=known), None
        if scale in _COORDINATE_TIMES:
            parent, rate, origin_ns = _COORDINATE_TIMES[scale]
            parent_ns = self.from_tai(tai_ns[known], parent)[0]
            lead_ns = ((parent_ns - _T0_NS) * rate - origin_ns) / (1 - rate)
            count_ns[known] = parent_ns + np.rint(lead_ns).astype(np.int64)
            return count_ns, None
        in_leap = np.zeros(tai_ns.shape, dtype=bool)
        utc_ns, in_leap[known] = self._tai_to_utc(tai_ns[known])
        count_ns[known] = utc_ns + AHEAD_OF_UTC_NS[scale]
        return count_ns, in_leap if in_leap.any() else None

    def tai_minus_utc_s(self, tai_ns: Ints) -> Floats:
        """At TAI epochs, none of them NaT. Where civil time is UT1, this is TAI - UT1."""
        return np.asarray((tai_ns - self._tai_to_utc(tai_ns)[0]) / SECOND_NS)

    def steady_span(self, count_ns: int, scale: str) -> tuple[int, int, int]:
        """(start, stop, TAI - clock) in ns of a span that converts by one addition, with no warning due."""
        if scale not in AHEAD_OF_UTC_NS:
            return (
                (FIRST_COUNT_NS, LAST_COUNT_NS, TAI_MINUS_NS[scale]) if scale in TAI_MINUS_NS else (0, 0, 0)
            )
        ahead_ns = AHEAD_OF_UTC_NS[scale]
        start_ns, stop_ns, offset_ns = self._last_span
        if not start_ns <= count_ns - ahead_ns < stop_ns:
            start_ns, stop_ns, offset_ns = self._last_span = self._leaps.steady_span(count_ns - ahead_ns)
        stop_ns = min(stop_ns, LAST_COUNT_NS if self._warned else self._expires_ns)
        return (
            (start_ns + ahead_ns, stop_ns + ahead_ns, offset_ns - ahead_ns)
            if start_ns < stop_ns
            else (0, 0, 0)
        )

    def steady_lag_ns(self, first_ns: int, last_ns: int, scale: str) -> int | None:
        """TAI - clock, if one subtraction converts all TAI from the first to the last."""
        start_ns, stop_ns, lag_ns = self.steady_span(first_ns + AHEAD_OF_UTC_NS.get(scale, 0), scale)
        return lag_ns if start_ns <= first_ns - lag_ns and last_ns - lag_ns < stop_ns else None

    def _utc_to_tai(self, utc_ns: Ints, in_leap: Bools | None, first_ns: int) -> Ints:
        last_ns = int(utc_ns.max())
        self._note_use(last_ns)
        if not (self._predates_utc and first_ns < self._first_utc_ns):
            return self._by_leap_table(utc_ns, in_leap, first_ns, last_ns)
        tai_ns, is_utc = self._convert_ut1(utc_ns, to_tai=True), utc_ns >= self._first_utc_ns
        _refuse_early_leap(_part(in_leap, ~is_utc))
        tai_ns[is_utc] = self._leaps.utc_to_tai_ns(utc_ns[is_utc], _part(in_leap, is_utc))
        return tai_ns

    def _by_leap_table(self, utc_ns: Ints, in_leap: Bools | None, first_ns: int, last_ns: int) -> Ints:
        start_ns, stop_ns, offset_ns = self._leaps.steady_span(first_ns)
        if in_leap is None and start_ns <= first_ns and last_ns < stop_ns:
            return np.asarray(utc_ns + offset_ns)
        return self._leaps.utc_to_tai_ns(utc_ns, in_leap)

    def _covers(self, tai_ns: int | Ints) -> Any:
        """Whether E(t) gives UT1 at each epoch."""
        first_ns, last_ns = (1, 0) if self._rotation is None else self._rotation.tai_ns[[0, -1]].tolist()
        return (first_ns <= tai_ns) & (tai_ns <= last_ns)

    def _tai_to_utc(self, tai_ns: Ints) -> tuple[Ints, Bools]:
        first_tai_ns = self._first_utc_ns + round(self._leaps.offset_s[0] * SECOND_NS)
        if self._predates_utc and (is_early := tai_ns < first_tai_ns).any():
            utc_ns, in_leap = self._leaps.tai_to_utc_ns(np.maximum(tai_ns, first_tai_ns))
            utc_ns[is_early] = self._convert_ut1(tai_ns[is_early], to_tai=False)
        else:
            utc_ns, in_leap = self._leaps.tai_to_utc_ns(tai_ns)
        self._note_use(int(utc_ns.max(initial=NOT_A_TIME)))
        return utc_ns, in_leap

    def _convert_ut1(self, count_ns: Ints, to_tai: bool) -> Ints:
        if self._rotation is None:
            raise TimeError("UT1 depends on the Earth's rotation: pass an Earth, as in t.to('ut1', earth)")
        if self.ut1_table is None:
            self.ut1_table = ut1_table(self._rotation)
        return convert_ut1(self.ut1_table, count_ns, to_tai)

    def _note_use(self, utc_ns: int) -> None:
        token = object()
        if utc_ns >= self._expires_ns and self._warned.setdefault("expiry", token) is token:
            text = (
                f"the leap second table holds until {mjd_to_date(self._leaps.expires_mjd)}: a leap second "
                "may yet be announced, which would move later UTC epochs and UT1 - UTC by a second"
            )
            try:
                warnings.warn(text, LeapSecondWarning, stacklevel=stacklevel())
            except LeapSecondWarning:
                self._warned.clear()  # turned into an error, it must be one every time
                raise


def steps_of(leaps: LeapTable) -> dict[int, int]:
    """By MJD, the nanoseconds that were added to the last minute of the day before, or taken from it."""
    drifted_s = leaps.offset_s[:-1] + leaps.drift_s_per_day[:-1] * np.diff(leaps.start_mjd)
    step_ns = np.rint((leaps.offset_s[1:] - drifted_s) * SECOND_NS).astype(np.int64)
    return dict(zip(leaps.start_mjd[1:].tolist(), step_ns.tolist(), strict=True))


def _part(in_leap: Bools | None, rows: Bools) -> Bools | None:
    return None if in_leap is None else in_leap[rows]


def _refuse_early_leap(in_leap: Bools | None) -> None:
    if in_leap is not None and in_leap.any():
        raise TimeError("civil time before 1961 is read as UT1, so no minute has a second 60")
