"""A file that is written as a URL."""

from __future__ import annotations

import os
from urllib.parse import unquote, urlsplit


def path_of(location: str) -> str:
    """The path in `file:/path`, `file:///path` or `file:name`. Any other text is a path already."""
    if not location.lower().startswith("file:") or os.path.exists(location):
        return location
    address = urlsplit(location)
    if os.name != "nt":
        return unquote(address.path, errors="surrogateescape")
    from urllib.request import url2pathname  # noqa: PLC0415 - 25 ms, for drive letters and shares alone

    is_share = address.netloc.lower() not in ("", "localhost")
    return url2pathname(f"//{address.netloc}{address.path}" if is_share else address.path)
