"""Sources that are assembled on this machine: "live" and a configuration, against hosts on loopback."""

import errno
import io
import json
import os
import subprocess
import sys
import threading
import time
import warnings

import pytest

import polhode
from polhode import ArgumentError, ConfigError, PolhodeWarning, SourceError, StaleError, StaleWarning
from polhode._cli import main
from polhode._load.cache.copies import CachedCopies
from polhode._load.cache.entry import CacheEntry
from polhode._load.cache.store import Cache
from polhode._load.origins import progress
from polhode_server import config
from polhode_server.assemble.cycle import Cycle
from polhode_shared import codec
from polhode_shared.files import atomic
from polhode_shared.sources import configuration, making
from polhode_shared.units import DAY_S
from support import mirror as faults
from support import upstream_files as files
from support.data import ROOT
from support.publishers import imitate_iers
from support.small_messages import HOUR_S, small_message
from support.upstream_files import TODAY_MJD, TODAY_UNIX_S

NAMES = ["c04", "daily", "finals", "leap"]


@pytest.fixture(autouse=True)
def hosts(mirror, clock, tmp_path, monkeypatch):
    """The shipped list is four files on `mirror`. The installed files are 20 days older."""
    imitate_iers([mirror.url], tmp_path, monkeypatch)
    files.install(tmp_path, monkeypatch, files.c04(TODAY_MJD - 50), files.finals(TODAY_MJD - 20))
    mirror.files = {"c04": files.c04(), "finals": files.finals(TODAY_MJD - 2), "leap": files.leap_seconds()}
    mirror.files["daily"] = files.finals(TODAY_MJD, TODAY_MJD - 60)
    clock.now = TODAY_UNIX_S + DAY_S


@pytest.fixture
def sources(tmp_path):
    """A configuration of the same hosts. It splices, which is quicker."""
    (tmp_path / "sources.toml").write_text(
        "include = 'live'\nmethod = 'splice'\n[upstream.c04]\nevery = '1d'"
    )
    return tmp_path / "sources.toml"


def asked(mirror):
    return sorted(path for path, _ in mirror.asked())


def last_observed(earth):
    return earth.info.last_observed.iso[:10]


def test_live_is_the_message_that_a_server_makes_of_the_same_list(tmp_path, clock, mirror, caplog):
    earth = polhode.load("live")
    assert (asked(mirror), caplog.records) == (NAMES, [])
    settings = files.load_config(tmp_path, "include = 'live'\nformats = []")
    Cycle(settings).run()
    assert earth.id == files.newest(settings).id == polhode.load(tmp_path / "server.toml").id
    info = earth.info
    assert (info.made.iso, info.harmonics) == ("2017-02-17T00:00:00", "Desai and Sibois 2016")
    assert (info.last_final.iso, info.last_observed.iso) == ("2017-01-17T00:00:00", "2017-02-16T00:00:00")
    assert {"c04", "finals", "finals-daily", "leap-seconds"} < {each.name for each in info.inputs}
    assert "last_observed  2017-02-16T00:00:00 UTC" in repr(info)
    assert polhode.load("live", method="splice").id != earth.id == polhode.load("live", method="combine").id


def test_only_what_is_due_is_asked_for_and_only_a_change_is_assembled(sources, mirror, clock, monkeypatch):
    first = polhode.load(sources)
    mirror.take_log()
    clock.now += HOUR_S - 60
    assert (polhode.load(sources).id, asked(mirror)) == (first.id, [])
    clock.now += 60
    with monkeypatch.context() as patch:
        patch.delattr(making, "assemble")
        assert polhode.load(sources).id == first.id
    assert sorted(mirror.asked()) == [("daily", 304), ("finals", 304), ("leap", 304)]
    mirror.files["daily"] = files.finals(TODAY_MJD + 1, TODAY_MJD - 59)
    assert (last_observed(polhode.load(sources, refresh=True)), asked(mirror)) == ("2017-02-17", NAMES)
    assert polhode.load(sources, id=first.id, offline=True).id == first.id


def test_the_sources_are_asked_side_by_side(sources, mirror):
    together = threading.Barrier(len(NAMES), timeout=20)
    mirror.fault = lambda handler: (together.wait(), faults.serve(handler))
    assert last_observed(polhode.load(sources)) == "2017-02-16"


def test_what_misses_the_deadline_is_named_in_one_warning_and_fetched_later(sources, mirror, clock):
    del mirror.files["leap"]
    mirror.fault = lambda handler: (faults.dripping_body if handler.name == "c04" else faults.serve)(handler)
    with pytest.warns(
        PolhodeWarning, match=r"leap-seconds is missing .*404.* c04 is missing .*timed out"
    ) as told:
        earth = polhode.load(sources, timeout=2)
    assert (len(told), last_observed(earth)) == (1, "2017-02-16")
    assert earth.info.last_final.iso[:10] == "2016-12-28"  # of the installed file
    mirror.take_log()
    mirror.fault, mirror.files["leap"] = None, files.leap_seconds()
    assert (polhode.load(sources).id, asked(mirror)) == (earth.id, [])
    clock.now += 300
    assert (polhode.load(sources).info.last_final.iso[:10], asked(mirror)) == ("2017-01-17", ["c04", "leap"])


