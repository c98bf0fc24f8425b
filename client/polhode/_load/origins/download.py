"""Getting the current message from one mirror, with as few bytes as what is held allows."""

from __future__ import annotations

import time
from typing import NamedTuple
from urllib.parse import urlsplit

from polhode_shared import codec
from polhode_shared.codec import protocol
from polhode_shared.errors import FormatError
from polhode_shared.files.fetch import FetchError, Reply

from ..cache.entry import EntryState
from ..loaded import Loaded
from . import local
from .mirrors import Link, server_unix_s

_MAX_PART_REQUESTS = 8  # beyond this, one request for the whole message is quicker


class Offer(NamedTuple):
    """A mirror's current message, checked, and the state to record if it is taken."""

    loaded: Loaded
    state: EntryState
    server_unix_s: float | None


def current(link: Link, own: Loaded | None) -> Offer:
    """`own` is what this mirror gave last. A URL names a server's tree or a single file: both are tried."""
    state = link.entry.state()
    known = state if own and state.id == own.message.id else None
    address = urlsplit(link.entry.url)
    named_like_file = bool(address.query) or "." in address.path.rpartition("/")[2]
    is_file = state.serves == "file" if state.serves else named_like_file
    likely, other = (_from_file, _from_tree) if is_file else (_from_tree, _from_file)
    try:
        return likely(link, own, known)
    except (FetchError, FormatError) as error:
        # For the wrong guess a host may answer with a directory listing or its own front page.
        may_be_other = is_absent(error) or type(error) is FormatError
        if not may_be_other or state.serves or not (address.path or address.query):
            raise
        try:
            return other(link, None, None)
        except FetchError:
            raise error from None


def is_absent(error: Exception) -> bool:
    return isinstance(error, FetchError) and error.is_absent


def completed(link: Link, data: bytes, held: Loaded | None, max_requests: int) -> Loaded | None:
    """The message of a head, with the parts not `held` fetched; None if that takes too many requests."""
    name, trusted = link.entry.name, link.options.trusted
    listed = codec.read_head(data, name, trusted).parts
    head, parts = codec.split(data, name)
    if held and held.data:
        parts = codec.split(held.data)[1] | parts
    missing = [digest for digest in listed if digest not in parts]
    if len(missing) > max_requests:
        return None
    for digest in missing:
        size = listed[digest]
        parts[digest] = link.get(protocol.part_path(digest), size + size // 8 + 1024).data or b""
        codec.check_part(parts[digest], digest, size, name)
    return _decoded(link, codec.join(head, parts, name))


def _from_tree(link: Link, own: Loaded | None, known: EntryState | None) -> Offer:
    if own:
        reply = link.get(protocol.HEAD, codec.MAX_HEAD_BYTES, known)
        try:
            loaded = own if reply.data is None else completed(link, reply.data, own, _MAX_PART_REQUESTS)
        except FetchError as error:
            if not is_absent(error):
                raise
            loaded = None  # the mirror is in the middle of being copied
        if loaded:
            return offer(loaded, "tree", reply)
    reply = link.get(protocol.MESSAGE, codec.MAX_BYTES)
    loaded = _decoded(link, reply.data or b"")
    # The next poll is of the head. The daemon gives that the same ETag; a web server, only the same date.
    own_tag = protocol.etag(codec.split(reply.data or b"")[0])
    if (reply.etag or "").removeprefix("W/") != own_tag:
        reply = Reply(reply.data, None, reply.modified, reply.date)
    return offer(loaded, "tree", reply)


def _from_file(link: Link, own: Loaded | None, known: EntryState | None) -> Offer:
    reply = link.get("", codec.MAX_BYTES, known)
    if own and reply.data is None:
        return offer(own, "file", reply)
    name = link.entry.name.partition("?")[0]
    return offer(local.load_bytes(reply.data or b"", name, link.options.trusted, name), "file", reply)


def offer(loaded: Loaded, serves: str, reply: Reply) -> Offer:
    return Offer(loaded, confirmed(loaded.message.id, serves, reply), server_unix_s(reply))


def confirmed(content_id: str, serves: str, reply: Reply) -> EntryState:
    etag, modified = reply.etag or "", reply.modified or ""
    return EntryState(serves=serves, id=content_id, etag=etag, modified=modified, checked_unix_s=time.time())


def _decoded(link: Link, data: bytes) -> Loaded:
    return Loaded(codec.decode(data, link.entry.name, link.options.trusted), link.entry.name, data)
