"""Weighted least squares for the terms of one band, with a prior, and with outliers rejected."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...units import Bools, Floats, Ints
from .observations import Angle
from .terms import YEAR_S, Terms

OUTLIER_SIGMAS = 4.5
_ROUNDS = 3  # of weighing and solving. The first weighs by the misfit of the prior.
_SCATTER_ROWS = 300  # The scatter is measured anew in so many rows, since it fell tenfold over the decades.
_MEDIAN_PER_SIGMA = 0.6745  # of the size of a normal error
_LEAST_SCATTER_RAD = 1e-12
_LOOSENINGS = (1, 3, 10, 30, 100, 300)  # of the variances
_DISTINCT_SHARE = 0.5  # of a term's signal, that the others must be unable to imitate


@dataclass(frozen=True, eq=False)
class Solution:
    """What the observations of one band say of its m terms.

    Attributes:
        change_rad: Of the cosine and the sine amplitude, from the prior, (m, 2).
        sigma_rad: Of each, (m, 2). It allows for the errors of the terms that are tied.
        is_tied: Whether a term keeps the prior's amplitude, because the data cannot tell it from the rest.
        values: How many were used, and likewise the `outliers` that were not.
        scatter_rad: The weighted root mean square of what is left of them.
    """

    terms: Terms
    change_rad: Floats
    sigma_rad: Floats
    is_tied: Bools
    values: int
    outliers: int
    scatter_rad: float


class _Equations:
    """The normal equations for a step in the amplitudes: the cosine and the sine of each term in turn."""

    def __init__(self, terms: Terms, change_rad: Floats, angles: Sequence[Angle]) -> None:
        size, model = change_rad.size, terms.table(terms.prior_rad + change_rad.reshape(-1, 2))
        self.normal, self.gradient, self._gradient_power = (
            np.zeros((size, size)),
            np.zeros(size),
            np.zeros(size),
        )
        self.values = self.outliers = 0
        self.squares = self.total_weight = 0.0
        for angle in angles:
            residual_rad = angle.less(model)
            weight = weights(angle, residual_rad)
            for rows in angle.windows():
                both = np.column_stack([_design(terms, angle, rows), residual_rad[rows]])
                self._add(whitened(angle, rows, weight, both), weight[rows])

    def _add(self, both: Floats, weight: Floats) -> None:
        design, misfit = both[:, :-1], both[:, -1]
        gradient = design.T @ misfit
        self.normal += design.T @ design
        self.gradient += gradient
        self._gradient_power += gradient**2
        self.squares += float(misfit @ misfit)
        self.total_weight += float(weight @ weight)
        self.values += int(np.count_nonzero(weight))
        self.outliers += int(np.count_nonzero(weight == 0))

    def noise_factor(self) -> Floats:
        """By how much the noise at each term's frequency exceeds that of independent errors, in variance.

        Neighbouring values share their errors, as C04's smoothed ones do. So this compares how much the
        windows disagree about a term with how much they should (the cluster-robust variance).
        """
        seen, expected = (own.reshape(-1, 2).sum(1) for own in (self._gradient_power, self.normal.diagonal()))
        return np.asarray(np.maximum(seen / expected, 1).repeat(2))


def solve(terms: Terms, angles: Sequence[Angle]) -> Solution:
    change_rad = np.zeros(terms.prior_rad.size)
    for _ in range(_ROUNDS):
        equations = _Equations(terms, change_rad, angles)
        normal, noise_factor = equations.normal, equations.noise_factor()
        right_side = equations.gradient + normal @ change_rad  # for the whole change from the prior
        prior_weight = noise_factor / terms.prior_sigma_rad.repeat(2) ** 2
        prior_weight = _loosened(normal, right_side, prior_weight, np.asarray(terms.prior_rad.any(axis=1)))
        is_tied = _tied(normal, prior_weight, terms.is_comb)
        change_rad, variance = _adjusted(normal, right_side, prior_weight, is_tied)
    return Solution(
        terms,
        change_rad.reshape(-1, 2),
        np.sqrt(variance * noise_factor).reshape(-1, 2),
        is_tied,
        equations.values,
        equations.outliers,
        math.sqrt(equations.squares / equations.total_weight),
    )


def weights(angle: Angle, residual_rad: Floats) -> Floats:
    """One over the sigma of each row, or zero for an outlier.

    Stated sigmas are trusted only for which rows are the worse. Their scale comes from the residuals.
    """
    is_stated = angle.stated_rad > 0
    usual_rad = np.median(angle.stated_rad[is_stated]) if is_stated.any() else 1.0
    relative = 1 / np.hypot(np.where(is_stated, angle.stated_rad / usual_rad, 1), 1)
    windows, kept = angle.windows(), np.zeros(angle.mjd.size, dtype=bool)
    used = np.concatenate(windows)
    kept[used] = True
    misfit, scatter, changed = np.zeros(kept.size), np.ones(kept.size), windows
    while changed:
        for rows in changed:
            misfit[rows] = _misfit(angle, rows, relative * kept, residual_rad)
        for rows in np.array_split(used, max(used.size // _SCATTER_ROWS, 1)):
            scatter[rows] = max(np.median(misfit[rows[kept[rows]]]) / _MEDIAN_PER_SIGMA, _LEAST_SCATTER_RAD)
        sigmas = misfit / scatter
        changed = [rows for rows in windows if sigmas[rows].max() > OUTLIER_SIGMAS]
        for rows in changed:  # The worst go first, since they pull the slow motion away from the others.
            kept[rows] &= sigmas[rows] <= max(OUTLIER_SIGMAS, sigmas[rows].max() / 2)
    return np.asarray(relative * kept / scatter)


def whitened(angle: Angle, rows: Ints, weight: Floats, columns: Floats) -> Floats:
    """The columns of one window, weighted, and less the slow motion that fits each best."""
    basis, columns = _slow_basis(angle, rows, weight), columns * weight[rows, None]
    return np.asarray(columns - basis @ (basis.T @ columns))


def _slow_basis(angle: Angle, rows: Ints, weight: Floats) -> Floats:
    columns = angle.slow_motion(rows) * weight[rows, None]
    return np.asarray(np.linalg.qr(columns)[0] if columns.size else columns)


def _misfit(angle: Angle, rows: Ints, weight: Floats, residual_rad: Floats) -> Floats:
    """The size of each weighted residual of a window, made up for the share that the slow motion took."""
    basis, weighted = _slow_basis(angle, rows, weight), residual_rad[rows] * weight[rows]
    left, leverage = weighted - basis @ (weighted @ basis), np.sum(basis**2, axis=1)
    return np.asarray(np.abs(left) * (weight[rows] > 0) / np.sqrt(np.maximum(1 - leverage, 0.01)))


def _design(terms: Terms, angle: Angle, rows: Ints) -> Floats:
    """What a unit of each amplitude adds to those rows, (rows, 2 m)."""
    tt_s = angle.tt_s[rows, None]
    phase, frequency, acceleration = terms.arguments.T
    turns = (phase + angle.turn_rad[rows, None] + tt_s * (frequency + tt_s * acceleration / 2)) / math.tau
    # Seven digits are plenty within one turn, and single precision is several times quicker.
    argument = ((turns - np.rint(turns)) * math.tau).astype(np.float32)
    design = np.stack([np.cos(argument), np.sin(argument)], axis=-1).astype(np.float64)
    design[:, terms.is_rate] *= tt_s[:, :, None] / YEAR_S
    return design.reshape(rows.size, -1)


def _loosened(normal: Floats, right_side: Floats, prior_weight: Floats, in_prior: Bools) -> Floats:
    """The weights of the prior's own terms, lowered as far as the data show the prior to be poor."""

    def likelihood(weight: Floats) -> float:
        """Twice the logarithm of the data's probability under those weights, but for a constant."""
        whole = normal + np.diag(weight)
        explained = right_side @ np.linalg.solve(whole, right_side)
        return float(explained - np.linalg.slogdet(whole)[1] + np.log(weight).sum())

    looser = (prior_weight / np.where(in_prior.repeat(2), factor, 1) for factor in _LOOSENINGS)
    return max(looser, key=likelihood) if in_prior.any() else prior_weight


