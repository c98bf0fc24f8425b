"""Runs against upstreams on loopback, with the clock set to the date of their files."""

import gzip
import json
import logging
import re
import time
from dataclasses import asdict, replace

import numpy as np
import pytest

import polhode
from polhode_server.assemble.cycle import Cycle
from polhode_shared import formats
from polhode_shared.sources.copies import Copies
from polhode_shared.units import DAY_S
from polhode_shared.writers import Writer
from support import mirror as faults
from support import upstream_files as files
from support.mirror import Mirror
from support.upstream_files import HTML, TODAY_MJD, TODAY_UNIX_S, c04, changed, finals, newest

NEXT = TODAY_MJD + 1
SPOILED = {
    "html": (lambda: HTML, "HTML page"),
    "empty": (lambda: b"", "empty"),
    "cut in a number": (lambda: finals(NEXT)[:-110], "line"),
    "cut after a row": (lambda: finals(NEXT)[: 135 * 100], "cut or frozen"),
    "cut in the predictions": (lambda: finals(NEXT, ahead_days=5), "cut or frozen"),
    "months old": (lambda: finals(TODAY_MJD - 90), "frozen on old data"),
    "pole in mas": (lambda: changed(finals(NEXT), x=lambda x: x * 1e3), "line"),
    "pole in degrees": (lambda: changed(finals(NEXT), x=_degrees, y=_degrees), "its unit"),
    "new rows in degrees": (lambda: changed(finals(NEXT), NEXT, x=_degrees, y=_degrees), "the pole jumps"),
    "one column in degrees": (lambda: changed(finals(NEXT), y=_degrees), "its unit"),
    "jump": (lambda: changed(finals(NEXT), NEXT, ut1=lambda s: s - 1), "UT1 jumps by -1.0"),
    "a second off": (lambda: changed(finals(NEXT, 57_760), ut1=lambda s: s - 1), "off by a second"),
    "pole jump": (lambda: changed(finals(NEXT), NEXT - 9, x=lambda x: x + 0.5), "the pole jumps"),
    "rows missing": (lambda: finals(NEXT)[: 135 * 115] + finals(NEXT)[135 * 130 :], "a gap of over"),
    "another product": (files.leap_seconds, "leap seconds data"),
}


def _degrees(arcsec):
    return arcsec / 3600


class Site:
    """A data directory with the upstreams c04 and finals, the latter with a second mirror."""

    def __init__(self, folder, mirror, monkeypatch):
        self.folder, self.mirror, self.now_unix_s = folder, mirror, float(TODAY_UNIX_S)
        monkeypatch.setattr(time, "time", lambda: self.now_unix_s)
        mirror.files = {"c04": c04(), "finals2000A": finals()}
        self.configure()

    def configure(self, top="", more="", mirrors=("finals2000A", "spare/finals2000A")):
        urls = [name if "://" in name else f"{self.mirror.url}/{name}" for name in mirrors]
        self.config = files.load_config(
            self.folder,
            f"method = 'splice'\nformats = []\n{top}\n[upstream.c04]\nmirrors = '{self.mirror.url}/c04'\n"
            f"[upstream.finals]\nmirrors = {urls}\n{more}",
        )

    def run(self, everything=True, after_s=10):
        self.now_unix_s += after_s
        return Cycle(self.config).run(everything)

    @property
    def message(self):
        return newest(self.config)

    def inputs(self):
        return [entry.name for entry in self.message.provenance.inputs]


@pytest.fixture
def site(tmp_path, monkeypatch):
    with Mirror() as mirror:
        yield Site(tmp_path, mirror, monkeypatch)


@pytest.mark.parametrize("fault", SPOILED)
def test_a_spoiled_file_never_replaces_the_last_good_copy(site, fault, caplog):
    make, reason = SPOILED[fault]
    good = site.run().upstreams["finals"].sha256
    site.mirror.files |= {"finals2000A": make(), "c04": c04(57_775)}
    report = site.run(after_s=DAY_S)
    health = report.upstreams["finals"]
    assert reason in health.last_error
    assert (health.sha256, health.failures, report.error) == (good, 1, None)
    assert any(r.levelno == logging.WARNING and reason in r.fields["reason"] for r in caplog.records)
    c04_input, finals_input = site.message.provenance.inputs
    assert (c04_input.last_mjd, finals_input.sha256) == (57_775, good)

    site.mirror.files["finals2000A"] = finals(NEXT)
    health = site.run().upstreams["finals"]
    assert (health.last_error, health.failures, health.failures_total) == (None, 0, 1)
    assert site.message.provenance.inputs[1].sha256 == health.sha256 != good


