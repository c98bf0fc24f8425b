"""Current data with no server: the daemon's way from a list of publishers to a message, taken here."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from polhode_shared import codec
from polhode_shared.errors import SourceError
from polhode_shared.files.safe_text import printable
from polhode_shared.sources import configuration, logs
from polhode_shared.sources.haste import Haste, Progress
from polhode_shared.sources.health import Health
from polhode_shared.sources.making import Maker
from polhode_shared.sources.recipe import Recipe
from polhode_shared.units import DAY_S

from ..cache.copies import CachedCopies
from ..cache.entry import EntryState, stamp_of
from ..loaded import Loaded, refuse_unsigned
from ..request.options import Options
from ..request.sources import Source
from . import progress
from .download import Offer
from .holding import Holding
from .mirrors import PAUSE_PER_WAIT, Round

CURRENT_KINDS = ("rapid", "message", "gnss", "vlbi", "unknown")  # of series that reach the last few days


def recipe_of(source: Source, options: Options) -> Recipe:
    """With the caller's method, proxy and certificates in place of the list's."""
    if source.is_shipped_list:
        recipe = configuration.shipped(source.name)
    else:
        recipe, _ = configuration.read(Path(source.locations[0]))
    upstreams = tuple(
        replace(
            each,
            proxy=each.proxy if options.proxy is None else options.proxy,
            ca_file=Path(options.ca_file) if options.ca_file else each.ca_file,
            timeout_s=max(each.timeout_s, options.timeout_s or 0),
        )
        for each in recipe.upstreams
    )
    return replace(recipe, upstreams=upstreams, method=options.method or recipe.method)


def refresh(holding: Holding, attempt: Round) -> bool:
    """To `attempt` the whole list is one mirror, so an outage of all its publishers costs one wait."""
    refuse_unsigned(holding.source.name, holding.options.trusted)
    recipe = recipe_of(holding.source, holding.options)
    with logs.silenced():
        return attempt.ask(holding.entries, lambda _: _Run(recipe, holding, attempt).make())


class _Run:
    def __init__(self, recipe: Recipe, holding: Holding, attempt: Round) -> None:
        self._holding, self._attempt = holding, attempt
        self._entry, self._name = holding.entries[0], holding.source.name
        self._held = holding.newest()
        self._watched = (*holding.source.locations, *map(os.fspath, recipe.local_files))
        self._stamp = stamp_of(self._watched)
        self._copies = CachedCopies(self._entry, recipe.upstreams)
        self._health = self._copies.health
        self._maker = Maker(recipe, self._copies, self._health, time.time())

    def make(self) -> bool:
        """Raises if nothing current could be had, though it stores what it could make without that."""
        holding, attempt = self._holding, self._attempt
        try:
            with progress.bar(self._name, bar_format=_Bar.FORMAT, miniters=0) as shown:
                bar = None if shown is None else _Bar(shown)
                haste = Haste(attempt.deadline, attempt.silence_s, holding.options.offline, bar)
                started = time.monotonic()
                self._maker.refresh(self._is_all_due(), haste)
                waited_s, outage = time.monotonic() - started, _outage(self._health)
                has_series = any(own.content in ("final", *CURRENT_KINDS) for own in self._health.values())
                if outage and (not has_series or (self._held and not holding.is_outdated())):
                    raise SourceError(outage)
                loaded = self._message()
        finally:
            self._copies.save_report()
        state = EntryState(
            id=loaded.message.id,
            checked_unix_s=time.time(),
            caveat=printable(_caveat(self._name, self._health)),
            due_unix_s=time.time() if outage else _due_unix_s(self._health, waited_s),
            watched=self._watched,
            stamp=self._stamp,
        )
        holding.take(self._entry, Offer(loaded, state, None))
        if outage:
            raise SourceError(outage)
        return True

    def _is_all_due(self) -> bool:
        """Unless this run is one that the schedule asked for. Then each upstream has its own turn."""
        state = self._entry.state()
        is_scheduled = self._held and not state.failures and 0 < state.due_unix_s <= time.time()
        return not is_scheduled or self._holding.options.refresh or self._holding.is_outdated()

    def _message(self) -> Loaded:
        held, maker = self._held, self._maker
        current = held.data if held else None
        if held and self._copies.digest == maker.digest(current):
            return held._replace(notes=())
        latest_unix_s = min(held.message.provenance.made_unix_s, time.time() + DAY_S) if held else 0.0
        # "iers" has always been dated by its last observation, which `max_age` then measures.
        by_the_clock = not (self._holding.source.is_shipped_list and self._name == "iers")
        data = maker.next_message(current, (), latest_unix_s, by_the_clock=by_the_clock) or current or b""
        self._copies.digest = maker.digest(data)
        return Loaded(codec.decode(data, self._name), self._name, data)


def _outage(health: Mapping[str, Health]) -> str | None:
    """The causes, if publishers failed and none with the last few days' observations answered."""
    silent = [own for own in health.values() if not own.has_answered]
    if any(own.has_answered and own.content in CURRENT_KINDS for own in health.values()):
        return None
    if len(silent) < len(health) and not any(own.content in (None, *CURRENT_KINDS) for own in silent):
        return None
    return logs.in_one_line(own.last_error for own in silent)


def _caveat(list_name: str, health: Mapping[str, Health]) -> str:
    clauses = []
    for name, own in health.items():
        if own.sha256 is None:
            clauses.append(f"{name} is missing ({own.last_error or 'offline'})")
        elif own.set_aside:
            clauses.append(f"{name} is left out ({own.set_aside})")
        elif own.failures:
            clauses.append(f"{name} could not be refreshed, so an earlier copy is used ({own.last_error})")
        elif own.warning:
            clauses.append(f"{name} is in doubt ({own.warning})")
    return f"{list_name} goes on with the other sources, but {'. And '.join(clauses)}" if clauses else ""


def _due_unix_s(health: Mapping[str, Health], waited_s: float) -> float:
    """When the first upstream is due. After a failure, the caller is not made to wait again soon."""
    pause_s = PAUSE_PER_WAIT * waited_s if any(own.failures for own in health.values()) else 0
    return max(min(own.next_check_unix_s for own in health.values()), time.time() + pause_s)


class _Bar(Progress):
    FORMAT = "{desc}: {n_fmt} of {total_fmt} sources{postfix}"

    def __init__(self, shown: Any) -> None:
        self._shown, self._lock = shown, threading.Lock()
        self._waiting: list[str] = []
        self._received_bytes = 0

    def started(self, names: Sequence[str]) -> None:
        self._waiting = list(names)
        self._shown.total = len(names)

    def received(self, count_bytes: int) -> None:
        with self._lock:
            self._received_bytes += count_bytes
            self._show(0)

    def finished(self, name: str) -> None:
        with self._lock:
            self._waiting.remove(name)
            self._show(1)

    def _show(self, finished: int) -> None:
        doing = f"waiting for {self._waiting[0]}" if self._waiting else "making the message"
        self._shown.set_postfix_str(f"{self._received_bytes / 1e6:.1f} MB, {doing}", refresh=False)
        self._shown.mininterval = 0 if finished else 0.1
        self._shown.update(finished)
