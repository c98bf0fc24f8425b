"""Writing a file so that a reader, or a crash, finds the old content or the new and nothing between."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from pathlib import Path

_SUFFIX = ".partial"


def write(
    path: str | os.PathLike[str], data: bytes, *, mode: int = 0o666, mtime_s: int | None = None
) -> None:
    """Replace `path`, making its directory if need be. Raises `OSError`, and then leaves `path` as it was.

    The umask applies to `mode`. A writer that is killed leaves a hidden file behind, which `sweep` removes.
    """
    target = Path(path)
    if not target.parent.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{os.urandom(8).hex()}{_SUFFIX}")
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if mtime_s is not None:
            os.utime(partial, (mtime_s, mtime_s))
        os.replace(partial, target)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise
    _sync_directory(target.parent)


def write_output(path: Path, data: bytes) -> None:
    """`write` for a path that a user gave: a link is followed, and a pipe or device is not replaced."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)
    else:
        write(path.resolve(), data)


def sweep(directory: str | os.PathLike[str], older_than_s: float = 3600) -> None:
    """Remove what killed writers left in a directory, sparing files that a live one may still be writing."""
    for partial in Path(directory).glob(f".*{_SUFFIX}"):
        with suppress(OSError):
            if time.time() - partial.stat().st_mtime >= older_than_s:
                partial.unlink()


def _sync_directory(directory: Path) -> None:
    """Keep renames in order across a power cut, on the systems that allow it."""
    with suppress(OSError):
        descriptor = os.open(directory, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def holds(path: Path, data: bytes) -> bool:
    try:
        return path.stat().st_size == len(data) and path.read_bytes() == data
    except FileNotFoundError:
        return False


def write_if_changed(path: Path, data: bytes) -> None:
    if not holds(path, data):
        write(path, data)
