"""What a run leaves behind for `/v1/status`, the metrics and the next run."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Health:
    """How one upstream has fared. Times are Unix seconds; the copy is the last good one."""

    origin: str | None = None
    content: str | None = None
    sha256: str | None = None
    fetched_unix_s: float | None = None
    last_observed_unix_s: float | None = None
    checked_unix_s: float | None = None
    next_check_unix_s: float = 0.0
    last_error: str | None = None
    failures: int = 0  # checks in a row at which no mirror was good
    failures_total: int = 0
    set_aside: str | None = None  # why the copy was left out of the last assembly
    residuals: dict[str, float] = field(default_factory=dict)
    validators: dict[str, list[str | None]] = field(default_factory=dict)  # by mirror: ETag, Last-Modified


@dataclass
class Report:
    upstreams: dict[str, Health] = field(default_factory=dict)
    finished_unix_s: float | None = None
    duration_s: float | None = None
    error: str | None = None
