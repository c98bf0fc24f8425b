"""The cache under many processes, killed processes, and hostile file systems and clocks."""

import fcntl
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

import polhode
from polhode_shared import codec
from polhode_shared.codec import protocol
from polhode_shared.errors import PolhodeWarning, SourceError, StaleWarning
from polhode_shared.files import atomic
from polhode_shared.splice import embedded
from polhode_shared.units import DAY_S
from support import mirror as faults
from support.cluster import no_locks
from support.data import ROOT
from support.small_messages import HOUR_S, small_message


def run(*arguments):
    command = [sys.executable, "-m", "support.cluster", *map(str, arguments)]
    return json.loads(subprocess.check_output(command, cwd=ROOT / "tests", timeout=900))


def clean(message):
    return {"id": message.id, "warnings": []}


@pytest.mark.parametrize("locks", ["flock", "none"])
def test_64_processes_on_an_empty_cache_cause_one_download(mirror, cache, locks):
    message = mirror.publish(small_message())
    mirror.fault = lambda handler: time.sleep(0.3) or faults.serve(handler)
    assert run("crowd", mirror.url, cache, locks) == [clean(message)] * 64
    assert mirror.asked() == [(protocol.MESSAGE, 200)]


def test_64_processes_in_an_outage_all_get_the_cached_message(mirror, cache):
    message = mirror.publish(small_message(time.time() - 60, due_in_s=1))
    polhode.load(mirror.url)
    (state,) = cache.glob("v1/sources/*/state.json")
    state.unlink()  # which makes it due
    mirror.fault = faults.silent
    results = run("crowd", mirror.url, cache, "flock", 1)
    assert {(result["id"], len(result["warnings"])) for result in results} == {(message.id, 1)}
    assert 1 <= json.loads(state.read_text())["failures"] <= 3


def test_a_client_killed_200_times_in_its_writes_loses_nothing(mirror, cache):
    old = mirror.publish(small_message(time.time() - 60, days=20))
    polhode.load(mirror.url)
    new = mirror.publish(small_message(days=20))
    results = run("killed", mirror.url, cache, 200)
    assert sum(result["died"] for result in results) == 200
    assert {result["stored"] for result in results} == {old.id, new.id}
    assert all(result["offline"] == {"id": result["stored"], "warnings": []} for result in results)
    assert all(result["online"] == clean(new) for result in results)


@pytest.fixture
def read_only_cache(mirror):
    """A warm cache that anyone can reach and nobody but root can write, and its message."""
    with tempfile.TemporaryDirectory() as directory:
        message = mirror.publish(small_message(time.time() - 60))
        polhode.load(mirror.url, cache=directory)
        for path in (Path(directory), *Path(directory).rglob("*")):
            path.chmod(0o555)
        yield directory, message


def test_a_read_only_cache_serves_in_silence(mirror, read_only_cache):
    directory, message = read_only_cache
    assert run("unprivileged", mirror.url, directory) == [clean(message)] * 3


def test_a_read_only_cache_does_not_hold_back_a_newer_message(mirror, read_only_cache):
    directory, old = read_only_cache
    new = mirror.publish(small_message())
    held, refreshed, again = run("unprivileged", mirror.url, directory)
    assert (held, refreshed["id"], again) == (clean(old), new.id, clean(new))
    assert "Permission denied" in refreshed["warnings"][0]


@pytest.mark.skipif(os.getuid() != 0, reason="only root can become a user with no home")
def test_a_user_with_no_home_gets_an_answer_and_one_warning(mirror):
    message = mirror.publish(small_message())
    first, *others = run("unprivileged", mirror.url, "-")
    assert (first["id"], others) == (message.id, [clean(message)] * 2)
    assert "no home directory" in first["warnings"][0]


@pytest.mark.parametrize("free_bytes", [0, 2000])
def test_a_full_disk_gives_the_new_message_and_keeps_the_old(mirror, cache, free_bytes):
    old = mirror.publish(small_message(time.time() - 60))
    polhode.load(mirror.url)
    new = mirror.publish(small_message())
    first, again = run("full_disk", mirror.url, cache, free_bytes)
    assert (first["id"], again) == (new.id, clean(new))
    assert "cannot be written" in first["warnings"][0]
    assert polhode.load(mirror.url, offline=True).id in ({old.id} if free_bytes == 0 else {old.id, new.id})
    assert polhode.load(mirror.url, refresh=True).id == new.id
    assert not list(cache.rglob("*.partial"))


def test_a_cache_that_is_a_file_still_gives_answers(mirror, cache):
    cache.write_text("not a directory")
    message = mirror.publish(small_message())
    with pytest.warns(PolhodeWarning, match="Set POLHODE_CACHE"):
        assert polhode.load(mirror.url).id == message.id
    assert polhode.load().id == embedded.message().id


