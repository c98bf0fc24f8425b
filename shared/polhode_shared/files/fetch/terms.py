"""What goes into a fetch, and what comes out."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import NamedTuple

from ...errors import SourceError


class Request(NamedTuple):
    """The arguments of `fetch`. `conditions` are the headers that allow a 304."""

    url: str
    deadline: float
    silence_s: float
    max_bytes: int
    conditions: dict[str, str]
    proxy: str | None
    ca_file: str | os.PathLike[str] | None
    progress: Callable[[int, int | None], None] | None


class Reply(NamedTuple):
    """`data` is None for 304 Not Modified. `etag` and `modified` are for the next request."""

    data: bytes | None
    etag: str | None = None
    modified: str | None = None
    date: str | None = None  # the server's clock, as its Date header gives it


class FetchError(SourceError):
    """A URL gave no usable reply. `status` is the HTTP status, if that was the fault.

    `is_brief` is for a server that expects to answer within seconds, as a daemon that is starting does.
    """

    def __init__(self, text: str, status: int | None = None, is_brief: bool = False) -> None:
        super().__init__(text)
        self.status, self.is_brief = status, is_brief

    @property
    def is_absent(self) -> bool:
        """The host works, and has no such file. Object stores answer 403 for a missing key."""
        return self.status in (400, 403, 404, 410)
