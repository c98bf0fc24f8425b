"""The three things that are estimated, and how each answers to its excitation.

Each is one complex number: the pole is x - i y and the offsets dX + i dY, in mas, and UT1 - TAI is in ms.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..message.series import Status
from ..models.excitation import CHANDLER_PER_DAY, Complexes, Seasons, tides_ms
from ..units import Floats
from . import samples as quantity
from .process import Component, covariance, twice_integrated
from .samples import InputSeries, Quantity, Samples

_DAILY_DAYS = 20  # of a past that is thinned, so many of the last days are all kept
_THINNING = 0.1  # the step between older ones grows by this many days for each day of age
_UNKNOWN_ANGLE = 100.0  # mas or ms about a first guess: wide, yet sparing with digits


@dataclass(frozen=True)
class StochasticModel:
    """An excitation: its usual course, and the random process about that.

    Attributes:
        seasons: The usual course.
        fluids: The components that the air and the sea cause, and so their angular momentum shows.
        others: The rest: the core, ice and ground water.
        fluid_seasons: The usual course of the angular momentum of air and sea together.
    """

    seasons: Seasons
    fluids: tuple[Component, ...]
    others: tuple[Component, ...]
    fluid_seasons: Seasons


@dataclass(frozen=True)
class Channel:
    """An angle that obeys d angle / dt = free_per_day * angle + gain_per_day * excitation.

    Attributes:
        name: Its key among the constants.
        label: Its name for people.
        parts: The quantities that make it up, each with its factor.
        free_per_day: The Chandler wobble, for the pole.
        gain_per_day: Zero for an angle that is not driven, and so is its own excitation.
        coarsest_days: The longest step at which its past is read.
        rate_parts: The quantities that give the rate of each part.
        rate_span_days: A measured rate is the mean over so long.
    """

    name: str
    label: str
    parts: tuple[tuple[Quantity, complex], ...]
    free_per_day: complex
    gain_per_day: complex
    coarsest_days: int
    rate_parts: tuple[Quantity, ...] = ()
    rate_span_days: float = 1.0

    @property
    def names(self) -> tuple[Quantity, ...]:
        return tuple(name for name, _ in self.parts)

    @property
    def is_real(self) -> bool:
        return len(self.parts) == 1

    def typed(self, values: Complexes) -> Complexes:
        """Real where the channel is, since real arithmetic is several times quicker."""
        return np.asarray(values.real if self.is_real else values)

    def axes(self, values: Complexes) -> Floats:
        """A column for each of `parts`."""
        if self.is_real:
            return values.real[:, None]
        return np.column_stack([values.real, values.imag * self.parts[1][1].imag])

    def read(self, source: InputSeries, worst: Status = Status.RAPID, since_mjd: float = 0) -> Samples:
        """The angle on the dates that have every part, with the greater of their sigmas."""
        return self._joined([source.samples(name, worst, since_mjd) for name, _ in self.parts])

    def read_rates(self, source: InputSeries, since_mjd: float = 0) -> Samples:
        """The measured rate of the angle, per day. UT1 falls behind by the excess length of day."""
        rates = self._joined([source.samples(name, since_mjd=since_mjd) for name in self.rate_parts])
        return rates._replace(value=-rates.value) if self is UT1 else rates

    def _joined(self, parts: Sequence[Samples]) -> Samples:
        if not np.array_equal(parts[0].mjd, parts[-1].mjd):
            mjd = np.intersect1d(parts[0].mjd, parts[-1].mjd, assume_unique=True)
            parts = [one.where(one.mjd.searchsorted(mjd)) for one in parts]
        first, last = parts[0], parts[-1]
        value = first.value.astype(np.complex128)
        if not self.is_real:
            value.imag = self.parts[-1][1].imag * last.value
        return first._replace(value=value, sigma=np.maximum(first.sigma, last.sigma))

    def ages_days(self, oldest_days: float) -> Floats:
        """The ages at which a past is worth reading, oldest first: slow change needs few samples."""
        ages = [0]
        while ages[-1] < oldest_days:
            ages.append(
                ages[-1] + int(min(1 + max(ages[-1] - _DAILY_DAYS, 0) * _THINNING, self.coarsest_days))
            )
        return np.array(ages[::-1], dtype=np.float64)

    def usual(self, seasons: Seasons, mjd: Floats) -> Complexes:
        """The angle that the usual excitation drives, with the zonal tides in UT1."""
        if not self.gain_per_day:
            return seasons.at(mjd)
        driven = self.gain_per_day * seasons.integral(mjd, self.free_per_day)
        return self.typed(driven + tides_ms(mjd) if self is UT1 else driven)

    def covariances(
        self, model: StochasticModel, days: Floats, other_days: Floats
    ) -> tuple[Complexes, Complexes]:
        """Between the angles at two sets of times: the part that the fluids drive, and the rest.

        The times run along the last axis, so that many small sets can be given at once.

        Seen from a frame that turns with the free motion, an angle is its unknown value at time zero plus
        the plain integral of its excitation. The wobble's damping, 3 per cent a year, is applied to the
        angle and left out of that integral.
        """
        # Time zero is added as a last row and column, since each integral starts there.
        zero = np.zeros((*days.shape[:-1], 1))
        lags = np.append(days, zero, -1)[..., None] - np.append(other_days, zero, -1)[..., None, :]
        distinct, places = np.unique(np.abs(lags), return_inverse=True)
        # Each lag is worked out once. A negative one reads the table's second half, of conjugates.
        places = places.reshape(lags.shape) + distinct.size * (lags < 0)
        tables = (self._by_lag(part, distinct) for part in (model.fluids, model.others))
        parts = [self.typed(np.append(table, table.conj()))[places] for table in tables]
        if not self.gain_per_day:
            return parts[0][..., :-1, :-1], parts[1][..., :-1, :-1]
        fluids, others = (own[..., :-1, :-1] - own[..., :-1, -1:] - own[..., -1:, :-1] for own in parts)
        turn = self.free(days)[..., None] * self.free(other_days).conj()[..., None, :]
        return fluids * turn, (others + _UNKNOWN_ANGLE**2) * turn

    def variance(self, model: StochasticModel, days: Floats) -> Floats:
        """Of the angle at each time: the diagonal of the sum of `covariances`."""
        components = (*model.fluids, *model.others)
        if not self.gain_per_day:
            return self._by_lag(components, np.zeros_like(days)).real
        driven = -2 * self._by_lag(components, np.abs(days)).real
        return np.asarray((driven + _UNKNOWN_ANGLE**2) * np.abs(self.free(days)) ** 2)

    def _by_lag(self, components: Sequence[Component], lag_days: Floats) -> Complexes:
        """The covariance of the angle; if it is driven, less an infinite constant."""
        if not self.gain_per_day:
            return covariance(components, lag_days)
        return -(abs(self.gain_per_day) ** 2) * twice_integrated(components, lag_days, self.free_per_day.imag)

    def free(self, days: Floats) -> Complexes:
        """What an angle of one becomes in that time, with no excitation."""
        return self.typed(np.exp(self.free_per_day * days + 0j))


def as_complex(pairs: Floats) -> Complexes:
    """From rows of a real and an imaginary part."""
    return np.asarray(pairs[:, 0] + 1j * pairs[:, 1])


# Liouville's equation. A rate of the pole is the slope of a line fitted to a day, which weighs the middle
# more, as a mean over sqrt(3 / 5) of a day does.
POLE = Channel(
    "pole",
    "the pole",
    ((quantity.X, 1), (quantity.Y, -1j)),
    CHANDLER_PER_DAY,
    -CHANDLER_PER_DAY,
    45,
    (quantity.X_RATE, quantity.Y_RATE),
    0.75,
)
# The excitation of UT1 is the excess length of day.
UT1 = Channel("ut1", "UT1", ((quantity.UT1, 1),), 0j, -1, 45, (quantity.LOD,))
# Single values of dX, dY are noisy, so many are needed.
OFFSETS = Channel("offsets", "dX, dY", ((quantity.DX, 1), (quantity.DY, 1j)), 0j, 0, 8)
CHANNELS = (POLE, UT1, OFFSETS)
