"""Cheap stand-ins for costly, slowly varying series: Chebyshev blocks, fitted on first use."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from polhode_shared.units import DAY_S, Floats

BLOCK_DAYS = 32
_BLOCK_S = BLOCK_DAYS * DAY_S


class SlowSeries:
    """Stands in for `series`, which maps n epochs in days of TT since J2000.0 to (n, k) values.

    Blocks are fixed in time, so an epoch's value does not depend on what else is asked for.
    """

    def __init__(self, series: Callable[[Floats], Floats], nodes: int) -> None:
        self._series = series
        self._count = nodes
        self._blocks: dict[int, Floats] = {}

    def _block(self, number: int) -> Floats:
        if number not in self._blocks:
            # Nodes include both ends, so neighbouring blocks meet.
            order = np.arange(self._count)
            angle = np.pi * order / order[-1]
            weight = np.where(order % order[-1] == 0, 0.5, 1.0)
            values = self._series((number + (1 + np.cos(angle)) / 2) * BLOCK_DAYS)
            transform = np.cos(np.outer(order, angle)) * np.outer(weight, weight) * 2 / order[-1]
            self._blocks[number] = np.einsum("jn,nk->jk", transform, values)
        return self._blocks[number]

    def __call__(self, tt_s: Floats) -> Floats:
        """Values at finite epochs in seconds of TT since J2000.0, shape + (k,)."""
        position = np.ravel(tt_s) / _BLOCK_S
        block = np.floor(position)
        numbers, which = np.unique(block, return_inverse=True)
        coefficients = np.stack([self._block(int(number)) for number in numbers.tolist() or [0]], axis=-1)
        x = 2 * (position - block) - 1
        twice_x = 2 * x
        rows = coefficients if numbers.size == 1 else None
        latest = before = np.zeros((coefficients.shape[1], x.size))
        for degree in range(self._count - 1, -1, -1):  # Clenshaw's recurrence
            row = coefficients[degree].take(which, axis=1) if rows is None else rows[degree]
            latest, before = row + (twice_x if degree else x) * latest - before, latest
        return latest.T.reshape(*np.shape(tt_s), coefficients.shape[1])
