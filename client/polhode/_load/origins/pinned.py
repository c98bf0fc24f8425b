"""One exact message, by id or by date: from the cache if it is there, else from a mirror's archive."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256

from polhode_shared import codec
from polhode_shared.codec import protocol
from polhode_shared.errors import ArgumentError, FormatError, SignatureError, SourceError
from polhode_shared.files import installed
from polhode_shared.message import Message

from ..cache import history
from ..cache.entry import CacheEntry
from ..cache.lock import WAIT_SHARE, turn
from ..cache.store import Cache
from ..loaded import Loaded
from ..request.options import Options
from ..request.sources import Source
from ..request.staleness import date_text
from . import download, local
from .mirrors import Absent, Link, Round

_DATES = "dates"


def load_pinned(source: Source, cache: Cache, options: Options, newest: Callable[[], Loaded]) -> Loaded:
    """`newest` gives the current message of a source that has no archive."""
    if source.is_tree:
        return _from_tree(source.locations[0], cache, options)
    pinning = _Pinning(source, cache, options)
    if options.id is None:
        if source.kind != "mirrors":
            raise ArgumentError(
                f"as_of needs the archive of a polhode server or mirror, and {source.name} has none. "
                "Name the message by its id instead"
            )
        unix_s = options.as_of_unix_s or 0.0
        return pinning.message(pinning.id_as_of(unix_s), made_by_unix_s=unix_s)
    if source.kind == "mirrors":
        return pinning.message(options.id)
    if source.is_callers_own:
        loaded = _of_the_same_files(source, newest(), options.id, cache, options)
    else:
        loaded = history.recall(cache, options.id, options.trusted) or newest()
    if loaded.message.id != options.id:
        return pinning.message(options.id)
    history.pin(cache, loaded)
    return loaded


def _of_the_same_files(
    source: Source, now: Loaded, message_id: str, cache: Cache, options: Options
) -> Loaded:
    """Another release, or a newer leap second file, makes another message of the very same files."""
    if now.message.id == message_id:
        return now
    kept = history.recall(cache, message_id, options.trusted)
    if kept is None or not _files(now.message) or _files(kept.message) != _files(now.message):
        raise ArgumentError(f"{source.name} gives the message {now.message.id}, not {message_id}")
    return kept


def _files(message: Message) -> set[str]:
    """The digests of the inputs that the caller gave."""
    inputs = message.provenance.inputs
    return {each.sha256 for each in inputs if not each.origin.startswith(installed.PACKAGE)} - {""}


def _from_tree(root: str, cache: Cache, options: Options) -> Loaded:
    message_id = options.id or local.id_as_of(root, options.as_of_unix_s or 0.0)
    loaded = None
    with suppress(SignatureError):  # the tree may have been signed anew since
        loaded = history.recall(cache, message_id, options.trusted)
    loaded = loaded or local.load_archived(root, message_id, options.trusted)
    if options.id is None and loaded.message.provenance.made_unix_s > (options.as_of_unix_s or 0.0):
        raise FormatError(f"{root}: its index gives a wrong date for the message {message_id}")
    history.pin(cache, loaded)
    return loaded


class _Pinning:
    def __init__(self, source: Source, cache: Cache, options: Options) -> None:
        self._source, self._cache, self._options = source, cache, options
        self._entries = (
            [CacheEntry(cache, url) for url in source.locations] if source.kind == "mirrors" else []
        )
        self._round = Round(options, has_fallback=False)
        self._found: Loaded | None = None
        self._index: list[protocol.IndexEntry] = []

    def message(self, message_id: str, made_by_unix_s: float | None = None) -> Loaded:
        loaded = self._recall(message_id) or self._obtain(message_id)
        if made_by_unix_s is not None and loaded.message.provenance.made_unix_s > made_by_unix_s:
            raise FormatError(
                f"{self._source.name}: its index gives a wrong date for the message {message_id}"
            )
        history.pin(self._cache, loaded)
        return loaded

    def id_as_of(self, unix_s: float) -> str:
        """Once an index has a later message the answer is final, and is never asked for again."""
        keys = (f"{entry.key} {unix_s!r}".encode() for entry in self._entries)
        names = [f"{_DATES}/{sha256(key).hexdigest()[:32]}" for key in keys]
        answers = [self._read_answer(name) for name in names]
        known = max(answers, key=len)
        unsettled = len(known) < 2  # an answer is the chosen message, then a later one if there was any
        if unsettled and not self._options.offline:
            self._round.ask(self._entries, lambda link: self._read_index(link, unix_s))
        if unsettled and (chosen := protocol.as_of(self._index, unix_s)):
            if unix_s <= time.time() or self._index[-1].made_unix_s > unix_s:
                later = [entry for entry in self._index[-1:] if entry.made_unix_s > unix_s]
                for name in names:
                    self._cache.write(name, protocol.encode_index([chosen, *later]))
            return chosen.id
        if known:
            return known[0].id
        summary = f"the message of {self._source.name} as of {date_text(unix_s)} is not known"
        if self._options.offline:
            raise SourceError(f"offline, and {summary}. Load it once with a network, or give its id")
        raise self._round.error(summary, "Check the date, or give the message's id")

    def _read_answer(self, name: str) -> list[protocol.IndexEntry]:
        try:
            return protocol.decode_index(self._cache.read(name) or b"", name)
        except FormatError:
            return []

    def _read_index(self, link: Link, unix_s: float) -> bool:
        name = link.entry.name
        index = protocol.decode_index(
            _get(link, protocol.INDEX, protocol.MAX_INDEX_BYTES, "an archive"), name
        )
        if not protocol.as_of(index, unix_s):
            start = f"starts on {date_text(index[0].made_unix_s)}" if index else "is empty"
            raise Absent(f"the archive of {name} {start}")
        if not self._index or index[-1].made_unix_s > self._index[-1].made_unix_s:
            self._index = index
        return index[-1].made_unix_s > unix_s

    def _recall(self, message_id: str) -> Loaded | None:
        try:
            return history.recall(self._cache, message_id, self._options.trusted)
        except SignatureError as error:
            if self._options.offline or not self._entries:
                raise
            self._round.failures.append(error)
            return None

    def _obtain(self, message_id: str) -> Loaded:
        if not self._entries or self._options.offline:
            raise SourceError(
                f"the message {message_id} is not in the cache {self._cache.directory}. Load it once from "
                "its server with a network, or from a file that polhode export wrote"
            )
        name = f"{history.PINNED}/{message_id}"
        before = self._cache.read(name)
        wait_s = (self._round.deadline - time.monotonic()) * WAIT_SHARE
        with turn(self._cache, f"{history.PINNED}.lock", wait_s, lambda: self._cache.read(name) != before):
            self._found = self._recall(message_id)
            if not self._found:
                self._round.ask(self._entries, lambda link: self._download(link, message_id))
            if self._found:
                history.pin(self._cache, self._found)  # before the waiters look
                return self._found
        raise self._round.error(f"the message {message_id} could not be had", "Check the id and the source")

    def _download(self, link: Link, message_id: str) -> bool:
        held = None
        with suppress(SignatureError):
            held = link.entry.message(self._options.trusted)
        try:
            data = _get(link, protocol.archive_path(message_id), codec.MAX_BYTES, "that message")
        except Absent:
            found = download.current(link, held).loaded  # a single file has no archive, but may be the one
            if found.message.id != message_id:
                raise
            self._found = found
            return True
        if codec.read_head(data, link.entry.name).id != message_id:
            raise FormatError(f"{link.entry.name} answered with another message than the one asked for")
        self._found = download.completed(link, data, held, codec.MAX_PARTS)
        return True


def _get(link: Link, path: str, max_bytes: int, what: str) -> bytes:
    try:
        return link.get(path, max_bytes).data or b""
    except SourceError as error:
        if download.is_absent(error):
            raise Absent(f"{link.entry.name} does not have {what}") from None
        raise
