"""Now, Plots and Calculator in Chromium, against the library on the same message."""

import json
import math
import re
import subprocess
from urllib.parse import quote

import numpy as np
import pytest
from playwright.sync_api import expect

import polhode
from support import upstream_files as files
from support.daemon import Daemon

MARKUP = "<img src=x onerror=alert(1)>"
CHARTS = 11
# The style sheet's colours of these names that are on a canvas, after two frames for any redrawing.
COLOURS_DRAWN = """async (canvas, names) => {
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const found = new Set();
  for (let at = 0; at < data.length; at += 4) {
    if (data[at + 3] > 250) found.add((data[at] << 16) | (data[at + 1] << 8) | data[at + 2]);
  }
  const colours = names.map((name) => getComputedStyle(canvas).getPropertyValue(`--${name}`));
  return colours.filter((colour) => found.has(parseInt(colour.slice(1), 16)));
}"""


def number(page, id):
    return float(re.search(r"-?[\d.]+", page.inner_text(f"#{id}"))[0])


def cells(page, table="#table"):
    return [row.split("\t") for row in page.locator(f"{table} tr").all_inner_texts()]


def settled(page):
    expect(page.locator("#charts:not([aria-busy]) canvas")).to_have_count(CHARTS)
    return page.input_value("[name=start]"), page.input_value("[name=stop]")


def test_now_shows_the_librarys_numbers_and_ticks(visit, server, served):
    page = visit(f"{server.url}/?time=2024-03-01T06:00:00")
    expect(page.locator("#time")).to_contain_text("2024-03-01 06:")
    expect(page.locator("#time")).not_to_have_text(page.inner_text("#time"))
    page.get_by_role("button", name="Pause").press("Space")
    time = page.inner_text("#time")
    eop = served.eop(time)
    for name, factor, decimals in (
        ("ut1_utc_s", 1, 7),
        ("x_arcsec", 1, 6),
        ("y_arcsec", 1, 6),
        ("lod_s", 1e3, 4),
    ):
        assert number(page, name) == round(getattr(eop, name) * factor, decimals)
        assert number(page, f"sigma_{name}") == round(getattr(eop.sigma, name) * factor, decimals)
    sidereal_s = np.dot(list(map(float, page.inner_text("#sidereal").split(":"))), [3600, 60, 1])
    assert sidereal_s == pytest.approx(served.sidereal_time(time) / math.tau * 86_400, abs=5.1e-5)
    assert (page.inner_text("#status"), number(page, "tai_utc_s")) == ("final", 37)
    assert re.fullmatch(r"\d+ \w+", page.inner_text("#age:visible"))
    assert served.id in page.inner_text("footer")


def test_now_announces_a_leap_second_and_goes_through_it(visit, server):
    page = visit(server.url, blank=True, clock=True)
    page.clock.pause_at(page.evaluate("Date.now() / 1000") + 1000)
    page.goto(f"{server.url}/?time=2016-12-31T23:59:59")
    page.wait_for_load_state("networkidle")
    seen = []
    for step_ms in (200, 1000, 1000):
        page.clock.run_for(step_ms)
        seen.append(
            (page.inner_text("#time")[11:], round(number(page, "ut1_utc_s"), 2), page.inner_text("#leap"))
        )
    coming = "A leap second at the end of 2016-12-31 will make it 37 s."
    assert seen[:2] == [("23:59:59", -0.41, coming), ("23:59:60", -0.41, coming)]
    assert seen[2][:2] == ("00:00:00", 0.59)


def test_now_hides_its_values_when_the_server_is_gone(visit, server):
    page = visit(f"{server.url}/?time=2024-03-01", clock=True, tolerated="ERR_INTERNET_DISCONNECTED")
    expect(page.locator("#values")).to_be_visible()
    page.context.set_offline(True)
    page.clock.fast_forward(100_000)
    expect(page.get_by_role("alert")).to_have_text("The server does not answer.")
    expect(page.locator("#values")).to_be_hidden()


def test_plots_tell_the_parts_apart_in_both_colour_schemes(visit, server):
    page = visit(f"{server.url}/plots", device_scale_factor=2)
    settled(page)
    for chart in page.get_by_role("img", name=": ").all():
        assert re.search(r": .+ \(\w+\) and .+ \(\w+\)$", chart.get_attribute("aria-label"))
    colours = set()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        for name in ("polhode", "x", "ut1_utc", "lod"):
            canvas = page.locator(f"#chart-{name} canvas")
            drawn = canvas.evaluate(COLOURS_DRAWN, ["final", "rapid", "predicted", "band"])
            assert len(drawn) == 4, (scheme, name, drawn)
            colours.update(drawn)
    assert len(colours) == 8


