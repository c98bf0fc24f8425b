"""One HTTP GET that ends by a deadline and within a size, whatever the other side does."""

from __future__ import annotations

import base64
import http.client
import math
import os
import socket
import ssl
import threading
import time
import zlib
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from urllib.parse import SplitResult, quote, unquote, urljoin, urlsplit
from urllib.request import getproxies, proxy_bypass

from ..errors import SourceError
from .safe_text import printable, shown

MAX_REDIRECTS = 5
_REDIRECTS = (301, 302, 303, 307, 308)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_CHUNK_BYTES = 65_536
_BRIEF_WAITS_S = tuple(map(str, range(11)))


class FetchError(SourceError):
    """A URL gave no usable reply. `status` is the HTTP status, if that was the fault.

    `is_brief` is for a server that expects to answer within seconds, as a daemon that is starting does.
    """

    def __init__(self, text: str, status: int | None = None, is_brief: bool = False) -> None:
        super().__init__(text)
        self.status, self.is_brief = status, is_brief


@dataclass(frozen=True)
class Reply:
    """`data` is None for 304 Not Modified. `etag` and `modified` are for the next request."""

    data: bytes | None
    etag: str | None = None
    modified: str | None = None
    date: str | None = None  # the server's clock, as its Date header gives it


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
    encoding. `proxy` is an http:// URL, "" for none, or None for the environment's (which loopback
    bypasses). `ca_file` is a PEM file or a directory of them, trusted in place of the system's. `progress`
    gets the bytes received and expected. Every failure is a `FetchError` that names the URL, without its
    password or query, and the cause.
    """
    conditions = {"If-None-Match": etag, "If-Modified-Since": modified}
    headers = {key: value for key, value in conditions.items() if value}
    transfer = _Transfer(deadline, silence_s or math.inf, max_bytes, headers, proxy, ca_file, progress)
    outcome: Future[Reply] = Future()

    def run() -> None:
        try:
            outcome.set_result(transfer.follow(url))
        except BaseException as error:
            outcome.set_exception(error)

    # Socket timeouts bound neither a name look-up nor a drip, so the caller waits on a thread.
    started = time.monotonic()
    threading.Thread(target=run, name="polhode-fetch", daemon=True).start()
    try:
        if not wait([outcome], max(deadline - started, 0)).done:
            raise TimeoutError
        return outcome.result()
    except TimeoutError:
        fault = FetchError(f"timed out after {time.monotonic() - started:.1f} s")
    except FetchError as error:
        fault = error
    except (OSError, ValueError, http.client.HTTPException, zlib.error) as error:
        fault = FetchError(_cause(error))
    finally:
        transfer.abort()
    raise FetchError(printable(f"{shown(url)}: {str(fault)[:300]}"), fault.status, fault.is_brief)


def proxy_for(url: str, proxy: str | None) -> str | None:
    """The proxy that a request will go through, if any."""
    if proxy is None:
        target = urlsplit(url)
        if target.hostname in _LOOPBACK or proxy_bypass(target.netloc.rpartition("@")[2]):
            return None
        proxies = getproxies()
        proxy = proxies.get(target.scheme) or proxies.get("all")
    return (proxy if "://" in proxy else f"http://{proxy}") if proxy else None


def trust_for(ca_file: str | os.PathLike[str] | None) -> str | None:
    """The certificates to trust, or None for OpenSSL's default, which SSL_CERT_FILE sets."""
    if not ca_file and not os.environ.get("SSL_CERT_FILE"):
        ca_file = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE")
    return os.fspath(ca_file) if ca_file else None


def _cause(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"its TLS certificate is not trusted ({error.verify_message}). "
            "For a private CA, give its certificate as ca_file"
        )
    if isinstance(error, http.client.IncompleteRead):
        return "the reply was cut short"
    if isinstance(error, OSError):
        return error.strerror or str(error)
    if isinstance(error, http.client.HTTPException | zlib.error):
        return f"the reply is not valid HTTP ({error!r})"
    return str(error)


@lru_cache(maxsize=8)
def _tls_context(trust: str | None, _version: object) -> ssl.SSLContext:
    """Kept between requests, since reading the system's certificates takes tens of milliseconds."""
    if trust and os.path.isdir(trust):
        return ssl.create_default_context(capath=trust)
    return ssl.create_default_context(cafile=trust)


def _trusting(ca_file: str | os.PathLike[str] | None) -> ssl.SSLContext:
    trust = trust_for(ca_file)
    try:
        return _tls_context(trust, os.stat(trust).st_mtime_ns if trust else os.environ.get("SSL_CERT_FILE"))
    except OSError as error:
        raise FetchError(f"the CA file {trust} cannot be read as PEM: {error.strerror}") from error


def _basic(header: str, address: SplitResult) -> dict[str, str]:
    if address.username is None:
        return {}
    pair = f"{unquote(address.username)}:{unquote(address.password or '')}"
    return {header: "Basic " + base64.b64encode(pair.encode()).decode()}


def _validator(response: http.client.HTTPResponse, header: str) -> str | None:
    """A header that is fit to be stored and sent back."""
    value = response.headers.get(header, "")
    return value if 0 < len(value) <= 256 and value.isascii() and value.isprintable() else None


