import queue
import shutil
import subprocess
import sys
import threading
import time

import pytest

import polhode
from polhode_shared import codec
from polhode_shared.errors import ArgumentError, StaleError
from polhode_shared.files import atomic
from support import mirror as faults
from support.small_messages import small_message

pytestmark = pytest.mark.usefixtures("followers_end")


@pytest.fixture
def followers_end():
    yield
    for thread in threading.enumerate():
        if thread.name == "polhode-follow":
            thread.join(60)
            assert not thread.is_alive()


def eventually(condition):
    give_up = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.01)


def test_swaps_whole_earths_when_the_message_is_due(mirror):
    first = mirror.publish(small_message(time.time() - 60, due_in_s=1))
    changes = queue.Queue()
    with polhode.follow(mirror.url, on_change=changes.put) as live:
        before = live.earth
        newer = mirror.publish(small_message())
        assert changes.get(timeout=60) is live.earth
    assert (before.id, live.earth.id, live.error) == (first.id, newer.id, None)


def test_evaluation_and_close_never_wait_for_a_download(mirror):
    message = mirror.publish(small_message())
    with polhode.follow(mirror.url, interval=0.02, timeout=600, on_stale="ignore") as live:
        stuck = threading.Event()
        mirror.fault = lambda handler: stuck.set() or faults.silent(handler)
        assert stuck.wait(60)
        assert live.earth.eop(polhode.Time.now().to("tai")).x_arcsec != 0
    assert (live.earth.id, live.error) == (message.id, None)
    mirror.closing.set()


def test_outlives_an_outage_a_lost_cache_and_a_failing_callback(mirror, cache):
    first = mirror.publish(small_message(time.time() - 60))
    with polhode.follow(mirror.url, interval=0.02, on_stale="ignore", on_change=lambda _: 1 / 0) as live:
        mirror.fault = faults.error_page
        eventually(lambda: "web page" in str(live.error))
        shutil.rmtree(cache, ignore_errors=True)
        mirror.publish(small_message(time.time() - 600))
        mirror.fault = None
        eventually(lambda: "older" in str(live.error))
        assert live.earth.id == first.id
        newer = mirror.publish(small_message())
        eventually(lambda: live.earth.id == newer.id and live.error is None)


def test_the_raise_policy_reaches_the_caller_and_clears(mirror, clock):
    mirror.publish(small_message())
    with polhode.follow(mirror.url, interval=0.02, max_age=600, on_stale="raise") as live:
        clock.now += 601
        eventually(lambda: live.error)
        with pytest.raises(StaleError, match="max_age"):
            _ = live.earth
        newer = mirror.publish(small_message())
        eventually(lambda: live.error is None)
        assert live.earth.id == newer.id


def test_follows_a_file_and_survives_its_damage(tmp_path):
    path, first, newer = tmp_path / "eop.msg", small_message(time.time() - 60), small_message()
    atomic.write(path, codec.encode(first))
    with polhode.follow(path, interval=0.02, on_stale="ignore") as live:
        atomic.write(path, codec.encode(newer)[:-1])
        eventually(lambda: live.error)
        assert live.earth.id == first.id
        atomic.write(path, codec.encode(newer))
        eventually(lambda: live.earth.id == newer.id)


def test_a_forked_worker_keeps_following_and_the_program_exits_without_close(tmp_path):
    for name, age_s in (("now", 60), ("next", 0)):
        (tmp_path / name).write_bytes(codec.encode(small_message(time.time() - age_s)))
    script = """
import os, time, polhode
live = polhode.follow("now", interval=0.3)
first = live.earth.id
if os.fork() == 0:
    os.replace("next", "now")
    os._exit(0 if any(time.sleep(0.01) or live.earth.id != first for _ in range(6000)) else 1)
raise SystemExit(os.wait()[1] != 0)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=120)


@pytest.mark.parametrize("keywords", [{"id": "0" * 64}, {"interval": 0}])
def test_what_cannot_be_followed_is_refused(keywords):
    with pytest.raises(ArgumentError):
        polhode.follow(**keywords)
