"""What the cache holds for one address: its last good content, and how asking it has gone."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from hashlib import sha256
from typing import Any

from polhode_shared import codec
from polhode_shared.codec.fields import MAX_UNIX_S
from polhode_shared.codec.protocol import is_digest
from polhode_shared.errors import FormatError, SignatureError
from polhode_shared.files.safe_text import redact, shown

from ..loaded import Loaded
from . import history
from .store import Cache

_FOLDER = "sources"


@dataclass(frozen=True)
class EntryState:
    """Only ever a hint: losing it costs a request."""

    url: str = ""
    serves: str = ""  # "tree" or "file", once known
    id: str = ""  # of the content that the next four fields are about
    etag: str = ""
    modified: str = ""
    checked_unix_s: float = 0.0
    notes: tuple[str, ...] = ()  # what each process that uses it is warned of
    # The next four are of a message that was made here, from a list of publishers.
    caveat: str = ""
    due_unix_s: float = 0.0
    watched: tuple[str, ...] = ()  # the local files that it depends on
    stamp: str = ""  # of those files, when it was made
    failures: int = 0  # in a row; the remaining fields are about the last
    failed_unix_s: float = 0.0
    error: str = ""
    refused: bool = False  # for its signature
    slow: bool = False  # it cost a wait
    timeout_s: float = 0.0
    settings: str = ""  # a digest of the proxy, certificates and keys; with others it may not recur


def stamp_of(paths: Iterable[str]) -> str:
    """Changes when any of the files does."""
    marks: list[object] = []
    for path in paths:
        with suppress(OSError):
            marks.append((path, (status := os.stat(path)).st_size, status.st_mtime_ns))
    return sha256(ascii(marks).encode()).hexdigest()[:16] if marks else ""


class CacheEntry:
    def __init__(self, cache: Cache, url: str, purpose: str = "message") -> None:
        self.cache, self.url, self.key, self.name = cache, url, redact(url), shown(url)
        self.folder = f"{_FOLDER}/{sha256(f'{purpose} {self.key}'.encode()).hexdigest()[:32]}"
        self._content, self._state = f"{self.folder}/{purpose}", f"{self.folder}/state.json"

    def former(self) -> CacheEntry | None:
        """polhode 0.1 took an @ in the query of an address with no path for the end of a password."""
        key = re.sub(r"(?<=://)[^/]*@", "", self.url)
        return None if key == self.key else CacheEntry(self.cache, key)

    def content(self) -> bytes | None:
        return self.cache.read(self._content)

    def message(self, trusted: Sequence[bytes]) -> Loaded | None:
        """The message held, or its copy in the history if it is corrupt. Raises if it is not trusted."""
        try:
            data = self.content() or b""
            return Loaded(codec.decode(data, f"the cached message of {self.name}", trusted), self.name, data)
        except SignatureError:
            raise
        except FormatError:
            last_id = self.state().id
            copy = history.recall(self.cache, last_id, trusted) if is_digest(last_id) else None
            return copy and copy._replace(origin=self.name)

    def state(self) -> EntryState:
        try:
            stored = json.loads(self.cache.read(self._state) or b"{}")
        except (ValueError, RecursionError):
            return EntryState()
        known = {each.name: type(each.default) for each in fields(EntryState)}
        items = stored.items() if isinstance(stored, dict) else ()
        state = EntryState(**{key: value for key, value in items if _fits(value, known.get(key))})
        return replace(state, notes=tuple(state.notes), watched=tuple(state.watched))

    def store(self, content: bytes) -> None:
        if content != self.content():
            self.cache.write(self._content, content)
            self.cache.sweep(self.folder)

    def forget(self) -> None:
        self.record(EntryState())
        self.cache.remove(self._content)

    def record(self, state: EntryState) -> None:
        text = json.dumps(asdict(replace(state, url=self.name)), indent=1)
        self.cache.write(self._state, text.encode(), hint=True)


def _fits(value: Any, kind: type | None) -> bool:
    """Whether a stored value may stand in a field of that type. None is for a field that is not known."""
    if kind is float:
        return type(value) in (int, float) and abs(value) < MAX_UNIX_S
    if kind is tuple:
        return isinstance(value, list) and all(_fits(each, str) for each in value)
    if kind is str:
        return isinstance(value, str) and value.isprintable()
    return kind is not None and isinstance(value, int) and type(value) is kind and 0 <= value < 2**31
