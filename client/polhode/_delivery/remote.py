"""The newest message of a remote source: from the cache while that is fresh, else from a mirror."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from polhode_shared.errors import SignatureError, SourceError
from polhode_shared.units import DAY_S

from . import history, staleness
from .cache import Cache
from .entry import Entry
from .loaded import Loaded
from .lock import turn
from .mirrors import CLOCK_TOLERANCE_S, Link, Round
from .options import Options
from .sources import Source

if TYPE_CHECKING:
    from .download import Offer

_LOCK_SHARE = 0.75  # of the deadline; the rest is for a waiter whose lock's owner is stuck


class Holding:
    """What the cache has for a source. Each mirror has its own entry, and the newest message counts."""

    def __init__(self, source: Source, cache: Cache, options: Options) -> None:
        self.source, self.cache, self.options = source, cache, options
        self.entries = [
            Entry(cache, url) for url in (("iers",) if source.kind == "iers" else source.locations)
        ]
        self.read()

    def read(self) -> None:
        self.own: dict[Entry, Loaded] = {}
        self.refusal: SignatureError | None = None
        self._seen = self._checks()
        for entry, checked_unix_s in zip(self.entries, self._seen, strict=True):
            try:
                loaded = entry.message(self.options.trusted)
            except SignatureError as error:
                self.refusal = error
                continue
            if loaded:
                confirmed = entry.state().id == loaded.message.id
                self.own[entry] = loaded._replace(checked_unix_s=checked_unix_s if confirmed else None)

    def has_changed(self) -> bool:
        """Whether another process has heard from a mirror since `read`."""
        return self._checks() != self._seen

    def newest(self) -> Loaded | None:
        best = max(self.own.values(), key=_rank, default=None)
        if best is None or best.checked_unix_s is None:
            return best
        due = staleness.due_unix_s(self.source, best.message.provenance, best.checked_unix_s, self.options)
        return best._replace(due_unix_s=due)

    def is_fresh(self) -> bool:
        """A check dated in the future proves nothing: one of the clocks that share the cache is wrong."""
        best = self.newest()
        if best is None or best.checked_unix_s is None or best.due_unix_s is None:
            return False
        return best.checked_unix_s - CLOCK_TOLERANCE_S <= time.time() < best.due_unix_s

    def take(self, entry: Entry, offer: Offer) -> None:
        """Store a mirror's message, unless it is a step back."""
        self._refuse_older(entry, offer)
        data = offer.loaded.to_bytes()
        if entry not in self.own or self.own[entry].data != data:
            history.remember(self.cache, data)
        entry.store(data)
        entry.record(offer.state)
        self.own[entry] = offer.loaded._replace(data=data, checked_unix_s=offer.state.checked_unix_s)

    def _refuse_older(self, entry: Entry, offer: Offer) -> None:
        offered = offer.loaded.message.provenance.made_unix_s
        # A message from the future by both clocks is a mistake, which must not block every later one.
        horizon = max(time.time(), offer.server_unix_s or 0) + DAY_S
        for holder, held in list(self.own.items()):
            made = held.message.provenance.made_unix_s
            if made > max(offered, horizon):
                holder.forget()
                del self.own[holder]
            elif made > offered:
                raise SourceError(
                    f"{entry.name} offers a message of {staleness.date_text(offered)}, older than the one of "
                    f"{staleness.date_text(made)} in the cache"
                )

    def _checks(self) -> list[float]:
        return [entry.state().checked_unix_s for entry in self.entries]


def load_newest(source: Source, cache: Cache, options: Options) -> Loaded:
    holding = Holding(source, cache, options)
    held = holding.newest()
    if held and (options.offline or (holding.is_fresh() and not options.refresh)):
        return held
    if options.offline:
        raise holding.refusal or SourceError(
            f"offline, and the cache {cache.directory} has no message of {source.name}. Run polhode update "
            "once with a network, or load a file that polhode export wrote"
        )
    attempt = Round(options, has_fallback=held is not None, large=source.kind == "iers")
    lock_name = f"{min(entry.folder for entry in holding.entries)}/lock"
    with turn(cache, lock_name, attempt.timeout_s * _LOCK_SHARE, done=holding.has_changed):
        if holding.has_changed():
            holding.read()
        answered = (holding.is_fresh() and not options.refresh) or _refresh(holding, attempt)
    if newest := holding.newest():
        return newest if answered else newest._replace(failure=attempt.causes())
    if holding.refusal:
        attempt.failures.append(holding.refusal)
    raise attempt.error(
        f"no usable message of {source.name} could be had, and none is cached",
        "Run polhode doctor; polhode update tries again at once, and the source 'embedded' needs no network",
    )


def _refresh(holding: Holding, attempt: Round) -> bool:
    if holding.source.kind == "iers":
        from . import iers

        return iers.refresh(holding, attempt)
    return attempt.ask(holding.entries, lambda link: _ask(holding, link))


def _ask(holding: Holding, link: Link) -> bool:
    """A mirror that has stopped advancing is not enough: the next may be ahead of it."""
    from . import download

    offer = download.current(link, holding.own.get(link.entry))
    holding.take(link.entry, offer)
    return not staleness.has_stalled(holding.source, offer.loaded.message, grace_s=DAY_S)


def _rank(loaded: Loaded) -> tuple[float, float]:
    return loaded.message.provenance.made_unix_s, loaded.checked_unix_s or 0.0
