"""Every message that the server has made: a head for each, and the parts that they share.

A head's name holds its date and id, so there is no index to fall out of step after a crash.
It is written after its parts, and removed before them.
"""

from __future__ import annotations

import re
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from polhode_shared import codec
from polhode_shared.codec import protocol, signing
from polhode_shared.codec.protocol import IndexEntry
from polhode_shared.errors import FormatError, SourceError
from polhode_shared.files import atomic
from polhode_shared.files.atomic import write_if_changed
from polhode_shared.message import Message
from polhode_shared.message.series import Status
from polhode_shared.sources import logs

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_HEAD_NAME = re.compile(rf"(\d+)-({protocol.DIGEST_PATTERN})\.head")


class Archive:
    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "archive-1"
        self.parts = self.folder / "parts"

    def entries(self) -> list[IndexEntry]:
        """From the oldest to the newest."""
        names = (_HEAD_NAME.fullmatch(path.name) for path in self.folder.glob("*.head"))
        return sorted((IndexEntry(name[2], int(name[1]) / 1000) for name in names if name), key=by_date)

    def path(self, entry: IndexEntry) -> Path:
        return self.folder / f"{round(entry.made_unix_s * 1000)}-{entry.id}.head"

    def read(self, entry: IndexEntry) -> bytes:
        """The whole message, its parts checked. Raises `FormatError` if it is damaged."""
        name = str(self.path(entry))
        try:
            head = self.path(entry).read_bytes()
            listed = codec.read_head(head, name)
            parts = {digest: (self.parts / digest).read_bytes() for digest in listed.parts}
        except OSError as error:
            raise FormatError(f"{name}: {logs.describe(error)}") from error
        if listed.id != entry.id:
            raise FormatError(f"{name} holds another message than its name says")
        for digest, size in listed.parts.items():
            codec.check_part(parts[digest], digest, size, name)
        return codec.join(head, parts, name)

    def load(self, id: str) -> Message:
        """Raises `SourceError` if there is no such message, and `FormatError` if it is damaged."""
        for entry in self.entries():
            if entry.id == id:
                return codec.decode(self.read(entry), str(self.path(entry)))
        raise SourceError(f"the archive holds no message {id!r}")

    def newest(self) -> bytes | None:
        """The newest message that is not damaged."""
        for entry in reversed(self.entries()):
            try:
                return self.read(entry)
            except FormatError as error:
                logs.error("archive_damaged", id=entry.id, reason=logs.describe(error))
        return None

    def add(self, data: bytes) -> None:
        """Store a whole message, dated to the millisecond. This also mends the parts that it shares."""
        head, parts = codec.split(data)
        for digest, part in parts.items():
            write_if_changed(self.parts / digest, part)
        listed = codec.read_head(head)
        atomic.write(self.path(IndexEntry(listed.id, listed.provenance.made_unix_s)), head)

    def sign(self, keys: Sequence[Ed25519PrivateKey]) -> int:
        """Have every message signed by just these keys. Gives how many were not."""
        signers, count = set(map(signing.public_key, keys)), 0
        for path in map(self.path, reversed(self.entries())):
            with suppress(FormatError):
                head = path.read_bytes()
                if set(codec.read_head(head).signers) != signers:
                    atomic.write(path, codec.sign(head, keys))
                    count += 1
        if count and not keys:
            logs.warning("signatures_removed", messages=count, reason="no signing key was given")
        return count

    def expire(self, retention_s: float) -> None:
        """This only deletes, so it works on a full disk."""
        gone = expired(self.entries(), retention_s)
        for entry in gone:
            self.path(entry).unlink()
        if gone:
            remove_unlisted_parts(self.parts, map(self.path, self.entries()))


def observed_span_ns(message: Message) -> tuple[int, int] | None:
    """The first and the last observed epoch, or None if the message holds nothing but predictions."""
    observed_ns = message.rotation.tai_ns[message.rotation.status < Status.PREDICTED]
    return (int(observed_ns[0]), int(observed_ns[-1])) if observed_ns.size else None


def by_date(entry: IndexEntry) -> float:
    return entry.made_unix_s


def expired(entries: Sequence[IndexEntry], retention_s: float) -> list[IndexEntry]:
    """Those that were replaced longer ago than the retention, so that every later date has its message.

    Time counts up to the newest message, so that a clock that has jumped ahead does not empty an archive.
    """
    before_unix_s = min(max(map(by_date, entries), default=0), time.time()) - retention_s
    return [entry for entry, successor in pairwise(entries) if successor.made_unix_s < before_unix_s]


def remove_unlisted_parts(folder: Path, heads: Iterable[Path]) -> None:
    listed: set[str] = set()
    for head in heads:
        with suppress(FormatError):
            listed.update(codec.read_head(head.read_bytes()).parts)
    for part in folder.iterdir():
        if protocol.is_digest(part.name) and part.name not in listed:
            part.unlink()
