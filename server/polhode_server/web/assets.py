"""The pages and their files. All are read at the start, so no request names a path on the disk."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from hashlib import sha256
from pathlib import Path
from string import Template

from aiohttp import web

from polhode._output.choices import FRAMES, SCALES

from ..archive.index_page import MESSAGE_DESCRIPTION
from .query import MAX_ROWS

_FOLDER = Path(__file__).parent
_PAGES = {"": "Now", "plots": "Plots", "calculator": "Calculator", "health": "Health"}
_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Cache-Control": "no-cache",
    # Trusted Types with no policy: the browser refuses to turn any string into markup.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def routes() -> Iterator[web.RouteDef]:
    for file in (_FOLDER / "static").iterdir():
        if file.suffix in _TYPES:
            yield _route(f"/static/{file.name}", file.read_bytes(), _TYPES[file.suffix])
    for path, title in _PAGES.items():
        yield _route(f"/{path}", _page(title).encode(), "text/html")


def _page(title: str) -> str:
    links = (
        f'<a href="./{path}"{" aria-current=page" * (name == title)}>{name}</a>'
        for path, name in _PAGES.items()
    )
    main = _template(title.lower()).substitute(
        scales=_options(SCALES),
        frames=_options(FRAMES),
        max_rows=f"{MAX_ROWS:,}",
        message_description=MESSAGE_DESCRIPTION,
    )
    return _template("layout").substitute(title=title, name=title.lower(), links="".join(links), main=main)


def _template(name: str) -> Template:
    return Template((_FOLDER / "templates" / f"{name}.html").read_text(encoding="utf-8"))


def _options(names: Iterable[str]) -> str:
    return "".join(f'<option value="{name}">{name.upper()}</option>' for name in names)


def _route(path: str, body: bytes, content_type: str) -> web.RouteDef:
    return web.get(path, partial(_send, body, content_type, f'"{sha256(body).hexdigest()[:32]}"'))


async def _send(body: bytes, content_type: str, etag: str, request: web.Request) -> web.Response:
    headers = _HEADERS | {"ETag": etag}
    if etag in request.headers.get("If-None-Match", ""):
        return web.Response(status=304, headers=headers)
    return web.Response(body=body, headers=headers, content_type=content_type, charset="utf-8")
