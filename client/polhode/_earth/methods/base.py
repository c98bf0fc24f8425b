"""What every method of `Earth` goes through to reach the kernel."""

from __future__ import annotations

from typing import Any

from polhode_shared.message import Message
from polhode_shared.units import Ints

from ..._checks.arguments import derivative_order, output
from ..._time.scales import Clocks
from .. import evaluate
from ..cell_tables import CellTable, CellTables
from ..epochs import Epochs, check_threads
from ..model import Model


class Evaluator:
    def __init__(self, message: Message) -> None:
        self._model = Model(message)
        self._tables = CellTables(self._model)
        self._gate = self._tables.new_gate()

    @property
    def _clocks(self) -> Clocks:
        return self._model.clocks

    def _tai_ns(self, t: Any) -> Ints:
        epochs = Epochs(t, self._model)
        self._model.check(tai_ns := epochs.tai_ns())
        return tai_ns.reshape(epochs.shape)

    def _table(self, source: str, target: str, harmonics: bool) -> tuple[CellTable, bool]:
        return self._tables.between(source, target, harmonics)

    def _quantity(
        self,
        quantity: int,
        t: Any,
        source: str,
        target: str,
        harmonics: bool,
        derivative: int = 0,
        out: Any = None,
        threads: int | None = None,
    ) -> Any:
        """One of the kernel's quantities. The gate takes one epoch or a few, and declines all else."""
        if threads is not None:
            check_threads(threads)
        ready = self._gate.quantity(t, source, target, harmonics, quantity, derivative)
        if ready is None:
            quantity += derivative_order(derivative)
            table, inverse = self._table(source, target, harmonics)
            result = evaluate.evaluate(table, quantity, inverse, Epochs(t, table.timeline), out, threads)
            return result if result.ndim else result[()]
        if out is None:
            return ready
        output(out, ready.shape)[...] = ready
        return out
