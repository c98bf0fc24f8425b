"""One address of an upstream, read as a `Copy`."""

from __future__ import annotations

import time
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path

from ..errors import SourceError
from ..files import installed
from ..files.fetch import Reply, fetch
from ..files.safe_text import redact
from .copies import Copy
from .haste import Haste, Progress
from .health import Validators
from .upstream import Upstream
from .values import is_url


def download(
    upstream: Upstream,
    mirror: str,
    address: str,
    held: Copy | None,
    known: Validators,
    now_unix_s: float,
    haste: Haste,
    mirrors_left: int,
) -> tuple[Copy, Validators]:
    """`held` itself if nothing has changed, and the validators for the next request.

    `mirrors_left` counts this one and those that may be asked after it.
    """
    if is_url(address):
        etag, modified, content = known.get(digest(address), [None] * 3)
        is_held = held is not None and held.sha256 == content
        reply = fetch(
            address,
            deadline=time.monotonic() + min(upstream.timeout_s, haste.share_s(mirrors_left)),
            silence_s=haste.silence_s if mirrors_left > 1 else None,
            max_bytes=upstream.max_bytes,
            etag=etag if is_held else None,
            modified=modified if is_held else None,
            proxy=upstream.proxy,
            ca_file=upstream.ca_file,
            progress=_counting(haste.progress) if haste.progress else None,
        )
        origin = public(address)
    else:
        reply = Reply(_read_file(Path(address), upstream.max_bytes))
        origin = installed.ORIGIN if Path(address) in installed.paths() else "file"
    if held and reply.data in (None, held.data):
        copy = held
    else:
        file_name = Path(public(address)).name
        copy = Copy(upstream.name, reply.data or b"", file_name, digest(mirror), origin, now_unix_s)
    return copy, {digest(address): [reply.etag, reply.modified, copy.sha256]}


def public(address: str) -> str:
    """Without the password or query, which may be secret."""
    return redact(address).partition("?")[0] if is_url(address) else address


def digest(address: str) -> str:
    """Stands for an address on disk, and says nothing of its password."""
    return sha256(redact(address).encode()).hexdigest()[:16]


def _counting(progress: Progress) -> Callable[[int, int | None], None]:
    told_bytes = 0

    def advance(received_bytes: int, _expected_bytes: int | None) -> None:
        nonlocal told_bytes
        progress.received(received_bytes - told_bytes)
        told_bytes = received_bytes

    return advance


def _read_file(path: Path, max_bytes: int) -> bytes:
    if path.exists() and not path.is_file():
        raise SourceError(f"{path} is not a regular file")
    with path.open("rb") as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise SourceError(f"{path} is over the limit of {max_bytes} bytes that max_size sets")
    return data