def test_plots_zoom_and_read_out_the_librarys_numbers(visit, server, served):
    page = visit(f"{server.url}/plots?start=2017-01-01&stop=2017-01-09")
    settled(page)
    eop, harmonics_mas = served.eop("2017-01-01"), np.degrees(served.harmonics("2017-01-01")) * 3.6e6
    for name, text in {
        "polhode": "x 0.0805, y 0.2631 arcsec",
        "ut1_utc": f"0.591287 ± {eop.sigma.ut1_utc_s:.6f} s, final",
        "lod": f"{eop.lod_s * 1e3:.4f} ± {eop.sigma.lod_s * 1e3:.4f} ms, final",
        "h3": f"{harmonics_mas[2]:.4f} mas",
    }.items():
        page.locator(f"#chart-{name} [role=img]").press("Home")
        expect(page.locator(f"#chart-{name} .reading")).to_have_text(f"2017-01-01: {text}")
    page.get_by_role("button", name="Zoom in").press("Enter")
    assert settled(page) == ("2017-01-03", "2017-01-07")
    area = page.locator("#chart-x .inside")
    box = area.bounding_box()
    at = [{"x": box["width"] * share, "y": 30} for share in (0.25, 0.75)]
    area.drag_to(area, source_position=at[0], target_position=at[1])
    expect(page).to_have_url(f"{server.url}/plots?start=2017-01-04&stop=2017-01-06")
    settled(page)
    page.go_back()
    expect(page.locator("[name=start]")).to_have_value("2017-01-03")
    settled(page)
    area.dblclick()
    expect(page.locator("[name=start]")).to_have_value("1962-01-01")
    assert settled(page) == ("1962-01-01", server.status()["message"]["last_date"])


@pytest.mark.long
def test_a_tap_on_a_phone_reads_a_plot(visit, server, served):
    url = f"{server.url}/plots?start=2020-01-01&stop=2022-01-01"
    page = visit(url, viewport={"width": 360, "height": 640}, is_mobile=True, has_touch=True)
    settled(page)
    page.locator("#chart-x .inside").tap()
    reading = page.inner_text("#chart-x .reading")
    assert "2020-12-20" < reading[:10] < "2021-01-10"
    assert f"{served.eop(reading.partition(': ')[0]).x_arcsec:.6f} ±" in reading
    assert page.url == url


@pytest.mark.long
def test_the_arrow_keys_reach_every_day_and_quick_presses_all_zoom(visit, server):
    page = visit(f"{server.url}/plots?start=2020-01-01&stop=2022-01-01")
    settled(page)
    readings = []
    for key in ("Home", *["ArrowRight"] * 5, "ArrowLeft", "End", "Shift+ArrowLeft"):
        page.locator("#chart-x [role=img]").press(key)
        readings.append(page.inner_text("#chart-x .reading")[:10])
    assert readings[:7] == ["2020-01-01"] * 4 + ["2020-01-02"] * 3  # there are four points a day
    assert readings[7:] == ["2022-01-01", "2021-11-25"]
    page.get_by_role("button", name="Zoom in").evaluate("button => { button.click(); button.click(); }")
    assert settled(page) == ("2020-10-02", "2021-04-03")  # the middle quarter


def test_javascript_reads_the_query_api_s_time_in_any_zone(visit, server):
    page = visit(f"{server.url}/health")
    read = "async path => new Date((await (await fetch(path)).json()).time_utc).getTime()"
    new_year_ms = 1_483_228_800_000
    for path, unix_ms in {
        "eop?time=2017-01-01": new_year_ms,
        "matrix?time=2017-01-01T00:00:37.25&scale=tai": new_year_ms + 250,
        "eop?time=2017-01-01T00:00:00.123456789": new_year_ms + 123,
        "eop?time=2016-12-31T23:59:60.5": new_year_ms - 1,
    }.items():
        assert page.evaluate(read, f"v1/{path}") == unix_ms, path


