"""Current data with no server: four IERS files, each from its own mirrors, spliced here."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from polhode_shared import codec, formats
from polhode_shared.errors import FormatError, PolhodeError, SourceError
from polhode_shared.files import installed
from polhode_shared.files.fetch import Reply
from polhode_shared.formats import Document
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.series import Series, Status
from polhode_shared.units import DAY_S, MJD_1970, mjd_to_date

from ..cache.entry import CacheEntry
from ..cache.store import Cache
from ..loaded import refuse_unsigned
from ..request import sources
from . import download, spliced
from .holding import Holding
from .mirrors import Link, Round

_TRIMMED_DAYS = 31  # a file that starts this much later than the installed one has lost history


class IersFile(NamedTuple):
    name: str
    kind: str  # a `Series.kind`, or "leap seconds"
    mirrors: Sequence[str]
    share: float  # of the time that is left when its turn comes
    frozen_days: float = math.inf  # a mirror whose observations are older than this is not the last one asked
    installed_path: Path | None = None

    def entries(self, cache: Cache) -> list[CacheEntry]:
        return [CacheEntry(cache, url, "file") for url in self.mirrors]


def products() -> tuple[IersFile, ...]:
    """Leap seconds come first, since a series that crosses a new one cannot be spliced without it."""
    c04, finals, leap_seconds = installed.paths()
    return (
        IersFile(
            "Leap_Second.dat",
            "leap seconds",
            sources.IERS_LEAP_MIRRORS,
            share=0.15,
            installed_path=leap_seconds,
        ),
        IersFile(
            "finals2000A.all",
            "rapid",
            sources.IERS_FINALS_MIRRORS,
            share=0.5,
            frozen_days=14,
            installed_path=finals,
        ),
        IersFile("finals2000A.daily", "rapid", sources.IERS_DAILY_MIRRORS, share=0.3, frozen_days=3),
        IersFile("C04", "final", sources.IERS_C04_MIRRORS, share=1.0, frozen_days=60, installed_path=c04),
    )


def refresh(holding: Holding, attempt: Round) -> bool:
    """Whether either finals2000A was had. For the rest, the last good or the installed copy will do."""
    refuse_unsigned("iers", holding.options.trusted)
    files = _Files(holding.cache)
    rapid_failures: list[PolhodeError] = []
    notes, has_rapid = [], False
    for product in products():
        if product.kind == "final" and not has_rapid:  # C04 alone is not worth its download
            attempt.failures = rapid_failures
            return False
        if attempt.ask(product.entries(holding.cache), partial(files.ask, product), product.share):
            has_rapid |= product.kind == "rapid"
        else:
            notes.append(
                f"{product.name} could not be refreshed, so iers uses any earlier copy: {attempt.causes()}"
            )
            if product.kind == "rapid":
                rapid_failures += attempt.failures
        attempt.failures = []
    try:
        loaded = spliced.from_documents(files.chosen(), "iers")
        holding.take(holding.entries[0], download.offer(loaded, "file", Reply(None)), tuple(notes))
    except PolhodeError as error:
        attempt.failures.append(error)
        return False
    return True


class _Files:
    """The best copy so far of each file."""

    def __init__(self, cache: Cache) -> None:
        self._own: dict[str, Document] = {}  # what each mirror gave last, by its URL
        self._best: dict[str, Document] = {}  # by the product's name, as is the next
        self._installed: dict[str, Document] = {}
        for product in products():
            for entry in product.entries(cache):
                with suppress(PolhodeError):
                    self._own[entry.url] = read(product, entry, entry.content() or b"")
            copies = [self._own[url] for url in product.mirrors if url in self._own]
            if path := product.installed_path:
                self._installed[product.name] = formats.read_file(path, installed.ORIGIN)
                copies.append(self._installed[product.name])
            if copies:
                self._best[product.name] = max(copies, key=lambda each: (reach_mjd(each), -_first_mjd(each)))

    def chosen(self, best: Mapping[str, Document] | None = None) -> list[Document]:
        """The installed copy goes beside a file that has lost history."""
        best = best or self._best
        return [
            *best.values(),
            *(self._installed[name] for name in best if self._is_trimmed(name, best[name])),
        ]

    def _is_trimmed(self, name: str, document: Document) -> bool:
        whole = self._installed.get(name, document)
        return isinstance(whole.content, Series) and _first_mjd(document) > _first_mjd(whole) + _TRIMMED_DAYS

    def ask(self, product: IersFile, link: Link) -> bool:
        """Whether the mirror's file is so new and whole that no other mirror need be asked."""
        entry = link.entry
        own, state = self._own.get(entry.url), entry.state()
        reply = link.get("", codec.MAX_BYTES, state if own and own.input.sha256 == state.id else None)
        document = own if own and reply.data is None else read(product, entry, reply.data or b"")
        best = self._best.get(product.name, document)
        own_mjd, best_mjd = reach_mjd(document), reach_mjd(best)
        if own_mjd < best_mjd:
            raise SourceError(
                f"{entry.name} ends on {mjd_to_date(own_mjd)}, before the copy at hand "
                f"({mjd_to_date(best_mjd)})"
            )
        if reply.data is not None:
            trial = spliced.from_documents(self.chosen(self._best | {product.name: document}), "iers")
            if document.input not in trial.message.provenance.inputs:  # the other files show it to be wrong
                raise FormatError(". ".join(trial.notes))
            entry.store(reply.data)
        self._best[product.name] = document
        state = download.confirmed(document.input.sha256, "file", reply)
        entry.record(state)
        is_frozen = state.checked_unix_s / DAY_S + MJD_1970 >= own_mjd + product.frozen_days
        return not is_frozen and not self._is_trimmed(product.name, document)


def read(product: IersFile, entry: CacheEntry, data: bytes) -> Document:
    document = formats.read_document(data, entry.name, entry.name)
    content = document.content
    kind = content.kind if isinstance(content, Series) else isinstance(content, LeapTable) and "leap seconds"
    if kind != product.kind:
        raise FormatError(f"{entry.name} is not {product.name}, which belongs at that address")
    return document


def _first_mjd(document: Document) -> float:
    return document.input.first_mjd or 0.0


def reach_mjd(document: Document) -> float:
    """The last observation, or a leap second table's expiry."""
    content = document.content
    if not isinstance(content, Series):
        return document.input.last_mjd or 0.0
    observed = (content.x_arcsec.status < Status.PREDICTED) & np.isfinite(content.x_arcsec.value)
    return float(content.mjd_utc[observed].max(initial=0.0))
