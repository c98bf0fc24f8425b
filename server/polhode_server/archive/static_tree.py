"""The static tree that makes any web server a mirror. At every moment it is a complete one.

A tree may outlive its data directory, as it does under a CI job. So it guards its own message against a
worse one, and keeps its own archive.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from polhode_shared import codec
from polhode_shared.codec import protocol, signing
from polhode_shared.codec.protocol import IndexEntry
from polhode_shared.errors import FormatError, SignatureError, SourceError
from polhode_shared.files import atomic, installed
from polhode_shared.message import Message
from polhode_shared.sources import logs
from polhode_shared.sources.making import loses_observations
from polhode_shared.units import ns_to_date

from . import index_page, messages
from .data_dir import DataDir, locked, sweep

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_LOCK_WAIT_S = 60.0
_LOCK_NAME = ".publishing"  # not that of a data directory, which may be the same one


def published(root: Path) -> bytes | None:
    """The tree's current message, unless it is absent or damaged."""
    with suppress(FormatError, OSError):
        data = (root / protocol.MESSAGE).read_bytes()
        codec.decode(data, str(root))
        return data
    return None


def publish_message(
    data_dir: DataDir, root: Path, retention_s: float, keys: Sequence[Ed25519PrivateKey] = ()
) -> str:
    """Bring the message and the archive in the tree at `root` up to date, and give the message's id."""
    with locked(root, _LOCK_WAIT_S, _LOCK_NAME):
        data = data_dir.archive.newest()
        if data is None:
            raise SourceError(f"{data_dir.path} holds no message to publish yet")
        own = data_dir.archive.entries()
        _refuse_worse(root, data, own)
        sweep(root, (root / protocol.HEAD).parent, root / protocol.PARTS, root / protocol.ARCHIVE)
        _expire(root, retention_s, spared=own)  # first, in case the disk is full
        for entry in own:
            with suppress(FormatError, FileNotFoundError):  # damaged, or expired meanwhile
                _copy_message(data_dir.archive, entry, root)
        files = {root / path: content for path, content in protocol.tree(data).items()}
        polled = {root / path: files.pop(root / path) for path in (protocol.MESSAGE, protocol.HEAD)}
        for path, content in files.items():
            atomic.write_if_changed(path, content)
        write_polled(polled)
        heads = _expire(root, retention_s, spared=own)
        _write_index(root, heads)
        _sign_anew(root, heads, keys)
        return codec.read_head(data).id


def publish_files(data_dir: DataDir, file_names: Iterable[str], root: Path) -> None:
    """The other formats and the index page, for a tree whose message is up to date."""
    with locked(root, _LOCK_WAIT_S, _LOCK_NAME):
        for name in file_names:
            if (data_dir.files / name).exists():
                write_polled({root / name: (data_dir.files / name).read_bytes()})
        if index_page.may_write(root):
            write_polled({root / index_page.FILE_NAME: index_page.render(root)})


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
    origins = (given.origin for given in head.provenance.inputs)
    return not head.signers and all(origin.startswith(installed.PACKAGE) for origin in origins)


def _refuse_worse(root: Path, data: bytes, own: Iterable[IndexEntry]) -> None:
    held_data = published(root)
    if held_data is None:
        return
    new, held = codec.read_head(data), codec.read_head(held_data)
    if held.provenance.made_unix_s > new.provenance.made_unix_s:
        raise SourceError(
            f"{root} holds a newer message than the data directory does, and clients refuse an older one. "
            "Check the clock, and that this is the right data directory"
        )
    if all(entry.id != held.id for entry in own):  # else the run has compared the two already
        if is_unsigned_embedded(new) and not is_unsigned_embedded(held):
            raise SourceError(
                f"{root} holds another server's message, and publish will not overwrite that with the "
                "embedded data. Give that server's --config and --key, or use another directory"
            )
        new_message, held_message = (codec.decode(each, str(root)) for each in (data, held_data))
        if loses_observations(new_message, held_message):
            raise SourceError(
                f"{root} keeps its message, which has {_observations(held_message)}, since the new one has "
                f"{_observations(new_message)}. Check the upstreams. To replace the message all the same, "
                f"delete {root / protocol.MESSAGE}"
            )
    if held.signers and not new.signers:
        logs.warning("signatures_removed", directory=root, reason="no signing key was given")


def _observations(message: Message) -> str:
    span_ns = messages.observed_span_ns(message)
    return "observations from {} to {}".format(*map(ns_to_date, span_ns)) if span_ns else "no observations"


def _copy_message(source: messages.Archive, entry: IndexEntry, root: Path) -> None:
    head, target = source.path(entry).read_bytes(), _head_path(root, entry)
    if not atomic.holds(target, head):
        for digest, part in codec.split(source.read(entry))[1].items():
            atomic.write_if_changed(root / protocol.part_path(digest), part)
        atomic.write(target, head)


def _expire(root: Path, retention_s: float, spared: Iterable[IndexEntry]) -> dict[IndexEntry, codec.Head]:
    """The heads that stay. The index drops a message before its head goes, and the head before its parts."""
    heads = {}
    for path in (root / protocol.ARCHIVE).glob("*"):
        with suppress(FormatError):
            if protocol.is_digest(path.name):
                head = codec.read_head(path.read_bytes())
                heads[IndexEntry(path.name, head.provenance.made_unix_s)] = head
    gone = set(messages.expired(sorted(heads, key=messages.by_date), retention_s)).difference(spared)
    with suppress(FormatError, FileNotFoundError):  # A killed run may have archived its successor already.
        served = codec.read_head((root / protocol.HEAD).read_bytes())
        gone.discard(IndexEntry(served.id, served.provenance.made_unix_s))
    heads = {entry: head for entry, head in heads.items() if entry not in gone}
    if gone:
        with suppress(OSError):  # a full disk has room for the index only afterwards
            _write_index(root, heads)
        for entry in gone:
            _head_path(root, entry).unlink()
        messages.remove_unlisted_parts(root / protocol.PARTS, (_head_path(root, entry) for entry in heads))
    return heads


def _write_index(root: Path, entries: Iterable[IndexEntry]) -> None:
    write_polled({root / protocol.INDEX: protocol.encode_index(entries)})


def _sign_anew(root: Path, heads: Mapping[IndexEntry, codec.Head], keys: Sequence[Ed25519PrivateKey]) -> None:
    """Rotate the keys of messages that only the tree holds. One that none of the keys signed is not ours."""
    signers = list(map(signing.public_key, keys))
    for entry, head in heads.items():
        if keys and set(head.signers) != set(signers):
            data = _head_path(root, entry).read_bytes()
            with suppress(SignatureError):
                codec.read_head(data, trusted=signers)
                atomic.write(_head_path(root, entry), codec.sign(data, keys))


def _head_path(root: Path, entry: IndexEntry) -> Path:
    return root / protocol.archive_path(entry.id)
