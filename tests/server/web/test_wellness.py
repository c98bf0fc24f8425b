"""Whatever is wrong, the status, the metrics and the pages say the same of it."""

import re
import time
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from polhode_server.archive import Archive
from polhode_server.archive.index_page import MESSAGE_DESCRIPTION
from polhode_server.web import metrics
from polhode_server.web.state import State
from polhode_shared import codec
from polhode_shared.message.leap import BUILT_IN_LEAPS
from polhode_shared.units import DAY_S, MJD_1970, mjd_to_date
from polhode_shared.writers import WRITERS
from support.daemon import Daemon
from support.mirror import Mirror
from support.small_messages import small_message

SPLICE = "method = 'splice'\nformats = []\n"


def observed_days_ago(days):
    """It predicts for 30 days, and its leap second table holds for about a year."""
    return small_message(observed_unix_s=time.time() - days * 86_400)


@pytest.mark.parametrize(
    ("days", "reasons"),
    [(1, []), (8, []), (12, ["12 days old"]), (543, ["not cover today", "543 days old", "table expired"])],
)
def test_the_status_and_the_metrics_agree(tmp_path, days, reasons):
    state = State(Archive(tmp_path), observed_days_ago(days))
    status = state.status()
    assert status["healthy"] == (not reasons)
    assert all(reason in problem for reason, problem in zip(reasons, status["problems"], strict=True))
    assert status["message"]["observation_age_s"] / 86_400 == pytest.approx(days + 0.5, abs=0.51)
    assert status["message"]["covers_now"] == (days < 30)
    assert f"polhode_healthy {float(not reasons)}" in metrics.render(state).decode()


def test_a_server_with_no_message_is_not_healthy(tmp_path):
    state = State(Archive(tmp_path))
    assert not state.status()["healthy"] and b"polhode_healthy 0.0" in metrics.render(state)


@pytest.mark.parametrize(("days", "verdict"), [(3, "well"), (543, "not well")])
def test_the_pages_give_the_verdict_the_age_and_the_files(visit, tmp_path, days, verdict):
    (tmp_path / "old.polhode").write_bytes(codec.encode(observed_days_ago(days)))
    config = 'formats = ["c04"]\n[upstream.old]\nmirrors = "old.polhode"\nmax_age = "none"'
    with Daemon(tmp_path, config) as server:
        server.wait_for(lambda status: status["files"] and not status["assembling"])
        page = visit(f"{server.url}/health", tolerated="400")
        expect(page.locator("#verdict")).to_have_text(verdict)
        expect(page.locator("#verdict")).to_have_class("badge good" if verdict == "well" else "badge bad")
        assert ("does not cover today" in page.inner_text("main")) == (verdict != "well")
        page.goto(server.url)
        expect(page.locator("#observation-age")).to_have_text(f"{days} days")
        assert page.locator("#unwell").is_visible() == (verdict != "well")
        for name, path in (("eopc04.1962-now", "/eopc04.1962-now"), ("message.polhode", "/v1/message")):
            with page.expect_download() as download:
                page.get_by_role("link", name=name).press("Enter")
            assert download.value.path().read_bytes() == server.get(path).body
        assert page.locator(".downloads dd").all_inner_texts() == [
            MESSAGE_DESCRIPTION,
            WRITERS["c04"].description,
        ]
        page.close()


def test_the_status_says_what_history_went_without_the_server_s_folders(tmp_path):
    state = State(Archive(tmp_path), observed_days_ago(1), private_paths=(tmp_path / "data",))
    state.report.lost_history = f"{tmp_path}/c04.txt now starts later"
    assert state.status()["last_run"]["lost_history"] == "c04.txt now starts later"


def test_a_leap_table_that_never_expires_stays_healthy(tmp_path, monkeypatch):
    later_unix_s = (62_000 - MJD_1970) * DAY_S  # in 2028
    monkeypatch.setattr(time, "time", lambda: later_unix_s)
    message = replace(observed_days_ago(1), leaps=replace(BUILT_IN_LEAPS, expires_mjd=61_584))
    state = State(Archive(tmp_path), message)
    assert (state.status()["verdict"], state.status()["message"]["leap_seconds_expire"]) == (
        "well",
        "2200-01-01",
    )
    assert state.status()["message"]["leap_table_remaining_s"] > 100 * 365 * DAY_S


