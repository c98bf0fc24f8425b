"""What every method of `Earth` goes through to reach the core."""

from __future__ import annotations

from typing import Any

from polhode_shared.message import Message
from polhode_shared.units import Ints

from ..._checks.arguments import derivative_order
from ..._time.scales import Clocks
from .. import evaluate
from ..epochs import Epochs, check_threads
from ..model import Model
from ..rotation import Rotation


class Evaluator:
    def __init__(self, message: Message) -> None:
        self._model = Model(message)
        self._core = self._model.core

    @property
    def _clocks(self) -> Clocks:
        return self._model.clocks

    def _tai_ns(self, t: Any) -> Ints:
        epochs = Epochs(t, self._model)
        self._model.check(tai_ns := epochs.tai_ns())
        return tai_ns.reshape(epochs.shape)

    def _rotation(self, source: str, target: str, harmonics: bool) -> Rotation:
        return Rotation(self._model, source, target, harmonics)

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
        """One of the core's quantities. What it declines is put in order, cut into pieces or explained."""
        if threads is not None:
            check_threads(threads)
        result = self._core.quantity(t, source, target, harmonics, quantity, derivative, out)
        if result is not None:
            return result
        quantity += derivative_order(derivative)
        rotation = self._rotation(source, target, harmonics)
        result = evaluate.evaluate(rotation, quantity, Epochs(t, rotation.timeline), out, threads)
        return result if result.ndim else result[()]
