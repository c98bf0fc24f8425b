"""The best linear estimate of one angle, past and future, from everything that bears on it.

The angle is a Gaussian process, and every observation a weighted sum of its values at a few epochs, plus
an error that may be correlated with others of its feed. The formulas, and those for the residual that an
observation would have if left out, are in Rasmussen and Williams (2006), Gaussian Processes for Machine
Learning, sections 2.2 and 5.4.2.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve
from scipy.sparse import csr_array

from ..models.excitation import Complexes
from ..units import Bools, Floats, Ints
from .channels import Channel, Climate

OUTLIER_SIGMAS = 5.0
NEVER_REJECTED = -1  # in place of a file's number, for rows that are not to be taken for outliers


@dataclass(frozen=True, eq=False)
class Feed:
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

    def where(self, rows: Bools) -> Feed:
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
    """One channel given its feeds, of which one at least must hold angles."""

    def __init__(self, channel: Channel, climate: Climate, feeds: Sequence[Feed]) -> None:
        self._channel, self._climate, self._feeds = channel, climate, feeds
        latest = max(
            (feed for feed in feeds if feed.is_angle and feed.mjd.size), key=lambda feed: feed.mjd[-1]
        )
        self._origin_mjd = round(float(latest.mjd[-1]))
        # The last angle observed, less its usual course: the first guess from which the free motion runs.
        self._start = channel.typed(latest.value[-1:] - channel.usual(climate.seasons, latest.mjd[-1:]))
        self._epochs_mjd, self._design = self._design_of(feeds)
        self._is_earth = np.concatenate([np.full(feed.mjd.size, not feed.is_fluid) for feed in feeds])
        values = channel.typed(np.concatenate([feed.value for feed in feeds]))
        # Observed less expected. A fluid's values have had their own usual course taken off.
        self._surprise = values - self._is_earth * (self._design @ self._prior_mean(self._epochs_mjd))
        noise = channel.typed(block_diag(*(feed.noise / feed.trust for feed in feeds)))
        fluids, others = (self._design @ part.conj().T for part in self._covariances(self._epochs_mjd))
        self._covariance = fluids + others * np.outer(self._is_earth, self._is_earth) + noise

    def outliers(self, least_sigma: float = 0.0) -> list[Bools]:
        """For each feed, the rows to drop, the worst first, until each left agrees with all the others.

        `least_sigma` is added in quadrature to the sigma of each disagreement.
        """
        can_fail = np.concatenate([feed.file_number != NEVER_REJECTED for feed in self._feeds])
        inverse = self._solve(np.eye(can_fail.size, dtype=self._covariance.dtype))
        rejected = np.zeros_like(can_fail)
        while (rows := np.flatnonzero(can_fail & ~rejected)).size:
            variance = 1 / inverse.diagonal().real[rows]
            residual = np.abs(inverse @ self._surprise)[rows] * variance
            misfit = residual / np.sqrt(variance + least_sigma**2)
            if misfit.max() <= OUTLIER_SIGMAS:
                break
            worst = rows[misfit.argmax()]
            rejected[worst] = True
            # The inverse of the covariance without that row, by a Schur complement.
            inverse = inverse - np.outer(inverse[:, worst], inverse[worst] / inverse[worst, worst])
        return np.split(rejected, np.cumsum([feed.mjd.size for feed in self._feeds])[:-1])

    def at(self, mjd: Floats) -> tuple[Complexes, Floats]:
        """The angle at those dates, and the variance of its error."""
        fluids, others = self._covariances(mjd)
        shared = fluids + others * self._is_earth[:, None]
        gains = self._solve(shared)
        variance = self._channel.variance(self._climate, mjd - self._origin_mjd)
        variance = variance - np.sum(gains.conj() * shared, axis=0).real
        first = 0
        for feed in self._feeds:
            own, first = gains[first : first + feed.mjd.size], first + feed.mjd.size
            if feed.trust != 1:  # Put back the noise that the gains were not told of.
                variance += (1 - 1 / feed.trust) * np.sum(own.conj() * (feed.noise @ own), axis=0).real
        return self._prior_mean(mjd) + self._surprise @ gains.conj(), np.maximum(variance, 0)

    def _design_of(self, feeds: Sequence[Feed]) -> tuple[Floats, csr_array]:
        """Every epoch that is observed, and the matrix from the angles at them to the observations."""
        epochs = np.concatenate([feed.epochs_mjd.ravel() for feed in feeds])
        weights = self._channel.typed(np.concatenate([feed.weights.ravel() for feed in feeds]))
        widths = np.concatenate([np.full(feed.mjd.size, feed.weights.shape[1]) for feed in feeds])
        rows, used = np.repeat(np.arange(widths.size), widths), weights != 0
        distinct, columns = np.unique(epochs[used], return_inverse=True)
        return distinct, csr_array((weights[used], (rows[used], columns)), shape=(widths.size, distinct.size))

    def _covariances(self, mjd: Floats) -> tuple[Complexes, Complexes]:
        """Between each observation and the angle at those dates: the fluids' part, and the rest."""
        seen, wanted = self._epochs_mjd - self._origin_mjd, mjd - self._origin_mjd
        fluids, others = self._channel.covariances(self._climate, seen, wanted)
        return self._design @ fluids, self._design @ others

    def _prior_mean(self, mjd: Floats) -> Complexes:
        free = self._start * self._channel.free(mjd - self._origin_mjd) if self._channel.gain_per_day else 0
        return np.asarray(self._channel.usual(self._climate.seasons, mjd) + free)

    def _solve(self, columns: Complexes) -> Complexes:
        return np.asarray(cho_solve(cho_factor(self._covariance), columns))
