"""A static mirror on loopback that keeps a log and misbehaves on request."""

import gzip
import socket
import struct
import threading
import time
from contextlib import suppress
from email.utils import formatdate
from functools import cache
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import urlsplit

from polhode_shared import codec
from polhode_shared.codec import protocol

_true_time = time.time  # tests set the client's clock wrong


class Request(NamedTuple):
    path: str
    status: int | None
    sent_bytes: int  # headers included
    headers: dict


class Mirror(ThreadingHTTPServer):
    """Serves `files` by path. `fault`, if set, is a function of the handler that answers in its place."""

    request_queue_size = 128

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.files, self.log, self.fault, self._index = {}, [], None, set()
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def publish(self, message, keys=(), prefix=""):
        data = codec.encode(message, keys)
        self._index.add((message.id, message.provenance.made_unix_s))
        files = protocol.tree(data) | {protocol.INDEX: protocol.encode_index(self._index)}
        self.files = self.files | {prefix + path: content for path, content in files.items()}
        return message

    def take_log(self):
        log, self.log = self.log, []
        return log

    def asked(self):
        """The paths and statuses since the last call."""
        return [(request.path, request.status) for request in self.take_log()]

    def handle_error(self, *_):
        """Clients hang up on purpose."""

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def go_down(self):
        """Refuse connections, but keep the port from anyone else."""
        self.__exit__()
        self.socket = socket.socket()
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.socket.bind(self.server_address)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.name = urlsplit(self.path).path.removeprefix("/")
        self.body = self.server.files.get(self.name)
        with suppress(OSError):
            (self.server.fault or serve)(self)

    def note(self, status=None, sent_bytes=0):
        self.server.log.append(Request(self.name, status, sent_bytes, dict(self.headers)))

    def reply(self, status, body=b"", headers=None):
        fields = {"Date": formatdate(_true_time(), usegmt=True), "Content-Length": len(body)} | (
            headers or {}
        )
        lines = "".join(f"{key}: {value}\r\n" for key, value in fields.items() if value is not None)
        data = f"HTTP/1.1 {status} {self.responses[status][0]}\r\n{lines}\r\n".encode() + body
        self.note(status, len(data))
        self.wfile.write(data)

    def log_message(self, *_):
        pass


def serve(handler):
    if handler.body is None:
        return handler.reply(404)
    tagged = handler.server.files[handler.name.replace(protocol.MESSAGE, protocol.HEAD)]
    etag = f'"{sha256(tagged).hexdigest()[:32]}"'
    if handler.headers.get("If-None-Match") == etag:
        return handler.reply(304, headers={"ETag": etag})
    return handler.reply(200, handler.body, {"ETag": etag})


def silent(handler):
    handler.note()
    handler.server.closing.wait(120)


def _drip(handler):
    for _ in range(2400):
        if handler.server.closing.wait(0.05):
            break
        handler.wfile.write(b"x")


def dripping_body(handler):
    handler.reply(200, headers={"Content-Length": 100_000})
    _drip(handler)


def dripping_header(handler):
    handler.note()
    handler.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
    _drip(handler)


def cut(handler):
    handler.reply(200, handler.body[: len(handler.body) // 2], {"Content-Length": len(handler.body)})


def cut_without_length(handler):
    handler.reply(200, handler.body[: len(handler.body) // 2], {"Content-Length": None})


def cut_chunk(handler):
    handler.reply(
        200, b"1000\r\n" + handler.body[:99], {"Content-Length": None, "Transfer-Encoding": "chunked"}
    )


def reset(handler):
    cut(handler)
    handler.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    handler.rfile.close()
    handler.connection.close()


def altered(handler):
    middle = len(handler.body) // 2
    handler.reply(200, handler.body[:middle] + bytes([handler.body[middle] ^ 1]) + handler.body[middle + 1 :])


def error_page(handler):
    handler.reply(200, b"<!DOCTYPE html><html><body>Down for maintenance</body></html>")


def empty(handler):
    handler.reply(200)


def unavailable(handler):
    handler.reply(503)


def not_http(handler):
    handler.note()
    handler.wfile.write(b"220 \x1b[31mftp ready\r\n\r\n")


def redirect_loop(handler):
    handler.reply(302, headers={"Location": handler.path})


def redirect_to_file(handler):
    handler.reply(302, headers={"Location": "file:///message"})


def oversized(handler):
    handler.reply(200, b"x", {"Content-Length": 10**12})


def endless(handler):
    handler.reply(200, headers={"Content-Length": None})
    for _ in range(128):
        handler.wfile.write(bytes(2**20))


@cache
def _bomb():
    return gzip.compress(bytes(80 * 2**20), 6)


def bomb(handler):
    handler.reply(200, _bomb(), {"Content-Encoding": "gzip"})


def bomb_file(handler):
    handler.reply(200, _bomb())
