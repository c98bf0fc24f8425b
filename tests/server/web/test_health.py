"""The Health page in Chromium, on daemons with an archive, a key and upstreams that misbehave."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from polhode_server.archive import Archive
from polhode_shared import codec
from polhode_shared.codec import signing
from polhode_shared.files import installed
from polhode_shared.message.series import Status
from polhode_shared.units import DAY_NS, RAD_PER_ARCSEC, ROTATION_RAD_S, mjd_to_ns
from support.daemon import Daemon
from support.eop_files import HEO_TEXT

MARKUP = "<img src=x onerror=alert(1)>"


def past_forecast(message, mjd, mas_per_day, ms_per_day):
    """As if issued at `mjd`, with errors that grow at known rates for 40 days."""
    table = message.rotation
    days = np.round((table.tai_ns - mjd_to_ns(mjd)) / DAY_NS)
    kept = np.abs(days) <= 40
    rates_rad = np.array(
        [*np.multiply([0.6, 0.8], mas_per_day * RAD_PER_ARCSEC), -ms_per_day * ROTATION_RAD_S]
    )
    values_rad = table.values_rad + np.outer(days.clip(0), rates_rad / 1000)
    status = np.where(days > 0, Status.PREDICTED, Status.RAPID).astype(np.uint8)
    rotation = type(table)(table.tai_ns[kept], values_rad[kept], table.sigma_rad[kept], status[kept])
    provenance = replace(message.provenance, made_unix_s=(mjd - 40_587) * 86_400.0)
    return codec.encode(replace(message, rotation=rotation, offsets=None, provenance=provenance, id=""))


@pytest.fixture(scope="module")
def troubled(tmp_path_factory, earth):
    folder = tmp_path_factory.mktemp("health")
    archive = Archive(folder / "data")
    for mjd, mas_per_day, ms_per_day in ((60_000, 1, 0.1), (60_100, 7, -0.7), (60_200, 9, 9)):
        archive.add(past_forecast(earth._message, mjd, mas_per_day, ms_per_day))
    archive.path(archive.entries()[-1]).write_bytes(b"damaged")
    signing.save(signing.generate(), folder / "key.pem")
    (folder / "tides.heo").write_text(HEO_TEXT.replace("Two tides", MARKUP))
    (folder / "broken.heo").write_text(HEO_TEXT.replace("A  M2", f"A  {MARKUP.replace(' ', '/')}"))
    mirrors = dict(zip(("c04", "finals", "leaps"), map(str, installed.paths()), strict=True))
    mirrors |= {"tides": "tides.heo", "broken": "broken.heo", "absent": f"{MARKUP}.txt"}
    config = 'formats = []\nsigning_keys = "key.pem"\nretention = "forever"\n' + "".join(
        f'[upstream.{name}]\nmirrors = {json.dumps(path)}\nmax_age = "none"\n'
        for name, path in mirrors.items()
    )
    with Daemon(folder, config) as server:
        server.wait_for(lambda status: status["last_run"]["finished_unix_s"] and not status["assembling"])
        yield server


def facts(page, name):
    section = page.locator("#upstreams section", has=page.locator("h3", has_text=name))
    expect(section).to_be_visible()
    return dict(zip(*(section.locator(tag).all_inner_texts() for tag in ("dt", "dd")), strict=True))


def test_each_upstream_has_its_age_error_and_residuals(visit, troubled):
    page = visit(f"{troubled.url}/health")
    upstreams = {each["name"]: each for each in troubled.status()["upstreams"]}
    finals, residuals = facts(page, "finals"), upstreams["finals"]["residuals"]
    assert f"x {residuals['x_arcsec'] * 1e3:.3f} mas" in finals["Residuals"]
    assert f"UT1 {residuals['ut1_utc_s'] * 1e3:.3f} ms" in finals["Residuals"]
    assert finals["Fetched"].endswith(" ago") and finals["Last error"] == "none"
    assert facts(page, "absent")["Fetched"] == "never"
    assert facts(page, "broken")["Last error"] == upstreams["broken"]["last_error"]
    expect(page.locator("#summary")).to_contain_text("4 of 6")


def test_markup_from_upstreams_stays_text(visit, troubled):
    page = visit(f"{troubled.url}/health")
    assert MARKUP in facts(page, "absent")["Last error"]
    assert MARKUP.replace(" ", "/") in facts(page, "broken")["Last error"]
    assert page.locator("main img").count() == 0
    page.goto(f"{troubled.url}/plots?start=2024-03-01&stop=2024-03-02")
    expect(page.locator("#notes")).to_contain_text(MARKUP)
    assert page.locator("main img").count() == 0


def test_past_forecasts_show_the_errors_that_were_put_in(visit, troubled):
    page = visit(f"{troubled.url}/health")
    expect(page.locator("#charts canvas")).to_have_count(2)
    rows = [list(map(float, row.split("\t"))) for row in page.locator("#leads tbody tr").all_inner_texts()]
    # The root mean square of 1 and 7 is 5.
    assert [(row[0], row[1], row[2], row[4]) for row in rows] == [
        (d, 2, 5 * d, d / 2) for d in (1, 5, 10, 30)
    ]
    expect(page.locator("#forecast-note")).to_contain_text("could not be read: 1")
    page.locator("#chart-ut1_ms [role=img]").press("End")
    expect(page.locator("#chart-ut1_ms .reading")).to_have_text("Day 40: at worst -28, from 2023-06-05")


def test_the_lines_that_connect_a_client_work(visit, troubled):
    page = visit(f"{troubled.url}/health")
    status, names = troubled.status(), {}
    for block in ("#python", "#shell"):
        expect(page.locator(block)).to_contain_text(status["public_keys"][0])
    exec(page.inner_text("#python"), names)
    script = f"{page.inner_text('#shell')}\n'{sys.executable}' -m polhode eop 2024-03-01 --format json"
    printed = subprocess.run(["bash", "-ec", script], capture_output=True, check=True).stdout
    assert names["earth"].id == json.loads(printed)["id"] == status["message"]["id"]


def test_a_server_with_no_message_says_why(visit, tmp_path):
    with Daemon(tmp_path, '[upstream.finals]\nmirrors = "absent.txt"', ready=False) as server:
        server.wait_for(lambda status: status["last_run"]["error"])
        page = visit(f"{server.url}/health", tolerated="503")
        expect(page.locator("#summary")).to_contain_text("none yet")
        expect(page.locator("#warnings")).to_contain_text("The last run failed")
        expect(page.locator("#key-note")).to_contain_text("does not sign")
        for path in ("plots", "calculator", ""):
            page.goto(f"{server.url}/{path}")
            expect(page.get_by_role("alert")).to_contain_text("there is no message yet")
        page.close()
