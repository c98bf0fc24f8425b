"""Old data turn the status, the metrics and the pages bad."""

import time

import pytest
from playwright.sync_api import expect

from polhode_server.archive import Archive
from polhode_server.web import metrics
from polhode_server.web.state import State
from polhode_shared import codec
from support.daemon import Daemon
from support.small_messages import small_message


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
        page.close()


def test_the_status_says_what_history_went_without_the_server_s_folders(tmp_path):
    state = State(Archive(tmp_path), observed_days_ago(1), private_paths=(tmp_path / "data",))
    state.report.lost_history = f"{tmp_path}/c04.txt now starts later"
    assert state.status()["last_run"]["lost_history"] == "c04.txt now starts later"
