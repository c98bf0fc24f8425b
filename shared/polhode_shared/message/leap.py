"""TAI - UTC, from the drifting UTC of 1961 to the continuous UTC of 2027."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..errors import FormatError, OutOfRangeError, TimeError
from ..units import DAY_NS, DAY_S, MJD_1970, SECOND_NS, Bools, Floats, Ints, mjd_to_date, mjd_to_ns, ns_to_mjd

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# 2027-05-20, from which UTC has no leap seconds (28th CGPM, Resolution 5; doi 10.59161/CGPM2026RES5E).
CONTINUOUS_UTC_MJD = 61_545
_FIRST_MJD, _LAST_MJD = 36_934, 124_593  # 1960 and 2200
NEVER_MJD = _LAST_MJD  # as an expiry: the latest that released clients accept


@dataclass(frozen=True, eq=False)
class LeapTable:
    """From 0 h UTC of `start_mjd[i]`, TAI - UTC = offset_s[i] + drift_s_per_day[i] * days since then.

    `expires_mjd` is the expiry as a file or a message states it. `known_until_mjd` says what it means.
    """

    start_mjd: Ints
    offset_s: Floats
    drift_s_per_day: Floats
    expires_mjd: int
    if TYPE_CHECKING:  # derived, and so no fields for whoever stores or copies a table
        _start_ns: Ints = field(init=False)
        _end_ns: Ints = field(init=False)
        _offset_ns: Ints = field(init=False)
        _step_ns: Ints = field(init=False)  # how much longer than 86400 s the last day of each entry is

    def __post_init__(self) -> None:
        start = self.start_mjd
        if (
            start.ndim != 1
            or not start.size
            or not start.shape == self.offset_s.shape == self.drift_s_per_day.shape
        ):
            raise FormatError("the leap second table is empty or its columns differ in length")
        if start.min() < _FIRST_MJD or start.max() > _LAST_MJD or (np.diff(start) <= 0).any():
            raise FormatError("leap second dates must increase and lie between 1960 and 2200")
        if not _FIRST_MJD <= self.expires_mjd <= _LAST_MJD:
            raise FormatError("the leap second table must expire between 1960 and 2200")
        if not ((np.abs(self.offset_s) < 1000).all() and (np.abs(self.drift_s_per_day) < 0.01).all()):
            raise FormatError("the leap second table holds an impossible TAI - UTC")
        self._derive()
        too_large = np.abs(self._step_ns) > SECOND_NS
        if too_large.any():
            date = mjd_to_date(start[1:][too_large[:-1]][0])
            raise FormatError(
                f"TAI - UTC steps by more than one second on {date}: an entry is wrong or missing"
            )

    @property
    def known_until_mjd(self) -> int | None:
        """The day from whose 0 h UTC a leap second may be missing, or None if the table never expires.

        A table that holds when UTC becomes continuous never expires. The exception is one that `before`
        has ended on the last day of a month, because its inputs disagreed on a leap second there.
        """
        if self.expires_mjd < CONTINUOUS_UTC_MJD or mjd_to_date(self.expires_mjd + 1).endswith("-01"):
            return self.expires_mjd
        return None

    def _derive(self) -> None:
        start_ns = (self.start_mjd - MJD_1970) * DAY_NS
        offset_ns = np.asarray(np.rint(self.offset_s * SECOND_NS), dtype=np.int64)
        end_ns = np.append(start_ns[1:], np.iinfo(np.int64).max - DAY_NS)
        vars(self).update(_start_ns=start_ns, _offset_ns=offset_ns, _end_ns=end_ns)
        before_ns = self._offset_at(np.arange(start_ns.size - 1), start_ns[1:])
        vars(self).update(_step_ns=np.append(offset_ns[1:] - before_ns, 0))

    def _offset_at(self, entry: Ints, utc_ns: Ints) -> Ints:
        drift = self.drift_s_per_day[entry]
        if not drift.any():
            return self._offset_ns[entry]
        drifted_ns = np.rint((utc_ns - self._start_ns[entry]) * drift / DAY_S).astype(np.int64)
        return np.asarray(self._offset_ns[entry] + drifted_ns)

    def _entry(self, starts_ns: Ints, count_ns: Ints) -> Ints:
        entry = np.asarray(starts_ns.searchsorted(count_ns, side="right") - 1)
        if entry.size and entry.min() < 0:
            date = mjd_to_date(float(ns_to_mjd(count_ns.min())))
            raise OutOfRangeError(
                f"UTC is not defined on {date}: it starts on {mjd_to_date(self.start_mjd[0])}. "
                "Use TAI or TT, or read it as UT1: t.to('tai', polhode.load(extrapolate=True))"
            )
        return entry

    def tai_minus_utc_s(self, mjd_utc: ArrayLike) -> Floats:
        """TAI - UTC at finite UTC dates."""
        mjd = np.asarray(mjd_utc, dtype=np.float64)
        entry = self._entry(self._start_ns, np.asarray((np.floor(mjd).astype(np.int64) - MJD_1970) * DAY_NS))
        return np.asarray(self.offset_s[entry] + self.drift_s_per_day[entry] * (mjd - self.start_mjd[entry]))

    def utc_to_tai_ns(self, utc_ns: Ints, in_leap: Bools | None = None) -> Ints:
        """TAI for UTC clock readings.

        23:59:60.5 has the count of the next day's 00:00:00.5, and `in_leap` set to tell them apart.
        """
        day_ns = utc_ns if in_leap is None else utc_ns - in_leap * SECOND_NS
        entry = self._entry(self._start_ns, day_ns)
        absent = utc_ns >= (self._end_ns + self._step_ns)[entry]
        if in_leap is not None:
            absent = absent | (in_leap & (utc_ns < self._end_ns[entry]))
        if absent.any():
            date = mjd_to_date(float(ns_to_mjd(np.asarray(day_ns)[absent][0] // DAY_NS * DAY_NS)))
            at_step = (utc_ns >= self._end_ns[entry] - SECOND_NS)[absent][0]
            step_s = self._step_ns[entry][absent][0] / SECOND_NS if at_step else 0.0
            cause = (
                f"its last minute had {60 + step_s:.9g} s" if step_s else "there is no leap second that day"
            )
            raise TimeError(
                f"that time does not exist in UTC on {date}: {cause}. Check the date and time scale"
            )
        return np.asarray(utc_ns + self._offset_at(entry, utc_ns))

    def tai_to_utc_ns(self, tai_ns: Ints) -> tuple[Ints, Bools]:
        """UTC clock readings, and which of them lie inside a leap second."""
        entry = self._entry(self._start_ns + self._offset_ns, tai_ns)
        utc_ns = tai_ns - self._offset_ns[entry]
        if self.drift_s_per_day[entry].any():
            for _ in range(2):  # each pass gains a factor of the drift, 3e-8
                utc_ns = tai_ns - self._offset_at(entry, utc_ns)
        return np.asarray(utc_ns), np.asarray(utc_ns >= self._end_ns[entry])

    def utc_mjd_to_tai_ns(self, mjd_utc: ArrayLike) -> Ints:
        """TAI for finite UTC dates, of days of 86400 s."""
        return self.utc_to_tai_ns(mjd_to_ns(mjd_utc))

    def tai_to_utc_mjd(self, tai_ns: Ints) -> Floats:
        """UTC dates. A leap second runs into the next day."""
        return ns_to_mjd(self.tai_to_utc_ns(tai_ns)[0])

    def before(self, mjd: int) -> LeapTable:
        """What the table says of the days before that one, which must be later than its first."""
        rows = self.start_mjd < mjd
        columns = (self.start_mjd[rows], self.offset_s[rows], self.drift_s_per_day[rows])
        return LeapTable(*columns, min(self.expires_mjd, mjd - 1))

    def with_step(self, mjd: int, step_s: int) -> LeapTable:
        """With one more leap second, which ends the day before `mjd`. The expiry stays."""
        return LeapTable(
            np.append(self.start_mjd, mjd),
            np.append(self.offset_s, self.offset_s[-1] + step_s),
            np.append(self.drift_s_per_day, 0.0),
            self.expires_mjd,
        )

    def merged(self, other: LeapTable) -> LeapTable:
        """Both tables as one. The one that knows more rules from its first entry on.

        A leap second that one of them holds in doubt stays so, unless the other lists it.
        """
        older, newer = sorted((self, other), key=lambda table: (table.start_mjd[-1], table.expires_mjd))
        earlier = older.start_mjd < newer.start_mjd[0]
        doubts = (own.known_until_mjd or 0 for own in (older, newer))
        open_doubts = [mjd for mjd in doubts if mjd >= max(CONTINUOUS_UTC_MJD, newer.start_mjd[-1])]
        return LeapTable(
            np.concatenate([older.start_mjd[earlier], newer.start_mjd]),
            np.concatenate([older.offset_s[earlier], newer.offset_s]),
            np.concatenate([older.drift_s_per_day[earlier], newer.drift_s_per_day]),
            min(open_doubts, default=max(older.expires_mjd, newer.expires_mjd)),
        )


# IERS, UTC-TAI.history: first MJD, then TAI - UTC = offset + (MJD - reference MJD) * drift.
_DRIFTING_UTC = (
    (37300, 1.4228180, 37300, 0.001296),
    (37512, 1.3728180, 37300, 0.001296),
    (37665, 1.8458580, 37665, 0.0011232),
    (38334, 1.9458580, 37665, 0.0011232),
    (38395, 3.2401300, 38761, 0.001296),
    (38486, 3.3401300, 38761, 0.001296),
    (38639, 3.4401300, 38761, 0.001296),
    (38761, 3.5401300, 38761, 0.001296),
    (38820, 3.6401300, 38761, 0.001296),
    (38942, 3.7401300, 38761, 0.001296),
    (39004, 3.8401300, 38761, 0.001296),
    (39126, 4.3131700, 39126, 0.002592),
    (39887, 4.2131700, 39126, 0.002592),
)
# IERS Bulletin C: the MJDs from which TAI - UTC is 10, 11, ... 37 s. Number 72 has no more before 2027-05-20.
_WHOLE_SECOND_MJDS = (
    *(41317, 41499, 41683, 42048, 42413, 42778, 43144, 43509, 43874, 44239, 44786, 45151, 45516, 46247),
    *(47161, 47892, 48257, 48804, 49169, 49534, 50083, 50630, 51179, 53736, 54832, 56109, 57204, 57754),
)


def _built_in() -> LeapTable:
    rows = [
        (start, round(offset + (start - reference) * drift, 7), drift)
        for start, offset, reference, drift in _DRIFTING_UTC
    ]
    rows += [(start, 10.0 + count, 0.0) for count, start in enumerate(_WHOLE_SECOND_MJDS)]
    start_mjd, offset_s, drift_s_per_day = np.array(rows).T
    return LeapTable(start_mjd.astype(np.int64), offset_s, drift_s_per_day, NEVER_MJD)


BUILT_IN_LEAPS = _built_in()
