"""The daemon's state for Prometheus. A value that is not known yet has no sample."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping

from prometheus_client import PROCESS_COLLECTOR, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from polhode_shared.units import DAY_S, MJD_1970

from . import wellness
from .state import State

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_OF_UPSTREAMS = (  # name, key in the status, help
    ("age_seconds", "age_s", "Time since the last good copy was first fetched"),
    ("observation_age_seconds", "observation_age_s", "Time since the copy's last observation"),
    ("in_use", "in_use", "Whether a copy is held and not set aside"),
    ("consecutive_failures", "failures", "Checks in a row at which no mirror was good"),
    ("failures_total", "failures_total", "Checks at which no mirror was good"),
)


def render(state: State) -> bytes:
    registry = CollectorRegistry()
    registry.register(_StateCollector(state))
    registry.register(PROCESS_COLLECTOR)
    return generate_latest(registry)


class _StateCollector(Collector):
    def __init__(self, state: State) -> None:
        self._state = state

    def collect(self) -> Iterator[Metric]:
        state, report, now = self._state, self._state.report, time.time()
        yield _one("ready", "Whether there is a message to serve", state.message is not None)
        yield _one("healthy", "Whether it is fit for today", not wellness.problems(state.message, now))
        if message := state.message:
            observation_age_s = wellness.observation_age_s(message, now)
            expiry_s = (message.leaps.expires_mjd - MJD_1970) * DAY_S - now
            yield _one("message_age_seconds", "Age of the message", now - message.provenance.made_unix_s)
            yield _one("observation_age_seconds", "Age of the last observation", observation_age_s)
            yield _one(
                "coverage_remaining_seconds", "Time to its last epoch", wellness.remaining_s(message, now)
            )
            yield _one("leap_table_remaining_seconds", "Time until the leap second table expires", expiry_s)
        if state.edition:
            yield _one("archive_messages", "Messages in the archive", len(state.edition.entries))
        yield _one("last_run_timestamp_seconds", "When the last run ended", report.finished_unix_s)
        yield _one("last_run_duration_seconds", "How long it took", report.duration_s)
        yield _one("last_run_peak_memory_bytes", "Its largest resident size", report.peak_memory_bytes)
        yield _one("last_run_failed", "Whether its assembly failed", report.error is not None)
        yield _one("last_publish_failed", "Whether its publishing failed", report.publish_error is not None)
        failed = {name: written.error is not None for name, written in report.files.items()}
        yield _family("file_failed", "Whether writing it for the current message failed", "file", failed)
        runs = {outcome: state.runs[outcome] for outcome in ("ok", "failed")}
        yield _family("runs_total", "Runs since the start", "outcome", runs)
        responses = {str(code): count for code, count in state.responses.items()}
        yield _family("http_responses_total", "Responses since the start", "code", responses)
        upstreams = state.status()["upstreams"]
        for name, key, text in _OF_UPSTREAMS:
            yield _family(
                f"upstream_{name}", text, "upstream", {each["name"]: each[key] for each in upstreams}
            )


def _one(name: str, text: str, value: float | None) -> Metric:
    return GaugeMetricFamily(f"polhode_{name}", text, value=value)


def _family(name: str, text: str, label: str, values: Mapping[str, float | None]) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"polhode_{name}", text, labels=[label])
    for key, value in values.items():
        if value is not None:
            family.add_metric([key], value)
    return family
