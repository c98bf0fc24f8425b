"""`Time`: instants on a named time scale."""

from __future__ import annotations

import datetime as dt
import math
import operator
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from polhode_shared.errors import ArgumentError, PolhodeWarning, TimeError
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.units import (
    DAY_NS,
    MJD_1970,
    NOT_A_TIME,
    SECOND_NS,
    Bools,
    Ints,
)

from .. import _kernel
from .._checks.arguments import common_shape
from .._checks.caller import stacklevel
from . import arithmetic, astropy_times, counts, values
from .counts import JD_1970
from .durations import duration_ns, is_duration, scale_of_seconds
from .names import AHEAD_OF_UTC_NS, check_scale
from .scales import Clocks

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_BUILT_IN_CORE = _kernel.active.Core(BUILT_IN_LEAPS)
_BUILT_IN_CLOCKS = Clocks(BUILT_IN_LEAPS, _BUILT_IN_CORE)
_TRUTHS = np.False_, np.True_
# 2026-01-01. Whether a later day has a leap second is left to the message in use.
_LEAPS_KNOWN_NS = 20_454 * DAY_NS
_UNIX_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)


class Timekeeper(Protocol):
    """What a conversion needs of an `Earth`: its leap seconds and its UT1."""

    @property
    def _clocks(self) -> Clocks: ...

    def _tai_ns(self, t: Any) -> Ints: ...