def agreed(visit, server):
    """The Health page and its banner's text, once the page, the status and the metrics are seen to agree."""
    status = server.wait_for(lambda status: not status["assembling"])
    page = visit(f"{server.url}/health")
    expect(page.locator("#verdict")).to_have_text(status["verdict"])
    for name in ("problems", "warnings"):
        assert page.locator(f"#{name} li").all_inner_texts() == status[name]
    samples = dict(re.findall(r"^polhode_(\S+) (\S+)$", server.get("/metrics").body.decode(), re.MULTILINE))
    assert float(samples["healthy"]) == status["healthy"] == (status["verdict"] != "not well")
    assert float(samples["warnings"]) == len(status["warnings"])
    for each in status["upstreams"]:
        assert float(samples[f'upstream_frozen{{upstream="{each["name"]}"}}']) == bool(each["frozen"])
    expect(page.locator("#forecast-note")).not_to_be_empty()
    return page, page.inner_text("#banner")


def finals_of(days_ago):
    return WRITERS["finals2000a"].write(observed_days_ago(days_ago))


@pytest.mark.parametrize(("days", "on_a_mirror"), [(21, False), (12, True)])
@pytest.mark.long
def test_a_frozen_upstream_is_marked_and_named(visit, tmp_path, days, on_a_mirror):
    with Mirror() as mirror:
        mirror.files["finals2000A.all"] = finals_of(days)
        (tmp_path / "finals2000A.all").write_bytes(finals_of(days))
        address = f"{mirror.url}/" * on_a_mirror + "finals2000A.all"
        with Daemon(tmp_path, f"{SPLICE}[upstream.finals]\nmirrors = '{address}'") as server:
            page, banner = agreed(visit, server)
    assert page.inner_text("#verdict") == "not well" and "Frozen on old data: finals." in banner
    assert page.inner_text("#upstreams .badge.bad") == "frozen"
    assert "its observations end on" in page.inner_text("#upstreams")


@pytest.mark.long
def test_a_tree_or_a_format_that_cannot_be_written_is_a_problem(visit, tmp_path):
    (tmp_path / "finals2000A.all").write_bytes(finals_of(1))
    (tmp_path / "site").write_text("a file")
    (tmp_path / "data/files-1/naif.tls").mkdir(parents=True)
    settings = SPLICE.replace("[]", "['spice-lsk']\npublish_dir = 'site'")
    with Daemon(tmp_path, f"{settings}[upstream.finals]\nmirrors = 'finals2000A.all'") as server:
        page, banner = agreed(visit, server)
    assert page.inner_text("#verdict") == "not well" and str(tmp_path) not in banner
    assert "The static tree could not be brought up to date: site is a file" in banner
    assert "The file naif.tls could not be written" in banner


@pytest.mark.long
def test_when_every_upstream_fails_the_page_says_what_clients_get_and_until_when(visit, tmp_path):
    with Mirror() as mirror:
        mirror.files["finals2000A.all"] = finals_of(2)
        config = f"{SPLICE}[upstream.finals]\nmirrors = '{mirror.url}/finals2000A.all'\nretry = '30m'"
        with Daemon(tmp_path, config) as server:
            assert server.wait_for(lambda status: not status["assembling"])["verdict"] == "well"
        mirror.go_down()
        with Daemon(tmp_path, config) as server:
            page, banner = agreed(visit, server)
    observed, until = (mjd_to_date(time.time() // DAY_S + MJD_1970 + days) for days in (-2, 8))
    assert page.inner_text("#verdict") == "degraded" and "Every upstream failed its last check." in banner
    assert f"Clients get observations up to {observed}" in banner and f"fit for use until {until}." in banner
    assert re.search(r"Last check\s+\d+ s ago\s+Next check\s+in 29 minutes", page.inner_text("#upstreams"))
