"""The cookies of one download, which a login sets on the way through its redirects."""

from __future__ import annotations

from http.client import HTTPResponse
from typing import TYPE_CHECKING, cast
from urllib.request import Request

from urllib3 import BaseHTTPResponse

if TYPE_CHECKING:
    from http.cookiejar import CookieJar


class Cookies:
    def __init__(self) -> None:
        self._jar: CookieJar | None = None

    def keep(self, url: str, response: BaseHTTPResponse) -> None:
        if self._jar is None:
            from http.cookiejar import CookieJar  # noqa: PLC0415 - 5 ms that only a redirect need pay

            self._jar = CookieJar()
        self._jar.extract_cookies(cast(HTTPResponse, response), Request(url))  # it reads only the headers

    def header_for(self, url: str) -> dict[str, str]:
        request = Request(url)
        if self._jar is not None:
            self._jar.add_cookie_header(request)
        return dict(request.header_items())