def test_the_calculator_starts_now_and_wants_a_stop_for_a_step(visit, server):
    today = np.datetime64("now", "D")
    page = visit(f"{server.url}/calculator?stop={today + 3}T23:59:59&step=1d")
    expect(page.locator("#count")).to_have_text("4 epochs")
    assert abs(np.datetime64(cells(page)[1][0]) - np.datetime64("now")) < np.timedelta64(5, "m")
    page.fill("[name=stop]", "")
    page.press("[name=stop]", "Enter")
    expect(page.get_by_role("alert")).to_contain_text("a step needs a time to stop at")
    expect(page.locator("[name=stop]")).to_have_attribute("aria-invalid", "true")


def test_the_calculator_shows_a_matrix_as_one_with_its_frames_by_any_spelling(visit, server, served):
    page = visit(f"{server.url}/calculator?start=2024-03-01&source=ecef&target=TEME&harmonics=no")
    expect(page.locator("#frames")).to_contain_text("from ITRS to TEME")
    chosen = [page.input_value(f"[name={name}]") for name in ("source", "target", "harmonics", "scale")]
    assert chosen == ["itrs", "teme", "false", ""]
    expected = served.matrix("2024-03-01", "itrs", "teme", harmonics=False)
    assert cells(page, "#matrix") == [[f"{element:.15f}" for element in row] for row in expected]
    assert "m11" not in dict(cells(page)) and dict(cells(page))["status"] == "final"


@pytest.mark.long
def test_the_calculator_s_python_prints_the_page_s_numbers_after_a_new_message(visit, tmp_path, capsys):
    config = files.local_config(tmp_path)
    with Daemon(tmp_path, config) as server:
        cached = polhode.load(server.url, on_stale="ignore")
    (tmp_path / "finals2000A").write_bytes(files.changed(files.finals(57_801), 57_801, x=lambda x: x + 1e-4))
    with Daemon(tmp_path, config, ["--port", server.url.rpartition(":")[2]]) as server:
        server.wait_for(lambda status: status["message"]["id"] != cached.id)
        page = visit(f"{server.url}/calculator?start=2017-02-18&quantity=matrix")
        expect(page.locator("#count")).to_have_text("1 epoch")
        exec(page.inner_text("#python"), {})
    shown = [text for row in cells(page, "#matrix") for text in row]
    assert re.findall(r"-?\d\.\d+", capsys.readouterr().out) == shown
    assert [f"{element:.15f}" for element in cached.matrix("2017-02-18").flat] != shown


def test_the_calculator_by_keyboard_alone_gives_a_table_files_a_link_and_code(visit, server, served):
    page = visit(f"{server.url}/calculator?start=2024-01-01")
    expect(page.locator("#count")).to_have_text("1 epoch")
    assert dict(cells(page))["x_arcsec"] == f"{served.eop('2024-01-01').x_arcsec:.7f}"
    for key in ("Tab", "Enter"):  # the link that skips the header
        page.keyboard.press(key)
    for text in ("2024-03-01", "2024-03-11", "1h", "TT", "Matrix", "TEME", "ITRS"):
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#count")).to_have_text("The first 200 of 241 epochs")
    times = [f"{time} TT" for time in np.arange("2024-03-01", "2024-03-11T01", dtype="datetime64[h]")]
    expected = served.matrix(times, "teme", "itrs")
    table = cells(page)
    assert table[0][3:12] == [f"m{i}{j}" for i in "123" for j in "123"]
    assert [row[3:12] for row in table[1:]] == [[f"{m:.15f}" for m in each.flat] for each in expected[:200]]

    names = {}
    exec(page.inner_text("#python"), names)
    assert (names["matrix"] == expected).all()
    fetched = subprocess.run(["bash", "-c", page.inner_text("#curl")], capture_output=True, check=True).stdout
    assert (
        np.loadtxt(fetched.splitlines()[1:], delimiter=",", usecols=range(3, 12)) == expected.reshape(-1, 9)
    ).all()
    files = {}
    for kind in ("CSV", "JSON"):
        with page.expect_download() as download:
            page.get_by_role("link", name=f"Download {kind}").press("Enter")
        files[kind] = download.value.path().read_bytes()
    assert (files["CSV"], len(json.loads(files["JSON"])["rows"])) == (fetched, 241)

    shared = visit(page.get_by_role("link", name="Link to this result").evaluate("link => link.href"))
    expect(shared.locator("#count")).to_contain_text("241")
    assert (cells(shared), shared.input_value("[name=source]")) == (table, "teme")