@pytest.mark.parametrize("fault", sorted(SPOILED.keys() - {"cut in the predictions", "another product"}))
def test_a_spoiled_file_is_set_aside_with_no_earlier_copy_to_compare(site, fault):
    site.mirror.files["finals2000A"] = SPOILED[fault][0]()
    health = site.run(after_s=DAY_S).upstreams["finals"]
    assert site.inputs() == ["c04"]
    assert health.set_aside or health.last_error.split("; http")[0].count("finals2000A")

    site.mirror.files["spare/finals2000A"] = finals()
    health = site.run().upstreams["finals"]
    assert site.inputs() == ["c04", "finals"]
    assert health.origin.endswith("spare/finals2000A") and not health.set_aside


def test_unchanged_inputs_cost_a_304_and_keep_the_id(site):
    site.run()
    first = site.message.id
    site.mirror.take_log()
    site.run()
    assert sorted(site.mirror.asked()) == [("c04", 304), ("finals2000A", 304)]
    (site.config.data_dir / "report-1.json").write_text("{}")
    site.run()
    assert site.message.id == first


def test_if_modified_since_is_sent_to_a_server_with_no_etag(site):
    date = "Fri, 17 Feb 2017 00:00:00 GMT"
    site.mirror.fault = lambda handler: handler.reply(200, handler.body, {"Last-Modified": date})
    site.run()
    site.mirror.take_log()
    site.run()
    assert [request.headers.get("If-Modified-Since") for request in site.mirror.take_log()] == [date] * 2


def test_a_mirror_that_freezes_is_reported_and_passed_over(site):
    site.run()
    health = site.run(after_s=20 * DAY_S).upstreams["finals"]
    assert "frozen on old data: its observations end on 2017-02-16, 20 days ago" in health.last_error
    assert site.inputs() == ["c04", "finals"]
    site.mirror.files["spare/finals2000A"] = finals(TODAY_MJD + 19)
    health = site.run().upstreams["finals"]
    assert (health.failures, health.last_observed_unix_s) == (0, TODAY_UNIX_S + 19 * DAY_S)


@pytest.mark.parametrize(("spare_days", "winner"), [(9, "spare/finals2000A"), (0, "finals2000A")])
def test_a_mirror_that_is_late_but_not_yet_frozen_gives_way_to_a_newer(site, spare_days, winner):
    site.mirror.files["spare/finals2000A"] = finals()
    site.run()
    assert "spare/finals2000A" not in dict(site.mirror.asked())
    site.mirror.files["spare/finals2000A"] = finals(TODAY_MJD + spare_days)
    health = site.run(after_s=9 * DAY_S).upstreams["finals"]
    assert (health.origin, health.failures) == (f"{site.mirror.url}/{winner}", 0)
    site.mirror.take_log()
    assert site.run().upstreams["finals"].origin == health.origin
    assert ("spare/finals2000A", 304) in site.mirror.asked()


def test_each_upstream_has_its_schedule_and_failures_back_off(site):
    site.configure("every = '1d'", "every = '10m'\nretry = '1m'", mirrors=["finals2000A"])
    site.run()
    site.mirror.take_log()
    site.run(everything=False, after_s=300)
    assert site.mirror.asked() == []
    del site.mirror.files["finals2000A"]
    waits_s = [300]
    for _ in range(6):
        health = site.run(everything=False, after_s=waits_s[-1]).upstreams["finals"]
        waits_s.append(health.next_check_unix_s - site.now_unix_s)
    assert waits_s[1:] == [60, 120, 240, 480, 600, 600]
    assert site.mirror.asked() == [("finals2000A", 404)] * 6


def test_a_clock_set_back_stops_neither_checks_nor_dates_from_rising(site):
    site.run(after_s=2 * DAY_S)
    first = site.message.provenance.made_unix_s
    site.mirror.files["finals2000A"] = finals(NEXT)
    site.run(everything=False, after_s=-DAY_S)
    assert site.message.provenance.made_unix_s > first


@pytest.mark.parametrize(
    ("setting", "fault", "reason"),
    [
        ("timeout = '0.2s'", faults.silent, "timed out"),
        ("timeout = '0.2s'", faults.dripping_body, "timed out"),
        ("max_size = '1kB'", faults.serve, "over the limit of 1000 bytes"),
        ("", faults.cut, "cut short"),
    ],
)
def test_limits_of_an_upstream_leave_the_others_alone(site, setting, fault, reason):
    site.configure(more=setting, mirrors=["finals2000A"])
    site.mirror.fault = lambda handler: (faults.serve if handler.name == "c04" else fault)(handler)
    assert reason in site.run().upstreams["finals"].last_error
    assert site.inputs() == ["c04"]


