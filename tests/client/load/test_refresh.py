"""When the client asks, how much it downloads, and what it says about age."""

import asyncio
import gzip
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import polhode
from polhode._load import load_message
from polhode._load.origins import mirrors
from polhode_shared import codec, formats, splice
from polhode_shared.codec import protocol, signing
from polhode_shared.errors import ArgumentError, ConfigError, SourceError, StaleError, StaleWarning
from polhode_shared.files import installed
from polhode_shared.units import DAY_S
from support import mirror as faults
from support.small_messages import HOUR_S, small_message


def test_asks_only_when_due_and_then_with_a_single_304(mirror, clock):
    message = mirror.publish(small_message())
    assert polhode.load(mirror.url).id == message.id
    assert mirror.asked() == [(protocol.MESSAGE, 200)]
    clock.now += HOUR_S - 1
    assert polhode.load(mirror.url).id == message.id
    assert mirror.asked() == []
    clock.now += 1
    assert [polhode.load(mirror.url).id for _ in range(2)] == [message.id] * 2
    assert mirror.asked() == [(protocol.HEAD, 304)]


def test_caches_that_hold_one_message_fall_due_over_a_tenth_of_the_interval(mirror, clock, tmp_path):
    promised_unix_s = mirror.publish(small_message()).provenance.next_due_unix_s
    delays_s = []
    for number in range(20):
        clock.now += 0.012_371
        first, again = (load_message(mirror.url, cache=tmp_path / str(number)) for _ in range(2))
        assert first.due_unix_s == again.due_unix_s
        delays_s.append(first.due_unix_s - promised_unix_s)
    assert min(delays_s) >= 0 and max(delays_s) < HOUR_S / 10
    assert np.diff([0, *sorted(delays_s), HOUR_S / 10]).max() < 60


def test_a_server_with_weekly_upstreams_has_not_stalled(mirror, clock):
    message = mirror.publish(small_message(clock.now - 7 * DAY_S))
    assert polhode.load(mirror.url, on_stale="raise").id == message.id


def test_a_daemon_that_is_starting_is_asked_again_at_once(mirror, monkeypatch):
    monkeypatch.setattr(mirrors, "_SLOW_S", 0)  # as on a machine so loaded that the reply cost a wait
    message = mirror.publish(small_message())
    mirror.fault = lambda handler: handler.reply(503, headers={"Retry-After": "5"})
    for _ in range(4):
        with pytest.raises(SourceError, match=r"503.*try again in 5 s"):
            polhode.load(mirror.url)
    mirror.fault = faults.serve
    assert polhode.load(mirror.url).id == message.id


def test_an_expired_leap_second_table_starts_no_download_loop(mirror, clock):
    message = small_message()
    mirror.publish(codec.seal(replace(message, leaps=replace(message.leaps, expires_mjd=58_000))))
    for _ in range(3):
        with pytest.warns(polhode.LeapSecondWarning):
            polhode.load(mirror.url).matrix(np.datetime64(int(clock.now), "s"))
    assert len(mirror.log) == 1


def test_a_message_that_is_a_little_late_is_not_missed_for_a_whole_interval(mirror, clock):
    mirror.publish(small_message())
    polhode.load(mirror.url)
    clock.now += HOUR_S
    polhode.load(mirror.url)
    late = mirror.publish(small_message(clock.now + 20))
    clock.now += 300
    assert polhode.load(mirror.url).id == late.id


@pytest.mark.filterwarnings("ignore::polhode_shared.errors.StaleWarning")
def test_each_real_weekly_issue_costs_under_30_kb(mirror, shared_data):
    c04 = installed.paths()[0].read_text().splitlines(keepends=True)
    sizes = []
    for path in sorted((shared_data / "vintages").iterdir())[-12:-5]:
        last_mjd = (np.datetime64(path.name[12:22]) - np.datetime64("1858-11-17")).astype(int)
        final = "".join(line for line in c04 if line[0] == "#" or float(line[16:26]) <= last_mjd - 30)
        documents = [formats.read_document(final.encode(), "c04", "file"), formats.read_file(path)]
        message = mirror.publish(splice.message_from(documents), [signing.generate()])
        assert polhode.load(mirror.url, refresh=True).id == message.id
        sizes.append(sum(request.sent_bytes for request in mirror.take_log()))
    print(f"first download {sizes[0]} bytes, weekly refreshes {min(sizes[1:])} to {max(sizes[1:])}")
    assert sizes[0] < 1_000_000
    assert max(sizes[1:]) < 30_000