def test_the_calculators_python_holds_inside_a_leap_second(visit, server, served):
    page = visit(f"{server.url}/calculator?start=2016-12-31T23:59:60.5&harmonics=true")
    expect(page.locator("#count")).to_have_text("1 epoch")
    names = {}
    exec(page.inner_text("#python"), names)
    assert names["eop"].ut1_utc_s == served.eop("2016-12-31T23:59:60.5", harmonics=True).ut1_utc_s
    assert dict(cells(page))["ut1_utc_s"] == f"{names['eop'].ut1_utc_s:.8f}"


@pytest.mark.parametrize(("name", "result"), [("calculator", "#table"), ("plots", "#chart-x")])
def test_bad_input_shows_its_message_in_place_of_the_result(visit, server, name, result):
    page = visit(f"{server.url}/{name}?start=2024-03-01&stop=2024-03-03")
    expect(page.locator(result)).to_be_visible()
    stop = page.locator("[name=stop]")
    for text, message in (("2024-02-30", "stop: '2024-02-30' is not a valid time"), ("2024-02-01", "stop: ")):
        stop.fill(text)
        stop.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text(message)
        expect(stop).to_have_attribute("aria-invalid", "true")
        expect(page.locator(result)).to_be_hidden()
    stop.fill("2024-03-02")
    stop.press("Enter")
    expect(page.locator(result)).to_be_visible()
    expect(page.get_by_role("alert")).to_be_hidden()


def test_markup_in_a_query_string_stays_text(visit, server):
    page = visit(f"{server.url}/health")
    for path in (
        "?time={}",
        "plots?start={}",
        "calculator?start={}",
        "calculator?{}=1",
        "calculator?scale={}",
    ):
        page.goto(f"{server.url}/{path.format(quote(MARKUP))}")
        expect(page.get_by_role("alert")).to_contain_text(MARKUP)
        assert page.locator("main img").count() == 0


def test_the_policy_refuses_markup_made_from_strings(visit, server):
    page = visit(f"{server.url}/health", tolerated="Trusted")
    with pytest.raises(Exception, match="TrustedHTML"):
        page.evaluate("markup => document.body.innerHTML = markup", MARKUP)
    for path in ("", "plots", "calculator", "health"):
        policy = server.get(f"/{path}").headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'; script-src 'self';") and "unsafe" not in policy


def test_every_page_fits_a_phone(visit, server):
    page = visit(server.url, blank=True, viewport={"width": 320, "height": 640}, is_mobile=True)
    for path, ready in {
        "health": "#upstreams section",
        "?time=2024-03-01": "#time",
        "plots?start=2024-03-01&stop=2024-03-02": "canvas",
        "calculator?start=2024-03-01&stop=2024-03-09": "td",
    }.items():
        page.goto(f"{server.url}/{path}")
        expect(page.locator(ready).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, path


@pytest.mark.parametrize("query", ["start=2024-03-01T06:00:00.123456789", "start=2024-03-01&stop=2024-03-03"])
def test_the_calculator_shows_whole_numbers_on_a_phone(visit, server, served, query):
    url = f"{server.url}/calculator?{query}&quantity=matrix"
    page = visit(url, viewport={"width": 320, "height": 640}, is_mobile=True)
    expect(page.locator("#result")).to_contain_text(f"{served.matrix(query[6:].split('&')[0])[0, 0]:.15f}")
    hidden_px = "nodes => nodes.map((node) => node.scrollWidth - node.clientWidth)"
    assert set(page.locator("#table, #table td, #matrix td").evaluate_all(hidden_px)) == {0}


def test_the_pages_work_under_a_proxys_path_prefix(visit, server):
    page, prefix, strays = visit(server.url, blank=True), f"{server.url}/earth/", []
    page.on("request", lambda request: request.url.startswith(prefix) or strays.append(request.url))
    page.route(
        f"{prefix}**",
        lambda route: route.fulfill(response=route.fetch(url=route.request.url.replace("/earth/", "/", 1))),
    )
    page.goto(f"{prefix}calculator?start=2024-03-01")
    expect(page.locator("#curl")).to_contain_text(f"{prefix}v1/eop?")
    page.get_by_role("link", name="Health").press("Enter")
    expect(page.locator("#python")).to_contain_text(f'"{server.url}/earth"')
    expect(page.locator("#forecast-note")).to_contain_text("No forecast")
    page.unroute_all(behavior="ignoreErrors")
    assert not strays
