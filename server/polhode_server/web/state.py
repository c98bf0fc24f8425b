"""What the daemon knows at a moment. Handlers reach it as `request.app[STATE]`."""

from __future__ import annotations

import re
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aiohttp import web

from polhode_shared import codec
from polhode_shared.codec import protocol
from polhode_shared.codec.protocol import IndexEntry
from polhode_shared.message import Message
from polhode_shared.sources.health import Health
from polhode_shared.units import SECOND_NS, mjd_to_date, ns_to_date
from polhode_shared.writers import WRITERS

from ..archive import Archive
from ..archive.report import Report
from . import wellness

# The fields of the status that may name one of the server's files.
_SENTENCES = ("error", "publish_error", "lost_history", "last_error", "warning", "frozen")
_DESCRIPTIONS = {writer.file_name: writer.description for writer in WRITERS.values()}


@dataclass(frozen=True)
class Edition:
    """The current message as it is served, with the archive's entries up to it."""

    message: Message
    whole: bytes
    head: bytes
    parts: dict[str, bytes]
    etag: str
    entries: dict[str, IndexEntry]
    index: bytes

    @classmethod
    def newest(cls, archive: Archive) -> Edition | None:
        """Reads the disk."""
        whole = archive.newest()
        if whole is None:
            return None
        message = codec.decode(whole, "the archive's newest message")
        head, parts = codec.split(whole)
        entries = {e.id: e for e in archive.entries() if e.made_unix_s <= message.provenance.made_unix_s}
        return cls(
            message, whole, head, parts, protocol.etag(head), entries, protocol.encode_index(entries.values())
        )


@dataclass
class State:
    """`message` is the one being served. It is replaced whole, and is None until there is one."""

    archive: Archive
    message: Message | None = None
    public_keys: tuple[str, ...] = ()
    private_paths: tuple[Path, ...] = ()
    report: Report = field(default_factory=Report)
    harmonics: dict[str, Any] | None = None  # how the refit of H(t) stands, if the server makes one
    assembling: bool = False
    started_unix_s: float = field(default_factory=time.time)
    edition: Edition | None = None
    runs: Counter[str] = field(default_factory=Counter)  # by outcome
    responses: Counter[int] = field(default_factory=Counter)  # by HTTP status

    def serve(self, edition: Edition) -> None:
        self.edition, self.message = edition, edition.message

    def status(self) -> dict[str, Any]:
        """The JSON of /v1/status. Ages are in seconds, and null where there is nothing to measure."""
        now, report = time.time(), self.report
        verdict = wellness.judge(self.message, report, now)
        status: dict[str, Any] = {
            "ready": self.message is not None,
            "healthy": not verdict.problems,
            "verdict": verdict.word,
            "problems": list(map(self._public, verdict.problems)),
            "warnings": list(map(self._public, verdict.warnings)),
            "outlook": verdict.outlook,
            "assembling": self.assembling,
            "now_unix_s": now,
            "started_unix_s": self.started_unix_s,
            "message": None if self.message is None else _describe_message(self.message, now),
            "last_run": {
                "finished_unix_s": report.finished_unix_s,
                "duration_s": report.duration_s,
                "peak_memory_bytes": report.peak_memory_bytes,
                "error": report.error,
                "publish_error": report.publish_error,
                "lost_history": report.lost_history,
            },
            "upstreams": [_describe_upstream(name, health, now) for name, health in report.upstreams.items()],
            "files": [
                {"name": name, "description": _DESCRIPTIONS.get(name), **vars(written)}
                for name, written in report.files.items()
            ],
            "harmonics": self.harmonics,
            "public_keys": list(self.public_keys),
        }
        for record in (status["last_run"], *status["upstreams"], *status["files"]):
            record.update({key: self._public(record[key]) for key in _SENTENCES if record.get(key)})
        return status

    def _public(self, text: str) -> str:
        """Without the directories above this server's files. The log has them."""
        folders = {str(folder) for path in self.private_paths for folder in path.parents if folder.name}
        longest_first = "|".join(map(re.escape, sorted(folders, key=len, reverse=True)))
        return re.sub(rf"(?<![^\s('])({longest_first})/", "", text) if folders else text


STATE = web.AppKey("state", State)


def _describe_message(message: Message, now_unix_s: float) -> dict[str, Any]:
    table, observed_ns = message.rotation, wellness.last_observed_ns(message)
    return {
        "id": message.id,
        "made_unix_s": message.provenance.made_unix_s,
        "age_s": now_unix_s - message.provenance.made_unix_s,
        "first_date": ns_to_date(table.tai_ns[0]),
        "last_observed_date": None if observed_ns is None else ns_to_date(observed_ns),
        "observation_age_s": None if observed_ns is None else now_unix_s - observed_ns / SECOND_NS,
        "covers_now": wellness.covers(message, now_unix_s),
        "last_date": ns_to_date(table.tai_ns[-1]),
        "coverage_remaining_s": wellness.end_unix_s(message) - now_unix_s,
        "leap_seconds_expire": mjd_to_date(wellness.leap_expiry_mjd(message)),
        "leap_table_remaining_s": wellness.leap_expiry_unix_s(message) - now_unix_s,
        "harmonics": message.harmonics.name,
    }


def _describe_upstream(name: str, health: Health, now_unix_s: float) -> dict[str, Any]:
    def age_s(unix_s: float | None) -> float | None:
        return None if unix_s is None else now_unix_s - unix_s

    return {
        "name": name,
        "origin": health.origin,
        "content": health.content,
        "sha256": health.sha256,
        "state": wellness.upstream_state(health),
        "in_use": wellness.is_in_use(health),
        "frozen": health.frozen,
        "age_s": age_s(health.fetched_unix_s),
        "observation_age_s": age_s(health.last_observed_unix_s),
        "checked_unix_s": health.checked_unix_s,
        "next_check_unix_s": health.next_check_unix_s or None,
        "failures": health.failures,
        "failures_total": health.failures_total,
        "last_error": "; ".join(filter(None, (health.set_aside, health.last_error))) or None,
        "warning": health.warning,
        "outliers": health.outliers,
        "residuals": health.residuals,
    }
