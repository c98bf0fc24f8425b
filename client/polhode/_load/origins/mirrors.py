"""Asking mirrors in turn within one deadline, and remembering their failures for other processes."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from typing import NamedTuple

from polhode_shared.errors import PolhodeError, SignatureError, SourceError
from polhode_shared.files.fetch import Reply, fetch
from polhode_shared.files.safe_text import printable

from ..cache.entry import CacheEntry, EntryState
from ..request.options import Options
from . import progress

CLOCK_TOLERANCE_S = 300
_TIMEOUT_S = 5.0  # with a message to fall back on
_LONG_TIMEOUT_S = 30.0
_MOST_SHARES = 3  # of the time left: a long list of mirrors must not starve the first
_SILENT_SHARE, _LEAST_SILENCE_S = 1 / 6, 2.5  # of the timeout, after which a silent mirror gives way
_SLOW_S = 2.0  # a failure that took this long has cost a wait
_QUICK_RETRIES = 3  # failures that cost no wait, before a mirror is left alone
_FIRST_PAUSE_S, _LAST_PAUSE_S = 30, 900  # for which it is left alone; the pause doubles
PAUSE_PER_WAIT = 6  # timeouts, so that an outage takes at most a seventh of a program's time
_DEMOTED_S = 3600  # for which a mirror that failed goes last


class Absent(SourceError):
    """A mirror works but does not have what was asked for, which is not held against it."""


class Link(NamedTuple):
    """One mirror, for its share of the time."""

    entry: CacheEntry
    options: Options
    deadline: float
    silence_s: float | None = None

    def get(self, path: str, max_bytes: int, known: EntryState | None = None) -> Reply:
        """A path below the mirror's URL, or that URL itself; conditional on what is `known`."""
        base, mark, query = self.entry.url.partition("?")
        with progress.of_download(self.entry.name) as advance:
            return fetch(
                f"{base.rstrip('/')}/{path}{mark}{query}" if path else self.entry.url,
                deadline=self.deadline,
                max_bytes=max_bytes,
                silence_s=self.silence_s,
                etag=known.etag if known else None,
                modified=known.modified if known else None,
                proxy=self.options.proxy,
                ca_file=self.options.ca_file,
                progress=advance,
            )


class Round:
    """One load's attempt on the network. `failures` collects why mirrors were of no use."""

    def __init__(self, options: Options, *, has_fallback: bool, large: bool = False, stamp: str = "") -> None:
        """A failure is not held against a source whose `stamp` has changed since."""
        self.options, self._has_fallback = options, has_fallback
        quick = has_fallback and not large and not options.refresh
        self.timeout_s = options.timeout_s or (_TIMEOUT_S if quick else _LONG_TIMEOUT_S)
        self.deadline = time.monotonic() + self.timeout_s
        # A mirror that says nothing at all need not use up its share while another waits.
        self.silence_s = max(self.timeout_s * _SILENT_SHARE, _LEAST_SILENCE_S)
        self._started_unix_s = time.time()
        self.failures: list[PolhodeError] = []
        settings = ascii((options.proxy, options.ca_file, sorted(options.trusted))) + stamp
        self._settings = sha256(settings.encode()).hexdigest()[:16]

    def ask(self, entries: Sequence[CacheEntry], question: Callable[[Link], bool]) -> bool:
        """Put a question to each mirror until one's answer is enough. Whether any of them answered."""
        ready = self.ready(entries)
        answered = False
        for position, entry in enumerate(ready):
            started = time.monotonic()
            left = len(ready) - position
            silence_s = self.silence_s if left > 1 else None
            share_s = (self.deadline - started) / min(left, _MOST_SHARES)
            link = Link(entry, self.options, started + share_s, silence_s)
            try:
                if question(link):
                    return True
                answered = True
            except PolhodeError as error:
                self.failures.append(error)
                if not (isinstance(error, Absent) or getattr(error, "is_brief", False)):
                    self._blame(entry, error, slow=time.monotonic() >= min(started + _SLOW_S, link.deadline))
        return answered

    def ready(self, entries: Sequence[CacheEntry]) -> list[CacheEntry]:
        """The mirrors worth asking, those that failed lately last."""
        ranked = []
        for entry in entries:
            state = entry.state()
            if self._resting(state):
                self.failures.append((SignatureError if state.refused else SourceError)(state.error))
            else:
                demoted = state.failures and abs(time.time() - state.failed_unix_s) < _DEMOTED_S
                ranked.append((state.failed_unix_s if demoted else 0.0, entry))
        return [entry for _, entry in sorted(ranked, key=lambda pair: pair[0])]

    def causes(self) -> str:
        return "; ".join(dict.fromkeys(printable(str(error)) for error in self.failures))

    def error(self, summary: str, advice: str) -> PolhodeError:
        refused = any(isinstance(error, SignatureError) for error in self.failures)
        return (SignatureError if refused else SourceError)(f"{summary}: {self.causes()}. {advice}")

    def _resting(self, state: EntryState) -> bool:
        """A failure that cost a wait is not repeated soon. A quick one is, until it proves lasting."""
        if self.options.refresh or not state.failures or state.settings != self._settings:
            return False
        if not self._has_fallback and (not state.slow or self.timeout_s > state.timeout_s):
            return False
        doublings = state.failures - (1 if state.slow else _QUICK_RETRIES)
        costly = state.slow and self._has_fallback
        first_s = max(_FIRST_PAUSE_S, state.timeout_s * PAUSE_PER_WAIT if costly else 0)
        pause_s = min(first_s * 2 ** min(doublings, 8), _LAST_PAUSE_S) if doublings >= 0 else 0
        return abs(time.time() - state.failed_unix_s) < pause_s

    def _blame(self, entry: CacheEntry, error: PolhodeError, slow: bool) -> None:
        state = entry.state()
        if self._started_unix_s < state.failed_unix_s <= time.time() and state.settings == self._settings:
            return  # processes that met the same outage together count as one
        entry.record(
            replace(
                state,
                failures=state.failures + 1,
                failed_unix_s=time.time(),
                error=printable(str(error)),
                refused=isinstance(error, SignatureError),
                slow=slow,
                timeout_s=self.timeout_s,
                settings=self._settings,
            )
        )


def server_unix_s(reply: Reply) -> float | None:
    """The time by the server's clock."""
    from email.utils import mktime_tz, parsedate_tz  # noqa: PLC0415 - a start from the cache needs none

    with suppress(ValueError, OverflowError):
        if parsed := parsedate_tz(reply.date):
            return float(mktime_tz(parsed))
    return None
