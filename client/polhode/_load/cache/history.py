"""Past messages by id: pinned ones whole and for ever, the others as shared parts within a size limit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from polhode_shared import codec
from polhode_shared.errors import FormatError, SignatureError

from ..loaded import Loaded
from .store import Cache

MAX_BYTES = 256 * 2**20
PINNED, HEADS, PARTS = "pinned", "heads", "parts"


def remember(cache: Cache, data: bytes) -> None:
    """Keep a message that was used, so that its id can be loaded later."""
    head, parts = codec.split(data)
    files = {f"{PARTS}/{digest}": part for digest, part in parts.items()}
    files[f"{HEADS}/{codec.read_head(head).id}"] = head
    for name, content in files.items():
        if cache.read(name) != content and not cache.write(name, content, else_in_memory=False):
            return
    _evict(cache)


def lists(cache: Cache, message_id: str) -> bool:
    return cache.read(f"{HEADS}/{message_id}") is not None


def pin(cache: Cache, loaded: Loaded) -> None:
    name, data = f"{PINNED}/{loaded.message.id}", loaded.to_bytes()
    if cache.read(name) != data:
        cache.write(name, data)


def recall(cache: Cache, message_id: str, trusted: Sequence[bytes]) -> Loaded | None:
    """The message of this id, if the cache has it. Raises if it has it without a trusted signature."""
    refusal = None
    for data in _copies(cache, message_id):
        try:
            message = codec.decode(data, f"the cached message {message_id}", trusted)
        except SignatureError as error:
            refusal = error
        except FormatError:
            continue
        else:
            if message.id == message_id:
                return Loaded(message, "the cache", data)
    if refusal:
        raise refusal
    return None


def _copies(cache: Cache, message_id: str) -> Iterator[bytes]:
    if pinned := cache.read(f"{PINNED}/{message_id}"):
        yield pinned
    head = cache.read(f"{HEADS}/{message_id}") or b""
    if digests := _digests(head):
        yield codec.join(head, {digest: cache.read(f"{PARTS}/{digest}") or b"" for digest in digests})


def _digests(head: bytes) -> list[str]:
    try:
        return list(codec.read_head(head).parts)
    except FormatError:
        return []


def _evict(cache: Cache) -> None:
    """Drop the oldest messages. Size decides and not age, so that a wrong clock loses nothing."""
    for folder in (PINNED, HEADS, PARTS):
        cache.sweep(folder)
    heads, parts = cache.listing(HEADS), cache.listing(PARTS)
    if sum(status.st_size for status in (*heads.values(), *parts.values())) <= MAX_BYTES:
        return
    kept: set[str] = set()
    used_bytes = 0
    for message_id, status in heads.items():
        if used_bytes > MAX_BYTES * 3 // 4:  # leave room, since this pass reads every head that stays
            cache.remove(f"{HEADS}/{message_id}")
            continue
        own = set(_digests(cache.read(f"{HEADS}/{message_id}") or b"")) & parts.keys() - kept
        used_bytes += status.st_size + sum(parts[digest].st_size for digest in own)
        kept |= own
    for digest in parts.keys() - kept:
        cache.remove(f"{PARTS}/{digest}")