def test_an_outage_leaves_the_cached_message_with_the_callers_policy(sources, mirror, clock):
    earth = polhode.load(sources)
    mirror.fault = faults.unavailable
    clock.now += HOUR_S
    with pytest.warns(StaleWarning, match="could not refresh.*503") as told:
        assert polhode.load(sources).id == earth.id
    assert len(told) == 1
    with pytest.raises(StaleError):
        polhode.load(sources, on_stale="raise")
    mirror.fault = None
    assert polhode.load(sources, on_stale="raise").id == earth.id


def test_final_values_alone_are_used_but_are_not_current(sources, mirror):
    del mirror.files["finals"], mirror.files["daily"]
    with pytest.warns(StaleWarning, match="finals: HTTP 404"):
        info = polhode.load(sources).info
    assert (info.last_final.iso[:10], info.last_observed.iso[:10]) == ("2017-01-17", "2017-01-27")


def test_a_cache_that_cannot_be_written_serves_this_process(sources, mirror, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(atomic, "write", full)
    with pytest.warns(PolhodeWarning, match="kept for this process only"):
        earth = polhode.load(sources)
    mirror.take_log()
    assert polhode.load(sources, refresh=True).id == earth.id
    assert {status for _, status in mirror.asked()} == {304}


def test_a_stored_report_of_the_upstreams_opens(cache):
    entry = CacheEntry(Cache(cache), "live")
    CachedCopies(entry, ()).write("report.json", (ROOT / "fixtures/live-report-1").read_bytes())
    health = CachedCopies(entry, ()).health
    kinds = {"leap-seconds": "leap seconds", "c04": "final", "finals": "rapid", "finals-daily": "rapid"}
    assert {name: own.content for name, own in health.items()} == kinds
    assert health["finals-daily"].last_observed_unix_s == TODAY_UNIX_S + DAY_S


def test_a_damaged_cache_is_made_again(sources, cache):
    earth = polhode.load(sources)
    for path in (path for path in cache.rglob("*") if path.is_file()):
        path.write_bytes(path.read_bytes()[:-7])
    assert polhode.load(sources).id == earth.id


def test_a_changed_configuration_or_local_file_counts_at_once_even_offline(tmp_path, forbid_sockets):
    forbid_sockets()
    folder = tmp_path / "site"
    path = folder / "Sources.TOML"
    text = files.local_config(folder, "port = 9000\nsigning_keys = 'absent.key'")
    path.write_text(text)
    assert last_observed(polhode.load(path, offline=True)) == "2017-02-16"
    (folder / "finals2000A").write_bytes(files.finals(TODAY_MJD + 1))
    assert last_observed(polhode.load(path)) == "2017-02-17"
    path.write_text(f"harmonics = 'desai2016'\n{text}")
    assert polhode.load(path, offline=True).info.harmonics == "Desai and Sibois 2016"
    path.write_text(f"metod = 'splice'\n{text}")
    with pytest.raises(ConfigError, match="did you mean 'method'"):
        polhode.load(path)
    with pytest.raises(ArgumentError, match="a list of sources itself"):
        polhode.load([path, "embedded"])


def test_offline_a_configuration_of_hosts_needs_the_cache(sources, forbid_sockets):
    forbid_sockets()
    with pytest.raises(SourceError, match="none can be asked offline"):
        polhode.load(sources, offline=True)


def test_every_key_of_a_servers_configuration_is_accepted():
    path = ROOT / "fixtures/server-1.toml"
    assert configuration.read(path)[0].upstreams == config.load(path).upstreams


def test_a_list_is_changed_by_name(tmp_path):
    def read(text):
        return {each.name: each for each in files.load_config(tmp_path, text).upstreams}

    upstreams = read("include = 'live'\nexclude = 'c04'\nproxy = ''\n[upstream.finals]\nevery = '2h'")
    assert list(upstreams) == ["leap-seconds", "finals", "finals-daily"]
    assert (upstreams["finals"].every_s, upstreams["finals"].proxy) == (2 * HOUR_S, "")
    assert upstreams["finals"].mirrors == read("include = 'iers'")["finals"].mirrors
    for text, cause in (
        ("include = 'all'", "'live' or 'iers'"),
        ("exclude = 'c04'", "needs include"),
        ("include = 'iers'\nexclude = 'jpl'", "no source 'jpl'"),
        (f"include = 'iers'\nexclude = {[*upstreams, 'c04']}", "leaves no source"),
    ):
        with pytest.raises(ConfigError, match=cause):
            read(text)


def test_a_file_named_live_is_still_read(tmp_path, monkeypatch, mirror):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "live").write_bytes(codec.encode(message := small_message()))
    assert (polhode.load("live").id, mirror.log) == (message.id, [])