def test_the_proxy_and_ca_file_of_an_upstream_are_used(site):
    with Mirror() as proxy:
        proxy.files["finals2000A"] = site.mirror.files.pop("finals2000A")
        site.configure(more=f"proxy = '{proxy.url}'")
        site.run()
        assert (proxy.asked(), site.inputs()) == ([("finals2000A", 200)], ["c04", "finals"])
    site.configure(more="ca_file = 'absent.pem'", mirrors=[site.mirror.url.replace("http", "https")])
    assert "absent.pem cannot be read" in site.run().upstreams["finals"].last_error


def test_passwords_and_tokens_are_neither_stored_nor_shown(site):
    base = site.mirror.url.replace("://", "://user:hush@")
    site.configure(mirrors=[f"{base}/absent?token=hush", f"{base}/finals2000A?token=hush"])
    report = site.run()
    assert "404" in report.upstreams["finals"].last_error
    assert site.message.provenance.inputs[1].origin == f"{site.mirror.url}/finals2000A"
    assert "hush" not in json.dumps(asdict(report))
    assert not any(b"hush" in path.read_bytes() for path in site.config.data_dir.rglob("*.*"))


def test_date_fields_and_compression(site):
    site.configure(more="lag = '28h'", mirrors=["{gps_week}/{year}{day_of_year}{quarter_day}.{last_year}.gz"])
    site.mirror.files["1936/201704518.2016.gz"] = gzip.compress(finals())  # 2017-02-14 20:00
    assert site.run().upstreams["finals"].last_error is None


def test_a_retired_or_stale_leap_second_address_stops_nothing(site):
    site.configure(more=f"[upstream.leaps]\nmirrors = '{site.mirror.url}/leaps'")
    assert "404" in site.run().upstreams["leaps"].last_error
    assert site.message.leaps.tai_minus_utc_s(TODAY_MJD) == 37
    site.mirror.files["leaps"] = files.leap_seconds().partition(b"    57754.0")[0]
    assert "2017-01-01" in site.run().upstreams["leaps"].last_error
    site.mirror.files["leaps"] = files.leap_seconds()
    assert site.run().upstreams["leaps"].last_error is None


def test_an_expired_leap_second_table_is_reported(site):
    site.configure(more=f"[upstream.leaps]\nmirrors = '{site.mirror.url}/leaps'")
    expiry = rb"expires on +\d+ \w+ \d+"
    site.mirror.files["leaps"] = re.sub(expiry, b"expires on 28 December 2017", files.leap_seconds())
    assert "the table expired on 2017-12-28" in site.run(after_s=365 * DAY_S).upstreams["leaps"].last_error


def test_with_every_upstream_down_the_last_good_message_stays(site):
    site.run()
    first = site.message.id
    site.mirror.files = {}
    assert site.run().error is None
    for copy in site.config.data_dir.glob("upstreams-1/*"):
        copy.write_bytes(copy.read_bytes()[:-135])
    assert "no upstream has given a usable file" in site.run().error
    site.mirror.files = {"c04": c04()}
    assert "would lose observations" in site.run().error
    assert site.message.id == first


def test_a_replaced_mirror_need_not_continue_the_old_one(site):
    site.run()
    site.mirror.files["other"] = finals(TODAY_MJD - 5)
    site.configure(mirrors=["other"])
    assert site.run().upstreams["finals"].origin.endswith("/other")


def test_an_upstream_that_is_dropped_leaves_the_message_and_the_status(site):
    site.run()
    site.config = replace(site.config, upstreams=site.config.upstreams[:1])
    assert list(site.run().upstreams) == site.inputs() == ["c04"]


def test_a_heo_file_replaces_the_default_harmonics(site, shared_data):
    site.configure(f"harmonics = '{shared_data}/ners/heo_20231023.heo'")
    site.run()
    assert "rfc_2023c" in site.message.harmonics.name and site.message.harmonics.includes_nutation


