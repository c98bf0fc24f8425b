"""The static tree that makes any web server a mirror. At every moment it is a complete one."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from polhode_shared import codec
from polhode_shared.codec import protocol
from polhode_shared.codec.protocol import IndexEntry
from polhode_shared.errors import FormatError, SourceError
from polhode_shared.files import atomic, installed

from . import messages
from .data_dir import DataDir, locked, sweep

_LOCK_WAIT_S = 60.0


def publish_message(data_dir: DataDir, root: Path, retention_s: float) -> str:
    """Bring the message and the archive in the tree at `root` up to date, and give the message's id."""
    with locked(root, _LOCK_WAIT_S):
        data = data_dir.archive.newest()
        if data is None:
            raise SourceError(f"{data_dir.path} holds no message to publish yet")
        current = codec.read_head(data)
        own = data_dir.archive.entries()
        _refuse_going_back(root, current, own)
        sweep(root, (root / protocol.HEAD).parent, root / protocol.PARTS, root / protocol.ARCHIVE)
        for entry in own:
            with suppress(FormatError, FileNotFoundError):  # damaged, or expired meanwhile
                _copy_message(data_dir.archive, entry, root)
        files = {root / path: content for path, content in protocol.tree(data).items()}
        polled = {root / path: files.pop(root / path) for path in (protocol.MESSAGE, protocol.HEAD)}
        for path, content in files.items():
            atomic.write_if_changed(path, content)
        write_polled(polled)
        # The tree may have a longer memory than the data directory, and keeps it for the retention.
        _write_index(root, set(own), time.time() - retention_s)
        return current.id


def publish_files(data_dir: DataDir, file_names: Iterable[str], root: Path) -> None:
    """The other formats, for a tree whose message is up to date."""
    with locked(root, _LOCK_WAIT_S):
        for name in file_names:
            if (data_dir.files / name).exists():
                write_polled({root / name: (data_dir.files / name).read_bytes()})


def write_polled(files: Mapping[Path, bytes]) -> None:
    """Give changed files one date, a whole second later than before.

    A web server makes its ETag and Last-Modified from that date, and clients poll with those.
    """
    dates_s = {int(path.stat().st_mtime) for path in files if path.exists()}
    if len(dates_s) > 1 or not all(atomic.holds(path, data) for path, data in files.items()):
        mtime_s = max(int(time.time()), max(dates_s, default=0) + 1)
        for path, data in files.items():
            atomic.write(path, data, mtime_s=mtime_s)


def is_unsigned_embedded(head: codec.Head) -> bool:
    """Whether a server with no configuration and no key could have made it."""
    package = installed.ORIGIN.split()[0]
    return not head.signers and all(given.origin.startswith(package) for given in head.provenance.inputs)


def _refuse_going_back(root: Path, current: codec.Head, own: Iterable[IndexEntry]) -> None:
    try:
        published = codec.read_head((root / protocol.HEAD).read_bytes())
    except (FormatError, FileNotFoundError):
        return
    if published.provenance.made_unix_s > current.provenance.made_unix_s:
        raise SourceError(
            f"{root} holds a newer message than this data directory, and clients do not go back. "
            "Check that it is the right data directory"
        )
    is_foreign = all(entry.id != published.id for entry in own)
    if is_unsigned_embedded(current) and not is_unsigned_embedded(published) and is_foreign:
        raise SourceError(
            f"{root} holds another server's message, which the unsigned embedded data would replace. "
            "Give that server's --config and --data-dir, or use another directory"
        )


def _copy_message(source: messages.Archive, entry: IndexEntry, root: Path) -> None:
    head, target = source.path(entry).read_bytes(), root / protocol.archive_path(entry.id)
    if not atomic.holds(target, head):
        for digest, part in codec.split(source.read(entry))[1].items():
            atomic.write_if_changed(root / protocol.part_path(digest), part)
        atomic.write(target, head)


def _write_index(root: Path, own: set[IndexEntry], expiry_unix_s: float) -> None:
    """The index drops a message before its head goes, and the head goes before its parts."""
    heads = {}
    for path in (root / protocol.ARCHIVE).iterdir():
        with suppress(FormatError):
            if protocol.is_digest(path.name):
                heads[IndexEntry(path.name, codec.read_head(path.read_bytes()).provenance.made_unix_s)] = path
    expired = messages.expired(sorted(heads, key=messages.by_date), expiry_unix_s)
    gone = [heads.pop(entry) for entry in expired if entry not in own]
    write_polled({root / protocol.INDEX: protocol.encode_index(heads)})
    for path in gone:
        path.unlink()
    if gone:
        messages.remove_unlisted_parts(root / protocol.PARTS, heads.values())
