"""/v1/status and the daemon's counters, for Prometheus. A value that is not known yet has no sample."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from prometheus_client import PROCESS_COLLECTOR, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from .state import State

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
# Each is a metric's name, its key in the status, and its help.
_OF_MESSAGE = (
    ("message_age_seconds", "age_s", "Age of the message"),
    ("observation_age_seconds", "observation_age_s", "Age of the last observation"),
    ("coverage_remaining_seconds", "coverage_remaining_s", "Time to the message's last epoch"),
    ("leap_table_remaining_seconds", "leap_table_remaining_s", "Time until the leap second table expires"),
)
_OF_LAST_RUN = (
    ("last_run_timestamp_seconds", "finished_unix_s", "When the last run ended"),
    ("last_run_duration_seconds", "duration_s", "How long the last run took"),
    ("last_run_peak_memory_bytes", "peak_memory_bytes", "The last run's largest resident size"),
)
_OF_UPSTREAMS = (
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
        state, status = self._state, self._state.status()
        message, run, upstreams = status["message"], status["last_run"], status["upstreams"]
        yield _one("ready", "Whether there is a message to serve", status["ready"])
        yield _one("healthy", "Whether the status lists no problem", status["healthy"])
        yield _one("warnings", "How many warnings the status lists", len(status["warnings"]))
        if message:
            yield from (_one(name, text, message[key]) for name, key, text in _OF_MESSAGE)
        if state.edition:
            yield _one("archive_messages", "Messages in the archive", len(state.edition.entries))
        yield from (_one(name, text, run[key]) for name, key, text in _OF_LAST_RUN)
        yield _one("last_run_failed", "Whether the last run failed", run["error"] is not None)
        yield _one("last_publish_failed", "Whether it could not publish", run["publish_error"] is not None)
        failed = {file["name"]: file["error"] is not None for file in status["files"]}
        yield _family("file_failed", "Whether writing it for the current message failed", "file", failed)
        runs = {outcome: state.runs[outcome] for outcome in ("ok", "failed")}
        yield _family("runs_total", "Runs since the start", "outcome", runs)
        responses = {str(code): count for code, count in state.responses.items()}
        yield _family("http_responses_total", "Responses since the start", "code", responses)
        for name, key, text in _OF_UPSTREAMS:
            values = {each["name"]: each[key] for each in upstreams}
            yield _family(f"upstream_{name}", text, "upstream", values)
        frozen = {each["name"]: each["state"] == "frozen" for each in upstreams}
        yield _family("upstream_frozen", "Whether its observations have stopped", "upstream", frozen)


def _one(name: str, text: str, value: float | None) -> Metric:
    return GaugeMetricFamily(f"polhode_{name}", text, value=value)


def _family(name: str, text: str, label: str, values: Mapping[str, float | None]) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"polhode_{name}", text, labels=[label])
    for key, value in values.items():
        if value is not None:
            family.add_metric([key], value)
    return family
