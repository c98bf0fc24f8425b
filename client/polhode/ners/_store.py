"""Getting the message that a configuration names, by the policy of `load`, with FCS_FILE as its cache."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from hashlib import sha256
from typing import NamedTuple
from urllib.parse import urlsplit

from polhode_shared import codec
from polhode_shared.errors import PolhodeError, SourceError
from polhode_shared.files import atomic
from polhode_shared.files.decoding import unpack
from polhode_shared.files.fetch import Reply
from polhode_shared.formats.parsing import ners_bytes
from polhode_shared.message import Message

from .._load import load_message
from .._load.cache.entry import CacheEntry
from .._load.cache.store import Cache
from .._load.loaded import Loaded
from .._load.origins import download, remote
from .._load.origins.holding import Holding
from .._load.origins.local import load_bytes
from .._load.origins.mirrors import Link
from .._load.request import staleness
from .._load.request.options import OnStale, checked
from .._load.request.sources import NASA_MIRRORS, mirrors
from ._config import NersConfig

_ON_STALE: dict[str, OnStale] = {"stop": "raise", "warning": "warn", "silent": "ignore"}


class Held(NamedTuple):
    message: Message
    origin: str
    data: bytes  # empty unless the message is in the NERS format
    fetched_unix_s: float


def obtain(config: NersConfig) -> Held:
    on_stale = _ON_STALE[config.on_fail_to_read]
    if config.urls:
        loaded = _from_mirrors(config, on_stale)
    elif config.fcs_file:
        loaded = _stored(config.fcs_file)
    else:
        loaded = load_message(on_stale=on_stale)
        return Held(loaded.message, loaded.origin, b"", time.time())
    for doubt in loaded.notes:
        staleness.warn_of(doubt, once=True)
    return Held(loaded.message, loaded.origin, _ners_data(loaded), loaded.checked_unix_s or time.time())


def https_first(urls: Iterable[str]) -> list[str]:
    """NASA's configuration names its mirrors by plain HTTP, and their files have no digest or signature."""
    nasa_hosts = {urlsplit(mirror).netloc for mirror in NASA_MIRRORS}
    tried = []
    for url in urls:
        if url.lower().startswith("http://") and (address := urlsplit(url)).netloc.lower() in nasa_hosts:
            tried.append(address._replace(scheme="https").geturl())
        tried.append(url)
    return list(dict.fromkeys(tried))


def _from_mirrors(config: NersConfig, on_stale: OnStale) -> Loaded:
    holding = _FcsHolding(config)
    refresh = partial(remote.ask_mirrors, get=partial(_download, tries=config.n_tries))
    loaded = remote.newest(holding, refresh, config.lock_timeout)
    # ON_FAIL_TO_READ stops a program only for a failure. Mirrors that answer with old data get a warning.
    on_stale = "warn" if on_stale == "raise" and not loaded.failure else on_stale
    advice = "ON_FAIL_TO_READ: warning would use it"
    staleness.enforce(holding.source, loaded, holding.options._replace(on_stale=on_stale), advice)
    return loaded


class _FcsHolding(Holding):
    """One copy for all mirrors, as it was published, and dated by its file: NASA's own client may share it.

    It lives in FCS_FILE, or in polhode's cache where that is not named or cannot be written.
    """

    def __init__(self, config: NersConfig) -> None:
        self._config, urls = config, https_first(config.urls)
        options = checked(timeout=(config.conn_timeout + config.read_timeout) * len(urls))
        cache = Cache(options.cache)
        self._paths = [config.fcs_file] if config.fcs_file else []
        with suppress(OSError):  # a user with no home has no cache
            name = f"ners/{sha256(ascii(config.urls).encode()).hexdigest()[:32]}"
            self._paths.append(os.fspath(cache.path(name)))
        super().__init__(mirrors(urls), cache, options, purpose="ners")

    def read(self) -> None:
        self.own, self.refusal, self._seen = {}, None, self._checks()
        for path in sorted(self._paths, key=_written_unix_s, reverse=True):
            with suppress(PolhodeError):  # a damaged copy is replaced by the next download
                self.own = {self.entries[0]: _stored(path)}
                return

    def newest(self) -> Loaded | None:
        held = self.own.get(self.entries[0])
        return held and held._replace(due_unix_s=(held.checked_unix_s or 0) + self._config.age_fcs)

    def is_fresh(self) -> bool:
        return self._config.age_fcs > 0 and super().is_fresh()

    def unclaimed(self) -> None:
        return None

    def take(self, entry: CacheEntry, offer: download.Offer) -> None:
        self._refuse_older(entry, offer)
        entry.record(offer.state)
        self.own = {self.entries[0]: offer.loaded._replace(checked_unix_s=time.time())}
        for path in self._paths:
            # NASA's client reads only its own format.
            if (_ners_data(offer.loaded) or path != self._config.fcs_file) and _may_replace(path):
                with suppress(OSError):
                    return atomic.write(os.path.realpath(path), offer.loaded.data or b"")

    def _checks(self) -> list[float]:
        return [*map(_written_unix_s, self._paths)]


def _download(link: Link, _held: Loaded | None, tries: int) -> download.Offer:
    url = link.entry.url
    while True:
        tries -= 1
        try:
            reply = link.get("", codec.MAX_BYTES) if "://" in url else Reply(_read(url))
            name = link.entry.name.partition("?")[0]  # a query may hold a token
            return download.offer(_parse(reply.data or b"", name), "file", reply)
        except PolhodeError:
            if not tries or time.monotonic() >= link.deadline:
                raise


def _stored(path: str) -> Loaded:
    return _parse(_read(path), path)._replace(checked_unix_s=_written_unix_s(path))


def _written_unix_s(path: str) -> float:
    try:
        return os.path.getmtime(path)
    except OSError:
        return 0.0


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(codec.MAX_BYTES + 1)
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}. Check FCS_FILE and the URL lines") from None


def _parse(data: bytes, name: str) -> Loaded:
    """Its `data` are the file's, in whatever format that has."""
    return load_bytes(data, name, checked().trusted)._replace(data=unpack(data, name))


def _ners_data(loaded: Loaded) -> bytes:
    return loaded.data if loaded.data and loaded.data.startswith(ners_bytes.PREFIX) else b""


def _may_replace(path: str) -> bool:
    return not os.path.exists(path) or (os.path.isfile(path) and os.access(path, os.W_OK))
