"""Mirrors that misbehave: no good message is lost, no bad one is used, and nobody waits twice."""

import os
import pty
import subprocess
import sys
import termios
import time
from contextlib import suppress

import pytest

import polhode
from polhode._load.cache.entry import CacheEntry
from polhode._load.cache.store import Cache
from polhode._load.origins import mirrors
from polhode_shared.codec import protocol
from polhode_shared.errors import SourceError, StaleWarning
from polhode_shared.files import fetch
from polhode_shared.units import DAY_S
from support import mirror as faults
from support.small_messages import HOUR_S, small_message

STALLS = [faults.silent, faults.dripping_header, faults.dripping_body]
FAULTS = [
    *STALLS,
    *(faults.cut, faults.cut_without_length, faults.cut_chunk, faults.reset, faults.altered, faults.empty),
    *(faults.error_page, faults.unavailable, faults.not_http, faults.redirect_loop, faults.redirect_to_file),
    *(faults.oversized, faults.endless, faults.bomb, faults.bomb_file),
]


def timeout_for(fault):
    return 0.1 if fault in STALLS else 60


@pytest.mark.parametrize("target", [protocol.HEAD, protocol.PARTS])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_reply_leaves_the_good_message_and_a_later_good_one_is_taken(mirror, clock, fault, target):
    good = mirror.publish(small_message())
    polhode.load(mirror.url)
    clock.now += HOUR_S
    newer = mirror.publish(small_message())
    mirror.fault = lambda handler: (fault if handler.name.startswith(target) else faults.serve)(handler)
    with pytest.warns(StaleWarning, match=f"could not refresh: {mirror.url}"):
        assert polhode.load(mirror.url, timeout=timeout_for(fault)).id == good.id
    assert polhode.load(mirror.url, offline=True).id == good.id
    mirror.fault = None
    clock.now += 30 if fault in STALLS else 400
    assert polhode.load(mirror.url).id == newer.id


@pytest.mark.parametrize("fault", FAULTS)
def test_with_nothing_cached_a_bad_reply_is_an_error_and_is_not_kept(mirror, fault):
    good = mirror.publish(small_message())
    mirror.fault = fault
    with pytest.raises(SourceError, match=f"none is cached: {mirror.url}.*polhode doctor"):
        polhode.load(mirror.url, timeout=timeout_for(fault))
    mirror.fault = None
    assert polhode.load(mirror.url, timeout=90).id == good.id


def test_a_redirect_is_followed(mirror, second):
    message = second.publish(small_message())
    mirror.fault = lambda handler: handler.reply(308, headers={"Location": second.url + handler.path})
    assert polhode.load(mirror.url).id == message.id


@pytest.mark.parametrize("fault", [faults.silent, faults.dripping_body])
def test_the_second_mirror_answers_and_the_next_process_does_not_wait(mirror, second, fault, monkeypatch):
    mirror.fault = fault
    message = second.publish(small_message())
    assert polhode.load([mirror.url, second.url], timeout=5).id == message.id
    assert len(mirror.take_log()) == 1
    monkeypatch.setenv("POLHODE_URL", f"{mirror.url}, {second.url}")
    script = "import polhode; print(polhode.load(refresh=True).id)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == message.id
    assert (len(mirror.log), len(second.log)) == (0, 2)


def test_all_mirrors_share_one_deadline(mirror, second, monkeypatch):
    deadlines, real = [], fetch.fetch
    monkeypatch.setattr(mirrors, "fetch", lambda url, **k: deadlines.append(k["deadline"]) or real(url, **k))
    mirror.fault = second.fault = faults.dripping_body
    with pytest.raises(SourceError, match=f"{mirror.url}.*timed out.*{second.url}.*timed out"):
        polhode.load([mirror.url, second.url], timeout=0.6)
    assert deadlines[1] - deadlines[0] <= 0.3
    assert time.monotonic() >= deadlines[1]


@pytest.mark.filterwarnings("ignore::polhode_shared.errors.StaleWarning")
def test_an_outage_costs_one_wait_for_each_pause_and_the_pauses_double(mirror, clock):
    mirror.publish(small_message())
    polhode.load(mirror.url)
    mirror.fault = faults.silent
    start, waited_at = clock.now + HOUR_S, []
    for since_s in range(0, 220, 10):
        clock.now = start + since_s
        earlier = failures(mirror)
        polhode.load(mirror.url, timeout=0.1)
        waited_at += [since_s] * (failures(mirror) - earlier)
    assert waited_at == [0, 30, 90, 210]


def failures(mirror):
    return CacheEntry(Cache(os.environ["POLHODE_CACHE"]), mirror.url).state().failures


def test_with_nothing_cached_a_remembered_wait_fails_at_once_until_refresh(mirror, clock):
    message = mirror.publish(small_message())
    mirror.fault = faults.silent
    for _ in range(3):
        with pytest.raises(SourceError, match="timed out"):
            polhode.load(mirror.url, timeout=0.1)
    assert failures(mirror) == 1
    mirror.fault = None
    assert polhode.load(mirror.url, refresh=True).id == message.id


def test_a_frozen_mirror_gives_way_to_a_live_one(mirror, second, clock):
    mirror.publish(small_message(clock.now - 10 * DAY_S))
    live = second.publish(small_message())
    assert polhode.load([mirror.url, second.url]).id == live.id
    assert polhode.load([mirror.url, second.url], refresh=True).id == live.id


def test_a_long_download_shows_progress_on_a_terminal_only(mirror):
    mirror.publish(small_message())

    def slowly(handler):
        handler.reply(200, handler.body[:1000], {"Content-Length": len(handler.body)})
        time.sleep(1.2)
        handler.wfile.write(handler.body[1000:])

    mirror.fault = slowly
    terminal, stderr = pty.openpty()
    termios.tcsetwinsize(stderr, (24, 100))
    script = f"import polhode, sys; polhode.load({mirror.url!r}, cache=sys.argv[1])"
    shown, piped = (
        subprocess.Popen([sys.executable, "-c", script, f"{os.environ['POLHODE_CACHE']}/{at}"], stderr=target)
        for at, target in enumerate((stderr, subprocess.PIPE))
    )
    os.close(stderr)
    text = b""
    with open(terminal, "rb", 0) as screen, suppress(OSError):
        while chunk := screen.read(4096):
            text += chunk
    assert (shown.wait(), piped.communicate()[1]) == (0, b"")
    assert b"%|" in text
    assert mirror.url.encode() in text
