"""The ways in for one epoch at a time. They save only Python's overhead, so the twin declines every call."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from polhode_shared.units import Floats

from .cells import Cells


class Gate:
    """Each method gives what the general path would, or None to leave the call to that path.

    The C code declines NaT, a leap second, a value with a unit, and whatever is due an error or a warning.
    `find_cells` gives the cells between two frames, and `steady_span` is the method of `Model`.
    """

    def __init__(self, find_cells: Callable[..., Any], steady_span: Callable[..., Any], *data: Any) -> None:
        pass

    def quantity(
        self, t: Any, source: str, target: str, harmonics: bool, quantity: int, derivative: int
    ) -> Any:
        """One of the quantities of `cell_format`. This method takes a few epochs in a flat array too."""

    def transform(self, t: Any, source: str, target: str, harmonics: bool, r: Any, v: Any, a: Any) -> Any:
        """One position, or a tuple of it, its velocity and perhaps its acceleration."""

    def eop(self, t: Any, source: str, target: str, harmonics: bool) -> Any:
        """An `Eop`, once `register_eop` has been called. H(t) comes from the table of the two frames."""


def register_eop(eop: type, sigma: type, fields: tuple[str, ...], statuses: tuple[str, ...]) -> None:
    """Tell the C code what to make an `Eop` of."""


class Stepper:
    """Call it with seconds since its origin. The C code calls `_general` for all but one plain number."""

    def __init__(self, cells: Cells, inverse: bool, derivative: int, origin_ns: int) -> None:
        pass

    def _general(self, seconds: Any) -> Floats:
        raise NotImplementedError

    def __call__(self, seconds: Any) -> Floats:
        return self._general(seconds)