def test_progress_is_shown_on_a_terminal(sources, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(progress, "_DELAY_S", 0)
    polhode.load(sources)
    assert "4 of 4 sources, 0.1 MB, making the message" in terminal.getvalue()


def test_it_needs_no_part_of_the_server_and_from_the_cache_no_reader(tmp_path, clock):
    program = f"""
import sys, time
time.time = lambda: {clock.now}
sys.modules |= dict.fromkeys(["polhode_server", "scipy", "aiohttp", "apscheduler", "resource"])
import polhode
print(polhode.load({str(tmp_path / "live.toml")!r}).id)
print(sorted({{"polhode_shared.formats", "polhode_shared.sources", "urllib3"}} & sys.modules.keys()))
"""
    made, cached = (subprocess.check_output([sys.executable, "-c", program]).splitlines() for _ in range(2))
    assert cached == [made[0], b"[]"]


def test_the_commands_take_these_sources(sources, capsys):
    def run(*words):
        status = main([*map(str, words), "--format", "json"])
        return status, json.loads(capsys.readouterr().out)

    assert run("update", "--source", sources)[1]["result"] == "updated"
    assert run("update", "--source", sources)[1]["result"] == "unchanged"
    status, findings = run("doctor", "--source", sources, "--fallback", "absent")
    states = [(each["topic"], each["state"]) for each in findings if each["topic"] in ("mirror", "fallback")]
    assert states == [("mirror", "ok")] * 4 + [("fallback", "warning")]
    assert status == 1  # the clock, which is not the host's
    assert run("info", "--source", "embedded", "--method", "combine")[1]["last_epoch"] > "2017-12"


class TestFallback:
    @pytest.fixture
    def spare(self, tmp_path):
        (tmp_path / "eop.polhode").write_bytes(codec.encode(small_message(time.time() - 3 * DAY_S)))
        return tmp_path / "eop.polhode"

    def test_is_used_only_with_neither_an_answer_nor_a_cache(self, mirror, spare):
        with pytest.warns(StaleWarning, match=r"the fallback .*eop\.polhode is used, and is 3 days old.*404"):
            assert polhode.load(mirror.url, fallback=spare).id == polhode.load(spare).id
        assert polhode.load(mirror.url, fallback=spare, offline=True).id == polhode.load(spare).id
        served = mirror.publish(small_message())
        assert polhode.load(mirror.url, fallback=spare).id == served.id
        mirror.fault = faults.unavailable
        with pytest.warns(StaleWarning, match="the cached message"):
            assert polhode.load(mirror.url, fallback=spare, refresh=True).id == served.id

    def test_is_named_for_each_source_that_it_stands_in_for(self, mirror, spare):
        for name in ("one", "two"):
            with pytest.warns(StaleWarning, match=f"the fallback .* is used.*/{name}"):
                polhode.load(f"{mirror.url}/{name}", fallback=spare)

    def test_is_held_to_the_same_terms(self, mirror, spare):
        with pytest.raises(StaleError, match=r"404.*The fallback failed too.*max_age"):
            polhode.load(mirror.url, fallback=spare, max_age=DAY_S, on_stale="raise")
        with pytest.raises(polhode.SignatureError, match="The fallback failed too"):
            polhode.load(mirror.url, fallback=spare, keys="ed25519:" + 32 * "5a")
        with pytest.raises(SourceError, match="failed too: cannot read absent"):
            polhode.load(mirror.url, fallback="absent")

    def test_gives_way_in_a_follower_once_the_source_answers(self, mirror, spare):
        changed = threading.Event()
        with (
            warnings.catch_warnings(action="ignore"),
            polhode.follow(
                mirror.url, fallback=spare, interval=0.05, on_change=lambda _: changed.set()
            ) as live,
        ):
            assert (live.earth.id, isinstance(live.error, SourceError)) == (polhode.load(spare).id, True)
            served = mirror.publish(small_message())
            assert changed.wait(30) and live.earth.id == served.id


def test_an_old_tree_is_stale_as_a_directory_as_it_is_over_http(mirror, tmp_path, clock):
    mirror.publish(small_message(clock.now, observed_unix_s=clock.now - 540 * DAY_S))
    os.makedirs(tmp_path / "site/v1")
    (tmp_path / "site/v1/message").write_bytes(mirror.files["v1/message"])
    for source in (mirror.url, tmp_path / "site"):
        with pytest.raises(StaleError, match="has stopped advancing"):
            polhode.load(source, on_stale="raise")
    polhode.load(tmp_path / "site/v1/message", on_stale="raise")
