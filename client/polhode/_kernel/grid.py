"""The cells into which a message's span is cut, and polynomial fits inside them."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from polhode_shared.units import DAY_NS, DAY_S, J2000_TAI_NS, SECOND_NS, Floats, Ints, tt_s_since_j2000

from .._time.slow_series import BLOCK_DAYS

LONGEST_CELL_NS = DAY_NS + 2 * SECOND_NS  # a day with a leap second stays whole
_SHORTEST_FIT_DAYS = 1 / 24  # a narrower fit would turn rounding errors into rates


class Block(NamedTuple):
    """The cells that are built together. Which they are never depends on what was asked for."""

    cells: slice
    middle_ns: Ints
    half_width_days: Floats

    def node_days(self, count: int) -> Floats:
        """Where to sample each cell for `fit`, in days from its middle, (cells, count)."""
        return np.outer(self._fit_days, _nodes(count)[0])

    def node_tt_s(self, count: int) -> Floats:
        return np.asarray(tt_s_since_j2000(self.middle_ns)[:, None] + self.node_days(count) * DAY_S)

    def fit(self, samples: Floats) -> Floats:
        """Polynomials in days, (cells, powers, k), through samples (cells, nodes, k)."""
        count = samples.shape[1]
        coefficients = np.einsum("pn,cnk->cpk", _nodes(count)[1], samples - samples[:, :1])
        coefficients[:, 0] += samples[:, 0]
        return np.asarray(coefficients / self._fit_days[:, None, None] ** np.arange(count)[:, None])

    @property
    def _fit_days(self) -> Floats:
        return np.maximum(self.half_width_days, _SHORTEST_FIT_DAYS)


@cache
def _nodes(count: int) -> tuple[Floats, Floats]:
    """Chebyshev-Lobatto nodes, which make neighbouring cells meet, and their Lagrange polynomials."""
    nodes = np.cos(np.pi * np.arange(count) / (count - 1))
    others = [np.delete(nodes, index) for index in range(count)]
    basis = [np.poly(rest)[::-1] / np.prod(node - rest) for node, rest in zip(nodes, others, strict=True)]
    return nodes, np.array(basis).T


class Grid:
    """Cells with no knot inside and no longer than `longest_ns`."""

    def __init__(self, knots_ns: Ints, longest_ns: int) -> None:
        width_ns = np.diff(knots_ns)
        parts = -(-width_ns // longest_ns)  # none for a repeated knot
        within = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
        step_ns = np.repeat(width_ns // np.maximum(parts, 1), parts)
        self.edges_ns = np.append(np.repeat(knots_ns[:-1], parts) + within * step_ns, knots_ns[-1])
        self._width_ns = np.diff(self.edges_ns)
        self._middle_ns = self.edges_ns[:-1] + self._width_ns // 2
        self._block_of_cell = (self._middle_ns - J2000_TAI_NS) // (BLOCK_DAYS * DAY_NS)

    def __len__(self) -> int:
        return len(self._middle_ns)

    def block_numbers(self, tai_ns: Ints) -> set[int]:
        return set(self._block_of_cell[self.edges_ns[1:-1].searchsorted(tai_ns, side="right")].tolist())

    def block(self, number: int) -> Block:
        cells = slice(*self._block_of_cell.searchsorted([number, number + 1]).tolist())
        return Block(cells, self._middle_ns[cells], self._width_ns[cells] / (2 * DAY_NS))