def _tied(normal: Floats, prior_weight: Floats, is_comb: Bools) -> Bools:
    """Terms are freed in their order, the largest first.

    One stays tied if those freed before it can imitate most of it, and the rest says less than the prior.
    """
    left, is_tied = normal.copy(), np.ones(is_comb.size, dtype=bool)
    for term in np.argsort(~is_comb, kind="stable"):
        pair = slice(2 * term, 2 * term + 2)
        needed = min(prior_weight[2 * term], _DISTINCT_SHARE * normal[pair, pair].trace() / 2)
        if is_comb[term] or np.linalg.eigvalsh(left[pair, pair])[0] > needed:
            is_tied[term] = False
            # What the data still say of the other terms, once this one is unknown: a Schur complement.
            own = left[pair, pair] + np.diag(prior_weight[pair])
            left -= left[:, pair] @ np.linalg.solve(own, left[pair])
    return is_tied


def _adjusted(
    normal: Floats, right_side: Floats, prior_weight: Floats, is_tied: Bools
) -> tuple[Floats, Floats]:
    """The change of each amplitude, and its variance, with what the errors of the tied ones leak into it."""
    tied, free = is_tied.repeat(2), ~is_tied.repeat(2)
    change, variance = np.zeros(tied.size), 1 / prior_weight
    inverse = np.linalg.inv(normal[np.ix_(free, free)] + np.diag(prior_weight[free]))
    change[free] = inverse @ right_side[free]
    variance[free] = inverse.diagonal() + (inverse @ normal[np.ix_(free, tied)]) ** 2 @ variance[tied]
    return change, variance
