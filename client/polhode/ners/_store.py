"""Getting the message that a configuration names, with FCS_FILE as its cache."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple
from urllib.parse import urlsplit

from polhode_shared import codec
from polhode_shared.errors import PolhodeError, SourceError, StaleError, StaleWarning
from polhode_shared.files import atomic
from polhode_shared.files.decoding import unpack
from polhode_shared.formats.parsing import ners_bytes
from polhode_shared.message import Message

from .._load import load_message
from .._load.cache.entry import CacheEntry, EntryState
from .._load.cache.lock import turn
from .._load.cache.store import Cache
from .._load.origins.local import load_bytes
from .._load.origins.mirrors import CLOCK_TOLERANCE_S, Link, Round
from .._load.request import staleness
from .._load.request.options import OnStale, checked
from .._load.request.sources import NASA_MIRRORS
from ._config import NersConfig

_ON_STALE: dict[str, OnStale] = {"stop": "raise", "warning": "warn", "silent": "ignore"}


class Held(NamedTuple):
    message: Message
    origin: str
    data: bytes  # empty unless the message is in the NERS format
    fetched_unix_s: float
    doubts: tuple[str, ...] = ()  # about a table that was given in place of a message


def obtain(config: NersConfig) -> Held:
    if config.urls:
        held = _Store(config).current()
    elif config.fcs_file:
        held = _parse(_read(config.fcs_file), config.fcs_file)
        held = held._replace(fetched_unix_s=os.path.getmtime(config.fcs_file))
    else:
        loaded = load_message(on_stale=_ON_STALE[config.on_fail_to_read])
        held = Held(loaded.message, loaded.origin, b"", time.time())
    for doubt in held.doubts:
        staleness.warn_of(doubt, once=True)
    return held


def https_first(urls: Iterable[str]) -> list[str]:
    """NASA's configuration names its mirrors by plain HTTP, and their files have no digest or signature."""
    nasa_hosts = {urlsplit(mirror).netloc for mirror in NASA_MIRRORS}
    tried = []
    for url in urls:
        if url.lower().startswith("http://") and (address := urlsplit(url)).netloc.lower() in nasa_hosts:
            tried.append(address._replace(scheme="https").geturl())
        tried.append(url)
    return list(dict.fromkeys(tried))


class _Store:
    """The copy lives in FCS_FILE, or in polhode's cache where that is not named or cannot be written."""

    def __init__(self, config: NersConfig) -> None:
        self._config, self._urls = config, https_first(config.urls)
        self._options = checked(timeout=(config.conn_timeout + config.read_timeout) * len(self._urls))
        self._cache = Cache(self._options.cache)
        self._name = f"ners/{sha256(ascii(config.urls).encode()).hexdigest()[:32]}"
        self._paths = [config.fcs_file] if config.fcs_file else []
        with suppress(OSError):  # a user with no home has no cache
            self._paths.append(os.fspath(self._cache.path(self._name)))

    def current(self) -> Held:
        seen = self._copies()
        held = self._held()
        if held and (self._options.offline or self._is_fresh(held)):
            return held
        if self._options.offline:
            raise SourceError("POLHODE_OFFLINE is set, and no message is cached. Run once with a network")
        with turn(
            self._cache, f"{self._name}.lock", self._config.lock_timeout, lambda: self._copies() != seen
        ):
            if self._copies() != seen and (held := self._held()) and self._is_fresh(held):
                return held
            return self._refreshed(held)

    def _copies(self) -> list[tuple[float, str]]:
        """When each was written, newest first."""
        found = []
        for path in self._paths:
            with suppress(OSError):
                found.append((os.path.getmtime(path), path))
        return sorted(found, reverse=True)

    def _held(self) -> Held | None:
        for written_unix_s, path in self._copies():
            with suppress(PolhodeError):  # a damaged copy is replaced by the next download
                return _parse(_read(path), path)._replace(fetched_unix_s=written_unix_s)
        return None

    def _is_fresh(self, held: Held) -> bool:
        age_s = time.time() - held.fetched_unix_s
        return age_s > -CLOCK_TOLERANCE_S and max(age_s, 0) < self._config.age_fcs

    def _refreshed(self, held: Held | None) -> Held:
        attempt = Round(self._options, has_fallback=held is not None)
        answers: list[Held] = []

        def ask(link: Link) -> bool:
            answers.append(self._download(link))
            link.entry.record(EntryState())
            return True

        if attempt.ask([CacheEntry(self._cache, url, "ners") for url in self._urls], ask):
            return answers[0]
        if held is None:
            raise attempt.error("no mirror gave a usable message, and none is cached", "Check the URL lines")
        if self._config.on_fail_to_read == "stop":
            raise StaleError(
                f"no mirror answered: {attempt.causes()}. ON_FAIL_TO_READ: warning would use {held.origin}"
            )
        if self._config.on_fail_to_read == "warning":
            age = staleness.age_text(time.time() - held.message.provenance.made_unix_s)
            text = f"no mirror answered, so {held.origin} is used, which is {age}: {attempt.causes()}"
            staleness.warn_once(StaleWarning(text), (held.origin, text))
        return held

    def _download(self, link: Link) -> Held:
        url, tries_left = link.entry.url, self._config.n_tries
        while True:
            tries_left -= 1
            try:
                data = (link.get("", codec.MAX_BYTES).data or b"") if "://" in url else _read(url)
                held = _parse(data, link.entry.name.partition("?")[0])  # a query may hold a token
            except PolhodeError:
                if not tries_left or time.monotonic() >= link.deadline:
                    raise
            else:
                self._keep(held.data or data, fits_fcs_file=bool(held.data))
                return held

    def _keep(self, data: bytes, fits_fcs_file: bool) -> None:
        """NASA's own client may share FCS_FILE, so only its format goes there."""
        for path in self._paths:
            if (fits_fcs_file or path != self._config.fcs_file) and _may_replace(path):
                with suppress(OSError):
                    return atomic.write(os.path.realpath(path), data)


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(codec.MAX_BYTES + 1)
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}. Check FCS_FILE and the URL lines") from None


def _parse(data: bytes, name: str) -> Held:
    loaded, plain = load_bytes(data, name, checked().trusted), unpack(data, name)
    ners_data = plain if plain.startswith(ners_bytes.PREFIX) else b""
    return Held(loaded.message, name, ners_data, time.time(), tuple(loaded.notes))


def _may_replace(path: str) -> bool:
    return not os.path.exists(path) or (os.path.isfile(path) and os.access(path, os.W_OK))
