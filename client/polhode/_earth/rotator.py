"""Matrices from plain seconds, for an integrator's right-hand side."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import NOT_A_TIME, SECOND_NS, Floats

from .._checks.arguments import numbers
from .._kernel import active
from .._time import Time
from .epochs import Epochs
from .rotating import Rotating

_LONGEST_S = 8e9


class Rotator(active.Single):
    """Call it with SI seconds since its origin to get the matrix."""

    def __init__(self, earth: Rotating, origin_ns: int, keywords: dict[str, Any]) -> None:
        super().__init__(*earth._kernel_call(**keywords), origin_ns)
        self._arguments = earth, origin_ns, keywords

    def _general(self, seconds: Any) -> Floats:
        """Arrays, other kinds of number, cells not yet built, and errors."""
        earth, origin_ns, keywords = self._arguments
        # Further out the count would overflow; anything near these limits is outside the data anyway.
        origin_s = origin_ns / SECOND_NS
        limits_s = max(-_LONGEST_S, -_LONGEST_S - origin_s), min(_LONGEST_S, _LONGEST_S - origin_s)
        since_s = numbers("seconds", seconds, *limits_s)
        fraction, whole = np.modf(np.nan_to_num(since_s))
        since_ns = whole.astype(np.int64) * SECOND_NS + np.rint(fraction * SECOND_NS).astype(np.int64)
        tai_ns = np.where(np.isnan(since_s), NOT_A_TIME, origin_ns + since_ns)
        return earth.matrix(Time._of(tai_ns, "tai"), **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return Rotator, self._arguments


def rotator(earth: Rotating, origin: Any, keywords: dict[str, Any]) -> Callable[[Any], Floats]:
    epochs = Epochs(origin, earth._model)
    if epochs.shape or (origin_ns := int(epochs.tai_ns()[0])) == NOT_A_TIME:
        raise ArgumentError("origin must be one valid time")
    return Rotator(earth, origin_ns, keywords)