@pytest.mark.parametrize("top", ["", "harmonics = 'desai2016'", "harmonics = 'iers2010'"])
def test_a_ners_message_alone_is_relayed_with_the_nutation_in_its_harmonics(site, shared_data, top):
    site.mirror.files["eop.ners"] = (shared_data / "ners/ners.fcs").read_bytes()
    text = f"formats = []\n{top}\n[upstream.nasa]\nmirrors = '{site.mirror.url}/eop.ners'\nmax_age = 'none'"
    site.config = files.load_config(site.folder, text)
    assert site.run(after_s=477 * DAY_S).error is None
    original = formats.read_file(shared_data / "ners/ners.fcs").content
    np.testing.assert_array_equal(site.message.rotation.values_rad, original.rotation.values_rad)
    np.testing.assert_array_equal(site.message.harmonics.amplitude_rad, original.harmonics.amplitude_rad)


@pytest.mark.parametrize("method", ["splice", "combine"])
def test_a_ners_message_continues_the_final_series(site, shared_data, method):
    site.mirror.files = {"c04": c04(58_240, 54_000), "eop.ners": (shared_data / "ners/ners.fcs").read_bytes()}
    site.configure(mirrors=["eop.ners"])
    site.config = replace(site.config, method=method)
    site.now_unix_s += 477 * DAY_S  # 2018-06-08
    site.run()
    assert site.inputs() == ["c04", "finals"]
    ours, truth = (each.eop("2018-06-01") for each in (polhode.Earth(site.message), polhode.load()))
    assert ours.x_arcsec == pytest.approx(truth.x_arcsec, abs=3e-4)
    assert ours.ut1_utc_s == pytest.approx(truth.ut1_utc_s, abs=1e-4)
    assert not site.message.harmonics.includes_nutation


def test_a_file_name_reaches_the_reader_that_needs_it(site, shared_data):
    rows = gzip.decompress((shared_data / "eam/ESMGFZ_OAM_v1.0_03h_2017.asc.gz").read_bytes()).splitlines(
        True
    )
    site.mirror.files["ESMGFZ_OAM_2017.asc"] = b"".join(rows[:360])
    site.configure(more=f"[upstream.sea]\nmirrors = '{site.mirror.url}/ESMGFZ_OAM_2017.asc'")
    report = site.run()
    assert (report.upstreams["sea"].content, report.error) == ("angular momentum", None)
    assert "splice" in report.upstreams["sea"].set_aside


def test_a_file_of_recent_days_moves_on_while_another_address_is_retired(site):
    del site.mirror.files["c04"]
    site.run()
    site.mirror.files["finals2000A"] = finals(NEXT, files.FIRST_MJD + 67)
    assert site.run(after_s=DAY_S).error is None
    assert site.message.provenance.inputs[0].first_mjd == files.FIRST_MJD + 67


def test_history_that_is_lost_for_good_holds_back_new_observations_for_days_only(site):
    site.run()
    del site.mirror.files["c04"]
    (site.config.data_dir / "upstreams-1/c04.copy").unlink()
    site.mirror.files["finals2000A"] = finals(TODAY_MJD + 2)
    assert "without c04, a new message would lose observations" in site.run(after_s=3 * DAY_S).error
    site.mirror.files["finals2000A"] = finals(TODAY_MJD + 3)
    assert (site.run().error, site.inputs()) == (None, ["finals"])


def test_a_publisher_that_shortens_its_predictions_is_followed_once_the_copy_is_frozen(site):
    site.mirror.files["finals2000A"] = finals(ahead_days=365)
    site.run()
    site.mirror.files["finals2000A"] = finals(TODAY_MJD + 14, ahead_days=90)
    assert "cut or frozen" in site.run(after_s=14 * DAY_S).upstreams["finals"].last_error
    assert site.run(after_s=2 * DAY_S).upstreams["finals"].last_error is None


def test_harmonics_must_name_a_model(site):
    site.configure(f"harmonics = '{site.mirror.url}/finals2000A'")
    assert "not a HEO model" in site.run().upstreams["harmonics"].last_error
    assert site.inputs() == ["c04", "finals"]


def test_a_model_of_harmonics_is_chosen_by_name(site):
    site.run()
    assert "2010" in site.message.harmonics.name
    for method in ("splice", "combine"):
        site.configure("harmonics = 'Desai2016'")
        site.config = replace(site.config, method=method)
        site.mirror.files["c04"] = c04(first_mjd=54_000)
        assert list(site.run().upstreams) == ["c04", "finals"]
        assert site.message.harmonics.name == "Desai and Sibois 2016"