class Time:
    """One instant or an array of them, from 1710 to 2259, to 1 ns, on a named time scale.

    Wherever polhode wants a time, it takes whatever `Time` does. UTC stays a clock reading until it is
    used, so its leap seconds are those of the `Earth` that it is given to. A `Time` is indexed, iterated
    and compared as a numpy array is, and is immutable.

    | Scale | Definition | Also named |
    |---|---|---|
    | `utc` | From 1961, with its early drifts and steps | `Z`, `GMT` in text; `utcg` |
    | `tai`, `tt` | TT = TAI + 32.184 s | `tdt` |
    | `tdb` | TT plus ERFA's `dtdb` at the geocentre | |
    | `tcg`, `tcb` | From TT and TDB, by IAU 2000 resolution B1.9 and 2006 resolution B3 | |
    | `ut1` | From an `Earth` | |
    | `gps`, `galileo` | TAI - 19 s | `gpst`, `qzs`, `irn`; `gal`, `gst` |
    | `bdt` | TAI - 33 s | `bds`, `beidou` |
    | `glonass` | UTC + 3 h, with its leap seconds at 02:59:60 | `glonasst` |

    The clocks of navigation satellites are nominal: their broadcast offsets, of nanoseconds, are left out.
    Text has one of these forms, in any letter case, and may end with the name of a scale:

    | Text | Rule |
    |---|---|
    | `2024-03-01T06:00:00.5`, `2024/03/01 06:00`, `20240301T07+01` | ISO 8601, CCSDS A. A zone gives UTC |
    | `2024-061T06:00`, `2024:061:06:00:00`, `2024y061d06h00m00s`, `061/2024 06:00` | Day 1 is 1 January |
    | `2024-W09-5T06:00` | ISO 8601 week date: day 1 is Monday |
    | `1 Mar 2024 06:00:00.000`, `2024-MAR-01 06:00`, `March 1, 2024` | STK, GMAT, SPICE: English months |
    | `2024 03 01 06 00 0.0`, `2024 061 06 00` | RINEX, SP3. After a record's `>` or `*`, name a scale |
    | `24:061:21600`, `2024:061:21600` | SINEX: year (1951 to 2050), day and five digits of seconds |
    | `TLE 24061.25`, or a TLE's first line | Year (1957 to 2056) and day, with 1.0 at New Year |
    | `MJD 60370.25`, `JD 2460370.75` | Days of 86400 s |
    | `J1991.25`, `B1950` | Julian and Besselian epochs, as ERFA's `epj2jd` and `epb2jd`. **TT** by default |
    | `YEAR 2024.5` | As `from_decimal_year` |
    | `now`, `NaT` | The system clock; a missing value |

    `t + duration`, `t - duration` and `t2 - t1` count elapsed SI seconds on the geoid, those of TAI,
    whatever the scale: so a leap second counts, and a day that has one is longer than `timedelta(days=1)`.
    A duration is a `timedelta`, a `timedelta64`, pandas' or astropy's equivalent, or an array of them.
    An astropy `TimeDelta` in TDB, TCG, TCB or UT1 counts the seconds of that scale, as it does there.
    A sum keeps the scale of `t`, and a difference is a `timedelta64[ns]`. Arithmetic and comparisons know
    the leap seconds up to this release. For later ones, for UT1 and for civil time before 1961, first
    take `t.to("tai", earth)`.

    Args:
        value: Text, a `datetime` or `date`, a `datetime64`, an astropy, Skyfield or pandas time, a `Time`,
            or an array of these on one scale. NaT, NaN and masked entries are missing values.
        scale: The clock from which a value with no zone or scale was read. UTC by default.

    Raises:
        TimeError: For a bare number; for text that could mean two dates, such as `03/01/24`; for a date or
            a leap second that does not exist; if the value names another scale than `scale`.
        OutOfRangeError: Before 1710 or after 2259.

    Examples:
        >>> from datetime import timedelta
        >>> from polhode import Time
        >>> Time("2021-03-06 11:14:40.996 GPST").to("utc")
        Time('2021-03-06T11:14:22.996', scale='utc')
        >>> t = Time("2016-12-31T23:59:59")
        >>> (t + timedelta(seconds=1)).iso
        '2016-12-31T23:59:60'
        >>> print(Time("2017-01-01") - t)
        2000000000 nanoseconds
    """

    __slots__ = ("_count_ns", "_in_leap", "_scale")
    _count_ns: int | Ints  # a plain int for one instant, which keeps single calls fast
    _in_leap: Bools | None  # 23:59:60.5 has the count of the next 00:00:00.5, and this set
    _scale: str

    def __new__(cls, value: Any, scale: str | None = None) -> Time:
        time = as_time(value, scale)
        if time._in_leap is not None:
            leap_ns = np.asarray(time._count_ns)[time._in_leap] - AHEAD_OF_UTC_NS[time._scale]
            known_ns = leap_ns[leap_ns < _LEAPS_KNOWN_NS]
            BUILT_IN_LEAPS.utc_to_tai_ns(known_ns, np.ones(known_ns.shape, dtype=bool))
        return time

    @classmethod
    def _of(cls, count_ns: int | Ints, scale: str, in_leap: Bools | None = None) -> Time:
        time = object.__new__(cls)
        time._count_ns = count_ns if isinstance(count_ns, np.ndarray) and count_ns.ndim else int(count_ns)
        time._scale = scale
        time._in_leap = np.asarray(in_leap) if in_leap is not None and in_leap.any() else None
        return time

    @classmethod
    def from_iso(cls, text: Any, scale: str | None = None) -> Time:
        """From ISO 8601 text, or an array of it. This is `Time(text, scale)`, with its errors.

        Examples:
            >>> from polhode import Time
            >>> Time.from_iso("2024-03-01T07:30+01:30")
            Time('2024-03-01T06:00:00', scale='utc')
        """
        return cls(text, scale)

    @classmethod
    def from_mjd(cls, mjd: ArrayLike, scale: str = "utc") -> Time:
        """From Modified Julian Dates.

        The fraction is of 86400 s on every day, whereas ERFA stretches it on a day with a leap second.

        Args:
            mjd: Days from 1858-11-17T00:00, of any shape. A float64 resolves 0.6 µs; a long double keeps
                its digits. NaN gives NaT.
            scale: Their time scale.

        Raises:
            TimeError: If it is no number of days, or looks like a Julian Date.
            OutOfRangeError: Before 1710 or after 2259.

        Warns:
            PolhodeWarning: For a float32, which holds a date only to minutes.

        Examples:
            >>> from polhode import Time
            >>> Time.from_mjd(60370.25, scale="tt")
            Time('2024-03-01T06:00:00', scale='tt')
        """
        return cls._of(counts.from_days(mjd, 0.0, "MJD"), check_scale(scale))

    @classmethod
    def from_jd(cls, jd1: ArrayLike, jd2: ArrayLike = 0.0, scale: str = "utc") -> Time:
        """From Julian Dates jd1 + jd2, in days of 86400 s. Errors and warnings are those of `from_mjd`.

        Args:
            jd1: Days. One float resolves only 40 µs.
            jd2: More days, which broadcast with `jd1`. Whole days and a fraction keep the nanosecond.
            scale: Their time scale.

        Examples:
            >>> from polhode import Time
            >>> Time.from_jd(2460370.5, 0.25 + 1e-9 / 86400, scale="tdb").iso
            '2024-03-01T06:00:00.000000001'
        """
        return cls._of(counts.from_days(jd1, jd2, "JD"), check_scale(scale))

    @classmethod
    def from_unix(cls, seconds: ArrayLike) -> Time:
        """From POSIX time, which counts 86400 s in every UTC day and so cannot name a leap second.

        Args:
            seconds: From 1970-01-01T00:00 UTC, of any shape. A float64 resolves 0.2 µs. NaN gives NaT.

        Returns:
            The times, in UTC.

        Raises:
            TimeError: If it is no number of seconds.
            OutOfRangeError: Before 1710 or after 2259, as a count of milliseconds will be.

        Examples:
            >>> from polhode import Time
            >>> Time.from_unix(1_709_272_800)
            Time('2024-03-01T06:00:00', scale='utc')
        """
        return cls._of(counts.from_unix(seconds), "utc")

    @classmethod
    def from_gps(cls, week: ArrayLike, seconds: ArrayLike = 0.0, scale: str = "gps") -> Time:
        """From the weeks and seconds of GPS (IS-GPS-200, section 3.3.4), Galileo or BeiDou.

        Args:
            week: Whole weeks from the system's own start: the full count, not the one that rolls over.
            seconds: From the start of that week; they broadcast with it. They may pass its end, so
                `from_gps(0, s)` reads a plain count of GPS seconds. NaN gives NaT.
            scale: `gps` counts from 1980-01-06, `galileo` from 1999-08-22 and `bdt` from 2006-01-01.
                RINEX files give Galileo's weeks as GPS weeks: read those with the default.

        Returns:
            The times, on that scale.

        Raises:
            TimeError: For a week that is negative or has a fraction, or a scale that has no weeks.
            OutOfRangeError: After 2259.

        Examples:
            >>> from polhode import Time
            >>> Time.from_gps(1983, 0)
            Time('2018-01-07T00:00:00', scale='gps')
            >>> Time.from_gps(1048, 468618, scale="galileo")
            Time('2019-09-27T10:10:18', scale='galileo')
        """
        scale = check_scale(scale)
        return cls._of(counts.from_weeks(week, seconds, scale), scale)

    @classmethod
    def from_decimal_year(cls, year: ArrayLike, scale: str = "utc") -> Time:
        """From years whose fraction is a share of that calendar year, of 365 or 366 days of 86400 s.

        A Julian epoch, such as Gaia's 2016.0, is up to a day from this: write it `Time("J2016.0")`.

        Args:
            year: Of any shape. A float64 resolves 7 µs. NaN gives NaT.
            scale: Their time scale.

        Raises:
            OutOfRangeError: Before 1710 or after 2259.

        Examples:
            >>> from polhode import Time
            >>> Time.from_decimal_year([2023.5, 2024.5]).iso.tolist()
            ['2023-07-02T12:00:00', '2024-07-02T00:00:00']
        """
        return cls._of(counts.from_years(year), check_scale(scale))

    @classmethod
    def now(cls) -> Time:
        """The system clock, in UTC.

        Examples:
            >>> from polhode import Time
            >>> Time.now().scale
            'utc'
        """
        return cls("now")

    def to(self, scale: str, earth: Timekeeper | None = None) -> Time:
        """The same instants on another scale, to the nearest nanosecond.

        Args:
            scale: Any name of a scale.
            earth: An `Earth`, which supplies UT1 and the newest leap seconds. If it extrapolates,
                civil time before 1961 is UT1. Without one, leap seconds are those of this release.

        Raises:
            TimeError: For UT1 with no `earth`, or a UTC second that does not exist.
            OutOfRangeError: For UT1 outside `earth.span`, or UTC before 1961.

        Warns:
            LeapSecondWarning: Once, for UTC past the expiry of the leap second table.

        Examples:
            >>> import polhode
            >>> t = polhode.Time("2017-01-01")
            >>> t.to("tai").iso, t.to("ut1", polhode.load()).iso[:23]
            ('2017-01-01T00:00:37', '2017-01-01T00:00:00.591')
        """
        clocks = _BUILT_IN_CLOCKS if earth is None else getattr(earth, "_clocks", None)
        if clocks is None:
            raise ArgumentError(f"earth must be what polhode.load returns, not a {type(earth).__name__}")
        if (one := clocks.core.converted(self, scale)) is not None:
            return one  # type: ignore[no-any-return]
        if (scale := check_scale(scale)) == self._scale:
            return self
        if earth is not None and "ut1" in (scale, self._scale):
            tai_ns = earth._tai_ns(self)
        else:
            tai_ns = arithmetic.in_tai(clocks, self._readings)
        count_ns, in_leap = clocks.from_tai(tai_ns, scale)
        return Time._of(count_ns, scale, in_leap)

    def to_datetime(self) -> Any:
        """The instants as Python's `datetime`, converted to UTC and with that zone.

        Returns:
            A `datetime`, or an array of objects; None for NaT. Digits past the microsecond are cut.

        Raises:
            TimeError: For UT1, which needs `to("utc", earth)` first.

        Warns:
            PolhodeWarning: For a leap second, as `datetime64` does.

        Examples:
            >>> from polhode import Time
            >>> print(Time("2024-03-01T06:00:18 GPS").to_datetime())
            2024-03-01 06:00:00+00:00
        """
        utc_ns = np.asarray(self.to("utc").datetime64).view(np.int64)
        since = np.where(utc_ns == NOT_A_TIME, NOT_A_TIME, utc_ns // 1000).view("timedelta64[us]")
        moments = [None if span is None else _UNIX_EPOCH + span for span in since.ravel().tolist()]
        return np.array(moments, dtype=object).reshape(self.shape)[()]

    def to_astropy(self) -> Any:
        """The instants as an `astropy.time.Time` of the same shape, masked for NaT.

        It has the same scale, except that GPS, Galileo and BeiDou time become TAI, and GLONASS time UTC.

        Raises:
            TimeError: For a leap second that astropy does not know of.

        Examples:
            >>> from polhode import Time
            >>> Time("2016-12-31T23:59:60.5").to_astropy().isot
            '2016-12-31T23:59:60.500000000'
        """
        return astropy_times.write(*self.to(astropy_times.STAND_INS.get(self._scale, self._scale))._counts)

    @property
    def _counts(self) -> tuple[Ints, Bools | None, str]:
        return np.asarray(self._count_ns, dtype=np.int64), self._in_leap, self._scale

    @property
    def _readings(self) -> arithmetic.Readings:
        return self._count_ns, self._in_leap, self._scale

    @property
    def scale(self) -> str:
        """The name of the time scale, in lower case.

        Examples:
            >>> from polhode import Time
            >>> Time("2024-03-01 GPST").scale, Time("J2000").scale
            ('gps', 'tt')
        """
        return self._scale

    @property
    def shape(self) -> tuple[int, ...]:
        """As of a numpy array: () for one instant.

        Examples:
            >>> from polhode import Time
            >>> Time(["2024-03-01", "2024-03-02"])[:, None].shape
            (2, 1)
        """
        return () if isinstance(self._count_ns, int) else self._count_ns.shape

    @property
    def jd(self) -> Any:
        """The Julian Date on this scale, `jd1 + jd2`: good to 40 µs, and NaN for NaT.

        Examples:
            >>> from polhode import Time
            >>> print(Time("J2000").jd)
            2451545.0
        """
        day, fraction = self._days()
        return day + JD_1970 + fraction

    @property
    def jd1(self) -> Any:
        """The Julian Date of the day's midnight, on this scale.

        Examples:
            >>> from polhode import Time
            >>> print(Time("2024-03-01T06:00").jd1)
            2460370.5
        """
        return self._days()[0] + JD_1970

    @property
    def jd2(self) -> Any:
        """The time since midnight in units of 86400 s, which with `jd1` keeps the nanosecond.

        At 23:59:60 it is 1 or more, which `from_jd` takes for the next day: store that in TAI, or as `iso`.

        Examples:
            >>> from polhode import Time
            >>> print(Time("2024-03-01T06:00").jd2)
            0.25
        """
        return self._days()[1]

    @property
    def mjd(self) -> Any:
        """The Modified Julian Date on this scale, good to 1 µs. It cannot tell 23:59:60 from the next second.

        Examples:
            >>> from polhode import Time
            >>> print(Time("2024-03-01T06:00").mjd)
            60370.25
        """
        day, fraction = self._days()
        return day + MJD_1970 + fraction

    def _days(self) -> tuple[Any, Any]:
        if type(self._count_ns) is int and self._count_ns != NOT_A_TIME and self._in_leap is None:
            day, within_ns = divmod(self._count_ns, DAY_NS)
            return np.float64(day), np.float64(within_ns / DAY_NS)
        count_ns = self._counts[0]
        ends_day = self._in_leap if self._in_leap is not None and self._scale == "utc" else np.False_
        gap = np.where(count_ns == NOT_A_TIME, np.nan, 0.0)
        return count_ns // DAY_NS - ends_day + gap, count_ns % DAY_NS / DAY_NS + ends_day + gap

    @property
    def datetime64(self) -> Any:
        """What this scale's clock reads, as numpy's `datetime64[ns]`: a scalar or a new array.

        numpy keeps no scale, and polhode takes such values for UTC. So convert first, with `to("utc")`,
        or give the scale again: `Time(t.datetime64, t.scale)`.

        Warns:
            PolhodeWarning: For a leap second, which numpy lacks. It reads as the next second.

        Examples:
            >>> from polhode import Time
            >>> print(Time("2024-03-01T06:00:37 TAI").to("utc").datetime64)
            2024-03-01T06:00:00.000000000
        """
        if self._in_leap is not None:
            text = "datetime64 and datetime have no leap second, and give the next: use TAI, or t.iso"
            warnings.warn(text, PolhodeWarning, stacklevel=stacklevel())
        return np.array(self._count_ns, dtype=np.int64).view("datetime64[ns]")[()]

    @property
    def iso(self) -> Any:
        """ISO 8601 text on this scale, with the decimals that the values need: a string or an array.

        Examples:
            >>> from polhode import Time
            >>> Time("2017-01-01T00:00:36.5 TAI").to("utc").iso
            '2016-12-31T23:59:60.500'
        """
        if (one := _BUILT_IN_CORE.text(self)) is not None:
            return one
        count_ns = self._counts[0].ravel()
        in_leap = np.zeros(count_ns.shape, dtype=bool) if self._in_leap is None else self._in_leap.ravel()
        known_ns = count_ns[count_ns != NOT_A_TIME]
        unit: Any = next(
            u for u, ns in (("s", 10**9), ("ms", 10**6), ("us", 1000), ("ns", 1)) if not (known_ns % ns).any()
        )
        text = np.datetime_as_string((count_ns - in_leap * SECOND_NS).view("datetime64[ns]"), unit=unit)
        for index in np.flatnonzero(in_leap):
            text[index] = text[index].replace(":59:59", ":59:60")
        return text.reshape(self.shape) if self.shape else str(text[0])

    def __len__(self) -> int:
        if not self.shape:
            raise TimeError("a single Time has no length")
        return self.shape[0]

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, index: Any) -> Time:
        count_ns, in_leap, scale = self._counts
        return Time._of(count_ns[index], scale, None if in_leap is None else in_leap[index])

    def __iter__(self) -> Iterator[Time]:
        return (self[index] for index in range(len(self)))

    def _later(self, span_ns: int | Ints, counted_on: str | None) -> Time:
        if counted_on:
            sum_ns = arithmetic.advanced(self.to(counted_on)._count_ns, span_ns)
            return Time._of(sum_ns, counted_on).to(self._scale)
        count_ns, in_leap = arithmetic.later(_BUILT_IN_CLOCKS, self._readings, span_ns)
        return Time._of(count_ns, self._scale, in_leap)

    def __add__(self, duration: Any) -> Time:
        if (one := _BUILT_IN_CORE.plus(self, duration)) is not None:
            return one  # type: ignore[no-any-return]
        return self._later(duration_ns(duration), scale_of_seconds(duration))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        if (one := _BUILT_IN_CORE.minus(self, other)) is not None:
            return one
        if type(other) is not Time and (is_duration(other) or isinstance(other, int | float | np.number)):
            span_ns = duration_ns(other)
            back_ns = -span_ns if isinstance(span_ns, int) else np.negative(span_ns)
            return self._later(back_ns, scale_of_seconds(other))
        return arithmetic.elapsed(_BUILT_IN_CLOCKS, self._readings, as_time(other)._readings)

    def __rsub__(self, other: Any) -> Any:
        return as_time(other) - self

    def _compare(self, other: object, relation: Callable[[Any, Any], Any]) -> Any:
        """Instant by instant. As with NaN, NaT is unequal to everything and in no order."""
        if (order := _BUILT_IN_CORE.order(self, other)) is not None:
            return _TRUTHS[relation(order, 0)]
        try:
            one, two = self, as_time(other)
        except TimeError:
            return NotImplemented
        if one._scale != two._scale:
            one, two = one.to("tai"), two.to("tai")
        common_shape(left=one.shape, right=two.shape)
        return relation(arithmetic.order(one._readings, two._readings), 0)

    def __eq__(self, other: object) -> Any:
        return self._compare(other, operator.eq)

    def __ne__(self, other: object) -> Any:
        return self._compare(other, operator.ne)

    def __lt__(self, other: object) -> Any:
        return self._compare(other, operator.lt)

    def __le__(self, other: object) -> Any:
        return self._compare(other, operator.le)

    def __gt__(self, other: object) -> Any:
        return self._compare(other, operator.gt)

    def __ge__(self, other: object) -> Any:
        return self._compare(other, operator.ge)

    __hash__ = None  # type: ignore[assignment]
    # With these, numpy and pandas values on the left leave the operation to this class.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def __reduce__(self) -> tuple[Any, ...]:
        return Time._of, (self._count_ns, self._scale, self._in_leap)

    def __repr__(self) -> str:
        size = math.prod(self.shape)
        if not self.shape:
            return f"Time({self.iso!r}, scale={self._scale!r})"
        ends = [self[np.unravel_index(index, self.shape)].iso for index in ((0, size - 1) if size else ())]
        return f"<Time {self._scale.upper()} of shape {self.shape}{': ' * bool(size)}{' ... '.join(ends)}>"


_kernel.active.remember("Time", Time)


def as_time(value: Any, scale: str | None = None) -> Time:
    """Anything that names instants, as a `Time`. Leap seconds are checked when it is used."""
    given = None if scale is None else check_scale(scale)
    if type(value) is Time and given is None:
        return value
    if (one := _kernel.active.read_one(value, given or "utc")) and given in (None, one[1]):
        return Time._of(*one)
    count_ns, in_leap, named = value._counts if isinstance(value, Time) else values.from_value(value, given)
    chosen = given or named or "utc"
    if named not in (None, chosen):
        raise TimeError(
            f"the time is in {named.upper()}, but scale={scale!r} was given: leave one of them out"
        )
    if in_leap is not None and chosen not in AHEAD_OF_UTC_NS:
        raise TimeError(f"{chosen.upper()} has no leap seconds, so no minute has a second 60")
    return Time._of(count_ns, chosen, in_leap)
