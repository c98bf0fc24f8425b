"""Conversions between TAI and the other time scales."""

from __future__ import annotations

import warnings

import numpy as np

from polhode_shared.errors import LeapSecondWarning, TimeError
from polhode_shared.message import FIRST_TAI_NS, LAST_TAI_NS
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.spline import Spline
from polhode_shared.units import (
    DAY_NS,
    JD_MINUS_MJD,
    MJD_1970,
    MJD_J2000,
    NOT_A_TIME,
    ROTATION_RAD_S,
    SECOND_NS,
    TT_MINUS_TAI_NS,
    Bools,
    Floats,
    Ints,
    mjd_to_date,
    tt_s_since_j2000,
)

from .._checks.caller import stacklevel
from .slow_series import SlowSeries

SCALES = ("utc", "tai", "tt", "tdb", "gps", "ut1")
TAI_MINUS_NS = {"tai": 0, "tt": -TT_MINUS_TAI_NS, "gps": 19 * SECOND_NS}


def check_scale(scale: object) -> str:
    name = scale.strip().lower() if isinstance(scale, str) else None
    if name not in SCALES:
        raise TimeError(f"unknown time scale {scale!r}: use one of {', '.join(SCALES)}")
    return name


def _tdb_minus_tt_series(days: Floats) -> Floats:
    import erfa

    return np.asarray(erfa.dtdb(JD_MINUS_MJD + MJD_J2000, days, 0.0, 0.0, 0.0, 0.0))[:, None]


_TDB_MINUS_TT_S = SlowSeries(_tdb_minus_tt_series, nodes=16)


class Clocks:
    """Converts with one leap second table and, for UT1, one E(t). NaT stays NaT."""

    def __init__(self, leaps: LeapTable, rotation: Spline | None = None) -> None:
        self._leaps = leaps
        self._rotation = rotation
        self._expires_ns = (leaps.expires_mjd - MJD_1970) * DAY_NS
        self._warned: dict[str, object] = {}

    def to_tai(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        if scale == "tai" or not count_ns.size:
            return count_ns
        first_ns = int(count_ns.min())
        if first_ns == NOT_A_TIME:
            known, tai_ns = count_ns != NOT_A_TIME, count_ns.copy()
            tai_ns[known] = self.to_tai(count_ns[known], None if in_leap is None else in_leap[known], scale)
            return tai_ns
        if scale == "utc":
            last_ns = int(count_ns.max())
            self._note_use(last_ns)
            start_ns, stop_ns, offset_ns = self._leaps.steady_span(first_ns)
            if in_leap is None and start_ns <= first_ns and last_ns < stop_ns:
                return np.asarray(count_ns + offset_ns)
            return self._leaps.utc_to_tai_ns(count_ns, in_leap)
        tai_ns = count_ns
        # An offset from TAI changes by less than 1e-7 s/s, so each pass gains seven digits.
        for _ in range({"tdb": 1, "ut1": 2}.get(scale, 1)):
            guess_ns = tai_ns - TT_MINUS_TAI_NS if scale == "tdb" else tai_ns
            tai_ns = np.asarray(count_ns - self._ahead_of_tai_ns(guess_ns, scale))
        return tai_ns

    def from_tai(self, tai_ns: Ints, scale: str) -> tuple[Ints, Bools | None]:
        known, count_ns = tai_ns != NOT_A_TIME, tai_ns.copy()
        if scale != "utc":
            count_ns[known] += self._ahead_of_tai_ns(tai_ns[known], scale)
            return count_ns, None
        in_leap = np.zeros(tai_ns.shape, dtype=bool)
        count_ns[known], in_leap[known] = self._leaps.tai_to_utc_ns(tai_ns[known])
        self._note_use(int(count_ns.max(initial=NOT_A_TIME)))
        return count_ns, in_leap if in_leap.any() else None

    def steady_span(self, count_ns: int, scale: str) -> tuple[int, int, int]:
        """(start, stop, TAI - clock) in ns of a span that converts by one addition, with no warning due."""
        if scale != "utc":
            return (FIRST_TAI_NS, LAST_TAI_NS, TAI_MINUS_NS[scale]) if scale in TAI_MINUS_NS else (0, 0, 0)
        start_ns, stop_ns, offset_ns = self._leaps.steady_span(count_ns)
        return start_ns, min(stop_ns, LAST_TAI_NS if self._warned else self._expires_ns), offset_ns

    def _ahead_of_tai_ns(self, tai_ns: Ints, scale: str) -> Ints | int:
        if scale in TAI_MINUS_NS:
            return -TAI_MINUS_NS[scale]
        if scale == "tdb":
            return TT_MINUS_TAI_NS + _to_ns(_TDB_MINUS_TT_S(tt_s_since_j2000(tai_ns))[..., 0])
        if self._rotation is None:
            raise TimeError("UT1 depends on the Earth's rotation: pass an Earth, as in t.to('ut1', earth)")
        inside_ns = np.clip(tai_ns.ravel(), self._rotation.tai_ns[0], self._rotation.tai_ns[-1])
        return _to_ns(self._rotation(inside_ns)[:, 2] / -ROTATION_RAD_S).reshape(tai_ns.shape)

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


def _to_ns(seconds: Floats) -> Ints:
    return np.asarray(np.rint(seconds * SECOND_NS), dtype=np.int64)
