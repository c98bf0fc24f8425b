"""Asking the upstreams that are due, and keeping what passes as the last good copy."""

from __future__ import annotations

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from polhode_shared.errors import PolhodeError, SourceError
from polhode_shared.files import installed
from polhode_shared.files.fetch import Reply, fetch
from polhode_shared.files.safe_text import redact
from polhode_shared.message.leap import LeapTable
from polhode_shared.units import DAY_S, MJD_1970, mjd_to_date

from .. import screening
from ..archive.copies import Copies, Copy
from ..archive.report import Health
from ..config import Upstream, logs
from ..config.values import is_url
from ..screening.dataset import Dataset, leaps_of

# How old the last observation at a URL may be: a few times each kind's usual delay.
_MAX_AGE_DAYS = {"final": 120, "rapid": 15, "message": 15, "gnss": 30, "vlbi": 45, "angular momentum": 30}
_MAX_AHEAD_DAYS = 30
_PARALLEL_DOWNLOADS = 8


@dataclass
class _Outcome:
    """`copy` is None if no mirror was good. `faults` has those of the mirrors that were tried first."""

    copy: Copy | None = None
    validators: dict[str, list[str | None]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


class Upstreams:
    """One round of checks. `held` has the last good copies by name, and `health` is updated in place."""

    def __init__(
        self, upstreams: tuple[Upstream, ...], copies: Copies, health: dict[str, Health], now_unix_s: float
    ) -> None:
        self._upstreams, self._copies, self._health, self._now_unix_s = upstreams, copies, health, now_unix_s
        self._reading = threading.Lock()  # one file at a time, which bounds the memory
        self.held = {each.name: copy for each in upstreams if (copy := copies.load(each.name))}
        for name in health.keys() - {each.name for each in upstreams}:
            del health[name]
        for each in upstreams:
            if health.setdefault(each.name, Health()).sha256 and each.name not in self.held:
                health[each.name] = Health(failures_total=health[each.name].failures_total)

    def refresh(self, everything: bool) -> None:
        due = [each for each in self._upstreams if everything or self._is_due(each)]
        with ThreadPoolExecutor(_PARALLEL_DOWNLOADS) as pool:
            outcomes = dict(zip(due, pool.map(self._ask, due), strict=True))
            # A series that crosses a new leap second is refused until the table that has it is in.
            new_tables = [self._keep(outcome) for outcome in outcomes.values()]
            if any(new_tables):
                again = [each for each in due if "leap second" in "".join(outcomes[each].faults)]
                outcomes.update(zip(again, pool.map(self._ask, again), strict=True))
                for each in again:
                    self._keep(outcomes[each])
        for upstream, outcome in outcomes.items():
            self._record(upstream, outcome)
        for name, copy in self.held.items():
            if self._health[name].sha256 != copy.sha256 and (dataset := self._readable(copy)):
                _describe(self._health[name], copy, dataset)

    def datasets(self) -> list[Dataset]:
        return [dataset for copy in self.held.values() if (dataset := self._readable(copy))]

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
        return not 0.01 * min(upstream.every_s, upstream.retry_s) < wait_s <= upstream.every_s

    def _ask(self, upstream: Upstream) -> _Outcome:
        outcome, health = _Outcome(), self._health[upstream.name]
        for mirror, address in upstream.addresses(self._now_unix_s).items():
            try:
                copy, reply = self._download(upstream, mirror, address)
                with self._reading:
                    self._check(upstream, copy, address)
            except Exception as error:  # no fault of one upstream, foreseen or not, may stop the others
                text = logs.describe(error).replace(redact(address), _public(address))
                outcome.faults.append(text if _public(address) in text else f"{text} ({_public(address)})")
                continue
            if outcome.copy is None or copy.sha256 != health.sha256:
                outcome.copy = copy
                outcome.validators = {_digest(address): [reply.etag, reply.modified, copy.sha256]}
            if not (health.set_aside and copy.sha256 == health.sha256):  # else a later mirror may be right
                break
        return outcome

    def _download(self, upstream: Upstream, mirror: str, address: str) -> tuple[Copy, Reply]:
        held = self.held.get(upstream.name)
        if is_url(address):
            etag, modified, digest = self._health[upstream.name].validators.get(_digest(address), [None] * 3)
            known = held is not None and held.sha256 == digest
            reply = fetch(
                address,
                deadline=time.monotonic() + upstream.timeout_s,
                max_bytes=upstream.max_bytes,
                etag=etag if known else None,
                modified=modified if known else None,
                proxy=upstream.proxy,
                ca_file=upstream.ca_file,
            )
            origin = _public(address)
        else:
            reply = Reply(_read_file(Path(address), upstream.max_bytes))
            origin = installed.ORIGIN if Path(address) in installed.paths() else "file"
        if held and reply.data in (None, held.data):
            return held, reply
        file_name = Path(_public(address)).name
        return Copy(
            upstream.name, reply.data or b"", file_name, _digest(mirror), origin, self._now_unix_s
        ), reply

    def _check(self, upstream: Upstream, copy: Copy, address: str) -> None:
        held, health = self.held.get(upstream.name), self._health[upstream.name]
        if copy is held and copy.sha256 == health.sha256 and health.content != "leap seconds":
            self._check_age(upstream, address, health)  # from the record, which saves reading the file
            return
        if upstream.name == "harmonics" and copy.dataset.kind != "harmonics":
            raise SourceError(f"it holds {copy.dataset.kind} data, not a HEO model of H(t)")
        leaps = self._leaps()
        screening.inspect(copy.dataset, leaps)
        # The held copy is no yardstick if the other inputs outvoted it, or its mirror has been replaced.
        trusted = held and not health.set_aside and held.mirror in map(_digest, upstream.mirrors)
        if held and trusted and (former := self._readable(held)):
            age_s = self._now_unix_s - (health.last_observed_unix_s or self._now_unix_s)
            is_frozen = age_s > _max_age_s(upstream, address, former.kind)
            screening.check_successor(copy.dataset, former, leaps, is_frozen)
        self._check_age(upstream, address, _describe(Health(), copy, copy.dataset))
        if copy.dataset.kind == "leap seconds" and _max_age_s(upstream, address, None) != math.inf:
            expires_mjd = copy.dataset.document.input.last_mjd or 0
            if _unix_s(expires_mjd) < self._now_unix_s:
                raise SourceError(f"frozen on old data: the table expired on {mjd_to_date(expires_mjd)}")

    def _check_age(self, upstream: Upstream, address: str, facts: Health) -> None:
        limit_s = _max_age_s(upstream, address, facts.content)
        if facts.last_observed_unix_s is None or limit_s == math.inf:
            return
        age_s = self._now_unix_s - facts.last_observed_unix_s
        date = mjd_to_date(facts.last_observed_unix_s / DAY_S + MJD_1970)
        if age_s > limit_s:
            raise SourceError(
                f"frozen on old data: its observations end on {date}, {age_s / DAY_S:.0f} days ago, "
                f"and max_age is {limit_s / DAY_S:g} days"
            )
        if age_s < -_MAX_AHEAD_DAYS * DAY_S:
            raise SourceError(f"its observations run to {date}: that or this machine's clock is wrong")

    def _leaps(self) -> LeapTable:
        datasets = []
        for name, copy in self.held.items():
            if self._health[name].content in (None, "leap seconds", "message"):
                with suppress(PolhodeError):
                    datasets.append(copy.dataset)
        return leaps_of(datasets)

    def _keep(self, outcome: _Outcome) -> bool:
        """Whether that brought a leap second table."""
        copy = outcome.copy
        if copy is None or copy is self.held.get(copy.name):
            return False
        self._copies.save(copy)
        self.held[copy.name] = copy
        logs.info("upstream_updated", upstream=copy.name, origin=copy.origin, bytes=len(copy.data))
        return copy.dataset.leaps is not None

    def _record(self, upstream: Upstream, outcome: _Outcome) -> None:
        health = self._health[upstream.name]
        for fault in outcome.faults:
            logs.warning("upstream_failed", upstream=upstream.name, reason=fault)
        health.checked_unix_s, health.last_error = self._now_unix_s, "; ".join(outcome.faults) or None
        if outcome.copy:
            health.failures, health.validators = 0, outcome.validators
        else:
            health.failures, health.failures_total = health.failures + 1, health.failures_total + 1
        wait_s = backoff_s(health.failures, upstream.retry_s, upstream.every_s)
        health.next_check_unix_s = self._now_unix_s + wait_s


def backoff_s(failures: int, retry_s: float, every_s: float) -> float:
    """The wait doubles with each failure in a row, up to the usual period."""
    return min(retry_s * 2.0 ** min(failures - 1, 60), every_s) if failures else every_s


def _max_age_s(upstream: Upstream, address: str, kind: str | None) -> float:
    """A local file is as old as its owner wants."""
    if upstream.max_age_s is not None:
        return upstream.max_age_s
    return _MAX_AGE_DAYS.get(kind or "", 0) * DAY_S if is_url(address) else math.inf


def _describe(health: Health, copy: Copy, dataset: Dataset) -> Health:
    health.origin, health.sha256, health.fetched_unix_s = copy.origin, copy.sha256, copy.fetched_unix_s
    health.content, mjd = dataset.kind, dataset.last_observed_mjd
    health.last_observed_unix_s = None if mjd is None else _unix_s(mjd)
    return health


def _read_file(path: Path, max_bytes: int) -> bytes:
    if path.exists() and not path.is_file():
        raise SourceError(f"{path} is not a regular file")
    with path.open("rb") as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise SourceError(f"{path} is over the limit of {max_bytes} bytes that max_size sets")
    return data


def _public(address: str) -> str:
    """Without the password or query, which may be secret."""
    return redact(address).partition("?")[0] if is_url(address) else address


def _digest(address: str) -> str:
    """Stands for an address on disk, and says nothing of its password."""
    return sha256(redact(address).encode()).hexdigest()[:16]


def _unix_s(mjd: float) -> float:
    return (mjd - MJD_1970) * DAY_S
