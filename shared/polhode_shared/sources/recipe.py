"""What a message is made from, and how."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..estimate.methods import Method
from .upstream import Upstream
from .values import is_url

METHODS = ("combine", "splice")


@dataclass(frozen=True)
class Recipe:
    upstreams: tuple[Upstream, ...]
    method: Method = "combine"
    harmonics: str | None = None  # a model by name; a HEO file is one of the upstreams
    every_s: float = Upstream.every_s  # between checks, for an upstream that has no period of its own

    @property
    def local_files(self) -> tuple[Path, ...]:
        return tuple(Path(own) for each in self.upstreams for own in each.mirrors if not is_url(own))
