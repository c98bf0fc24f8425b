"""The publishers' files in the cache, with how each publisher has fared."""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from zlib import crc32

from polhode_shared.errors import FormatError
from polhode_shared.sources.copies import Copies, Copy
from polhode_shared.sources.download import digest, public
from polhode_shared.sources.health import Health
from polhode_shared.sources.upstream import Upstream

from .entry import CacheEntry

_REPORT = "report.json"


class CachedCopies(Copies):
    """The daemon's folder of copies, inside a source's entry. It works in memory if the cache is read-only.

    Attributes:
        health: By upstream.
        digest: `Maker.digest` after the last assembly.
    """

    def __init__(self, entry: CacheEntry, upstreams: Iterable[Upstream]) -> None:
        self._cache, self._folder = entry.cache, f"{entry.folder}/{self.FOLDER}"
        self.health: dict[str, Health] = {}
        self.digest = ""
        checksum, _, text = (self.read(_REPORT) or b"").partition(b"\n")
        if checksum == b"%d" % crc32(text):
            with suppress(TypeError):  # a later release may have written fields that this one lacks
                self.digest, stored = json.loads(text)
                self.health = {name: Health(**fields) for name, fields in stored.items()}
        if not self.health:
            for upstream in upstreams:
                self._take_over(upstream)

    def save_report(self) -> None:
        text = json.dumps([self.digest, {name: asdict(own) for name, own in self.health.items()}]).encode()
        self.write(_REPORT, b"%d\n" % crc32(text) + text)
        self._cache.sweep(self._folder)

    def read(self, file_name: str) -> bytes | None:
        return self._cache.read(f"{self._folder}/{file_name}")

    def write(self, file_name: str, data: bytes) -> None:
        if data != self.read(file_name):
            self._cache.write(f"{self._folder}/{file_name}", data)

    def remove(self, file_name: str) -> None:
        self._cache.remove(f"{self._folder}/{file_name}")

    def file_names(self) -> list[str]:
        return self._cache.names(self._folder)

    def _take_over(self, upstream: Upstream) -> None:
        """Earlier releases kept each file of "iers" in an entry of its mirror. The latest checked is used."""
        entries = [CacheEntry(self._cache, mirror, "file") for mirror in upstream.mirrors]
        entry = max(entries, key=lambda each: each.state().checked_unix_s)
        data, state, origin = entry.content(), entry.state(), public(entry.url)
        if data is None or self.load(upstream.name):
            return
        copy = Copy(upstream.name, data, Path(origin).name, digest(entry.url), origin, state.checked_unix_s)
        with suppress(FormatError):
            if copy.sha256 == state.id and copy.dataset:
                self.save(copy)
                validators = [state.etag or None, state.modified or None, copy.sha256]
                self.health[upstream.name] = Health(validators={copy.mirror: validators})
