"""Matrices from plain seconds, for an integrator's right-hand side."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import FIRST_COUNT_NS, LAST_COUNT_NS, NOT_A_TIME, SECOND_NS, Floats

from .._checks.arguments import derivative_order, numbers
from .._kernel import active
from .._time import Time
from .._time.counts import warn_if_coarse
from .._time.durations import is_duration
from .epochs import Epochs
from .rotation import Rotation

_LONGEST_S = 8e9  # further out, a count of nanoseconds overflows


class Rotating(Protocol):
    """What a rotator needs of an `Earth`."""

    def matrix(self, t: Any, source: str, target: str, harmonics: bool, derivative: int) -> Floats: ...

    def _rotation(self, source: str, target: str, harmonics: bool) -> Rotation: ...

    @property
    def _core(self) -> active.Core: ...


class Rotator(active.Stepper):
    """What `Earth.rotator` returns: call it with SI seconds since its origin to get the matrix."""

    def __init__(self, earth: Rotating, origin_ns: int, keywords: dict[str, Any]) -> None:
        rotation = earth._rotation(keywords["source"], keywords["target"], keywords["harmonics"])
        super().__init__(earth._core, *rotation.route, derivative_order(keywords["derivative"]), origin_ns)
        self._arguments = earth, origin_ns, keywords

    def _general(self, seconds: Any) -> Floats:
        """Arrays, durations, other kinds of number, and errors."""
        earth, origin_ns, keywords = self._arguments
        if is_duration(seconds):
            return earth.matrix(Time._of(origin_ns, "tai") + seconds, **keywords)
        earliest_s, latest_s = (
            (end_ns - origin_ns) / SECOND_NS for end_ns in (FIRST_COUNT_NS, LAST_COUNT_NS)
        )
        since_s = numbers("seconds", seconds, max(-_LONGEST_S, earliest_s), min(_LONGEST_S, latest_s), "s")
        warn_if_coarse(np.asarray(seconds), "seconds", SECOND_NS)
        fraction, whole = np.modf(np.nan_to_num(since_s))
        since_ns = whole.astype(np.int64) * SECOND_NS + np.rint(fraction * SECOND_NS).astype(np.int64)
        tai_ns = np.where(np.isnan(since_s), NOT_A_TIME, origin_ns + since_ns)
        return earth.matrix(Time._of(tai_ns, "tai"), **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return Rotator, self._arguments


def rotator(earth: Rotating, origin: Any, keywords: dict[str, Any]) -> Rotator:
    epochs = Epochs(
        origin, earth._rotation(keywords["source"], keywords["target"], keywords["harmonics"]).timeline
    )
    if epochs.shape or (origin_ns := int(epochs.tai_ns()[0])) == NOT_A_TIME:
        raise ArgumentError("origin must be one valid time")
    return Rotator(earth, origin_ns, keywords)