def test_a_client_far_behind_takes_the_whole_message(mirror, clock):
    mirror.publish(small_message(days=700))
    polhode.load(mirror.url)
    clock.now += HOUR_S
    revised = mirror.publish(small_message(days=700, x_shift_rad=1e-9))
    assert polhode.load(mirror.url).id == revised.id
    assert mirror.asked()[1:] == [(protocol.HEAD, 200), (protocol.MESSAGE, 200)]


def test_a_mirror_that_lacks_a_part_still_serves(mirror, clock):
    mirror.publish(small_message())
    polhode.load(mirror.url)
    clock.now += HOUR_S
    newer = mirror.publish(small_message())
    mirror.files = {path: data for path, data in mirror.files.items() if not path.startswith(protocol.PARTS)}
    assert polhode.load(mirror.url).id == newer.id


def test_an_outage_warns_once_at_the_callers_line_with_the_age(mirror, clock):
    message = mirror.publish(small_message())
    polhode.load(mirror.url)
    mirror.go_down()
    clock.now += 5 * HOUR_S
    with pytest.warns(StaleWarning, match="is 5 hours old; could not refresh.*refused") as caught:
        assert {polhode.load(mirror.url).id for _ in range(4)} == {message.id}
    assert [warning.filename for warning in caught] == [__file__]
    assert polhode.load(mirror.url, on_stale="ignore").id == message.id
    with pytest.raises(StaleError, match="could not refresh"):
        polhode.load(mirror.url, on_stale="raise")


def test_max_age_is_the_callers_limit(mirror, clock):
    message = mirror.publish(small_message(due_in_s=DAY_S))
    polhode.load(mirror.url)
    clock.now += 3 * HOUR_S
    assert polhode.load(mirror.url, max_age=timedelta(hours=4), on_stale="raise").id == message.id
    with pytest.raises(StaleError, match="3 hours old; max_age is 2 hours"):
        polhode.load(mirror.url, max_age=np.timedelta64(2, "h"), on_stale="raise", offline=True)
    with pytest.warns(StaleWarning, match="max_age"):
        polhode.load(mirror.url, max_age=7200, offline=True)
    newer = mirror.publish(small_message())
    assert polhode.load(mirror.url, max_age=7200, on_stale="raise").id == newer.id


def test_an_outage_within_max_age_only_warns(mirror, clock):
    mirror.publish(small_message())
    polhode.load(mirror.url)
    mirror.fault = faults.unavailable
    clock.now += 2 * HOUR_S
    with pytest.warns(StaleWarning, match="503"):
        polhode.load(mirror.url, max_age=DAY_S, on_stale="raise")


@pytest.mark.parametrize("how", ["no new message", "no new observation"])
def test_a_source_that_has_stopped_advancing_is_reported(mirror, clock, how):
    if how == "no new message":
        mirror.publish(small_message(clock.now - 9 * DAY_S))
    else:
        mirror.publish(small_message(observed_unix_s=clock.now - 50 * DAY_S))
    with pytest.warns(StaleWarning, match="stopped advancing"):
        polhode.load(mirror.url)


def test_offline_opens_no_socket(mirror, clock, forbid_sockets, monkeypatch, tmp_path):
    message = mirror.publish(small_message())
    polhode.load(mirror.url)
    clock.now += 100 * DAY_S
    forbid_sockets()
    assert polhode.load(mirror.url, offline=True, refresh=True).id == message.id
    monkeypatch.setenv("POLHODE_OFFLINE", "1")
    monkeypatch.setenv("POLHODE_URL", mirror.url)
    assert polhode.load().id == message.id
    for keywords in ({}, {"id": "0" * 64}, {"as_of": "2024-01-01"}):
        with pytest.raises(SourceError, match="with a network"):
            polhode.load(cache=tmp_path / "empty", **keywords)


