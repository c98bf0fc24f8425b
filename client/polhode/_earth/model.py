"""A message made ready for evaluation: its splines, its clocks and the span in which they hold."""

from __future__ import annotations

import math
from typing import Final, Protocol

import numpy as np

from polhode_shared.errors import OutOfRangeError
from polhode_shared.message import Message, Table
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.units import DAY_NS, FIRST_COUNT_NS, NOT_A_TIME, Bools, Ints

from .._kernel import active
from .._reference.cell_format import TableArrays
from .._time import Time
from .._time.names import AHEAD_OF_UTC_NS, SCALES
from .._time.scales import Clocks

_PLAIN: Final = ("CONTIGUOUS", "ALIGNED")
_IERS_SERIES_STARTED_NS = -2900 * DAY_NS  # late in January 1962


class Timeline(Protocol):
    """How a caller's epochs become TAI, and which of them have an answer."""

    def tai_ns(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints: ...

    def check(self, tai_ns: Ints) -> Ints: ...

    def explained(self, error: OutOfRangeError) -> OutOfRangeError: ...


class Model:
    """The timeline of everything that needs data, and those data."""

    def __init__(self, message: Message) -> None:
        self.message = message
        self.rotation, self.rotation_arrays = _interpolated(message.rotation)
        self.offsets: Spline | None = None
        self.offsets_arrays: TableArrays | None = None
        if message.offsets:
            self.offsets, self.offsets_arrays = _interpolated(message.offsets)
        self.clocks = Clocks(message.leaps, self.rotation)
        self.first_ns, self.last_ns = message.rotation.tai_ns[[0, -1]].tolist()

    def offsets_with(self, harmonics: bool) -> Spline | None:
        """dX, dY, unless the H(t) in use holds them already."""
        return None if harmonics and self.message.harmonics.includes_nutation else self.offsets

    def reported_offsets(self, harmonics: bool) -> tuple[TableArrays | None, float]:
        """The table from which `eop` takes dX and dY, and what it gives if there is none."""
        if harmonics and self.message.harmonics.includes_nutation:
            return None, 0.0
        return self.offsets_arrays, math.nan

    def knots_ns(self) -> Ints:
        """Every epoch at which a spline changes its polynomial, in order; some may repeat."""
        knots_ns = self.rotation.tai_ns
        if self.offsets is None or np.array_equal(self.offsets.tai_ns, knots_ns):
            return knots_ns
        both_ns = np.concatenate([knots_ns, self.offsets.tai_ns.clip(self.first_ns, self.last_ns)])
        return np.sort(both_ns, kind="stable")

    def steady_span(self, count_ns: int, scale_number: int, needs_data: bool) -> tuple[int, int, int]:
        """As `Clocks.steady_span`. Without data no warning is due, so UTC runs on past the table's expiry."""
        if SCALES[scale_number] == "utc" and not needs_data:
            return self.message.leaps.steady_span(count_ns)
        return self.clocks.steady_span(count_ns, SCALES[scale_number])

    def tai_ns(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        """Clock readings as TAI. Those just outside the span are left for `check` to find."""
        if scale not in AHEAD_OF_UTC_NS or not count_ns.size:
            return self.clocks.to_tai(count_ns, in_leap, scale)
        # An epoch past the data deserves that error, and not first a warning about leap seconds.
        if (latest_ns := _latest_ns(count_ns)) - AHEAD_OF_UTC_NS[scale] > self.last_ns:
            raise self._outside(Time._of(latest_ns, scale))
        start_ns, stop_ns, offset_ns = self.clocks.steady_span(latest_ns, scale)
        if in_leap is None and latest_ns < stop_ns and start_ns <= _earliest_ns(count_ns):
            return count_ns + offset_ns
        try:
            return self.clocks.to_tai(count_ns, in_leap, scale)
        except OutOfRangeError:
            raise self._outside(Time._of(count_ns[count_ns != NOT_A_TIME].min(), scale)) from None

    def check(self, tai_ns: Ints) -> Ints:
        """The epochs other than NaT, all of which must be inside the span."""
        known_ns: Ints = tai_ns[tai_ns != NOT_A_TIME]
        outside = (known_ns < self.first_ns) | (known_ns > self.last_ns)
        if outside.any():
            raise self._outside(self._readable(known_ns[outside][0]))
        return known_ns

    def explained(self, error: OutOfRangeError) -> OutOfRangeError:
        """The error of a date that no `Time` can hold, with the span that it has to be in."""
        return OutOfRangeError(f"{error}; the data cover {self.coverage}")

    @property
    def span_ns(self) -> tuple[int, int]:
        """In TAI. A table may start a little before the first epoch that a `Time` can hold."""
        return max(self.first_ns, FIRST_COUNT_NS), self.last_ns

    @property
    def coverage(self) -> str:
        first, last = map(self._readable, self.span_ns)
        first_scale = "" if first.scale == last.scale else f" {first.scale.upper()}"
        return f"{first.iso}{first_scale} to {last.iso} {last.scale.upper()}"

    def _readable(self, tai_ns: int) -> Time:
        try:
            utc_ns, in_leap = self.message.leaps.tai_to_utc_ns(np.asarray(tai_ns))
        except OutOfRangeError:
            return Time._of(tai_ns, "tai")
        return Time._of(utc_ns, "utc", in_leap)

    def _outside(self, time: Time) -> OutOfRangeError:
        if time._count_ns < (self.first_ns + self.last_ns) // 2:
            advice = _BEFORE_1962 if self.first_ns < _IERS_SERIES_STARTED_NS else _EARLIER
        elif self.message.rotation.status[-1] == Status.EXTRAPOLATED:
            advice = "Extrapolation ends there"
        else:
            advice = _NEWER
        return OutOfRangeError(
            f"{time.iso} {time.scale.upper()} is outside the data, which cover {self.coverage}. {advice}"
        )


class AnyEpoch:
    """The timeline of a rotation that needs no data: every epoch that a `Time` can hold has an answer."""

    def __init__(self, model: Model) -> None:
        self._clocks, self._leaps = model.clocks, model.message.leaps

    def tai_ns(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        if scale == "utc" and in_leap is None and count_ns.size:
            start_ns, stop_ns, offset_ns = self._leaps.steady_span(last_ns := _latest_ns(count_ns))
            if start_ns <= _earliest_ns(count_ns) and last_ns < stop_ns:
                return count_ns + offset_ns
        return self._clocks.to_tai_without_eop(count_ns, in_leap, scale)

    def check(self, tai_ns: Ints) -> Ints:
        return np.asarray(tai_ns[tai_ns != NOT_A_TIME])

    def explained(self, error: OutOfRangeError) -> OutOfRangeError:
        return error


def _earliest_ns(count_ns: Ints) -> int:
    return int(count_ns.min() if count_ns.size > 1 else count_ns.item())  # a reduction takes 2 us to start


def _latest_ns(count_ns: Ints) -> int:
    return int(count_ns.max() if count_ns.size > 1 else count_ns.item())


def _interpolated(table: Table) -> tuple[Spline, TableArrays]:
    tai_ns = np.require(table.tai_ns, np.int64, _PLAIN)
    values, sigmas = (np.require(part, np.float64, _PLAIN) for part in (table.values_rad, table.sigma_rad))
    spline = Spline(tai_ns, values, active.curvatures)
    return spline, TableArrays(
        tai_ns, values, spline.curvatures, sigmas, np.require(table.status, np.uint8, _PLAIN)
    )


_ESTIMATE = "use load(..., extrapolate=True) or --extrapolate"
_BEFORE_1962 = f"The IERS series starts in 1962; for an estimate back to 1710 {_ESTIMATE}"
_EARLIER = "For earlier dates, use a source that reaches further back: the embedded data start in 1962"
_NEWER = (
    "For newer data use the source 'iers' or a polhode server, or run pip install -U astropy-iers-data; "
    f"for an estimate {_ESTIMATE}"
)