@pytest.fixture
def lock(mirror, cache):
    mirror.publish(small_message(time.time() - 60))
    polhode.load(mirror.url)
    (path,) = cache.glob("v1/sources/*/lock")
    return path


@pytest.fixture
def sleeps(monkeypatch):
    log, real = [], time.sleep
    monkeypatch.setattr(time, "sleep", lambda pause_s: log.append(pause_s) or real(pause_s))
    return log


def test_the_lock_of_a_killed_process_costs_no_wait(mirror, lock, sleeps):
    script = (
        f"import fcntl, os; f = open({str(lock)!r}); fcntl.flock(f, fcntl.LOCK_EX); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == -9
    new = mirror.publish(small_message())
    assert polhode.load(mirror.url, refresh=True).id == new.id
    assert sleeps == []


def test_the_lock_of_a_stuck_process_is_passed_by(mirror, lock, monkeypatch):
    monkeypatch.setattr("polhode._load.origins.remote.WAIT_SHARE", 0.01)
    new = mirror.publish(small_message())
    with lock.open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert polhode.load(mirror.url, refresh=True).id == new.id


@pytest.mark.parametrize(("age_s", "waits"), [(HOUR_S, False), (-HOUR_S, True)])
def test_without_locks_a_dead_processes_marker_is_removed(mirror, lock, monkeypatch, sleeps, age_s, waits):
    monkeypatch.setattr(fcntl, "flock", no_locks)
    monkeypatch.setattr("polhode._load.origins.remote.WAIT_SHARE", 0.01)
    marker = lock.with_suffix(".held")
    atomic.write(marker, b"", mtime_s=int(time.time() - age_s))
    new = mirror.publish(small_message())
    assert polhode.load(mirror.url, refresh=True).id == new.id
    assert (marker.exists(), bool(sleeps)) == (False, waits)


DAMAGES = {
    "emptied": lambda path: path.write_bytes(b""),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:-9]),
    "zeroed": lambda path: path.write_bytes(bytes(path.stat().st_size)),
    "wrong types": lambda path: path.write_text(
        '{"checked_unix_s": NaN, "id": 3, "failures": 1e99, "x": []}'
    ),
    "pipe": lambda path: path.unlink() or os.mkfifo(path),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_any_one_corrupt_file_loses_nothing_and_all_of_them_only_a_download(mirror, cache, damage):
    message = mirror.publish(small_message(days=20))
    polhode.load(mirror.url)
    polhode.load(mirror.url, id=message.id)
    files = [path for path in cache.rglob("*") if path.is_file()]
    for path in files:
        content = path.read_bytes()
        DAMAGES[damage](path)
        assert {polhode.load(mirror.url, offline=True, id=each).id for each in (None, message.id)} == {
            message.id
        }
        atomic.write(path, content)
    for path in files:
        DAMAGES[damage](path)
    with pytest.raises(SourceError, match="has no message"):
        polhode.load(mirror.url, offline=True)
    assert polhode.load(mirror.url).id == polhode.load(mirror.url, offline=True).id == message.id


def test_the_embedded_data_are_the_same_cold_warm_and_after_corruption(cache):
    cold = polhode.load()
    (path,) = cache.glob("v1/embedded/*")
    written = path.stat().st_mtime_ns
    warm = polhode.load()
    assert path.stat().st_mtime_ns == written
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    mended = polhode.load()
    assert path.read_bytes() != content
    path.unlink()
    earths = (cold, warm, mended, polhode.load(id=cold.id))
    assert {codec.seal(earth._message).id for earth in earths} == {embedded.message().id}


def test_a_check_dated_by_a_fast_clock_does_not_stop_refreshing(mirror, clock):
    mirror.publish(small_message())
    clock.now += 400 * DAY_S
    with pytest.warns(StaleWarning, match="unless this machine's clock is wrong"):
        polhode.load(mirror.url)
    clock.now -= 400 * DAY_S - HOUR_S
    new = mirror.publish(small_message())
    assert polhode.load(mirror.url).id == new.id


def test_a_clock_in_1970_still_advances_and_never_goes_back(mirror, clock):
    old, new = small_message(clock.now - 60), small_message()
    clock.now = 1000.0
    for message in (old, new):
        mirror.publish(message)
        clock.now += HOUR_S
        assert polhode.load(mirror.url).id == message.id
    mirror.publish(old)
    with pytest.warns(StaleWarning, match="ahead of this machine's clock"):
        assert polhode.load(mirror.url, refresh=True).id == new.id


def test_what_killed_writers_left_is_swept_once_it_is_old(mirror, lock):
    old, recent = lock.with_name(".a.partial"), lock.with_name(".b.partial")
    atomic.write(old, b"x", mtime_s=int(time.time() - 2 * HOUR_S))
    recent.touch()
    mirror.publish(small_message())
    polhode.load(mirror.url, refresh=True)
    assert (old.exists(), recent.exists()) == (False, True)