def test_import_touches_no_data_and_the_default_opens_no_socket(cache):
    script = f"""
import os, sys
events = []
sys.addaudithook(lambda event, arguments: events.append((event, arguments)))
import polhode
opened = [str(arguments[0]) for event, arguments in events if event == "open"]
assert not [name for name in opened if ".py" not in name] and not os.path.exists({str(cache)!r}), opened
polhode.load().matrix("2020-01-01")
assert not [event for event, _ in events if event.startswith("socket.")]
print(*sorted({{"ssl", "http.client", "cryptography", "polhode_shared.files.fetch"}} & set(sys.modules)))
"""
    for when_imported in ("not os.path.exists", "os.path.exists"):  # a cold start, then a warm one
        command = [sys.executable, "-c", script.replace("not os.path.exists", when_imported)]
        assert subprocess.check_output(command).split() == []


async def test_load_works_in_a_running_loop_and_load_async_does_not_block_it(mirror):
    message = mirror.publish(small_message())
    assert polhode.load(mirror.url).id == message.id
    loop = asyncio.get_running_loop()

    def once_the_loop_has_run(handler):
        asyncio.run_coroutine_threadsafe(asyncio.sleep(0), loop).result(60)
        faults.serve(handler)

    mirror.fault = once_the_loop_has_run
    assert (await polhode.load_async(mirror.url, refresh=True)).id == message.id
    assert len(mirror.log) == 2


@pytest.mark.parametrize("suffix", ["/", "/v1", "/v1/message", "/v1/head/"])
def test_spellings_of_one_server_share_the_cache(mirror, suffix):
    message = mirror.publish(small_message())
    polhode.load(mirror.url)
    assert polhode.load(f" {mirror.url.upper()}{suffix} ", offline=True).id == message.id


def test_a_tree_or_a_file_is_found_whatever_its_name(mirror):
    message = mirror.publish(small_message(), prefix="eop.v1/")
    mirror.files |= {
        "eop.v1": b"<html>Index of eop.v1</html>",
        "latest": gzip.compress(codec.encode(message)),
    }
    for path in ("eop.v1", "latest"):
        assert polhode.load(f"{mirror.url}/{path}").id == message.id
        mirror.take_log()
        polhode.load(f"{mirror.url}/{path}", refresh=True)
        assert [status for _, status in mirror.asked()] == [304]


def test_a_password_or_token_reaches_neither_the_cache_nor_an_error(mirror, cache):
    url = mirror.url.replace("//", "//user:secret@") + "/?token=secret"
    with pytest.raises(SourceError, match="404") as caught:
        polhode.load(url)
    mirror.publish(small_message())
    polhode.load(url)
    assert "secret" not in str(caught.value)
    assert not [path for path in cache.rglob("*") if path.is_file() and b"secret" in path.read_bytes()]


@pytest.mark.parametrize(
    ("source", "keywords", "cause"),
    [
        ("", {}, "empty"),
        ([], {}, "empty"),
        (3, {}, "text, a path"),
        ("ftp://127.0.0.1/x", {}, "http://"),
        ("http://127.0.0.1:99999", {}, "not a valid"),
        (["http://127.0.0.1", "a.txt"], {}, "not a mix"),
        (["a.txt", "IERS"], {}, "cannot be part of a list"),
        (None, {"on_stale": "error"}, "on_stale"),
        (None, {"timeout": 0}, "timeout"),
        (None, {"max_age": "soon"}, "max_age"),
        (None, {"max_age": -1}, "max_age"),
        (None, {"id": "../x"}, "64 hex"),
        (None, {"id": "0" * 64, "as_of": "2024-01-01"}, "only one"),
        (None, {"as_of": "2024-01-01"}, "archive"),
        (None, {"cache": 3}, "cache"),
    ],
)
def test_bad_arguments_are_named(source, keywords, cause):
    with pytest.raises(ArgumentError, match=cause):
        polhode.load(source, offline=True, **keywords)


def test_an_unclear_offline_switch_is_not_guessed(monkeypatch):
    monkeypatch.setenv("POLHODE_OFFLINE", "maybe")
    with pytest.raises(ConfigError, match="POLHODE_OFFLINE"):
        polhode.load()
