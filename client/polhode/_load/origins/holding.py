"""What the cache holds for a remote source, across its mirrors."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace

from polhode_shared.errors import SignatureError, SourceError
from polhode_shared.files.safe_text import printable
from polhode_shared.message.series import Status
from polhode_shared.units import DAY_S

from ..cache import history
from ..cache.entry import CacheEntry, EntryState, stamp_of
from ..cache.store import Cache
from ..loaded import Loaded
from ..request import staleness
from ..request.options import Options
from ..request.sources import Source
from .download import Offer
from .mirrors import CLOCK_TOLERANCE_S


class Holding:
    """Each mirror has its own entry, with its message in `own`, and the newest of those counts."""

    def __init__(self, source: Source, cache: Cache, options: Options, purpose: str = "message") -> None:
        self.source, self.cache, self.options = source, cache, options
        self.entries = [CacheEntry(cache, key, purpose) for key in _keys(source, options)]
        self.read()

    def read(self) -> None:
        self.own: dict[CacheEntry, Loaded] = {}
        self.refusal: SignatureError | None = None
        self._seen = self._checks()
        for entry in self.entries:
            try:
                loaded = entry.message(self.options.trusted)
            except SignatureError as error:
                self.refusal = error
                continue
            if loaded:
                if (state := entry.state()).id == loaded.message.id:
                    loaded = _with_state(loaded, state)
                self.own[entry] = loaded

    def has_changed(self) -> bool:
        """Whether another process has heard from a mirror since `read`."""
        return self._checks() != self._seen

    def newest(self) -> Loaded | None:
        best = max(self.own.values(), key=_rank, default=None)
        if best is None or best.checked_unix_s is None:
            return best
        due = staleness.due_unix_s(self.source, best, best.checked_unix_s, self.options)
        return best._replace(due_unix_s=due)

    def unclaimed(self) -> Loaded | None:
        """A last resort: what polhode 0.1 cached under a name that other addresses may have shared."""
        for entry in self.entries:
            with suppress(SignatureError):
                if (former := entry.former()) and (loaded := former.message(self.options.trusted)):
                    note = (
                        f"an earlier polhode cached this message for {entry.name}, or for another address "
                        "that ends alike after an @. Run polhode update to be sure"
                    )
                    return loaded._replace(origin=entry.name, notes=(note,))
        return None

    def is_fresh(self) -> bool:
        """A check dated in the future proves nothing: one of the clocks that share the cache is wrong."""
        best = self.newest()
        if best is None or best.checked_unix_s is None or best.due_unix_s is None:
            return False
        return (
            best.checked_unix_s - CLOCK_TOLERANCE_S <= time.time() < best.due_unix_s
            and not self.is_outdated()
        )

    def is_outdated(self) -> bool:
        """Whether a configuration, or a local file that it names, has changed since the message was made."""
        if self.source.kind != "recipe" or self.source.is_shipped_list:
            return False
        state = self.entries[0].state()
        return not state.watched or state.stamp != stamp_of(state.watched)

    def take(self, entry: CacheEntry, offer: Offer) -> None:
        """Store a message with its notes, unless it is a step back."""
        self._refuse_older(entry, offer)
        data = offer.loaded.to_bytes()
        notes = tuple(
            dict.fromkeys(map(printable, (*offer.loaded.notes, *self._losses(entry, offer.loaded))))
        )
        if entry not in self.own or self.own[entry].data != data:
            history.remember(self.cache, data)
        entry.store(data)
        entry.record(state := replace(offer.state, notes=notes))
        self.own[entry] = _with_state(offer.loaded._replace(data=data), state)

    def _losses(self, entry: CacheEntry, new: Loaded) -> tuple[str, ...]:
        """What a message lacks of the past that its forerunner had: this mirror's last, or a live rival's."""
        rivals = (each for each in self.own.values() if not staleness.has_stalled(self.source, each.message))
        if (held := self.own.get(entry) or max(rivals, key=_rank, default=None)) is None:
            return ()
        if held.message.id == new.message.id:
            return held.notes
        table = new.message.rotation
        if table.tai_ns[0] <= held.message.rotation.tai_ns[0] and table.status[0] == Status.FINAL:
            return ()
        from polhode_shared.splice import lost_history  # noqa: PLC0415 - the usual update needs no readers

        loss = lost_history(new.message, held.message)
        return (f"{entry.name}: {loss}, or load the earlier message: id={held.message.id!r}",) if loss else ()

    def _refuse_older(self, entry: CacheEntry, offer: Offer) -> None:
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


def _keys(source: Source, options: Options) -> tuple[str, ...]:
    """A list of publishers has one entry, and one more for a method that is asked for by name."""
    if source.kind != "recipe":
        return source.locations
    key = source.name if source.is_shipped_list else source.locations[0]
    is_usual = options.method is None or (key, options.method) in (("live", "combine"), ("iers", "splice"))
    return (key if is_usual else f"{key} by {options.method}",)


def _with_state(loaded: Loaded, state: EntryState) -> Loaded:
    return loaded._replace(
        checked_unix_s=state.checked_unix_s,
        due_unix_s=state.due_unix_s or None,
        notes=state.notes,
        caveat=state.caveat,
    )


def _rank(loaded: Loaded) -> tuple[float, float]:
    return loaded.message.provenance.made_unix_s, loaded.checked_unix_s or 0.0
