"""Between TAI and the other time scales. The core converts, and this adds the errors and warnings."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from polhode_shared.errors import LeapSecondWarning, TimeError
from polhode_shared.message.leap import LeapTable
from polhode_shared.models.delta_t import tt_minus_ut1_s
from polhode_shared.units import (
    DAY_NS,
    MJD_1970,
    NOT_A_TIME,
    SECOND_NS,
    TT_MINUS_TAI_NS,
    Bools,
    Ints,
    julian_year,
    mjd_to_date,
    ns_to_mjd,
)

from .. import _kernel
from .._checks.caller import stacklevel
from .._core.codes import AHEAD_OF_UTC_NS, NEVER_NS, SCALES
from .counts import beyond
from .names import check_scale

__all__ = ["SCALES", "Clocks", "check_scale", "steps_of", "warn_once"]


class Clocks:
    """Converts with one leap second table and, for UT1, the E(t) that covers `span_ns`. NaT stays NaT.

    If E(t) starts before UTC does, the civil time of those years is UT1.
    """

    def __init__(
        self, leaps: LeapTable, core: _kernel.active.Core, span_ns: tuple[int, int] | None = None
    ) -> None:
        self.core, self._leaps, self._span_ns = core, leaps, span_ns
        self._first_utc_ns = (int(leaps.start_mjd[0]) - MJD_1970) * DAY_NS
        self._predates_utc = span_ns is not None and span_ns[0] < self._first_utc_ns

    def to_tai(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        tai_ns = self._quietly_to_tai(count_ns, in_leap, scale)
        if scale in AHEAD_OF_UTC_NS:
            self.note_utc(tai_ns)
        return tai_ns

    def from_tai(self, tai_ns: Ints, scale: str) -> tuple[Ints, Bools | None]:
        """Clock readings, and which of them lie inside a leap second, if any does."""
        self._check_has(scale)
        if (readings := self.core.from_tai(SCALES.index(scale), _plain(tai_ns))) is None:
            if scale in AHEAD_OF_UTC_NS and not self._predates_utc:
                self._leaps.tai_to_utc_ns(tai_ns[tai_ns != NOT_A_TIME])  # for its error
            raise beyond("the time")
        if scale in AHEAD_OF_UTC_NS:
            self.note_utc(tai_ns)
        return readings[0], readings[1] if readings[1].any() else None

    def to_tai_without_eop(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        """TAI at any epoch and with no warning, for rotations so slow that seconds do not matter.

        Where the data do not reach, UT1 is taken for UTC, and before 1961 both follow a published TT - UT1.
        """
        if scale not in (*AHEAD_OF_UTC_NS, "ut1") or not count_ns.size:
            return self._quietly_to_tai(count_ns, in_leap, scale)
        first_ns = int(count_ns.min())
        if scale == "utc" and first_ns >= self._first_utc_ns:
            return self._quietly_to_tai(count_ns, in_leap, scale)
        if scale == "ut1" and self._covers(first_ns - DAY_NS) and self._covers(int(count_ns.max()) + DAY_NS):
            return self._quietly_to_tai(count_ns, None, scale)
        tai_ns, known = np.full(count_ns.shape, NOT_A_TIME), count_ns != NOT_A_TIME
        civil_ns = count_ns - AHEAD_OF_UTC_NS.get(scale, 0) * known
        is_utc = civil_ns >= self._first_utc_ns
        if scale == "ut1":  # by the day, since UT1 has the seconds that UTC left out
            lag_s = self._leaps.tai_minus_utc_s(ns_to_mjd(civil_ns[is_utc]))
            tai_ns[is_utc] = civil_ns[is_utc] + np.rint(lag_s * SECOND_NS).astype(np.int64)
        else:
            tai_ns[is_utc] = self._quietly_to_tai(civil_ns[is_utc], _part(in_leap, is_utc), "utc")
        if (is_early := known & ~is_utc).any():
            _refuse_early_leap(_part(in_leap, is_early))
            lag_ns = np.rint(tt_minus_ut1_s(julian_year(civil_ns[is_early])) * SECOND_NS).astype(np.int64)
            tai_ns[is_early] = civil_ns[is_early] + lag_ns - TT_MINUS_TAI_NS
        if (covered := self._covers(tai_ns) & (is_early | (scale == "ut1"))).any():
            tai_ns[covered] = self._quietly_to_tai(civil_ns[covered], None, "ut1")
        return tai_ns

    def note_utc(self, tai_ns: Ints) -> None:
        """Warn, once, if UTC is used past the expiry of the leap second table."""
        warn_once(self.core, "quiet_utc_ns", tai_ns, self._expiry)

    def _expiry(self) -> Warning:
        return LeapSecondWarning(
            f"the leap second table holds until {mjd_to_date(self._leaps.expires_mjd)}: a leap second "
            "may yet be announced, which would move later UTC epochs and UT1 - UTC by a second"
        )

    def _quietly_to_tai(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        if scale == "tai" or not count_ns.size:
            return count_ns
        self._check_has(scale)
        marks = None if in_leap is None else _plain(in_leap)
        if (tai_ns := self.core.to_tai(SCALES.index(scale), _plain(count_ns), marks)) is not None:
            return tai_ns
        if scale in AHEAD_OF_UTC_NS:  # the leap second table has the words for the fault
            is_utc = count_ns != NOT_A_TIME
            if self._predates_utc:
                is_utc &= count_ns >= self._first_utc_ns + AHEAD_OF_UTC_NS[scale]
                _refuse_early_leap(_part(in_leap, ~is_utc))
            self._leaps.utc_to_tai_ns(count_ns[is_utc] - AHEAD_OF_UTC_NS[scale], _part(in_leap, is_utc))
        raise beyond("the time")

    def _check_has(self, scale: str) -> None:
        if scale == "ut1" and self._span_ns is None:
            raise TimeError("UT1 depends on the Earth's rotation: pass an Earth, as in t.to('ut1', earth)")

    def _covers(self, tai_ns: int | Ints) -> Any:
        """Whether E(t) gives UT1 at each epoch."""
        first_ns, last_ns = self._span_ns or (1, 0)
        return (first_ns <= tai_ns) & (tai_ns <= last_ns)


def warn_once(core: object, limit: str, tai_ns: Ints, warning: Callable[[], Warning]) -> None:
    """Warn if an epoch has reached that attribute of the core, and then lift the limit."""
    limit_ns = getattr(core, limit)
    if limit_ns != NEVER_NS and tai_ns.max(initial=NOT_A_TIME) >= limit_ns:
        setattr(core, limit, NEVER_NS)
        try:
            warnings.warn(warning(), stacklevel=stacklevel())
        except Warning:
            setattr(core, limit, limit_ns)  # turned into an error, it must be one every time
            raise


def steps_of(leaps: LeapTable) -> dict[int, int]:
    """By MJD, the nanoseconds that were added to the last minute of the day before, or taken from it."""
    drifted_s = leaps.offset_s[:-1] + leaps.drift_s_per_day[:-1] * np.diff(leaps.start_mjd)
    step_ns = np.rint((leaps.offset_s[1:] - drifted_s) * SECOND_NS).astype(np.int64)
    return dict(zip(leaps.start_mjd[1:].tolist(), step_ns.tolist(), strict=True))


def _plain(array: Any) -> Any:
    """As the core takes it: an array, contiguous and aligned."""
    array = np.asarray(array)
    return array if array.flags.c_contiguous and array.flags.aligned else array.copy()


def _part(in_leap: Bools | None, rows: Bools) -> Bools | None:
    return None if in_leap is None else in_leap[rows]


def _refuse_early_leap(in_leap: Bools | None) -> None:
    if in_leap is not None and in_leap.any():
        raise TimeError("civil time before 1961 is read as UT1, so no minute has a second 60")
