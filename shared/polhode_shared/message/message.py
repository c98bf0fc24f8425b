"""The message in memory. Building one checks it, so every `Message` is safe to evaluate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import FormatError
from ..units import DAY_NS, FIRST_COUNT_NS, SECOND_NS, Codes, Floats, Ints
from .harmonics import HarmonicTable
from .leap import LeapTable
from .series import Status

MAX_EPOCHS = 500_000
MAX_PIECES = 64
MAX_EARLY_EPOCHS = 60_000
EARLY_POLE_MJDS = (-21_504, 37_665)  # 1800 and 1962
FIRST_TAI_NS = -3287 * DAY_NS  # 1961-01-01
# Of extrapolated rows: a day before 1710, so that the year's first instant has an answer on every scale.
EARLIEST_TAI_NS = FIRST_COUNT_NS - DAY_NS
LAST_TAI_NS = 84_006 * DAY_NS  # 2200-01-01
MAX_POLE_RAD = 2e-5  # 4 arcseconds, several times anything observed
MAX_E3_RAD = 0.1  # 23 minutes of UT1 - TAI


@dataclass(frozen=True, eq=False)
class Table:
    """Angles (n, k) with their one-sigma errors (n, k) and a `Status` (n,) at increasing TAI epochs.

    `Spline` interpolates it. A repeated epoch is a break, for sources whose parts do not meet.
    A sigma is NaN where nothing is known of it.
    """

    tai_ns: Ints
    values_rad: Floats
    sigma_rad: Floats
    status: Codes

    @property
    def last_observed_ns(self) -> int:
        """In TAI. The first epoch, if all are predicted."""
        return int(self.tai_ns[self.status < Status.PREDICTED].max(initial=self.tai_ns[0]))

    def check(self, what: str, limits_rad: tuple[float, ...]) -> None:
        """Raise `FormatError` unless the table can be interpolated and its angles are within the limits."""
        count = self.tai_ns.size
        if not 2 <= count <= MAX_EPOCHS:
            raise FormatError(f"{what} has {count} epochs; it needs from 2 to {MAX_EPOCHS}")
        shapes = (self.tai_ns.shape, self.status.shape, self.values_rad.shape, self.sigma_rad.shape)
        if shapes != ((count,), (count,), (count, len(limits_rad)), (count, len(limits_rad))):
            raise FormatError(f"the columns of {what} differ in length")
        first_ns = np.where(self.status == Status.EXTRAPOLATED, EARLIEST_TAI_NS, FIRST_TAI_NS)
        if (self.tai_ns < first_ns).any() or self.tai_ns.max() > LAST_TAI_NS:
            raise FormatError(f"{what} has epochs outside 1961 to 2200, or extrapolated ones before 1710")
        step_ns = np.diff(self.tai_ns)  # wraps round at 292 years, in either direction
        breaks = np.flatnonzero(step_ns == 0)
        if np.count_nonzero(step_ns < SECOND_NS) != breaks.size or (self.tai_ns[1:] < self.tai_ns[:-1]).any():
            raise FormatError(f"the epochs of {what} must increase by a second or more")
        if breaks.size >= MAX_PIECES or (np.diff([-1, *breaks, count - 1]) < 2).any():
            raise FormatError(f"{what} must have at most {MAX_PIECES} pieces, of two or more epochs each")
        if not (np.abs(self.values_rad) <= limits_rad).all():
            raise FormatError(f"{what} holds a missing or impossibly large angle; check the units")
        if ((self.sigma_rad < 0) | (self.sigma_rad > 1)).any() or self.status.max() > max(Status):
            raise FormatError(f"{what} holds an impossible sigma or an unknown status")


@dataclass(frozen=True, eq=False)
class EarlyPole:
    """The pole as observed before atomic time: y, x and their sigmas, (n, 2), at increasing MJDs in UT1."""

    mjd_ut1: Floats
    values_rad: Floats
    sigma_rad: Floats

    def __post_init__(self) -> None:
        count = self.mjd_ut1.size
        shapes = (self.mjd_ut1.shape, self.values_rad.shape, self.sigma_rad.shape)
        if not 2 <= count <= MAX_EARLY_EPOCHS or shapes != ((count,), (count, 2), (count, 2)):
            raise FormatError(f"the early pole needs from 2 to {MAX_EARLY_EPOCHS} whole rows")
        first_mjd, last_mjd = EARLY_POLE_MJDS
        inside = (self.mjd_ut1 >= first_mjd) & (self.mjd_ut1 < last_mjd)
        if not inside.all() or (np.diff(self.mjd_ut1) < 1).any():
            raise FormatError("the epochs of the early pole must increase by a day or more, in 1800 to 1961")
        is_possible = (
            (np.abs(self.values_rad) <= MAX_POLE_RAD) & ~(self.sigma_rad < 0) & ~(self.sigma_rad > 1)
        )
        if not is_possible.all():
            raise FormatError("the early pole holds a missing or impossible angle or sigma; check the units")


@dataclass(frozen=True)
class Input:
    """One file that went into a message. Its span is in UTC, where it has one."""

    name: str
    origin: str
    sha256: str
    fetched_unix_s: float | None = None
    first_mjd: float | None = None
    last_mjd: float | None = None


@dataclass(frozen=True)
class Provenance:
    """Where a message came from. One made without a clock is dated by its last observation."""

    inputs: tuple[Input, ...]
    made_unix_s: float
    next_due_unix_s: float | None = None


@dataclass(frozen=True, eq=False)
class Message:
    """All that an `Earth` knows. UT1 is held against TAI, so no limit on UT1 - UTC applies.

    Attributes:
        rotation: E(t): the y pole, the x pole and -k (UT1 - TAI), zonal tides included.
        offsets: dX, dY on their own epochs, which cover those of E(t). None if the source has none.
        harmonics: H(t), the variations that are too quick for a table.
        leaps: TAI - UTC.
        provenance: The files that it was made from, and when.
        id: Empty until the codec has sealed or decoded the message.
        early_pole: Used only by an `Earth` that extrapolates to dates before its tables.

    Raises:
        FormatError: If a table cannot be interpolated, or holds what the Earth cannot do.
    """

    rotation: Table
    offsets: Table | None
    harmonics: HarmonicTable
    leaps: LeapTable
    provenance: Provenance
    id: str = ""
    early_pole: EarlyPole | None = None

    def __post_init__(self) -> None:
        self.rotation.check("E(t)", (MAX_POLE_RAD, MAX_POLE_RAD, MAX_E3_RAD))
        if self.offsets is not None:
            self.offsets.check("the table of dX, dY", (MAX_POLE_RAD, MAX_POLE_RAD))
            own, needed = self.offsets.tai_ns, self.rotation.tai_ns
            if own[0] > needed[0] or own[-1] < needed[-1]:
                raise FormatError("the table of dX, dY does not cover the span of E(t)")
