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
        self, quantity: int, t: Any, source: str, target: str, harmonics: bool, derivative: int = 0
    ) -> Any:
        """One of the core's quantities."""
        arguments = t, source, target, harmonics, quantity, derivative, None, None
        found = self._core.quantity(*arguments)
        return self._declined(*arguments) if found is None else found

    def _declined(
        self,
        t: Any,
        source: str,
        target: str,
        harmonics: bool,
        quantity: int,
        derivative: int,
        out: Any,
        threads: int | None,
    ) -> Any:
        """What the core has declined is put in order, cut into pieces for threads, or explained."""
        if threads is not None:
            check_threads(threads)
        quantity += derivative_order(derivative)
        rotation = self._rotation(source, target, harmonics)
        result = evaluate.evaluate(rotation, quantity, Epochs(t, rotation.timeline), out, threads)
        return result if result.ndim else result[()]
