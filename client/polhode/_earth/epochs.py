"""A caller's epochs, taken a piece at a time: scratch memory stays small, and threads can share the work."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from polhode_shared.errors import ArgumentError, ConfigError, OutOfRangeError
from polhode_shared.units import Ints

from .._kernel import note_array
from .._time import Time, as_time
from .._time.counts import from_datetime64
from .model import Timeline

Index = tuple[Any, ...]
_PIECE = 1 << 15
_EPOCHS_FOR_A_THREAD = 1 << 16
_MOST_THREADS = 8  # by default: past this, memory is the limit


class Epochs:
    """The times `t`, as a timeline reads them."""

    def __init__(self, t: Any, timeline: Timeline) -> None:
        self._timeline = timeline
        self._values: np.ndarray[Any, Any]
        if type(t) is np.ndarray and t.dtype.kind == "M":
            self._values, self._in_leap, self._scale = t, None, "utc"
        else:
            time = t if type(t) is Time else self._naming_span(as_time, t)
            self._values, self._in_leap, self._scale = time._counts
        self.shape: tuple[int, ...] = self._values.shape

    def _naming_span(self, convert: Callable[[Any], Any], value: Any) -> Any:
        try:
            return convert(value)
        except OutOfRangeError as error:
            raise self._timeline.explained(error) from None

    def time(self) -> Time:
        counts = self._values
        count_ns = self._naming_span(from_datetime64, counts) if counts.dtype.kind == "M" else counts
        return Time._of(count_ns, self._scale, self._in_leap)

    def shape_of(self, index: Index) -> tuple[int, ...]:
        return self._values[index].shape

    def start_of(self, index: Index) -> int:
        """How many epochs come before a piece."""
        if index == (...,):
            return 0
        return int(np.ravel_multi_index([part.start or 0 for part in index], self.shape))

    def tai_ns(self, index: Index = (...,)) -> Ints:
        """One piece, flat. It is not yet checked against the span."""
        count_ns = self._values[index].ravel()
        if count_ns.dtype.kind == "M":
            count_ns = self._naming_span(from_datetime64, count_ns)
        in_leap = None if self._in_leap is None else self._in_leap[index].ravel()
        return self._timeline.tai_ns(count_ns, in_leap, self._scale)

    def each_piece(self, work: Callable[[Index], None], threads: int | None, size: int = _PIECE) -> None:
        """Call `work` with indices that keep every axis and are contiguous in an array of this shape."""
        total = math.prod(self.shape)
        if threads is not None:
            check_threads(threads)
        note_array(total)
        if total <= size:
            return work((...,))
        pieces = _pieces(self.shape, size)
        count = min(threads or _default_threads(), total // _EPOCHS_FOR_A_THREAD)
        if count > 1:
            return _in_threads(work, pieces, count)
        for piece in pieces:
            work(piece)


def check_threads(threads: object) -> None:
    if not isinstance(threads, int | np.integer) or threads < 1:
        raise ArgumentError(f"threads must be 1 or more, or None for automatic; got {threads!r}")


def _pieces(shape: tuple[int, ...], size: int) -> list[Index]:
    """An axis of length 1 is taken whole, so that the index also fits arrays that broadcast along it."""
    cuts = []
    for axis, length in enumerate(shape):
        step = max(size // math.prod(shape[axis + 1 :]), 1)
        cuts.append(
            [slice(at, at + step) for at in range(0, length, step)] if step < length else [slice(None)]
        )
    return list(itertools.product(*cuts))


def _default_threads() -> int:
    text = os.environ.get("POLHODE_THREADS", "").strip()
    if not text:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(usable or 1, _MOST_THREADS)
    if not text.isdecimal() or int(text) < 1:
        raise ConfigError(f"POLHODE_THREADS is {text!r}: set it to 1 or more, or unset it")
    return int(text)


def _in_threads(work: Callable[[Index], None], pieces: list[Index], count: int) -> None:
    """Threads live for one call: a pool would be dead in a forked child."""
    import threading  # noqa: PLC0415 - 1.6 ms at start-up

    errors: list[BaseException] = []

    def run(share: int) -> None:
        try:
            for piece in pieces[share * len(pieces) // count : (share + 1) * len(pieces) // count]:
                if not errors:
                    work(piece)
        except BaseException as error:
            errors.append(error)

    helpers = [threading.Thread(target=run, args=(share,), name="polhode") for share in range(1, count)]
    for thread in helpers:
        thread.start()
    run(0)
    for thread in helpers:
        thread.join()
    if errors:
        raise errors[0]
