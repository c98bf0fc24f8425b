"""A request from its first address to its last byte, on a thread that the caller can leave behind."""

from __future__ import annotations

import http.client
import logging
import ssl
import threading
import time
import zlib
from concurrent.futures import Future, wait
from contextlib import closing
from urllib.parse import urldefrag, urljoin, urlsplit

from urllib3 import BaseHTTPResponse, exceptions

from ..safe_text import printable, redact, shown
from .connections import Connections, basic
from .cookies import Cookies
from .route import Logins, proxy_for
from .terms import FetchError, Reply, Request

MAX_REDIRECTS = 10  # a login by redirects takes four or five
_THREAD_NAME = "polhode-fetch"
_HEADERS = {"User-Agent": "polhode", "Accept-Encoding": "gzip", "Connection": "close"}
_CHUNK_BYTES = 65_536
_BRIEF_WAITS_S = tuple(map(str, range(11)))
_FAULTS = (FetchError, OSError, ValueError, http.client.HTTPException, exceptions.HTTPError, zlib.error)

# urllib3 logs addresses with their queries, which may hold a token.
for _logger in ("urllib3.connection", "urllib3.connectionpool"):
    logging.getLogger(_logger).addFilter(lambda record: record.threadName != _THREAD_NAME)


class Transfer:
    def __init__(self, request: Request) -> None:
        self._request, self._url = request, request.url
        self._connections = Connections(request)
        self._outcome: Future[Reply] = Future()

    def result(self) -> Reply:
        """Socket timeouts bound neither a name look-up nor a drip, so the caller waits on a thread."""
        started = time.monotonic()
        threading.Thread(target=self._run, name=_THREAD_NAME, daemon=True).start()
        try:
            if not wait([self._outcome], max(self._request.deadline - started, 0)).done:
                raise TimeoutError
            return self._outcome.result()
        except _FAULTS as error:
            fault = error if isinstance(error, FetchError) else FetchError(self._cause(error, started))
        finally:
            self._connections.break_off()
        text = printable(f"{shown(self._request.url)}: {str(fault)[:300]}")
        raise FetchError(text, fault.status, fault.is_brief)

    def _run(self) -> None:
        try:
            self._outcome.set_result(self._follow())
        except BaseException as error:
            self._outcome.set_exception(error)

    def _follow(self) -> Reply:
        """Redirects are taken one by one, since each host has its own proxy, password and cookies."""
        logins, cookies = Logins(self._url), Cookies()
        for _ in range(MAX_REDIRECTS + 1):
            address = urlsplit(self._url)
            if address.scheme not in ("http", "https") or not address.hostname:
                raise FetchError("not an http:// or https:// address")
            url = urldefrag(redact(self._url)).url
            headers = _HEADERS | self._request.conditions | cookies.header_for(url)
            headers |= basic("Authorization", logins.at(address))
            if (left_s := self._request.deadline - time.monotonic()) <= 0:
                raise TimeoutError
            with closing(self._connections.get(url, headers, left_s)) as response:
                if response.status == 401:
                    raise FetchError(f"HTTP 401 {response.reason}; {logins.advice(address)}", 401)
                if not (location := response.get_redirect_location()):
                    return self._reply(response)
                cookies.keep(url, response)
            self._url = urljoin(self._url, location)
            if urlsplit(self._url).scheme not in ("https", address.scheme):
                raise FetchError(
                    f"refused a redirect to {shown(self._url)}, which is less secure or not HTTP"
                )
        raise FetchError(f"more than {MAX_REDIRECTS} redirects")

    def _reply(self, response: BaseHTTPResponse) -> Reply:
        etag, modified, date = (_validator(response, key) for key in ("ETag", "Last-Modified", "Date"))
        if response.status == 304 and self._request.conditions:
            asked = self._request.conditions.get
            return Reply(None, etag or asked("If-None-Match"), modified or asked("If-Modified-Since"), date)
        if response.status == 503 and (wait_s := response.headers.get("Retry-After")) in _BRIEF_WAITS_S:
            raise FetchError(f"HTTP 503, not ready; try again in {wait_s} s", 503, is_brief=True)
        if response.status != 200:
            raise FetchError(f"HTTP {response.status} {response.reason}", response.status)
        return Reply(self._body(response), etag, modified, date)

    def _body(self, response: BaseHTTPResponse) -> bytes:
        max_bytes, progress = self._request.max_bytes, self._request.progress
        too_large = FetchError(f"the reply is over the limit of {max_bytes} bytes")
        expected, body = response.length_remaining, bytearray()
        if expected is not None and expected > max_bytes:
            raise too_large
        while chunk := response.read1(_CHUNK_BYTES, decode_content=False):
            body += chunk
            if len(body) > max_bytes:
                raise too_large
            if progress:
                progress(len(body), expected)
        if expected is not None and len(body) < expected:
            raise FetchError(f"the reply was cut short, at {len(body)} of {expected} bytes")
        if response.headers.get("Content-Encoding", "").lower() not in ("gzip", "x-gzip"):
            return bytes(body)
        # Undone here, since urllib3 accepts a gzip stream that is cut short.
        decompressor = zlib.decompressobj(16 + zlib.MAX_WBITS)
        data = decompressor.decompress(body, max_bytes + 1)
        if len(data) > max_bytes:
            raise too_large
        if not decompressor.eof or decompressor.unused_data:
            raise FetchError("the compressed reply was cut short or has bytes after its end")
        return data

    def _cause(self, error: BaseException, started: float) -> str:
        """urllib3 wraps the fault that a person can act on, in words that hold the query."""
        if isinstance(error, exceptions.ProxyError):
            proxy = shown(proxy_for(self._url, self._request.proxy) or "")
            return f"cannot reach the proxy {proxy}: {self._cause(error.original_error, started)}"
        if isinstance(error, exceptions.LocationValueError):
            return f"{shown(self._url)} is not a valid address"
        if isinstance(error, exceptions.HTTPError):
            wrapped = (each for each in (error.__cause__, *error.args) if isinstance(each, BaseException))
            if inner := next(wrapped, None):
                return self._cause(inner, started)
        if isinstance(error, TimeoutError):
            return f"timed out after {time.monotonic() - started:.1f} s"
        if isinstance(error, ssl.SSLCertVerificationError):
            reason = getattr(error, "verify_message", error)
            advice = "For a private CA, give its certificate as ca_file"
            return f"its TLS certificate is not trusted ({reason}). {advice}"
        if isinstance(error, http.client.IncompleteRead):
            return "the reply was cut short"
        if isinstance(error, OSError):
            return error.strerror or str(error)
        if isinstance(error, http.client.HTTPException | zlib.error):
            return f"the reply is not valid HTTP ({error!r})"
        return shown(str(error))


def _validator(response: BaseHTTPResponse, header: str) -> str | None:
    """A header that is fit to be stored and sent back."""
    value = response.headers.get(header, "")
    return value if 0 < len(value) <= 256 and value.isascii() and value.isprintable() else None