def test_a_stalled_c04_serves_a_fresh_server_and_is_reported_as_old(site):
    site.now_unix_s += 150 * DAY_S
    site.mirror.files["finals2000A"] = finals(TODAY_MJD + 150)
    for _ in range(2):
        health = site.run().upstreams["c04"]
        assert "frozen on old data: its observations end on 2017-01-17, 180 days ago" in health.last_error
        assert site.inputs() == ["c04", "finals"]
    assert polhode.Earth(site.message).eop("2016-09-01").status == "final"


def test_lost_history_is_reported_until_it_is_back(site):
    del site.mirror.files["c04"]
    site.mirror.files["finals2000A"] = finals(first_mjd=57_000)
    assert site.run(after_s=3 * DAY_S).lost_history is None
    whole = site.message.id
    for today in (NEXT, NEXT + 1):
        site.mirror.files["finals2000A"] = finals(today, today - 90)
        loss = site.run().lost_history
        assert loss.startswith("the days from 2014-12-09") and loss.endswith(whole)
    site.mirror.files["finals2000A"] = finals(NEXT + 2, 57_000)
    assert site.run().lost_history is None


def test_a_new_product_that_cannot_be_read_is_reported_and_the_run_goes_on(site):
    site.mirror.files["new"] = b"EOP 3.0\n" + b"2017-02-16|a|b\n" * 9
    site.configure(more=f"[upstream.new]\nmirrors = '{site.mirror.url}/new'")
    report = site.run()
    assert "known format" in report.upstreams["new"].last_error
    assert (report.error, site.inputs()) == (None, ["c04", "finals"])


def test_a_file_is_an_upstream_by_its_url(site):
    (site.folder / "a b").write_bytes(finals())
    site.config = files.load_config(
        site.folder, f"formats = []\n[upstream.f]\nmirrors = 'file:{site.folder}/a%20b'"
    )
    assert site.run().upstreams["f"].origin == "file"


def test_the_tree_has_the_message_before_any_other_format_is_written(site, monkeypatch):
    site.config = replace(site.config, formats=("spice-lsk", "spice-pck"), publish_dir=site.folder / "site")
    seen, write = [], Writer.write
    head = site.folder / "site/v1/head"
    monkeypatch.setattr(Writer, "write", lambda *given: seen.append(head.exists()) or write(*given))
    site.run()
    kernel = site.folder / "site/earth.bpc"
    written = kernel.stat()
    site.run()
    assert seen == [True, True] and kernel.stat().st_ino == written.st_ino
    assert kernel.read_bytes().startswith(b"DAF/PCK ")


@pytest.mark.parametrize(("place", "days"), [("file", 21), ("mirror", 12)])
def test_an_upstream_whose_observations_have_stopped_is_marked(site, place, days):
    if place == "file":
        (site.folder / "finals").write_bytes(finals())
        site.configure(mirrors=[(site.folder / "finals").as_uri()])
    assert site.run(after_s=7 * DAY_S).upstreams["finals"].frozen is None
    health = site.run(after_s=(days - 7) * DAY_S).upstreams
    assert health["finals"].frozen == f"its observations end on 2017-02-16, {days} days ago"
    assert (health["c04"].frozen, health["finals"].failures) == (None, 0)


@pytest.mark.parametrize(
    "garbage",
    [
        bytes(range(256)) * 40,
        b"Sorry. Try again later\n" * 500,
        b'{"error": "rate limited"}',
        HTML,
        b"1 2 3\n" * 99,
    ],
    ids=["binary", "prose", "json", "page", "numbers"],
)
def test_garbage_gets_one_short_line_with_its_address_and_size(site, garbage, caplog):
    site.configure(mirrors=["finals2000A"])
    site.mirror.files["finals2000A"] = garbage
    line = site.run().upstreams["finals"].last_error
    assert line.endswith(f"({len(garbage)} bytes from {site.mirror.url}/finals2000A)")
    assert len(line) < 260 and line.isprintable() and "Give " not in line
    assert [each.fields["reason"] for each in caplog.records if each.levelno == logging.WARNING] == [line]


def test_an_observation_from_the_future_is_refused_and_locks_nothing_out(site):
    site.run()
    site.mirror.files["finals2000A"] = finals(TODAY_MJD + 7)
    assert "lies in the future" in site.run().upstreams["finals"].last_error
    # A release that did not look at the clock has kept that file.
    copies = Copies(site.config.data_dir)
    copies.save(replace(copies.load("finals"), data=finals(TODAY_MJD + 7)))
    site.mirror.files["finals2000A"] = finals(NEXT)
    health = site.run(after_s=DAY_S).upstreams["finals"]
    assert (health.last_error, health.last_observed_unix_s) == (None, TODAY_UNIX_S + DAY_S)
