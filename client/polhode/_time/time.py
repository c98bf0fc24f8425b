"""`Time`: instants on a named time scale."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from polhode_shared.errors import ArgumentError, TimeError
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.units import DAY_NS, FIRST_DAY, LAST_DAY, MJD_1970, NOT_A_TIME, SECOND_NS, Bools, Ints

from .._checks.arguments import common_shape
from . import accelerator, counts
from .counts import JD_1970
from .scales import Clocks, check_scale

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_BUILT_IN_CLOCKS = Clocks(BUILT_IN_LEAPS)
# 2026-01-01. Whether a later day has a leap second is left to the message in use.
_SETTLED_NS = 20_454 * DAY_NS


class Timekeeper(Protocol):
    """What a conversion needs of an `Earth`: its leap seconds and its UT1."""

    @property
    def _clocks(self) -> Clocks: ...

    def _tai_ns(self, t: Any) -> Ints: ...


class Time:
    """One instant or an array of them, to 1 ns, in UTC, TAI, TT, TDB, GPS or UT1.

    `value` is an ISO string, a `datetime`, a `datetime64`, an astropy, Skyfield or pandas time, or an
    array of these. `scale` says which clock a value without a zone or scale was read from: UTC by default.
    UTC stays a clock reading until it is used, so the leap seconds are those of the `Earth` it is given to.
    """

    __slots__ = ("_count_ns", "_in_leap", "_scale")
    _count_ns: int | Ints  # a plain int for one instant, which keeps single calls fast
    _in_leap: Bools | None
    _scale: str

    def __new__(cls, value: Any, scale: str | None = None) -> Time:
        time = as_time(value, scale)
        if time._in_leap is not None:
            leap_ns = np.asarray(time._count_ns)[time._in_leap]
            settled_ns = leap_ns[leap_ns < _SETTLED_NS]
            BUILT_IN_LEAPS.utc_to_tai_ns(settled_ns, np.ones(settled_ns.shape, dtype=bool))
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
        """From ISO 8601 text, or an array of it. UTC unless the text or `scale` says otherwise."""
        return cls(text, scale)

    @classmethod
    def from_mjd(cls, mjd: ArrayLike, scale: str = "utc") -> Time:
        """From Modified Julian Dates. The fraction is of 86400 s, on a leap second's day too."""
        if isinstance(mjd, float) and FIRST_DAY <= mjd - MJD_1970 < LAST_DAY:
            day = math.floor(mjd)
            return cls._of((day - MJD_1970) * DAY_NS + round((mjd - day) * DAY_NS), check_scale(scale))
        return cls._of(counts.from_days(mjd, 0.0, "MJD"), check_scale(scale))

    @classmethod
    def from_jd(cls, jd1: ArrayLike, jd2: ArrayLike = 0.0, scale: str = "utc") -> Time:
        """From Julian Dates jd1 + jd2. One float resolves only 40 microseconds; two keep the nanosecond."""
        if isinstance(jd1, float) and isinstance(jd2, float) and FIRST_DAY <= jd1 + jd2 - JD_1970 < LAST_DAY:
            one, two = math.floor(jd1), math.floor(jd2)
            within_ns = round((jd1 - one - 0.5 + (jd2 - two)) * DAY_NS)
            return cls._of((one + two - int(JD_1970)) * DAY_NS + within_ns, check_scale(scale))
        return cls._of(counts.from_days(jd1, jd2, "JD"), check_scale(scale))

    @classmethod
    def now(cls) -> Time:
        """The system clock, in UTC."""
        return cls("now")

    def to(self, scale: str, earth: Timekeeper | None = None) -> Time:
        """The same instants on another scale. `earth` supplies UT1 and the newest leap seconds."""
        scale = check_scale(scale)
        clocks = _BUILT_IN_CLOCKS if earth is None else getattr(earth, "_clocks", None)
        if clocks is None:
            raise ArgumentError(f"earth must be what polhode.load returns, not a {type(earth).__name__}")
        if scale == self._scale:
            return self
        needs_data = earth is not None and "ut1" in (scale, self._scale)
        tai_ns = earth._tai_ns(self) if earth and needs_data else clocks.to_tai(*self._counts)
        count_ns, in_leap = clocks.from_tai(tai_ns, scale)
        return Time._of(count_ns, scale, in_leap)

    @property
    def _counts(self) -> tuple[Ints, Bools | None, str]:
        return np.asarray(self._count_ns, dtype=np.int64), self._in_leap, self._scale

    @property
    def scale(self) -> str:
        return self._scale

    @property
    def shape(self) -> tuple[int, ...]:
        return () if isinstance(self._count_ns, int) else self._count_ns.shape

    @property
    def jd1(self) -> Any:
        """The Julian Date of the day's midnight."""
        return self._days()[0] + JD_1970

    @property
    def jd2(self) -> Any:
        """Time since midnight in units of 86400 s. Inside a leap second it is 1 or more, which
        `from_jd` takes for the next day: store such times in TAI, or as `iso`.
        """
        return self._days()[1]

    @property
    def mjd(self) -> Any:
        """Modified Julian Date, good to a microsecond. It cannot tell 23:59:60 from the next second."""
        day, fraction = self._days()
        return day + MJD_1970 + fraction

    def _days(self) -> tuple[Any, Any]:
        count_ns = self._counts[0]
        day = count_ns // DAY_NS - (0 if self._in_leap is None else self._in_leap.astype(np.int64))
        gap = np.where(count_ns == NOT_A_TIME, np.nan, 0.0)
        fraction = count_ns % DAY_NS / DAY_NS + (0 if self._in_leap is None else self._in_leap)
        return day + gap, fraction + gap

    @property
    def iso(self) -> Any:
        """ISO 8601 text on this scale, with the decimals that the values need: a string or an array."""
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

    def _compare(self, other: object, relation: Callable[[Any, Any], Any]) -> Any:
        """Instant by instant. As with NaN, NaT is unequal to everything and in no order."""
        try:
            one, two = self, as_time(other)
        except TimeError:
            return NotImplemented
        if one._scale != two._scale:
            one, two = one.to("tai"), two.to("tai")
        common_shape(left=one.shape, right=two.shape)
        (my_day, my_fraction), (their_day, their_fraction) = one._days(), two._days()
        return relation(np.where(my_day == their_day, my_fraction - their_fraction, my_day - their_day), 0)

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
    # With these, numpy and pandas values on the left leave the comparison to this class.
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


if accelerator.module:
    accelerator.module.register_time(Time)


def as_time(value: Any, scale: str | None = None) -> Time:
    """Anything that names instants, as a `Time`. Leap seconds are checked when it is used."""
    assumed = "utc" if scale is None else check_scale(scale)
    count_ns, in_leap, named = value._counts if isinstance(value, Time) else counts.from_value(value, assumed)
    chosen = named or assumed if scale is None else assumed
    if named not in (None, chosen):
        raise TimeError(
            f"the time is in {named.upper()}, but scale={scale!r} was given: leave one of them out"
        )
    if in_leap is not None and chosen != "utc":
        raise TimeError(f"{chosen.upper()} has no leap seconds, so no minute has a second 60")
    return Time._of(count_ns, chosen, in_leap)
