"""Other publishers' tables of EOP, from files or from memory, as one message."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from polhode_shared import codec, formats, splice
from polhode_shared.files import installed
from polhode_shared.formats import Document
from polhode_shared.message import Input, Message
from polhode_shared.splice import fill
from polhode_shared.validation.dataset import Dataset

from ..loaded import Loaded
from ..request.options import Method
from ..request.sources import Source


def documents_of(source: Source) -> list[Document]:
    if source.kind == "table":
        return [formats.read_table(source.table)]
    if source.kind == "embedded":
        return [formats.read_file(path, installed.ORIGIN) for path in installed.paths()]
    return [formats.read_file(path) for path in source.locations]


def from_bytes(data: bytes, name: str, origin: str, method: Method | None) -> Loaded:
    document = formats.read_document(data, name, origin)
    # With no directory and no clock in the provenance, the id does not depend on where or when it is read.
    placeless = replace(document, input=replace(document.input, name=os.path.basename(name)))
    return made_of([placeless], name, method)


def made_of(documents: Sequence[Document], name: str, method: Method | None) -> Loaded:
    if not any(isinstance(document.content, Message) for document in documents):
        documents = [*documents, *_installed_leap_seconds()]
    if method == "combine":
        return _combined(documents, name)
    doubts: list[str] = []
    message = splice.message_from(documents, warn=doubts.append)
    return Loaded(message, name, notes=tuple(doubts))


def as_document(message: Message, name: str) -> Document:
    return Document(message, Input(name, "", message.id))


def filled(documents: Sequence[Document], filler: Message, name: str) -> Loaded:
    doubts: list[str] = []
    message = fill.filled(documents, filler, doubts.append)
    return Loaded(message, name, notes=tuple(doubts))


def _installed_leap_seconds() -> list[Document]:
    path = installed.leap_seconds()
    return [_installed(path)] if path else []


@cache
def _installed(path: Path) -> Document:
    return formats.read_file(path, installed.PACKAGE)


def _combined(documents: Sequence[Document], name: str) -> Loaded:
    from polhode_shared.estimate.methods import assemble  # noqa: PLC0415 - a splice starts without it

    assembly = assemble([*map(Dataset, documents)], "combine")
    doubts = []
    for given, finding in assembly.findings.items():
        for text in filter(None, (finding.set_aside, finding.warning)):
            doubts.append(text if given.name in text else f"{given.name}: {text}")
    return Loaded(codec.seal(assembly.message), name, notes=tuple(dict.fromkeys(doubts)))
