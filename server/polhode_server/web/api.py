"""/v1/eop, /v1/matrix and /v1/series."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import chain
from typing import Any

import numpy as np
from aiohttp import web

from polhode._output.records import record_text, table_text
from polhode_shared.sources import logs

from .parameters import QueryString
from .query import PARAMETERS, Query, at_one_time, over_a_range, units
from .replies import ID_HEADER, INERT, JSON, ROWS_HEADER, WARNING_HEADER, json_text, message_of
from .work import WORK

STALLED_S = 30.0
_SHORT_ROWS = 200
_CONTENT_TYPES = {"json": JSON, "csv": "text/csv"}


async def eop(request: web.Request) -> web.Response:
    return await _record(request, "eop")


async def matrix(request: web.Request) -> web.Response:
    return await _record(request, "matrix")


async def series(request: web.Request) -> web.StreamResponse:
    given, work = QueryString(request.query.items(), PARAMETERS["series"]), request.app[WORK]
    query = await work.run(over_a_range, message_of(request), given)
    response = web.StreamResponse(headers=INERT | _headers(query))
    with work.long_queries.one() if query.count > _SHORT_ROWS else nullcontext():
        try:
            await response.prepare(request)
            if request.method != "HEAD":
                async for text in work.each(_series_text(query)):
                    async with asyncio.timeout(STALLED_S):
                        await response.write(text.encode())
        except Exception as error:
            if not isinstance(error, ConnectionError | TimeoutError):
                logs.error("query_failed", query=request.query_string, reason=logs.describe(error))
            if request.transport:
                request.transport.abort()  # a table that was cut must not end like a whole one
    return response


async def _record(request: web.Request, quantity: str) -> web.Response:
    given, message = QueryString(request.query.items(), PARAMETERS[quantity]), message_of(request)

    def answer() -> tuple[str, dict[str, str]]:
        query = at_one_time(message, given, quantity)
        return _record_text(query), _headers(query)

    text, headers = await request.app[WORK].run(answer)
    return web.Response(body=text.encode(), headers=headers)


def _headers(query: Query) -> dict[str, str]:
    return {
        "Content-Type": f"{_CONTENT_TYPES[query.format]}; charset=utf-8",
        ID_HEADER: query.message.id,
        ROWS_HEADER: str(query.count),
    } | ({WARNING_HEADER: query.warning} if query.warning else {})


def _about(query: Query, columns: dict[str, Any]) -> dict[str, Any]:
    return query.options | {"id": query.message.id, "units": units(columns), "warning": query.warning}


def _record_text(query: Query) -> str:
    record = query.columns(query.times)
    if query.format == "csv":
        return record_text(record | {"id": query.message.id}, "csv")
    if query.frames:
        rows = [[record.pop(f"m{row}{column}") for column in "123"] for row in "123"]
        record = {"time": record["time"], "scale": record["scale"], "matrix": rows} | record
    return record_text(record | _about(query, record), "json")


def _series_text(query: Query) -> Iterator[str]:
    pieces = query.pieces()
    if query.format == "csv":
        marked = (piece | {"id": np.full(len(piece["time"]), query.message.id)} for piece in pieces)
        yield from table_text(marked, "csv")
        return
    first = next(pieces)
    yield json_text(_about(query, first) | {"count": query.count}).removesuffix("}") + ',"rows":'
    yield from table_text(chain([first], pieces), "json")
    yield "}\n"
