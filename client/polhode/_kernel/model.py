"""A message made ready for evaluation: its splines, its clocks and the span in which they hold."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from polhode_shared.errors import OutOfRangeError
from polhode_shared.message import Message
from polhode_shared.message.series import Status
from polhode_shared.message.spline import Spline
from polhode_shared.units import DAY_NS, NOT_A_TIME, Bools, Ints

from .._time import Time
from .._time.scales import Clocks


class Model:
    def __init__(self, message: Message) -> None:
        self.message = message
        self.rotation = Spline(message.rotation.tai_ns, message.rotation.values_rad)
        self.offsets = Spline(message.offsets.tai_ns, message.offsets.values_rad) if message.offsets else None
        self.clocks = Clocks(message.leaps, self.rotation)
        self.first_ns, self.last_ns = message.rotation.tai_ns[[0, -1]].tolist()
        # The leap second interval of the last single epoch: the next is likely in it.
        self._steady_utc = (0, 0, 0)

    def offsets_with(self, harmonics: bool) -> Spline | None:
        """dX, dY, unless the H(t) in use holds them already."""
        return None if harmonics and self.message.harmonics.includes_nutation else self.offsets

    def knots_ns(self) -> Ints:
        """Every epoch at which a spline changes its polynomial, in order; some may repeat."""
        knots_ns = self.rotation.tai_ns
        if self.offsets is None or np.array_equal(self.offsets.tai_ns, knots_ns):
            return knots_ns
        both_ns = np.concatenate([knots_ns, self.offsets.tai_ns.clip(self.first_ns, self.last_ns)])
        return np.sort(both_ns, kind="stable")

    def tai_ns(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        """Clock readings as TAI. Those just outside the span are left for `check` to find."""
        start_ns, stop_ns, offset_ns = self._steady_utc
        if (
            count_ns.size == 1
            and scale == "utc"
            and in_leap is None
            and start_ns <= count_ns.item() < stop_ns
        ):
            return count_ns + offset_ns
        if scale != "utc" or not count_ns.size:
            return self.clocks.to_tai(count_ns, in_leap, scale)
        # An epoch past the data deserves that error, and not first a warning about leap seconds.
        if (latest_ns := int(count_ns.max())) > self.last_ns:
            raise self._outside(Time._of(latest_ns, scale))
        if count_ns.size == 1:
            self._steady_utc = self.clocks.steady_span(latest_ns, scale)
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

    def _readable(self, tai_ns: int) -> Time:
        try:
            utc_ns, in_leap = self.message.leaps.tai_to_utc_ns(np.asarray(tai_ns))
        except OutOfRangeError:
            return Time._of(tai_ns, "tai")
        return Time._of(utc_ns, "utc", in_leap)

    @cached_property
    def coverage(self) -> str:
        first, last = self._readable(self.first_ns), self._readable(self.last_ns)
        return f"{first.iso} to {last.iso} {last.scale.upper()}"

    def _outside(self, time: Time) -> OutOfRangeError:
        if time._count_ns < (self.first_ns + self.last_ns) // 2:
            advice = "The IERS series starts in 1962" if self.first_ns < -2900 * DAY_NS else _EARLIER
        elif self.message.rotation.status[-1] == Status.EXTRAPOLATED:
            advice = "Extrapolation ends there"
        else:
            advice = _NEWER
        return OutOfRangeError(
            f"{time.iso} {time.scale.upper()} is outside the data, which cover {self.coverage}. {advice}"
        )


_EARLIER = "For earlier dates, use a source that reaches further back: the embedded data start in 1962"
_NEWER = (
    "For newer data use the source 'iers' or a polhode server, or run pip install -U astropy-iers-data; "
    "for an estimate use load(..., extrapolate=True) or --extrapolate"
)