@dataclass
class _Transfer:
    """The worker thread's side of a fetch."""

    _deadline: float
    _silence_s: float
    _max_bytes: int
    _conditions: dict[str, str]
    _proxy: str | None
    _ca_file: str | os.PathLike[str] | None
    _progress: Callable[[int, int | None], None] | None

    def __post_init__(self) -> None:
        self._lock = threading.Lock()
        self._handles: list[socket.socket] | None = []

    def abort(self) -> None:
        """Wake the worker from any read, and refuse it new connections."""
        with self._lock:
            handles, self._handles = self._handles or [], None
        for handle in handles:
            with handle, suppress(OSError):
                handle.shutdown(socket.SHUT_RDWR)

    def follow(self, url: str) -> Reply:
        for _ in range(MAX_REDIRECTS + 1):
            connection, path, headers = self._route(url)
            with closing(connection):
                connection.request("GET", path, headers=headers)
                with connection.getresponse() as response:
                    location = response.headers.get("Location")
                    if response.status not in _REDIRECTS or not location:
                        return self._reply(response)
            former, url = url, urljoin(url, location)
            if urlsplit(url).scheme not in ("https", urlsplit(former).scheme):
                raise FetchError(f"refused a redirect to {shown(url)}, which is less secure or not HTTP")
        raise FetchError(f"more than {MAX_REDIRECTS} redirects")

    def _route(self, url: str) -> tuple[http.client.HTTPConnection, str, dict[str, str]]:
        target = urlsplit(url)
        if target.scheme not in ("http", "https") or not target.hostname:
            raise FetchError("not an http:// or https:// address")
        proxy = proxy_for(url, self._proxy)
        peer = urlsplit(proxy) if proxy else target
        if proxy and (peer.scheme != "http" or not peer.hostname):
            raise FetchError(f"the proxy {shown(proxy)} is not an http:// address")
        host, port = peer.hostname or "", peer.port or (443 if peer.scheme == "https" else 80)
        path = quote((target.path or "/") + (target.query and f"?{target.query}"), safe="%/:?=&+,;@~!$'()*")
        headers = {"User-Agent": "polhode", "Accept-Encoding": "gzip", "Connection": "close"}
        headers |= self._conditions | _basic("Authorization", target)
        connection: http.client.HTTPConnection
        if target.scheme == "https":
            connection = http.client.HTTPSConnection(host, port, context=_trusting(self._ca_file))
            if proxy:
                connection.set_tunnel(
                    target.hostname, target.port or 443, _basic("Proxy-Authorization", peer)
                )
        else:
            connection = http.client.HTTPConnection(host, port)
            if proxy:
                path = f"http://{target.netloc.rpartition('@')[2]}{path}"
                headers |= _basic("Proxy-Authorization", peer)
        connection._create_connection = lambda address, *_: self._connect(address, proxy)  # type: ignore[attr-defined]
        return connection, path, headers

    def _connect(self, address: Any, proxy: str | None) -> socket.socket:
        left_s = self._deadline - time.monotonic()
        if left_s <= 0:
            raise TimeoutError
        try:
            # Half the time for each address, so that a dead IPv6 route leaves time for IPv4.
            connected = socket.create_connection(address, min(left_s / 2, self._silence_s))
        except OSError as error:
            if not proxy:
                raise
            raise FetchError(f"cannot reach the proxy {shown(proxy)}: {_cause(error)}") from error
        connected.settimeout(min(left_s, self._silence_s))
        with self._lock:
            if self._handles is None:
                connected.close()
                raise TimeoutError
            self._handles.append(connected.dup())  # TLS takes over the original
        return connected

    def _reply(self, response: http.client.HTTPResponse) -> Reply:
        etag, modified, date = (_validator(response, key) for key in ("ETag", "Last-Modified", "Date"))
        if response.status == 304 and self._conditions:
            asked = self._conditions.get
            return Reply(None, etag or asked("If-None-Match"), modified or asked("If-Modified-Since"), date)
        if response.status == 503 and (wait_s := response.headers.get("Retry-After")) in _BRIEF_WAITS_S:
            raise FetchError(f"HTTP 503, not ready; try again in {wait_s} s", 503, is_brief=True)
        if response.status != 200:
            raise FetchError(f"HTTP {response.status} {response.reason}", response.status)
        return Reply(self._body(response), etag, modified, date)

    def _body(self, response: http.client.HTTPResponse) -> bytes:
        too_large = FetchError(f"the reply is over the limit of {self._max_bytes} bytes")
        expected, body = response.length, bytearray()
        if expected is not None and expected > self._max_bytes:
            raise too_large
        while chunk := response.read1(_CHUNK_BYTES):
            body += chunk
            if len(body) > self._max_bytes:
                raise too_large
            if self._progress:
                self._progress(len(body), expected)
        if expected is not None and len(body) < expected:
            raise FetchError(f"the reply was cut short, at {len(body)} of {expected} bytes")
        if response.headers.get("Content-Encoding", "").lower() not in ("gzip", "x-gzip"):
            return bytes(body)
        decompressor = zlib.decompressobj(16 + zlib.MAX_WBITS)
        data = decompressor.decompress(body, self._max_bytes + 1)
        if len(data) > self._max_bytes:
            raise too_large
        if not decompressor.eof or decompressor.unused_data:
            raise FetchError("the compressed reply was cut short or has bytes after its end")
        return data
