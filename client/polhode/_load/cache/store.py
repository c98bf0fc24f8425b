"""The cache directory as a store that never fails: what cannot be written stays in this process's memory.

Every file is replaced atomically and checked when read, so that reading needs no lock.
"""

from __future__ import annotations

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

from polhode_shared.files import atomic

from ..request.options import Location

_FORMAT = "v1"
_MAX_FILE_BYTES = 64 * 2**20
_unwritten: dict[tuple[Path | None, str], bytes] = {}


def default_directory() -> Path | None:
    """The platform's cache directory for polhode, or None for a user with no home."""
    if sys.platform == "linux":  # what platformdirs would answer, without the time that its import takes
        base = os.environ.get("XDG_CACHE_HOME", "")
        directory = Path(base if os.path.isabs(base) else os.path.expanduser("~/.cache"), "polhode")
    else:
        import platformdirs  # noqa: PLC0415 - start-up

        directory = platformdirs.user_cache_path("polhode", appauthor=False)
    return directory if directory.is_absolute() else None


class Cache:
    def __init__(self, directory: Location | None) -> None:
        self.directory = Path(directory) if directory else default_directory()
        self.write_failure: str | None = None

    def path(self, name: str) -> Path:
        if self.directory is None:
            raise FileNotFoundError(0, "there is no home directory")
        return self.directory / _FORMAT / name

    def read(self, name: str) -> bytes | None:
        if (self.directory, name) in _unwritten:
            return _unwritten.get((self.directory, name))
        with suppress(OSError):
            path = self.path(name)
            status = path.stat()
            if stat.S_ISREG(status.st_mode) and status.st_size <= _MAX_FILE_BYTES:  # a pipe would block
                return path.read_bytes()
        return None

    def write(self, name: str, data: bytes, *, else_in_memory: bool = True, hint: bool = False) -> bool:
        """Whether it reached the disk. The loss of a `hint` is not worth a warning."""
        try:
            atomic.write(self.path(name), data)
        except OSError as error:
            if else_in_memory:
                _unwritten[self.directory, name] = data
            if else_in_memory and not hint:
                self.write_failure = (
                    f"the cache {self.directory or 'directory'} cannot be written ({error.strerror}), so "
                    "what was loaded is kept for this process only. Set POLHODE_CACHE to a writable directory"
                )
            return False
        _unwritten.pop((self.directory, name), None)
        return True

    def remove(self, name: str) -> None:
        _unwritten.pop((self.directory, name), None)
        with suppress(OSError):
            self.path(name).unlink()

    def sweep(self, folder: str) -> None:
        with suppress(OSError):
            atomic.sweep(self.path(folder))

    def names(self, folder: str) -> list[str]:
        """What a folder holds, on the disk or in memory."""
        places = (name.rpartition("/") for directory, name in list(_unwritten) if directory == self.directory)
        return [*{*self.listing(folder), *(name for parent, _, name in places if parent == folder)}]

    def listing(self, folder: str) -> dict[str, os.stat_result]:
        """What a folder holds, newest first."""
        found = {}
        with suppress(OSError):
            for entry in list(os.scandir(self.path(folder))):
                with suppress(OSError):
                    if not entry.name.startswith("."):
                        found[entry.name] = entry.stat()
        return dict(sorted(found.items(), key=lambda item: -item[1].st_mtime_ns))
