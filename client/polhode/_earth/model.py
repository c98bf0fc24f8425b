"""A message made ready for evaluation: its core, its clocks and the span in which they hold."""

from __future__ import annotations

import contextlib
import datetime
import re
from typing import Protocol

import numpy as np

from polhode_shared.errors import FormatError, OutOfRangeError, PolhodeWarning
from polhode_shared.message import LAST_TAI_NS, Message
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.message.series import Status
from polhode_shared.units import DAY_NS, FIRST_COUNT_NS, NOT_A_TIME, Bools, Ints, ns_to_date

from .. import _kernel
from .._frames import NUMBER_BY_NAME
from .._time import Time
from .._time.names import AHEAD_OF_UTC_NS
from .._time.scales import Clocks, warn_once

_kernel.active.remember("frames", NUMBER_BY_NAME)

_HARMONICS_HOLD_DAYS = 365  # past their data. The free core nutation cannot be predicted for long.
_IERS_SERIES_STARTED_NS = -2900 * DAY_NS  # late in January 1962


class Timeline(Protocol):
    """How a caller's epochs become TAI, and which of them have an answer."""

    def tai_ns(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints: ...

    def explained(self, error: OutOfRangeError) -> OutOfRangeError: ...


class Model:
    """The timeline of everything that needs data, and those data."""

    def __init__(self, message: Message) -> None:
        self.message = message
        self.first_ns, self.last_ns = message.rotation.tai_ns[[0, -1]].tolist()
        try:
            self.core = _kernel.active.Core(
                message.leaps, message.rotation, message.offsets, message.harmonics
            )
        except ArithmeticError:
            name = message.harmonics.name
            raise FormatError(f"H(t) {name!r} has impossibly large terms between the tidal bands") from None
        self.clocks = Clocks(message.leaps, self.core, (self.first_ns, self.last_ns))
        if end := _end_of_data(message.harmonics):
            days = (end - datetime.date(1970, 1, 1)).days + _HARMONICS_HOLD_DAYS
            self.core.quiet_harmonics_ns = days * DAY_NS

    def note_harmonics(self, tai_ns: Ints) -> None:
        """Warn, once, if H(t) is used long after the observations to which it was fitted."""
        warn_once(self.core, "quiet_harmonics_ns", tai_ns, self._harmonics_are_old)

    def _harmonics_are_old(self) -> Warning:
        harmonics = self.message.harmonics
        return PolhodeWarning(
            f"H(t) {harmonics.name!r} was fitted to data up to {_end_of_data(harmonics)}, and is used over a "
            "year later, when its nutation may be off by 2 nrad. Use a newer model, or the default one"
        )

    def refusal(self, tai_ns: Ints, index: int) -> Exception:
        """Why the core has refused one of these epochs."""
        self.check(tai_ns)
        date = ns_to_date(tai_ns[index])
        return FormatError(f"the data swing impossibly between epochs near {date}: check their source")

    def tai_ns(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        """Clock readings as TAI. Those just outside the span are left for `check` to find."""
        if scale not in AHEAD_OF_UTC_NS or not count_ns.size:
            return self.clocks.to_tai(count_ns, in_leap, scale)
        # An epoch past the data deserves that error, and not first a warning about leap seconds.
        if (latest_ns := int(count_ns.max())) - AHEAD_OF_UTC_NS[scale] > self.last_ns:
            raise self._outside(Time._of(latest_ns, scale))
        try:
            return self.clocks.to_tai(count_ns, in_leap, scale)
        except OutOfRangeError:
            raise self._outside(Time._of(count_ns[count_ns != NOT_A_TIME].min(), scale)) from None

    def check(self, tai_ns: Ints) -> None:
        """All epochs other than NaT must be inside the span."""
        outside = (tai_ns != NOT_A_TIME) & ((tai_ns < self.first_ns) | (tai_ns > self.last_ns))
        if outside.any():
            raise self._outside(self._readable(tai_ns[outside][0]))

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
        elif self.last_ns == LAST_TAI_NS:
            advice = "No data reach further"
        else:
            advice = _NEWER
        return OutOfRangeError(
            f"{time.iso} {time.scale.upper()} is outside the data, which cover {self.coverage}. {advice}"
        )


class AnyEpoch:
    """The timeline of a rotation that needs no data: every epoch that a `Time` can hold has an answer."""

    def __init__(self, model: Model) -> None:
        self._clocks = model.clocks

    def tai_ns(self, count_ns: Ints, in_leap: Bools | None, scale: str) -> Ints:
        return self._clocks.to_tai_without_eop(count_ns, in_leap, scale)

    def explained(self, error: OutOfRangeError) -> OutOfRangeError:
        return error


def _end_of_data(harmonics: HarmonicTable) -> datetime.date | None:
    """The last date in the name of a model that holds the observed nutation. Tidal terms do not age."""
    if harmonics.includes_nutation:
        for date in re.findall(r"\b((?:19|20|21)\d\d)[-.](\d\d)[-.](\d\d)", harmonics.name)[::-1]:
            with contextlib.suppress(ValueError):
                return datetime.date(*map(int, date))
    return None


_ESTIMATE = "use load(..., extrapolate=True) or --extrapolate"
_BEFORE_1962 = f"The IERS series starts in 1962. For an estimate back to 1710, {_ESTIMATE}"
_EARLIER = "For earlier dates, use a source that reaches further back: the embedded data start in 1962"
_NEWER = (
    "For newer data use the source 'live' or a polhode server, or run pip install -U astropy-iers-data. "
    f"For an estimate, {_ESTIMATE}"
)
