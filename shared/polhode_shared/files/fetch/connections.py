"""urllib3's connections for one transfer, which another thread can break off."""

from __future__ import annotations

import os
import socket
import ssl
from base64 import b64encode
from contextlib import suppress
from functools import lru_cache
from typing import Any
from urllib.parse import SplitResult, urlsplit

import urllib3

from ..safe_text import redact, shown
from .route import proxy_for, trust_for, written_login
from .terms import FetchError, Request


class Connections:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._connections: list[Any] = []
        self._sockets: list[socket.socket] = []
        self._is_broken_off = False

    def get(self, url: str, headers: dict[str, str], left_s: float) -> urllib3.BaseHTTPResponse:
        """One request, with its body unread and no redirect followed. `url` holds no password."""
        manager, silence_s = self._manager(urlsplit(url)), self._request.silence_s
        pool = manager.connection_from_url(url)
        pool.ConnectionCls = self._watched(pool.ConnectionCls)
        # Half the time for each address, so that a dead IPv6 route leaves time for IPv4.
        timeout = urllib3.Timeout(connect=min(left_s / 2, silence_s), read=min(left_s, silence_s))
        return manager.urlopen(
            "GET",
            url,
            headers=headers,
            timeout=timeout,
            retries=False,
            redirect=False,
            preload_content=False,
            decode_content=False,
        )

    def break_off(self) -> None:
        """Wake the worker from any read. A TLS handshake is not woken, but its timeout is for all of it."""
        self._is_broken_off = True
        for opened in filter(None, [*self._sockets, *(each.sock for each in self._connections)]):
            with suppress(OSError):
                # The plain socket's method, since that of TLS drops state that the worker is using.
                socket.socket.shutdown(getattr(opened, "socket", opened), socket.SHUT_RDWR)

    def _watched(self, kind: Any) -> Any:
        owner = self

        class Watched(kind):  # type: ignore[misc]
            def connect(self) -> None:
                owner._connections.append(self)  # a proxy may drip its answer to CONNECT
                super().connect()
                owner._sockets.append(self.sock)  # the connection hands it on to its response
                if owner._is_broken_off:
                    raise TimeoutError

        return Watched

    def _manager(self, target: SplitResult) -> urllib3.PoolManager:
        ca_file = self._request.ca_file
        context = _tls_context(ca_file) if target.scheme == "https" else None
        proxy = proxy_for(target.geturl(), self._request.proxy)
        if not proxy:
            return urllib3.PoolManager(ssl_context=context)
        address = urlsplit(proxy)
        if address.scheme not in ("http", "https") or not address.hostname:
            raise FetchError(f"the proxy {shown(proxy)} is not an http:// or https:// address")
        proxy_context = _tls_context(ca_file) if address.scheme == "https" else None
        return urllib3.ProxyManager(
            redact(proxy),
            proxy_headers=basic("Proxy-Authorization", written_login(address)),
            proxy_ssl_context=proxy_context,
            ssl_context=context or proxy_context,
        )


def basic(header: str, login: str | None) -> dict[str, str]:
    """In UTF-8, as RFC 7617 has it. urllib3's `make_headers` cannot encode a password beyond Latin-1."""
    return {header: f"Basic {b64encode(login.encode()).decode()}"} if login else {}


def _tls_context(ca_file: str | os.PathLike[str] | None) -> ssl.SSLContext:
    trust = trust_for(ca_file)
    openssl_settings = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    if not trust and not any(openssl_settings):
        import truststore  # noqa: PLC0415 - 8 ms that plain HTTP need not pay

        # A new one each time: it is locked during a handshake, so a stalled host would hold up the others.
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        return _context_of(trust, os.stat(trust).st_mtime_ns if trust else openssl_settings)
    except OSError as error:
        raise FetchError(f"the CA file {trust} cannot be read as PEM: {error.strerror}") from error


@lru_cache(maxsize=8)
def _context_of(trust: str | None, _version: object) -> ssl.SSLContext:
    """Kept between requests, since reading a bundle of certificates takes tens of milliseconds."""
    if trust and os.path.isdir(trust):
        return ssl.create_default_context(capath=trust)
    return ssl.create_default_context(cafile=trust)
