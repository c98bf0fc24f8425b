"""Files as a source, whether read from the disk or downloaded."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from polhode_shared import codec
from polhode_shared.codec import protocol
from polhode_shared.errors import FormatError, SourceError
from polhode_shared.files import decoding

from ..loaded import Loaded, refuse_unsigned
from ..request.options import Method, Options
from ..request.sources import KINDS_OF_SOURCE, Source


def load_files(source: Source, options: Options) -> Loaded:
    paths, trusted = source.locations, options.trusted
    if len(paths) == 1:
        path = os.path.join(paths[0], protocol.MESSAGE) if source.is_tree else paths[0]
        return load_bytes(_read(path), path, trusted, method=options.method)
    from . import tables  # noqa: PLC0415 - the readers, which a polhode message does not need

    refuse_unsigned(source.name, trusted)
    with _within_memory(source.name):
        return tables.made_of(tables.documents_of(source), source.name, options.method)


def id_as_of(root: str, unix_s: float) -> str:
    path = os.path.join(root, protocol.INDEX)
    entry = protocol.as_of(protocol.decode_index(_read(path), path), unix_s)
    if entry is None:
        raise SourceError(f"the archive of {root} starts after that date; see {path}")
    return entry.id


def load_archived(root: str, message_id: str, trusted: Sequence[bytes]) -> Loaded:
    path = os.path.join(root, protocol.archive_path(message_id))
    if not os.path.exists(path):
        raise SourceError(f"neither the cache nor the archive of {root} has the message {message_id}")
    head, parts = codec.split(_read(path), path)
    listed = codec.read_head(head, path, trusted)
    if listed.id != message_id:
        raise FormatError(f"{path} holds another message than its name says")
    for digest in listed.parts.keys() - parts.keys():
        parts[digest] = _read(os.path.join(root, protocol.part_path(digest)))
    return load_bytes(codec.join(head, parts, path), path, trusted)


def load_bytes(
    data: bytes, name: str, trusted: Sequence[bytes], origin: str = "file", method: Method | None = None
) -> Loaded:
    """One file of any kind, named by its path or URL."""
    with _within_memory(name):
        if codec.is_message(plain := data if codec.is_message(data) else decoding.unpack(data, name)):
            return Loaded(codec.decode(plain, name, trusted), name, plain)
        from . import tables  # noqa: PLC0415 - the readers, which a polhode message does not need

        refuse_unsigned(name, trusted)
        return tables.from_bytes(data, name, origin, method)


@contextmanager
def _within_memory(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise SourceError(
            f"cannot read {name}: out of memory. Allow this process more, or give it a shorter file"
        ) from None


def _read(path: str) -> bytes:
    try:
        with _within_memory(path), open(path, "rb") as file:
            return file.read(max(decoding.MAX_BYTES, codec.MAX_BYTES) + 1)
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}. A source is {KINDS_OF_SOURCE}") from None
