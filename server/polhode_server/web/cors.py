"""Which routes a script on another site may read: the data, but not the operator's status or metrics.

deploy/nginx.conf gives a static tree the same headers.
"""

from __future__ import annotations

from collections.abc import Mapping

from aiohttp import web

from .replies import ID_HEADER, ROWS_HEADER, WARNING_HEADER, Handler

_OPEN = web.AppKey("open_resources", set[object])
_READABLE = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": f"ETag, Date, Retry-After, {ID_HEADER}, {ROWS_HEADER}, {WARNING_HEADER}",
}
# A browser asks first before it sends a conditional request.
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, HEAD",
    "Access-Control-Allow-Headers": "If-None-Match, If-Modified-Since, Cache-Control, Range",
    "Access-Control-Max-Age": "86400",
}


def add_open_routes(app: web.Application, handlers: Mapping[str, Handler]) -> None:
    """GET routes, by path, whose answers and errors any site may read."""
    if _OPEN not in app:
        app[_OPEN] = set()
        app.on_response_prepare.append(_on_response)
    for path, handler in handlers.items():
        app.router.add_get(path, handler)
        app[_OPEN].add(app.router.add_options(path, _preflight).resource)


async def _preflight(_: web.Request) -> web.Response:
    return web.Response(status=204, headers=_PREFLIGHT)


async def _on_response(request: web.Request, response: web.StreamResponse) -> None:
    if request.match_info.route.resource in request.app[_OPEN]:
        response.headers.update(_READABLE)
