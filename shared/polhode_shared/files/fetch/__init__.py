"""One HTTP GET that ends by a deadline and within a size, whatever the other side does."""

from __future__ import annotations

import math
import os
from collections.abc import Callable

from .terms import FetchError, Reply, Request

__all__ = ["FetchError", "Reply", "fetch"]


def fetch(
    url: str,
    *,
    deadline: float,
    max_bytes: int,
    silence_s: float | None = None,
    etag: str | None = None,
    modified: str | None = None,
    proxy: str | None = None,
    ca_file: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> Reply:
    """GET an http or https URL, blocking until `deadline`, a reading of `time.monotonic()`, at the latest.

    The deadline covers name look-up, TLS, redirects and a reply that drips; `silence_s` gives up sooner on
    a peer that sends nothing for that long. `max_bytes` bounds the body both as sent and after gzip content
    encoding. `proxy` is a URL, "" for none, or None for the environment's (which loopback bypasses).
    `ca_file` is a PEM file or a directory of them, trusted in place of the system's. `progress` gets the
    bytes received and expected. Every failure is a `FetchError` that names the URL, without its password
    or query, and the cause.
    """
    from .transfer import Transfer  # noqa: PLC0415 - urllib3 takes 40 ms to import, and opens a socket then

    validators = {"If-None-Match": etag, "If-Modified-Since": modified}
    conditions = {header: value for header, value in validators.items() if value}
    request = Request(url, deadline, silence_s or math.inf, max_bytes, conditions, proxy, ca_file, progress)
    return Transfer(request).result()
