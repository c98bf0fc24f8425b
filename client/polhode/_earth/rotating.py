"""What the modules behind the methods of `Earth` need of it."""

from __future__ import annotations

from typing import Any, Protocol

from polhode_shared.units import Floats

from .._kernel import active
from .._kernel.model import Model


class Rotating(Protocol):
    _model: Model

    def matrix(self, t: Any, *, harmonics: bool = ..., derivative: int = ...) -> Floats: ...

    def _kernel_call(
        self, source: str, target: str, harmonics: bool, derivative: int
    ) -> tuple[active.Cells, int, bool]: ...
