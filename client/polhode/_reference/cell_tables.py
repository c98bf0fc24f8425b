"""A table of cells for each route, built on first use. client/core/rotations.c says the same in C.

There are no locks, so there is nothing for a fork to inherit. Threads that race do the same work twice.
"""

from __future__ import annotations

import numpy as np

from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.message.spline import Spline
from polhode_shared.units import NOT_A_TIME, Floats, Ints

from .._frames import Route, route_between
from . import grid, waves
from .cells import Cells
from .fit import Block

_BLOCK_CELLS = 32  # numpy builds this many at once. Which they are never depends on what was asked for.


class CellTables:
    """All the tables of one message."""

    def __init__(
        self, rotation: Spline | None, offsets: Spline | None, harmonics: HarmonicTable | None
    ) -> None:
        self._rotation, self._offsets, self._harmonics = rotation, offsets, harmonics
        self._by_route: dict[tuple[Route, bool], _CellTable] = {}
        if rotation and harmonics:
            self._terms = waves.wave_terms(harmonics)
            self._edges_ns = grid.edges_between(
                grid.knots_ns(rotation, offsets), waves.longest_cell_ns(harmonics)
            )

    def evaluate(
        self, source: str, target: str, harmonics: bool, quantity: int, tai_ns: Ints, out: Floats
    ) -> int | None:
        """Fill `out`, or return the index of the first epoch that can have no cell."""
        route, inverse = route_between(source, target)
        key = route, harmonics and route.needs_data
        table = self._by_route.get(key) or self._by_route.setdefault(key, self._new_table(*key))
        return table.evaluate(quantity, inverse, tai_ns, out)

    def _new_table(self, route: Route, harmonics: bool) -> _CellTable:
        if not route.needs_data:
            return _CellTable(route, grid.edges_of_all_time(), None, None, None)
        holds_offsets = harmonics and self._harmonics is not None and self._harmonics.includes_nutation
        terms = self._terms if harmonics and (route.spins or route.polar) else None
        return _CellTable(
            route, self._edges_ns, self._rotation, None if holds_offsets else self._offsets, terms
        )


class _CellTable:
    """The cells of one route."""

    def __init__(
        self,
        route: Route,
        edges_ns: Ints,
        rotation: Spline | None,
        offsets: Spline | None,
        terms: waves.WaveTerms | None,
    ) -> None:
        self._route, self._edges_ns, self._splines, self._terms = route, edges_ns, (rotation, offsets), terms
        self._cells = Cells(edges_ns, route.spins, route.polar, terms is not None)
        self._fitted_blocks: set[int] = set()

    def evaluate(self, quantity: int, inverse: bool, tai_ns: Ints, out: Floats) -> int | None:
        if self._cells.evaluate(quantity, inverse, tai_ns, out) is None:
            return None
        blocks = self._edges_ns[1:-1].searchsorted(tai_ns[tai_ns != NOT_A_TIME], side="right") // _BLOCK_CELLS
        for block in set(np.unique(blocks).tolist()) - self._fitted_blocks:
            self._fit(block)
        return self._cells.evaluate(quantity, inverse, tai_ns, out)

    def _fit(self, number: int) -> None:
        first = number * _BLOCK_CELLS
        block = Block(self._edges_ns[first : first + _BLOCK_CELLS + 1])
        with np.errstate(all="ignore"):
            slow = block.slow(self._route, *self._splines)
            usable = np.flatnonzero(block.are_within_bounds(slow)).astype(np.int64)
        self._cells.store(first + usable, slow[usable], self._terms and block.waves(self._terms)[usable])
        self._fitted_blocks.add(number)
