"""Files as a source, whether read from the disk or downloaded."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from polhode_shared import codec
from polhode_shared.codec import protocol
from polhode_shared.errors import FormatError, SourceError
from polhode_shared.files import installed

from ..loaded import Loaded, refuse_unsigned

if TYPE_CHECKING:
    from polhode_shared.formats import Document


def load_files(paths: Sequence[str], trusted: Sequence[bytes]) -> Loaded:
    if len(paths) == 1:
        path = os.path.join(paths[0], protocol.MESSAGE) if is_tree(paths) else paths[0]
        return load_bytes(_read(path), path, trusted)
    from polhode_shared import formats

    name = ", ".join(paths)
    refuse_unsigned(name, trusted)
    return _spliced([formats.read_file(path) for path in paths], name)


def is_tree(paths: Sequence[str]) -> bool:
    """Whether they name a directory that polhode-server publish wrote."""
    return len(paths) == 1 and os.path.exists(os.path.join(paths[0], protocol.MESSAGE))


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


def load_bytes(data: bytes, name: str, trusted: Sequence[bytes], origin: str = "file") -> Loaded:
    """One file of any kind, named by its path or URL."""
    if not codec.is_message(data):
        from polhode_shared.files.decoding import unpack

        if not codec.is_message(unpacked := unpack(data, name)):
            return _load_foreign(data, name, trusted, origin)
        data = unpacked
    return Loaded(codec.decode(data, name, trusted), name, data)


def _load_foreign(data: bytes, name: str, trusted: Sequence[bytes], origin: str) -> Loaded:
    from dataclasses import replace

    from polhode_shared import formats

    refuse_unsigned(name, trusted)
    document = formats.read_document(data, name, origin)
    # With no directory and no clock in the provenance, the id does not depend on where or when it is read.
    return _spliced([replace(document, input=replace(document.input, name=os.path.basename(name)))], name)


def _spliced(documents: list[Document], name: str) -> Loaded:
    from polhode_shared import formats, splice
    from polhode_shared.message import Message

    if not any(isinstance(document.content, Message) for document in documents):
        documents = [*documents, formats.read_file(installed.paths()[2], "astropy-iers-data")]
    return Loaded(splice.message_from(documents), name)


def _read(path: str) -> bytes:
    from polhode_shared.files.decoding import MAX_BYTES

    try:
        with open(path, "rb") as file:
            return file.read(max(MAX_BYTES, codec.MAX_BYTES) + 1)
    except OSError as error:
        raise SourceError(
            f"cannot read {path}: {error.strerror}. "
            "A source is a file, a URL that starts with http:// or https://, 'iers', 'nasa' or 'embedded'"
        ) from None
