"""The kernel's tables: one for each route, whose cells are built on first use.

There are no locks, so there is nothing for a fork to inherit. Threads that race do the same work twice.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from polhode_shared.errors import FormatError
from polhode_shared.units import Floats, Ints, ns_to_date

from .._frames import Route, route_between
from .._kernel import active
from .._reference import grid, waves
from .._reference.cell_format import COMPILED_FRAMES
from .model import AnyEpoch, Model, Timeline

_BLOCK_CELLS = 32  # numpy builds this many at once. Which they are never depends on what was asked for.


class CellTables:
    """All the tables of one message."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._terms = waves.wave_terms(model.message.harmonics)
        self._edges_ns = grid.edges_between(model.knots_ns(), waves.longest_cell_ns(model.message.harmonics))
        self._grid = active.Grid(self._edges_ns)
        self._by_route: dict[tuple[Route, bool], CellTable] = {}

    def between(self, source: object, target: object, harmonics: bool) -> tuple[CellTable, bool]:
        """The table, and whether its inverse is wanted."""
        route, inverse = route_between(source, target)
        key = route, bool(harmonics) and route.needs_data
        return self._by_route.get(key) or self._by_route.setdefault(key, self._new_table(*key)), inverse

    def new_gate(self) -> active.Gate:
        """The way in for single epochs. It keeps these tables alive, and they do not keep it."""
        model = self._model

        def find_cells(source: str, target: str, harmonics: bool) -> tuple[active.Cells, bool]:
            table, inverse = self.between(source, target, harmonics)
            return table.cells, inverse

        tables = model.rotation_arrays, *model.reported_offsets(False), *model.reported_offsets(True)
        return active.Gate(find_cells, model.steady_span, model.clocks, *tables)

    def _new_table(self, route: Route, harmonics: bool) -> CellTable:
        if not route.needs_data:
            return CellTable(route, None, False, None, *_all_time(active.Grid), AnyEpoch(self._model))
        terms = self._terms if harmonics and (route.spins or route.polar) else None
        return CellTable(route, self._model, harmonics, terms, self._edges_ns, self._grid, self._model)


@cache
def _all_time(new_grid: Any) -> tuple[Ints, active.Grid]:
    edges_ns = grid.edges_of_all_time()
    return edges_ns, new_grid(edges_ns)


class CellTable:
    """The cells of one route. `model` is None if it needs no data; `timeline` reads the epochs for it."""

    def __init__(
        self,
        route: Route,
        model: Model | None,
        harmonics: bool,
        terms: waves.WaveTerms | None,
        edges_ns: Ints,
        indexed: active.Grid,
        timeline: Timeline,
    ) -> None:
        self.timeline = timeline
        self._route, self._terms, self._edges_ns = route, terms, edges_ns
        self._rotation = model.rotation if model else None
        self._offsets = model.offsets_with(harmonics) if model else None
        self._fitted_blocks: set[int] = set()
        self.cells = active.Cells(
            indexed,
            (_frame_number(route.source), _frame_number(route.target)),
            route.spins,
            route.polar,
            model.rotation_arrays if model else None,
            model.offsets_arrays if model and self._offsets else None,
            terms,
        )

    def evaluate(self, quantity: int, inverse: bool, tai_ns: Ints, out: Floats) -> None:
        """`tai_ns` is flat, and `out` contiguous with a row for each epoch."""
        if (stray := self.cells.evaluate(quantity, inverse, tai_ns, out)) is None:
            return
        known_ns = self.timeline.check(tai_ns)
        if not self.cells.builds_itself():
            blocks = self._edges_ns[1:-1].searchsorted(known_ns, side="right") // _BLOCK_CELLS
            for block in np.flatnonzero(np.bincount(blocks)).tolist():
                self._fit(block)
            stray = self.cells.evaluate(quantity, inverse, tai_ns, out)
        if stray is not None:
            date = ns_to_date(tai_ns[stray])
            raise FormatError(f"the data swing impossibly between epochs near {date}: check their source")

    def _fit(self, number: int) -> None:
        from .._reference.fit import Block  # noqa: PLC0415 - it needs ERFA, which takes 5 ms at start-up

        if number in self._fitted_blocks:
            return
        first = number * _BLOCK_CELLS
        block = Block(self._edges_ns[first : first + _BLOCK_CELLS + 1])
        with np.errstate(all="ignore"):
            slow = block.slow(self._route, self._rotation, self._offsets)
            tame = np.flatnonzero(block.are_tame(slow)).astype(np.int64)
        self.cells.store(first + tame, slow[tame], self._terms and block.waves(self._terms)[tame])
        self._fitted_blocks.add(number)


def _frame_number(frame: str) -> int:
    return COMPILED_FRAMES.index(frame) if frame in COMPILED_FRAMES else len(COMPILED_FRAMES)
