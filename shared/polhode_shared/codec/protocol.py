"""The paths of the protocol, relative to a source's URL: the same on the daemon and on a static mirror.

    v1/message              the whole current message: a client's first download
    v1/head                 its head, which clients poll with If-None-Match or If-Modified-Since
    v1/parts/<digest>       a compressed part, as `codec.split` gives it; never changes
    v1/archive/<id>         a message, current or past: whole, or its head if its parts are under v1/parts
    v1/archive/index.json   the id and date of each message in the archive: `encode_index`

What a publisher must do:

- Write in the order of `tree`, then the index, so that nothing names a file that is not there yet.
- Keep every part that a head in the archive lists (`codec.read_head(head).parts`).
- Make a client's first poll a 304. The daemon gives v1/head and v1/message the same `etag`. In a static
  tree the two get the same modification time (`atomic.write(..., mtime_s=)`), and that time goes up by a
  whole second or more with each change, since web servers derive their validators from it.
- Give each new message a later `made_unix_s` than the last: clients do not go back.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from hashlib import sha256
from typing import NamedTuple

from ..errors import FormatError
from . import envelope
from .fields import field, maps, number

MESSAGE = "v1/message"
HEAD = "v1/head"
PARTS = "v1/parts"
ARCHIVE = "v1/archive"
INDEX = "v1/archive/index.json"
CONTENT_TYPE = "application/octet-stream"
DIGEST_PATTERN = "[0-9a-f]{64}"  # of a part's digest and of an id
MAX_INDEX_BYTES = 16 * 2**20
_INDEX_VERSION = 1


class IndexEntry(NamedTuple):
    """One message of an archive."""

    id: str
    made_unix_s: float


def is_digest(text: str) -> bool:
    """Whether text has the form of an id or a part's digest, and so is safe in a path."""
    return re.fullmatch(DIGEST_PATTERN, text) is not None


def part_path(digest: str) -> str:
    return f"{PARTS}/{digest}"


def archive_path(message_id: str) -> str:
    return f"{ARCHIVE}/{message_id}"


def etag(head: bytes) -> str:
    """The quoted ETag of a head and of its whole message. Unlike the id, it changes with the signatures."""
    return f'"{sha256(head).hexdigest()[:32]}"'


def tree(data: bytes) -> dict[str, bytes]:
    """Every file of a whole message but the index, by path, in an order that is safe to write."""
    head, parts = envelope.split(data)
    files = {part_path(digest): part for digest, part in parts.items()}
    return files | {archive_path(envelope.read_head(head).id): head, MESSAGE: data, HEAD: head}


def encode_index(entries: Iterable[tuple[str, float]]) -> bytes:
    """The index of (id, made_unix_s) pairs, oldest first."""
    ordered = sorted((IndexEntry(*entry) for entry in entries), key=_by_date)
    index = {"version": _INDEX_VERSION, "messages": [entry._asdict() for entry in ordered]}
    return json.dumps(index, separators=(",", ":")).encode() + b"\n"


def decode_index(data: bytes, name: str) -> list[IndexEntry]:
    """The entries of an index, oldest first."""
    try:
        index = json.loads(data)
        if not isinstance(index, dict):
            raise FormatError("it is not a JSON object")
        if field(index, "version", int) != _INDEX_VERSION:
            raise FormatError(f"it has version {index['version']}. Upgrade polhode")
        entries = [IndexEntry(field(e, "id", str), number(e, "made_unix_s")) for e in maps(index, "messages")]
        if not all(is_digest(entry.id) for entry in entries):
            raise FormatError("an id is not 64 hex digits")
    except (ValueError, RecursionError) as error:
        raise FormatError(f"{name}: not an archive index that can be read: {error}") from None
    return sorted(entries, key=_by_date)


def as_of(entries: Iterable[IndexEntry], unix_s: float) -> IndexEntry | None:
    """The message that was current at a time: the last one made by then."""
    return max((entry for entry in entries if entry.made_unix_s <= unix_s), key=_by_date, default=None)


def _by_date(entry: IndexEntry) -> tuple[float, str]:
    return entry.made_unix_s, entry.id
