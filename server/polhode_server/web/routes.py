"""The protocol over HTTP. No route changes anything."""

from __future__ import annotations

import asyncio
import re
import time
from collections.abc import AsyncIterator, Iterable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from aiohttp import web

from polhode_shared import codec
from polhode_shared.codec import protocol
from polhode_shared.errors import FormatError
from polhode_shared.sources import logs
from polhode_shared.writers import Writer

from . import metrics
from .cors import add_open_routes
from .state import STATE, Edition, State

_POLLED = "public, max-age=60"
_ARCHIVED = "public, max-age=3600"  # not immutable: a new key changes the signatures
_IMMUTABLE = "public, max-age=31536000, immutable"
_UNCACHED = {"Cache-Control": "no-store"}
_FILE_WAIT_S = 60.0
_CHUNK_BYTES = 2**17


def application(state: State, files_folder: Path, writers: Iterable[Writer]) -> web.Application:
    app = web.Application()
    app[STATE] = state
    app.on_response_prepare.append(_on_response)
    data = {
        protocol.HEAD: _head,
        protocol.MESSAGE: _message,
        f"{protocol.PARTS}/{{digest:{protocol.DIGEST_PATTERN}}}": _part,
        protocol.INDEX: _index,
        f"{protocol.ARCHIVE}/{{id:{protocol.DIGEST_PATTERN}}}": _archived,
        protocol.ARCHIVE: _as_of,
    }
    add_open_routes(app, {f"/{path}": handler for path, handler in data.items()})
    add_open_routes(app, {f"/{each.file_name}": partial(_file, files_folder, each) for each in writers})
    monitoring = {"/v1/status": _status, "/healthz": _alive, "/readyz": _ready, "/metrics": _metrics}
    app.add_routes(web.get(path, handler) for path, handler in monitoring.items())
    return app


async def _on_response(request: web.Request, response: web.StreamResponse) -> None:
    request.app[STATE].responses[response.status] += 1
    response.headers["Server"] = "polhode"
    response.headers["X-Content-Type-Options"] = "nosniff"


def _edition(request: web.Request) -> Edition:
    edition = request.app[STATE].edition
    if edition is None:
        raise _unavailable("there is no message yet")
    return edition


def _unavailable(what: str) -> web.HTTPException:
    return web.HTTPServiceUnavailable(
        text=f"{what}; see /v1/status\n", headers={"Retry-After": "5"} | _UNCACHED
    )


def _reply(
    request: web.Request, body: bytes, etag: str, caching: str, content_type: str = protocol.CONTENT_TYPE
) -> web.Response:
    headers = {"ETag": etag, "Cache-Control": caching}
    held = request.headers.get("If-None-Match", "")
    if etag in held or held == "*":  # a tag is quoted, so this finds it in a list and behind W/
        return web.Response(status=304, headers=headers)
    if len(body) <= _CHUNK_BYTES:
        return web.Response(body=body, headers=headers, content_type=content_type)
    headers["Content-Length"] = str(len(body))
    return web.Response(body=_chunks(body), headers=headers, content_type=content_type)


async def _chunks(body: bytes) -> AsyncIterator[bytes]:
    """Written at once, a message would be copied whole into the buffer of each slow client."""
    for start in range(0, len(body), _CHUNK_BYTES):
        yield body[start : start + _CHUNK_BYTES]


async def _head(request: web.Request) -> web.Response:
    edition = _edition(request)
    return _reply(request, edition.head, edition.etag, _POLLED)


async def _message(request: web.Request) -> web.Response:
    edition = _edition(request)
    return _reply(request, edition.whole, edition.etag, _POLLED)


async def _part(request: web.Request) -> web.Response:
    digest = request.match_info["digest"]
    part = _edition(request).parts.get(digest)
    try:
        part = part or await asyncio.to_thread((request.app[STATE].archive.parts / digest).read_bytes)
    except FileNotFoundError:
        raise web.HTTPNotFound(text="the archive holds no such part\n") from None
    return _reply(request, part, f'"{digest}"', _IMMUTABLE)


async def _index(request: web.Request) -> web.Response:
    edition = _edition(request)
    etag = f'"{edition.message.id[:32]}-{len(edition.entries)}"'
    return _reply(request, edition.index, etag, _POLLED, "application/json")


async def _archived(request: web.Request) -> web.Response:
    entry = _edition(request).entries.get(request.match_info["id"])
    if entry is None:
        raise web.HTTPNotFound(text="the archive holds no message of that id\n")
    try:
        whole = await asyncio.to_thread(request.app[STATE].archive.read, entry)
    except FormatError as error:
        logs.error("archive_damaged", id=entry.id, reason=logs.describe(error))
        raise web.HTTPNotFound(text="the archive's copy of that message is damaged\n") from None
    return _reply(request, whole, protocol.etag(codec.split(whole)[0]), _ARCHIVED)


async def _as_of(request: web.Request) -> web.Response:
    try:
        # An unescaped + in a query arrives as a space.
        moment = datetime.fromisoformat(re.sub(r"(:[\d.]+) ", r"\1+", request.query.get("as_of", "").strip()))
        unix_s = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        raise web.HTTPBadRequest(text="give a date or time, such as ?as_of=2026-03-01T12:00:00Z\n") from None
    entry = protocol.as_of(_edition(request).entries.values(), unix_s)
    if entry is None:
        raise web.HTTPNotFound(text=f"the archive starts after that date; see /{protocol.INDEX}\n")
    raise web.HTTPFound(f"archive/{entry.id}", headers=_UNCACHED)  # relative, to work behind a prefix


async def _file(folder: Path, writer: Writer, request: web.Request) -> web.StreamResponse:
    """In the first run these come seconds after the message, and are worth a wait."""
    path, deadline = folder / writer.file_name, time.monotonic() + _FILE_WAIT_S
    while not path.exists():
        if not request.app[STATE].assembling or time.monotonic() > deadline:
            raise _unavailable(f"{writer.file_name} has not been written")
        await asyncio.sleep(0.1)
    return web.FileResponse(path, headers={"Content-Type": writer.content_type, "Cache-Control": _POLLED})


async def _status(request: web.Request) -> web.Response:
    return web.json_response(request.app[STATE].status(), headers=_UNCACHED)


async def _alive(request: web.Request) -> web.Response:
    message = request.app[STATE].message
    return web.json_response({"status": "ok", "message_id": message and message.id}, headers=_UNCACHED)


async def _ready(request: web.Request) -> web.Response:
    _edition(request)
    return await _alive(request)


async def _metrics(request: web.Request) -> web.Response:
    headers = {"Content-Type": metrics.CONTENT_TYPE} | _UNCACHED
    return web.Response(body=metrics.render(request.app[STATE]), headers=headers)
