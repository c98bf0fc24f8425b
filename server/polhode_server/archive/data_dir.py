"""The server's directory. Each name ends in the version of its format.

archive-1/      the messages: `archive.Archive`
upstreams-1/    the last good copy of each upstream, its recent issues, and any fit of H(t): `copies.Copies`
files-1/        the current message in other tools' formats
report-1.json   how the last run went: `report.Report`
"""

from __future__ import annotations

import errno
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from polhode_shared.errors import SourceError
from polhode_shared.files import atomic
from polhode_shared.sources import logs
from polhode_shared.sources.copies import Copies

from .messages import Archive


class BusyError(SourceError):
    """Another process is writing to a directory."""


class DataDir:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.archive = Archive(path)
        self.copies = Copies(path)
        self.files = path / "files-1"
        self.report = path / "report-1.json"

    def sweep(self) -> None:
        sweep(self.path, self.archive.folder, self.archive.parts, self.copies.folder, self.files)


def sweep(*folders: Path) -> None:
    """Remove what killed writers left, whatever its date. The caller holds the lock, so none is alive."""
    for folder in folders:
        atomic.sweep(folder, older_than_s=-math.inf)


@contextmanager
def locked(directory: Path, wait_s: float, name: str = ".lock") -> Iterator[int]:
    """Be a directory's only writer, with any child that inherits the descriptor. Death frees the lock."""
    import fcntl  # noqa: PLC0415 - absent on Windows, where build --input and keygen still work

    if directory.is_file():
        raise SourceError(f"{directory} is a file. Name a directory")
    directory.mkdir(parents=True, exist_ok=True)
    deadline = time.monotonic() + wait_s
    with open(directory / name, "ab") as file:
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() >= deadline:
                    raise BusyError(
                        f"another polhode-server is writing to {directory}. Stop it, or use another directory"
                    ) from None
                time.sleep(0.05)
            except OSError as error:
                if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                    raise
                logs.warning("no_lock", directory=directory, reason=logs.describe(error))
                break
        yield file.fileno()
