"""A published product, and the terms on which it is fetched."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..units import DAY_S
from . import dated

_HOUR_S = 3600.0


@dataclass(frozen=True)
class Upstream:
    """One product. `max_age_s` None leaves the limit to the kind of data.

    `holds` is the `Dataset.kind` that its files must have, where the product is one that polhode knows.
    """

    name: str
    mirrors: tuple[str, ...]
    every_s: float = _HOUR_S
    timeout_s: float = 60.0
    retry_s: float = 60.0
    max_bytes: int = 32_000_000
    max_age_s: float | None = None
    lag_s: float = 0.0
    proxy: str | None = None
    ca_file: Path | None = None
    window_s: float = 10.0 * DAY_S
    holds: str | None = None

    @property
    def is_serial(self) -> bool:
        return any(map(dated.is_serial, self.mirrors))

    def issues(self, now_unix_s: float) -> list[dated.Issue]:
        """Those worth asking for, newest first. With no date fields there is one."""
        return dated.issues(self.mirrors, now_unix_s - self.lag_s, self.window_s)

    def addresses(self, now_unix_s: float) -> dict[str, str]:
        """Each mirror, with the date fields of a URL filled in for the newest issue."""
        return self.issues(now_unix_s)[0].addresses
