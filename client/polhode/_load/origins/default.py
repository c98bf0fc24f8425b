"""The default source: the installed IERS files, parsed once and then read from the cache."""

from __future__ import annotations

import os
import zlib
from collections.abc import Iterator

import polhode_shared
from polhode_shared.errors import SourceError
from polhode_shared.files import installed
from polhode_shared.message import Message

from ..cache import snapshot
from ..cache.store import Cache
from ..loaded import Loaded

_FOLDER = "embedded"
_SNAPSHOTS_KEPT = 4  # several installations may share one cache
_BUILD_WAIT_S = 10.0


def load_embedded(cache: Cache) -> Loaded:
    stamp = _installation()
    name = f"{_FOLDER}/{zlib.crc32(stamp):08x}"
    return Loaded(_recall(cache, name, stamp) or _build(cache, name, stamp), installed.ORIGIN)


def _recall(cache: Cache, name: str, stamp: bytes) -> Message | None:
    return snapshot.read(cache.read(name) or b"", stamp)


def _build(cache: Cache, name: str, stamp: bytes) -> Message:
    """What this imports takes longer than reading a snapshot does."""
    from polhode_shared import codec  # noqa: PLC0415 - start-up
    from polhode_shared.splice import embedded  # noqa: PLC0415 - start-up

    from ..cache import history  # noqa: PLC0415 - start-up
    from ..cache.lock import turn  # noqa: PLC0415 - start-up

    with turn(cache, f"{_FOLDER}.lock", _BUILD_WAIT_S, done=lambda: _recall(cache, name, stamp) is not None):
        if built := _recall(cache, name, stamp):
            return built
        message = embedded.message()
        history.remember(cache, codec.encode(message))  # so that its id outlives an upgrade of the data
        if cache.write(name, snapshot.write(message, stamp)):
            cache.sweep(_FOLDER)
            others = [old for old in cache.listing(_FOLDER) if f"{_FOLDER}/{old}" != name]
            for old in others[_SNAPSHOTS_KEPT - 1 :]:
                cache.remove(f"{_FOLDER}/{old}")
    return _recall(cache, name, stamp) or message  # the first start gets what later ones will


def _installation() -> bytes:
    """Changes with the data and with the code that reads them, even where no version number does."""
    files = [*map(os.fspath, installed.paths()), snapshot.__file__]
    try:
        files += sorted(_modules(os.path.dirname(polhode_shared.__file__)))
        stamps = [(path, (status := os.stat(path)).st_size, status.st_mtime_ns) for path in files]
    except OSError as error:
        raise SourceError(f"cannot read {error.filename}: {error.strerror}. Reinstall its package") from None
    return ascii((installed.ORIGIN, stamps)).encode()


def _modules(folder: str) -> Iterator[str]:
    """Every file of a package at any depth, so that no new folder can be forgotten."""
    for entry in os.scandir(folder):
        if entry.is_file():
            yield entry.path
        elif entry.name != "__pycache__":
            yield from _modules(entry.path)
