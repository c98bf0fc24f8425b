"""How a round of checks shares out its time."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Progress:
    """Told what a round does, from any thread. This one shows nothing."""

    def started(self, names: Sequence[str]) -> None:
        """These upstreams are about to be asked."""

    def received(self, count_bytes: int) -> None:
        """More bytes have come, from any of them."""

    def finished(self, name: str) -> None:
        """This upstream's check has ended, well or badly."""


@dataclass(frozen=True)
class Haste:
    """The terms of a caller who is waiting. The defaults are a daemon's, which has all day.

    Attributes:
        deadline: A reading of `time.monotonic()` by which every download has ended.
        silence_s: How long a mirror may say nothing while another has yet to be asked.
        offline: Whether to pass over every mirror that is not a local file.
    """

    deadline: float = math.inf
    silence_s: float | None = None
    offline: bool = False
    progress: Progress | None = None

    def share_s(self, mirrors_left: int) -> float:
        """Of the time that is left, for the next mirror. A long list must not starve the first."""
        return (self.deadline - time.monotonic()) / min(mirrors_left, 2)


def side_by_side(work: Callable[[_Item], _Result], items: Sequence[_Item], at_once: int) -> list[_Result]:
    """`work` on each item. Unlike an executor's threads, these hold up no program that is told to end."""
    waiting = deque(enumerate(items))
    results: dict[int, _Result] = {}
    faults: list[BaseException] = []

    def serve() -> None:
        while not faults:
            try:
                place, item = waiting.popleft()
            except IndexError:
                return
            try:
                results[place] = work(item)
            except BaseException as fault:
                faults.append(fault)

    threads = [threading.Thread(target=serve, name="polhode-source", daemon=True) for _ in items[:at_once]]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        waiting.clear()
    if faults:
        raise faults[0]
    return [results[place] for place in range(len(items))]
