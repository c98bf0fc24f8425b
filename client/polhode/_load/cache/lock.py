"""Letting one process do work that many want. No answer depends on the lock, so every wait is bounded."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .store import Cache

WAIT_SHARE = 0.75  # of a deadline; the rest is for a waiter whose lock's owner is stuck
_POLL_S = 0.05


@contextmanager
def turn(cache: Cache, name: str, wait_s: float, done: Callable[[], bool]) -> Iterator[None]:
    """Enter with the lock; or without it, once another has `done` the work or `wait_s` has passed."""
    give_up = time.monotonic() + wait_s
    with ExitStack() as held:
        with suppress(OSError):  # a cache that cannot be written has nothing to fight over
            path = cache.path(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            while not _acquire(path, held) and not done():
                if time.monotonic() >= give_up or _is_abandoned(_marker(path), wait_s):
                    _marker(path).unlink()  # its owner is dead or stuck; spare the next process the wait
                    break
                time.sleep(_POLL_S)
        yield


def kind(cache: Cache) -> str:
    """How locking works in this cache, for a report."""
    try:
        with ExitStack() as held:
            _lock(cache.path("probe.lock"), held)
    except OSError:
        return "marker files, since the file system has no locks"
    return "the file system's locks"


def _acquire(path: Path, held: ExitStack) -> bool:
    try:
        return _lock(path, held)
    except OSError:
        return _mark(_marker(path), held)


def _lock(path: Path, held: ExitStack) -> bool:
    """The system drops this lock when its owner dies.

    filelock's classes would not do. `FileLock` has no fallback for the ENOLCK of NFS without a lock daemon,
    and from Python 3.12 leaves an audit hook in the caller's process. `SoftFileLock` breaks the empty marker
    of polhode 0.1 after 2 s, in the middle of its download.
    """
    import filelock  # noqa: PLC0415 - 20 ms that a start with a current message need not pay

    with ExitStack() as opened:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        opened.callback(os.close, descriptor)
        if not filelock.lock_descriptor(descriptor, blocking=False):
            return False
        held.push(opened.pop_all())
    # Closing is not enough: a child forked meanwhile shares the descriptor.
    held.callback(_quietly, lambda: filelock.unlock_descriptor(descriptor))
    return True


def _mark(marker: Path, held: ExitStack) -> bool:
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return False
    held.callback(_quietly, marker.unlink)
    return True


def _is_abandoned(marker: Path, wait_s: float) -> bool:
    """Held for longer than anyone would wait. A wrong clock costs a second download and no more."""
    try:
        return time.time() - marker.stat().st_mtime > wait_s
    except OSError:
        return False


def _marker(path: Path) -> Path:
    return path.with_suffix(".held")


def _quietly(release: Callable[[], None]) -> None:
    with suppress(OSError):
        release()
