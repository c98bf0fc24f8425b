"""Sources on this machine: the embedded IERS data, and files."""

from __future__ import annotations

import os
from collections.abc import Sequence
from hashlib import sha256
from typing import TYPE_CHECKING

from polhode_shared import codec, embedded
from polhode_shared.errors import FormatError, SignatureError, SourceError

from .cache import Cache
from .loaded import Loaded

if TYPE_CHECKING:
    from polhode_shared.formats import Document

_BUILT = "embedded"
_BUILDS_KEPT = 4  # several installations may share one cache
_BUILD_WAIT_S = 5.0


def load_embedded(cache: Cache, trusted: Sequence[bytes]) -> Loaded:
    """Parsing the files takes far longer than reading their message, so that is kept, uncompressed."""
    refuse_unsigned("the embedded data", trusted)
    name = f"{_BUILT}/{_installation()}"
    if built := _read_built(cache, name):
        return built
    from . import history
    from .lock import turn

    with turn(cache, f"{_BUILT}.lock", _BUILD_WAIT_S, done=lambda: _read_built(cache, name) is not None):
        if built := _read_built(cache, name):
            return built
        message = embedded.message()
        if cache.write(name, codec.encode(message, compress=False)):
            history.remember(cache, codec.encode(message))
            cache.sweep(_BUILT)
            for old in list(cache.listing(_BUILT))[_BUILDS_KEPT:]:
                cache.remove(f"{_BUILT}/{old}")
    return Loaded(message, embedded.ORIGIN)


def load_files(paths: Sequence[str], trusted: Sequence[bytes]) -> Loaded:
    if len(paths) == 1:
        return load_bytes(_read(paths[0]), paths[0], trusted)
    from polhode_shared import formats

    name = ", ".join(paths)
    refuse_unsigned(name, trusted)
    return _spliced([formats.read_file(path) for path in paths], name)


def load_bytes(data: bytes, name: str, trusted: Sequence[bytes], origin: str = "file") -> Loaded:
    """One file of any kind, named by its path or URL."""
    if not codec.is_message(data):
        from polhode_shared.formats.decoding import unpack

        if not codec.is_message(unpacked := unpack(data, name)):
            return _load_foreign(data, name, trusted, origin)
        data = unpacked
    return Loaded(codec.decode(data, name, trusted), name, data)


def _load_foreign(data: bytes, name: str, trusted: Sequence[bytes], origin: str) -> Loaded:
    from dataclasses import replace

    from polhode_shared import formats

    refuse_unsigned(name, trusted)
    document = formats.read_document(data, name, origin)
    # With no directory and no clock in the provenance, one file has one id on every machine.
    return _spliced([replace(document, input=replace(document.input, name=os.path.basename(name)))], name)


def _spliced(documents: list[Document], name: str) -> Loaded:
    from polhode_shared import formats, splice
    from polhode_shared.message import Message

    if not any(isinstance(document.content, Message) for document in documents):
        documents = [*documents, formats.read_file(embedded.paths()[2], "astropy-iers-data")]
    return Loaded(splice.message_from(documents), name)


def _read(path: str) -> bytes:
    from polhode_shared.formats.decoding import MAX_BYTES

    try:
        with open(path, "rb") as file:
            return file.read(max(MAX_BYTES, codec.MAX_BYTES) + 1)
    except OSError as error:
        raise SourceError(
            f"cannot read {path}: {error.strerror}. "
            "A source is a file, a URL that starts with http:// or https://, 'iers', 'nasa' or 'embedded'"
        ) from None


def refuse_unsigned(name: str, trusted: Sequence[bytes]) -> None:
    if trusted:
        raise SignatureError(
            f"{name}: not a signed polhode message, and a signature by a trusted key is required. "
            "To use it all the same, give no keys (keys=() overrides POLHODE_KEYS)"
        )


def _read_built(cache: Cache, name: str) -> Loaded | None:
    try:
        return Loaded(codec.decode(cache.read(name) or b"", name), embedded.ORIGIN)
    except FormatError:
        return None


def _installation() -> str:
    """Changes with the data and with the code that reads them, even where no version number does."""
    package = os.path.dirname(embedded.__file__)
    files = [os.fspath(path) for path in embedded.paths()]
    try:
        for folder in (package, os.path.join(package, "formats")):
            files += sorted(entry.path for entry in os.scandir(folder) if entry.is_file())
        stamps = [(path, (status := os.stat(path)).st_size, status.st_mtime_ns) for path in files]
    except OSError as error:
        raise SourceError(f"cannot read {error.filename}: {error.strerror}. Reinstall its package") from None
    return sha256(ascii((embedded.ORIGIN, stamps)).encode()).hexdigest()[:32]
