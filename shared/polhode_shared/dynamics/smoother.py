"""The best linear estimate of one angle, past and future, from everything that bears on it.

The angle is a Gaussian process, and every observation a weighted sum of its values at a few epochs, plus
an error that may be correlated with others of its group. The formulas, and those for the residual that an
observation would have if left out, are in Rasmussen and Williams (2006), Gaussian Processes for Machine
Learning, sections 2.2 and 5.4.2.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..models.excitation import Complexes
from ..units import Bools, Floats, Ints
from .channels import Channel, StochasticModel
from .samples import NEVER_REJECTED


@dataclass(frozen=True, eq=False)
class Observations:
    """Observations of one kind. Each `value` is the sum of `weights` times the angle at `epochs_mjd`.

    Attributes:
        mjd: The date of each, (n,), increasing.
        value: (n,).
        epochs_mjd: (n, k).
        weights: (n, k).
        noise: The covariance of the errors, (n, n).
        file_number: The number of the file that each came from, or `NEVER_REJECTED`.
        is_angle: Whether it says where the angle is, and not only how it changes.
        is_fluid: Whether it sees only the part that air and sea drive, with their seasons taken off.
        trust: It is weighed as if `noise` were this many times smaller. The sigmas allow for that.
    """

    mjd: Floats
    value: Complexes
    epochs_mjd: Floats
    weights: Complexes
    noise: Complexes
    file_number: Ints
    is_angle: bool = False
    is_fluid: bool = False
    trust: float = 1.0

    def where(self, rows: Bools) -> Observations:
        return replace(
            self,
            mjd=self.mjd[rows],
            value=self.value[rows],
            epochs_mjd=self.epochs_mjd[rows],
            weights=self.weights[rows],
            noise=self.noise[np.ix_(rows, rows)],
            file_number=self.file_number[rows],
        )


class Smoother:
    """One channel given its observations, of which one at least must hold angles."""

    def __init__(
        self, channel: Channel, model: StochasticModel, observations: Sequence[Observations]
    ) -> None:
        self._channel, self._model, self._observations = channel, model, observations
        latest = max(
            (group for group in observations if group.is_angle and group.mjd.size),
            key=lambda group: group.mjd[-1],
        )
        self._origin_mjd = round(float(latest.mjd[-1]))
        # The last angle observed, less its usual course: the first guess from which the free motion runs.
        self._start = channel.typed(latest.value[-1:] - channel.usual(model.seasons, latest.mjd[-1:]))
        self._epochs_mjd = np.unique(
            np.concatenate([one.epochs_mjd[one.weights != 0] for one in observations])
        )
        self._is_earth = np.concatenate(
            [np.full(group.mjd.size, not group.is_fluid) for group in observations]
        )
        values = channel.typed(np.concatenate([group.value for group in observations]))
        # Observed less expected. A fluid's values have had their own usual course taken off.
        self._surprise = (
            values - self._is_earth * self._observe(self._prior_mean(self._epochs_mjd)[:, None])[:, 0]
        )
        fluids, others = (self._observe(part.conj().T) for part in self._covariances(self._epochs_mjd))
        self._covariance = fluids + others * np.outer(self._is_earth, self._is_earth)
        self._places = [
            slice(*ends) for ends in pairwise(np.cumsum([0, *(one.mjd.size for one in observations)]))
        ]
        for group, own in zip(observations, self._places, strict=True):
            self._covariance[own, own] += channel.typed(group.noise / group.trust)

    def outliers(self, limit_sigmas: float, least_sigma: float = 0.0) -> list[Bools]:
        """For each group, the rows to drop, the worst first, until each left agrees with all the others.

        `least_sigma` is added in quadrature to the sigma of each disagreement.
        """
        can_fail = np.concatenate([group.file_number != NEVER_REJECTED for group in self._observations])
        inverse = self._solve(np.eye(can_fail.size, dtype=self._covariance.dtype))
        rejected = np.zeros_like(can_fail)
        while (rows := np.flatnonzero(can_fail & ~rejected)).size:
            variance = 1 / inverse.diagonal().real[rows]
            residual = np.abs(inverse @ self._surprise)[rows] * variance
            misfit = residual / np.sqrt(variance + least_sigma**2)
            if misfit.max() <= limit_sigmas:
                break
            worst = rows[misfit.argmax()]
            rejected[worst] = True
            # The inverse of the covariance without that row, by a Schur complement.
            inverse = inverse - np.outer(inverse[:, worst], inverse[worst] / inverse[worst, worst])
        return [rejected[own] for own in self._places]

    def at(self, mjd: Floats) -> tuple[Complexes, Floats]:
        """The angle at those dates, and the variance of its error."""
        fluids, others = self._covariances(mjd)
        shared = fluids + others * self._is_earth[:, None]
        gains = self._solve(shared)
        variance = self._channel.variance(self._model, mjd - self._origin_mjd)
        variance = variance - np.sum(gains.conj() * shared, axis=0).real
        for group, place in zip(self._observations, self._places, strict=True):
            own = gains[place]
            if group.trust != 1:  # Put back the noise that the gains were not told of.
                variance += (1 - 1 / group.trust) * np.sum(own.conj() * (group.noise @ own), axis=0).real
        return self._prior_mean(mjd) + self._surprise @ gains.conj(), np.maximum(variance, 0)

    def _observe(self, angles: Complexes) -> Complexes:
        """What each observation makes of columns of angles, which have a row for each of `_epochs_mjd`."""
        parts = []
        for group in self._observations:
            weights = self._channel.typed(group.weights)
            rows = self._epochs_mjd[:-1].searchsorted(group.epochs_mjd)
            part = np.zeros((group.mjd.size, angles.shape[1]), dtype=angles.dtype)
            for term in np.flatnonzero(weights.any(axis=0)):
                part += weights[:, term, None] * angles[rows[:, term]]
            parts.append(part)
        return np.concatenate(parts)

    def _covariances(self, mjd: Floats) -> tuple[Complexes, Complexes]:
        """Between each observation and the angle at those dates: the fluids' part, and the rest."""
        seen, wanted = self._epochs_mjd - self._origin_mjd, mjd - self._origin_mjd
        fluids, others = self._channel.covariances(self._model, seen, wanted)
        return self._observe(fluids), self._observe(others)

    def _prior_mean(self, mjd: Floats) -> Complexes:
        free = self._start * self._channel.free(mjd - self._origin_mjd) if self._channel.gain_per_day else 0
        return np.asarray(self._channel.usual(self._model.seasons, mjd) + free)

    def _solve(self, columns: Complexes) -> Complexes:
        return np.asarray(np.linalg.solve(self._covariance, columns))
