"""What the JSON routes share: the message, the headers and the form of an error."""

from __future__ import annotations

import json
from collections.abc import Awaitable, Callable
from typing import Any, TypeAlias

from aiohttp import web

from polhode._output.records import plain
from polhode_shared.errors import PolhodeError
from polhode_shared.message import Message

from .parameters import BadParameter
from .state import STATE
from .work import WORK, Unavailable

Handler: TypeAlias = Callable[[web.Request], Awaitable[web.StreamResponse]]

ID_HEADER = "Polhode-Id"
ROWS_HEADER = "Polhode-Rows"
WARNING_HEADER = "Polhode-Warning"
JSON = "application/json"
INERT = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}


def guarded(handler: Handler, public: bool = False) -> Handler:
    async def handle(request: web.Request) -> web.StreamResponse:
        try:
            with request.app[WORK].queries.one():
                response = await handler(request)
        except BadParameter as error:
            # A page shows the text. A 400 would also put a typing slip in the browser's console as an error.
            response = json_reply({"error": str(error), "parameter": error.name}, 400 if public else 200)
        except Unavailable as error:
            response = json_reply({"error": str(error)}, 503)
            response.headers["Retry-After"] = "5"
        except PolhodeError as error:
            response = json_reply({"error": str(error)}, 500)
        if not response.prepared:
            response.headers.update(INERT)
        return response

    return handle


def message_of(request: web.Request) -> Message:
    """Take it once: a query is answered from one message, even if a newer one arrives meanwhile."""
    message = request.app[STATE].message
    if message is None:
        raise Unavailable("there is no message yet; the Health page and /v1/status say why")
    return message


def json_text(value: Any) -> str:
    return json.dumps(plain(value), separators=(",", ":"))


def json_reply(value: Any, status: int = 200) -> web.Response:
    return web.Response(text=json_text(value) + "\n", status=status, content_type=JSON)
