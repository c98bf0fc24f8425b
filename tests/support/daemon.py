"""A real `polhode-server run` on loopback.

with daemon(tmp_path) as url: ...                  # the embedded data
with daemon(tmp_path, "formats = []") as url: ...  # seconds less work, with no /eop.ners and its kin
with Daemon(tmp_path, config) as server: ...       # also .url, .get(), .status(), .log(), .process
"""

import http.client
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest

from polhode_shared.units import DAY_S, MJD_1970

PATIENCE_S = 120
COMMAND = (sys.executable, "-m", "polhode_server")


class Response(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes


def get(url, headers=None, method="GET"):
    """One request, with no proxy, redirect or exception for a status."""
    address = urlsplit(url)
    connection = http.client.HTTPConnection(address.netloc, timeout=PATIENCE_S)
    try:
        connection.request(method, url.partition(address.netloc)[2], headers=headers or {})
        response = connection.getresponse()
        return Response(response.status, response.headers, response.read())
    finally:
        connection.close()


def wait_for(condition, describe=lambda: "the condition never held"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, describe()
        time.sleep(0.03)
    return value


@contextmanager
def clock_at(mjd, folder):
    """Every Python that is started meanwhile finds its clock set to that date."""
    ahead_s = (mjd - MJD_1970) * DAY_S - time.time()
    code = f"import time\ntrue_time = time.time\ntime.time = lambda: true_time() + {ahead_s}\n"
    (folder / "sitecustomize.py").write_text(code)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        yield


class Daemon:
    """Keeps its data, log and `config` (TOML text) in `folder`. With `ready`, waits for a message."""

    def __init__(self, folder, config=None, arguments=(), ready=True):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.data_dir = self.folder / "data"
        self._ready = ready
        self._command = [*COMMAND, "run", "--port", "0", "--data-dir", self.data_dir, *arguments]
        if config is not None:
            (self.folder / "server.toml").write_text(config)
            self._command += ["--config", self.folder / "server.toml"]

    def __enter__(self):
        with (self.folder / "server.log").open("wb") as log:
            self.process = subprocess.Popen(self._command, stdout=subprocess.PIPE, stderr=log, text=True)
        try:
            self.url = self.process.stdout.readline().strip()
            assert self.url.startswith("http://"), self.log()
            if self._ready:
                status = self.wait_for(lambda status: status["ready"] or not status["assembling"])
                assert status["ready"], self.log()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self, number=signal.SIGTERM):
        """The exit status."""
        self.process.send_signal(number)
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()
            self.process.stdout.close()

    def get(self, path, headers=None, method="GET"):
        return get(self.url + path, headers, method)

    def status(self):
        return json.loads(self.get("/v1/status").body)

    def wait_for(self, condition):
        """The first /v1/status for which `condition(status)` holds."""
        return wait_for(lambda: condition(status := self.status()) and status, self.log)

    def log(self):
        return (self.folder / "server.log").read_text()


@contextmanager
def daemon(folder=None, config=None, arguments=()):
    """The URL of a daemon that is ready."""
    with tempfile.TemporaryDirectory() as scratch, Daemon(folder or scratch, config, arguments) as server:
        yield server.url
