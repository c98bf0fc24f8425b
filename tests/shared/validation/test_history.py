"""History is kept, or a word says what went."""

import time

import pytest

import polhode
from polhode_server.assemble.cycle import Cycle
from polhode_shared.formats import read_document
from polhode_shared.splice import lost_history, message_from
from polhode_shared.units import DAY_S, MJD_1970
from support import upstream_files as files
from support.eop_files import c04_text
from support.issues import issue
from support.mirror import Mirror

TODAY = 59_000


def finals(first_mjd, today_mjd=TODAY):
    return issue("finals", first_mjd, today_mjd, 90).text().encode()


def message(**texts):
    return message_from([read_document(data, name, "test") for name, data in texts.items()])


def test_what_went_is_said_with_its_cause():
    rapid = finals(57_000)
    held = message(c04=c04_text(56_000, 58_900).encode(), finals=rapid)
    assert lost_history(held, held) is None
    cut = message(c04=c04_text(58_000, 58_900).encode(), finals=rapid)
    assert "days from 2012-03-14 to 2014-12-08" in lost_history(cut, held)
    assert "c04 now starts later" in lost_history(cut, held)
    said = lost_history(message(finals=finals(56_000)), held)
    assert "final values from 2012-03-14 to 2020-02-21" in said and "c04 is not in use" in said
    assert lost_history(held, cut) is None


def test_a_file_of_recent_days_loses_nothing_by_moving_on():
    assert (
        lost_history(message(daily=finals(TODAY - 90)), message(daily=finals(TODAY - 290, TODAY - 200)))
        is None
    )


def test_load_warns_when_an_address_that_gave_the_long_file_gives_the_daily_one(tmp_path):
    with Mirror() as mirror:
        options = {"cache": tmp_path, "refresh": True, "on_stale": "ignore"}
        mirror.files["finals"] = finals(57_000)
        polhode.load(f"{mirror.url}/finals", **options)
        mirror.files["finals"] = finals(TODAY - 90, TODAY + 1)
        with pytest.warns(polhode.PolhodeWarning, match="days from 2014-12-09 to 2020-03-01"):
            polhode.load(f"{mirror.url}/finals", **options)


@pytest.fixture
def server(tmp_path, monkeypatch):
    """The files that its upstreams give, and a function that runs it once."""
    monkeypatch.setattr(time, "time", lambda: (TODAY + 1.0 - MJD_1970) * DAY_S)
    with Mirror() as mirror:
        upstreams = "".join(
            f"[upstream.{name}]\nmirrors = '{mirror.url}/{name}'\n" for name in ("c04", "finals")
        )
        config = files.load_config(tmp_path, f"formats = []\n{upstreams}")
        yield mirror.files, lambda: (Cycle(config).run(), polhode.Earth(files.newest(config)))


def test_the_server_keeps_a_final_series_that_comes_back_without_its_early_years(server):
    given, run = server
    given |= {"c04": c04_text(56_000, TODAY - 30).encode(), "finals": finals(TODAY - 200)}
    run()
    given["c04"] = c04_text(58_000, TODAY - 29).encode()
    report, earth = run()
    assert "that history would be lost" in report.upstreams["c04"].last_error
    assert earth.eop("2013-01-01").status == "final"


def test_a_fresh_server_uses_a_final_series_that_has_stalled_and_calls_it_old(server):
    given, run = server
    given |= {"c04": c04_text(56_000, TODAY - 210).encode(), "finals": finals(TODAY - 400)}
    report, earth = run()
    assert earth.eop("2013-01-01").status == "final"
    assert "211 days ago" in report.upstreams["c04"].last_error
