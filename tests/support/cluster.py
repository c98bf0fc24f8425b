"""Many client processes, cheaply: run as a script, this imports everything once and forks.

    python -m support.cluster SCENARIO URL CACHE [ARGUMENT]

It prints a JSON list with what each process ended in.
"""

import errno
import fcntl
import importlib
import json
import os
import pkgutil
import random
import resource
import shutil
import signal
import sys
import tempfile
import warnings
from pathlib import Path

import polhode
from polhode_shared import codec
from polhode_shared.files import atomic

NOBODY = 54_321  # has no entry in the password file, and so no home


def outcome(source, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = {"id": polhode.load(source, **keywords).id}
        except polhode.PolhodeError as error:
            result = {"error": str(error)}
    return result | {"warnings": [str(each.message) for each in caught]}


def start(work):
    """Fork; the result is a function that waits for what `work` returned, or gives None if it died."""
    reading, writing = os.pipe()
    if not (process := os.fork()):
        try:
            os.write(writing, json.dumps(work()).encode())
        except BaseException as error:
            os.write(writing, json.dumps({"crash": repr(error)}).encode())
        os._exit(0)
    os.close(writing)

    def finish():
        with open(reading) as pipe:
            text = pipe.read()
        os.waitpid(process, 0)
        return json.loads(text or "null")

    return finish


def no_locks(*_):
    raise OSError(errno.ENOLCK, "No locks available")


def crowd(url, cache, locks="flock", timeout_s=120):
    if locks == "none":
        fcntl.flock = no_locks
    gate, opener = os.pipe()
    waiting = [
        start(lambda: os.read(gate, 1) and outcome(url, cache=cache, timeout=float(timeout_s)))
        for _ in range(64)
    ]
    os.write(opener, bytes(64))
    return [finish() for finish in waiting]


def unprivileged(url, cache):
    """As a user whom file permissions bind. The cache "-" stands for the default, with no home."""
    warm_up(url)
    for name in ("HOME", "XDG_CACHE_HOME", "POLHODE_CACHE"):
        os.environ.pop(name, None)
    if os.getuid() == 0:
        os.setgid(NOBODY)
        os.setuid(NOBODY)
    cache = None if cache == "-" else cache
    return [outcome(url, cache=cache, refresh=refresh) for refresh in (False, True, False)]


def full_disk(url, cache, free_bytes):
    """The kernel cuts every write at `free_bytes`."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(free_bytes), int(free_bytes)))
    return [outcome(url, cache=cache, refresh=refresh) for refresh in (True, False)]


def killed(url, warm_cache, count):
    """Kill a client as it replaces the message in a copy of the cache, then see what the cache gives."""
    chance, cache = random.Random(5), f"{warm_cache}-copy"

    def victim(line, byte):
        lines = 0

        def trace(frame, *_):
            nonlocal lines
            if frame.f_code is atomic.write.__code__:
                if (lines := lines + 1) == line:
                    os.kill(os.getpid(), signal.SIGKILL)
                return trace

        if byte:  # die inside the system call, with part of a file written
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_FSIZE, (byte, byte))
        sys.settrace(trace)
        polhode.load(url, cache=cache, refresh=True)
        return lines

    def trial(line=0, byte=0):
        shutil.rmtree(cache, ignore_errors=True)
        shutil.copytree(warm_cache, cache)
        return start(lambda: victim(line, byte))()

    warm_up(url)
    all_lines, results = trial(), []
    (entry,) = Path(cache).glob("v1/sources/*/message")
    size = entry.stat().st_size
    for number in range(int(count)):
        point = (
            {"line": chance.randint(1, all_lines)} if number % 4 else {"byte": int(size ** chance.random())}
        )
        died = trial(**point) is None
        stored = codec.decode(entry.read_bytes(), str(point)).id
        after = outcome(url, cache=cache, offline=True), outcome(url, cache=cache, refresh=True)
        results.append({"died": died, "stored": stored, "offline": after[0], "online": after[1]})
    return results


def warm_up(url):
    """Make the lazy imports now: children are then cheap, and need no right to read the installation."""
    with tempfile.TemporaryDirectory() as directory:
        polhode.load(url, cache=directory, on_stale="ignore")
    importlib.import_module("pwd")


if __name__ == "__main__":
    delivery = importlib.import_module("polhode._load")
    for module in pkgutil.walk_packages(delivery.__path__, "polhode._load."):
        importlib.import_module(module.name)
    for name in ("polhode._earth", "polhode_shared.files.fetch.transfer", "filelock"):
        importlib.import_module(name)
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
