"""What is remembered of an upstream from one check to the next."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

# By the digest of an address: the ETag, Last-Modified and SHA-256 of what it gave last.
Validators: TypeAlias = dict[str, list[str | None]]


@dataclass
class Health:
    """How one upstream has fared. Times are Unix seconds; the copy is the last good one."""

    origin: str | None = None
    content: str | None = None  # the copy's `Dataset.kind`
    sha256: str | None = None
    fetched_unix_s: float | None = None
    last_observed_unix_s: float | None = None
    checked_unix_s: float | None = None
    next_check_unix_s: float = 0.0
    last_error: str | None = None
    frozen: str | None = None  # a sentence, while the copy's observations are overdue
    has_answered: bool = True  # with a sound file at the last check, even a frozen one
    failures: int = 0  # checks in a row at which no mirror was good
    failures_total: int = 0
    # The last assembly's `Finding`.
    set_aside: str | None = None
    warning: str | None = None
    outliers: int = 0
    residuals: dict[str, float] = field(default_factory=dict)
    validators: Validators = field(default_factory=dict)
