"""One check of one upstream: its latest good file, and any recent issues that are not yet held."""

from __future__ import annotations

import math
import re
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from ..errors import FormatError, PolhodeError, SourceError
from ..files.fetch import FetchError
from ..files.safe_text import redact
from ..message.leap import LeapTable
from ..validation import downloads
from ..validation.dataset import Dataset
from . import ages, logs
from .copies import Copy
from .dated import Issue
from .download import digest, download, public
from .haste import Haste, side_by_side
from .health import Health, Validators
from .issues import PARTIAL_KINDS
from .upstream import Upstream
from .values import is_url

_MAX_BAD_FILES = 3  # from one mirror in one check: after these, its other issues will be no better
_ISSUES_AT_ONCE = 4  # few enough to be polite to one host


@dataclass
class Outcome:
    """`latest` is None if no mirror had a file to keep. One that is kept although frozen is not `is_good`."""

    latest: Copy | None = None
    is_good: bool = False
    met_frozen: bool = False
    validators: Validators = field(default_factory=dict)
    issues: dict[int, Copy] = field(default_factory=dict)  # new ones, by the Unix time in their address
    faults: list[str] = field(default_factory=list)


@dataclass
class Inquiry:
    """`reading` lets one file be parsed at a time, which bounds the memory."""

    upstream: Upstream
    held: Copy | None
    held_issues: Mapping[int, Copy]
    health: Health
    now_unix_s: float
    leaps: Callable[[], LeapTable]
    reading: threading.Lock
    haste: Haste

    def run(self) -> Outcome:
        self._outcome, self._bad_files = Outcome(), Counter[str]()
        # Each download has the timeout; this keeps a slow host from having it once for every issue.
        allowed_s = self.upstream.timeout_s * len(self.upstream.mirrors)
        self._give_up = min(time.monotonic() + allowed_s, self.haste.deadline)
        issues = self.upstream.issues(self.now_unix_s)
        found = self._seek_latest(issues)
        latest = self._outcome.latest
        if found and latest and self.upstream.is_serial and self._kind(latest) in PARTIAL_KINDS:
            self._outcome.issues[found.unix_s] = latest
            lacking = [
                own for own in issues if own.unix_s < found.unix_s and own.unix_s not in self.held_issues
            ]
            side_by_side(lambda issue: self._fill_in(issue, latest), lacking, _ISSUES_AT_ONCE)
        if not self._outcome.is_good and not self._outcome.faults:
            self._outcome.faults.append("the deadline passed before it could be asked")
        return self._outcome

    def _seek_latest(self, issues: list[Issue]) -> Issue | None:
        """Step back to the newest that is out. That newer ones are not out yet is no fault."""
        newest_held, first_absences = max(self.held_issues, default=0), None
        for issue in issues:
            absences = self._ask_mirrors(issue)
            if self._outcome.is_good:
                self._outcome.faults[:0] = absences
                return issue
            first_absences = absences if first_absences is None else first_absences
            if issue.unix_s <= newest_held or self._outcome.met_frozen:  # earlier issues are older still
                break
        self._outcome.faults += first_absences or ()
        return None

    def _ask_mirrors(self, issue: Issue) -> list[str]:
        """Until one has a good file that leaves no reason to hope for a better. Gives the answers of 404."""
        outcome, absences = self._outcome, list[str]()
        for mirror, address, left in self._worth_asking(issue):
            with self._noting_faults(mirror, address, absences):
                copy, validators = self._download(mirror, address, left, self.held)
                try:
                    with self.reading:
                        self._check(copy, address)
                except ages.FrozenError:
                    outcome.met_frozen = True
                    if self._is_worth_keeping_frozen(copy):
                        outcome.latest, outcome.validators = copy, validators
                    raise
                if self._is_best_so_far(copy):
                    outcome.latest, outcome.validators, outcome.is_good = copy, {}, True
                outcome.validators |= validators
                if copy is outcome.latest and not (self._was_set_aside(copy) or self._is_late(copy, address)):
                    break
        return absences

    def _fill_in(self, issue: Issue, latest: Copy) -> None:
        """An earlier issue that is not held, from the first mirror that has it."""
        for mirror, address, left in self._worth_asking(issue):
            with self._noting_faults(mirror, address, absences=[]):
                copy, _ = self._download(mirror, address, left, None)
                with self.reading:
                    own, newest = _read(copy), latest.dataset
                    if own.kind != newest.kind:
                        raise SourceError(
                            f"it holds {own.kind} data, and the latest issue {newest.kind} data"
                        )
                    if (own.last_observed_mjd or 0) > (newest.last_observed_mjd or 0):
                        raise SourceError("its observations run past those of the latest issue")
                    downloads.inspect(own, self.leaps(), self.now_unix_s)
                self._outcome.issues[issue.unix_s] = copy
                return

    def _worth_asking(self, issue: Issue) -> Iterator[tuple[str, str, int]]:
        """Each mirror and its address, with how many are left to ask, itself included."""
        hopeful = [
            (mirror, address)
            for mirror, address in issue.addresses.items()
            if self._bad_files[mirror] < _MAX_BAD_FILES and not (self.haste.offline and is_url(address))
        ]
        if time.monotonic() < self._give_up:
            for place, (mirror, address) in enumerate(hopeful):
                yield mirror, address, len(hopeful) - place

    def _download(self, mirror: str, address: str, left: int, held: Copy | None) -> tuple[Copy, Validators]:
        known = self.health.validators
        return download(self.upstream, mirror, address, held, known, self.now_unix_s, self.haste, left)

    @contextmanager
    def _noting_faults(self, mirror: str, address: str, absences: list[str]) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # no fault of one upstream, foreseen or not, may stop the others
            text = logs.describe(error).replace(redact(address), public(address))
            text = text if public(address) in text else f"{text} ({public(address)})"
            if isinstance(error, FetchError) and error.is_absent:
                absences.append(text)
                return
            self._outcome.faults.append(text)
            is_down = isinstance(error, FetchError) and error.status in (None, 401)
            self._bad_files[mirror] += _MAX_BAD_FILES if is_down else 1

    def _check(self, copy: Copy, address: str) -> None:
        """Raises if the file is implausible, does not continue the held copy, or is frozen."""
        upstream, held, health = self.upstream, self.held, self.health
        if self._is_on_record(copy) and health.content != "leap seconds":
            limit_s = ages.max_age_s(upstream, address, health.content)
            return ages.check_age(health.last_observed_unix_s, self.now_unix_s, limit_s)
        dataset, leaps = _read(copy), self.leaps()
        if upstream.holds and dataset.kind != upstream.holds:
            wanted = "a HEO model of H(t)" if upstream.holds == "harmonics" else f"{upstream.holds} data"
            raise SourceError(f"it holds {dataset.kind} data, not {wanted}")
        downloads.inspect(dataset, leaps, self.now_unix_s)
        # The held copy is no yardstick if the other inputs outvoted it, or its mirror has been replaced.
        former = None
        if held and not health.set_aside and held.mirror in map(digest, upstream.mirrors):
            with suppress(PolhodeError):  # an earlier release may have taken what this one refuses
                downloads.inspect(held.dataset, leaps, held.fetched_unix_s)
                former = held.dataset
        if former:
            age_s = self.now_unix_s - (health.last_observed_unix_s or self.now_unix_s)
            is_frozen = age_s > ages.max_age_s(upstream, address, former.kind)
            downloads.check_successor(dataset, former, leaps, is_frozen)
        limit_s = ages.max_age_s(upstream, address, dataset.kind)
        ages.check_age(ages.last_observed_unix_s(dataset), self.now_unix_s, limit_s)
        if dataset.kind == "leap seconds" and limit_s != math.inf:
            ages.check_expiry(dataset, self.now_unix_s)

    def _is_worth_keeping_frozen(self, copy: Copy) -> bool:
        """A whole series that still adds something serves until a mirror moves again. The longest does."""
        rival, kind = self._outcome.latest, self._kind(copy)
        is_recent = self.now_unix_s - self._observed_unix_s(copy) < ages.RAPID_LIFE_S
        adds_days = kind == "final" or (kind == "rapid" and (is_recent or self.upstream.holds))
        if self._outcome.is_good or not adds_days:
            return False
        return rival is None or self._observed_unix_s(copy) > self._observed_unix_s(rival)

    def _is_best_so_far(self, copy: Copy) -> bool:
        rival = self._outcome.latest
        if rival is None or not self._outcome.is_good:
            return True
        is_newer = self._observed_unix_s(copy) > self._observed_unix_s(rival)
        return not self._was_set_aside(copy) and (is_newer or self._was_set_aside(rival))

    def _was_set_aside(self, copy: Copy) -> bool:
        return bool(self.health.set_aside) and copy.sha256 == self.health.sha256

    def _is_late(self, copy: Copy, address: str) -> bool:
        age_s = self.now_unix_s - self._observed_unix_s(copy)
        return age_s > ages.usual_age_s(self.upstream, address, self._kind(copy))

    def _observed_unix_s(self, copy: Copy) -> float:
        if self._is_on_record(copy):
            return self.health.last_observed_unix_s or -math.inf
        return ages.last_observed_unix_s(copy.dataset) or -math.inf

    def _kind(self, copy: Copy) -> str | None:
        return self.health.content if self._is_on_record(copy) else copy.dataset.kind

    def _is_on_record(self, copy: Copy) -> bool:
        """Whether `health` describes it, which saves reading the file."""
        return copy is self.held and copy.sha256 == self.health.sha256


def _read(copy: Copy) -> Dataset:
    """A reader follows its cause with advice for someone who chose the file, which an operator did not."""
    try:
        return copy.dataset
    except FormatError as error:
        cause = re.split(r"(?<=[^.])\. (?=[A-Z][a-z]* )(?![^(]*'\))", str(error))[0]
        raise FormatError(f"{cause} ({len(copy.data)} bytes from {copy.origin})") from None
