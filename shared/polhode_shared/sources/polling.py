"""Asking the upstreams that are due, and keeping what passes as the last good copy."""

from __future__ import annotations

import threading
from contextlib import suppress

from ..errors import PolhodeError
from ..message.leap import LeapTable
from ..validation.dataset import Dataset, leaps_of
from . import logs
from .ages import last_observed_unix_s, overdue
from .copies import Copies, Copy
from .download import digest
from .haste import Haste, side_by_side
from .health import Health
from .inquiry import Inquiry, Outcome
from .issues import as_inputs
from .upstream import Upstream
from .values import is_url

_UPSTREAMS_AT_ONCE = 16
_NEARLY_DUE_SHARE = 0.01  # of the shortest wait between checks


class Upstreams:
    """One round of checks. `held` has the last good copies by name, and `health` is updated in place."""

    def __init__(
        self, upstreams: tuple[Upstream, ...], copies: Copies, health: dict[str, Health], now_unix_s: float
    ) -> None:
        self._upstreams, self._copies, self._health, self._now_unix_s = upstreams, copies, health, now_unix_s
        self._reading = threading.Lock()
        self.held = {each.name: copy for each in upstreams if (copy := copies.load(each.name))}
        self._issues = {each.name: self._load_issues(each) for each in upstreams}
        for name in health.keys() - {each.name for each in upstreams}:
            del health[name]
        for each in upstreams:
            has_lost_copy = health.setdefault(each.name, Health()).sha256 and each.name not in self.held
            if has_lost_copy:  # so it is due at once
                health[each.name] = Health(failures_total=health[each.name].failures_total)

    def refresh(self, everything: bool, haste: Haste | None = None) -> None:
        """Ask the upstreams side by side: all of them, or those that are due."""
        haste = haste or Haste()
        due = [each for each in self._upstreams if everything or self._is_due(each)]
        due = [each for each in due if not (haste.offline and all(map(is_url, each.mirrors)))]
        if haste.progress:
            haste.progress.started([each.name for each in due])
        outcomes = side_by_side(lambda each: self._ask(each, haste), due, _UPSTREAMS_AT_ONCE)
        for upstream, outcome in zip(due, outcomes, strict=True):
            self._keep(upstream, outcome)
            self._record(upstream, outcome)
        self._describe_copies()
        for each in self._upstreams:
            self._health[each.name].frozen = overdue(each, self._health[each.name], self._now_unix_s)

    def _describe_copies(self) -> None:
        for name, copy in self.held.items():
            if (health := self._health[name]).sha256 != copy.sha256 and (dataset := self._readable(copy)):
                health.origin, health.sha256, health.content = copy.origin, copy.sha256, dataset.kind
                health.fetched_unix_s = copy.fetched_unix_s
                health.last_observed_unix_s = last_observed_unix_s(dataset)

    def digests(self) -> list[tuple[str, str]]:
        """Of everything that `datasets` would read."""
        return sorted({(name, copy.sha256) for name in self.held for copy in self._newest_first(name)})

    def datasets(self) -> list[Dataset]:
        found = []
        for name in self.held:
            if readable := [
                dataset for copy in self._newest_first(name) if (dataset := self._readable(copy))
            ]:
                found += as_inputs(readable)
        return found

    def _newest_first(self, name: str) -> list[Copy]:
        latest, issues = self.held[name], self._issues[name]
        earlier = {issues[date].sha256: issues[date] for date in sorted(issues, reverse=True)}
        return [latest, *(copy for copy in earlier.values() if copy.sha256 != latest.sha256)]

    def _load_issues(self, upstream: Upstream) -> dict[int, Copy]:
        """Those of a mirror that has been replaced may be of another product."""
        if upstream.name not in self.held:
            return {}
        mirrors = set(map(digest, upstream.mirrors))
        return {
            date: copy for date, copy in self._copies.issues(upstream.name).items() if copy.mirror in mirrors
        }

    def _readable(self, copy: Copy) -> Dataset | None:
        """A copy that an earlier release took may be one that this release refuses."""
        try:
            return copy.dataset
        except PolhodeError as error:
            self._health[copy.name].set_aside = logs.describe(error)
            return None

    def _is_due(self, upstream: Upstream) -> bool:
        """Nearly due will do, to share a run. A wait of over a period means that the clock was set back."""
        wait_s = self._health[upstream.name].next_check_unix_s - self._now_unix_s
        return not _NEARLY_DUE_SHARE * min(upstream.every_s, upstream.retry_s) < wait_s <= upstream.every_s

    def _ask(self, upstream: Upstream, haste: Haste) -> Outcome:
        outcome = Inquiry(
            upstream,
            held=self.held.get(upstream.name),
            held_issues=self._issues[upstream.name],
            health=self._health[upstream.name],
            now_unix_s=self._now_unix_s,
            leaps=self._leaps,
            reading=self._reading,
            haste=haste,
        ).run()
        if haste.progress:
            haste.progress.finished(upstream.name)
        return outcome

    def _leaps(self) -> LeapTable:
        datasets = []
        for name, copy in self.held.items():
            if self._health[name].content in (None, "leap seconds", "message"):
                with suppress(PolhodeError):
                    datasets.append(copy.dataset)
        return leaps_of(datasets)

    def _keep(self, upstream: Upstream, outcome: Outcome) -> None:
        name, copy = upstream.name, outcome.latest
        if copy is None:
            return
        # The window ends at the latest issue and not now, so that a product that stalls keeps its rows.
        newest = max(outcome.issues, default=0)
        issues = (self._issues[name] | outcome.issues).items()
        kept = {date: own for date, own in issues if 0 <= newest - date <= upstream.window_s}
        if kept != self._issues[name]:
            self._copies.save_issues(name, kept)
            self._issues[name] = kept
        if copy is not self.held.get(name):
            self._copies.save(copy)
            self.held[name] = copy
            logs.info("upstream_updated", upstream=name, origin=copy.origin, bytes=len(copy.data))

    def _record(self, upstream: Upstream, outcome: Outcome) -> None:
        health = self._health[upstream.name]
        health.checked_unix_s, health.last_error = self._now_unix_s, logs.in_one_line(outcome.faults) or None
        if health.last_error:
            logs.warning("upstream_failed", upstream=upstream.name, reason=health.last_error)
        if outcome.latest:
            health.validators = outcome.validators
        health.has_answered = outcome.is_good or outcome.met_frozen
        health.failures = 0 if outcome.is_good else health.failures + 1
        health.failures_total += not outcome.is_good
        wait_s = backoff_s(health.failures, upstream.retry_s, upstream.every_s)
        health.next_check_unix_s = self._now_unix_s + wait_s


def backoff_s(failures: int, retry_s: float, every_s: float) -> float:
    """The wait doubles with each failure in a row, up to the usual period."""
    return min(retry_s * 2.0 ** min(failures - 1, 60), every_s) if failures else every_s
