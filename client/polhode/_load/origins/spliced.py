"""Files of other publishers' formats as one message."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from polhode_shared import formats, splice
from polhode_shared.files import installed
from polhode_shared.formats import Document
from polhode_shared.message import Message

from ..loaded import Loaded


def from_paths(paths: Sequence[str], name: str) -> Loaded:
    return _with_leap_seconds([formats.read_file(path) for path in paths], name)


def from_bytes(data: bytes, name: str, origin: str) -> Loaded:
    document = formats.read_document(data, name, origin)
    # With no directory and no clock in the provenance, the id does not depend on where or when it is read.
    placeless = replace(document, input=replace(document.input, name=os.path.basename(name)))
    return _with_leap_seconds([placeless], name)


def _with_leap_seconds(documents: list[Document], name: str) -> Loaded:
    if not any(isinstance(document.content, Message) for document in documents):
        documents = [*documents, formats.read_file(installed.paths().leap_seconds, "astropy-iers-data")]
    return from_documents(documents, name)


def from_documents(documents: Sequence[Document], name: str) -> Loaded:
    doubts: list[str] = []
    message = splice.message_from(documents, warn=doubts.append)
    return Loaded(message, name, notes=tuple(doubts))
