"""The npm package, as `npm pack` makes it, under Node and in Chromium."""

import gzip
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from skyfield.api import EarthSatellite
from skyfield.framelib import itrs

import polhode
from polhode_shared.codec import protocol
from support import conformance, javascript
from support.c_library import PROGRAMS
from support.daemon import daemon
from support.data import ROOT
from support.mirror import Mirror
from support.nginx import nginx
from support.packaging import run

PAGE = (ROOT / "docs/browser.md").read_text()
DOCUMENTED_URL = "http://127.0.0.1:8642"
MAX_GZIPPED_BYTES = 80_000


def examples(language):
    """The page's examples, each with the output that it shows."""
    return re.findall(
        rf"^```{language}\n((?:(?!```).)*)```\n\n```output\n(.*?)```", PAGE, re.DOTALL | re.MULTILINE
    )


@pytest.fixture(scope="module")
def server():
    with daemon(config="formats = []") as url:
        yield url


@pytest.fixture(scope="module")
def project(js_module):
    folder = js_module.parents[3]
    (folder / "node_modules/satellite.js").symlink_to(javascript.node_modules() / "satellite.js")
    return folder


@pytest.fixture(scope="module")
def visit(js_module):
    """Opens some HTML in Chromium, on an origin that serves the module and nothing of polhode's data."""
    from playwright.sync_api import sync_playwright

    def with_type(handler):
        kind = "text/html" if handler.name == "page" else "text/javascript"
        handler.reply(404) if handler.body is None else handler.reply(
            200, handler.body, {"Content-Type": kind}
        )

    def open_page(html=""):
        site.files["page"] = html.encode()
        page = browser.new_page()
        page.goto(f"{site.url}/page")
        return page

    with Mirror() as site, sync_playwright() as playwright:
        site.files = {
            "polhode.js": js_module.read_bytes(),
            "answer.mjs": (PROGRAMS / "answer.mjs").read_bytes(),
        }
        site.fault, browser = with_type, playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield open_page


def test_the_package_is_one_small_module_with_its_declarations(js_module):
    package = js_module.parents[1]
    names = {path.relative_to(package).as_posix() for path in package.rglob("*") if path.is_file()}
    assert names == {"package.json", "dist/polhode.js", "dist/polhode.d.ts", "dist/LICENSE"}
    assert len(gzip.compress(js_module.read_bytes(), 6)) < MAX_GZIPPED_BYTES


def test_node_gives_the_same_bits(js_module):
    with javascript.driver(js_module) as running:
        assert conformance.differences(running.answer, pointing=False) == []


def test_dates_arrays_options_and_downloads(js_module):
    assert "# pass 9" in run("node", "--test-reporter=tap", PROGRAMS / "package.test.mjs", js_module)


def test_chromium_gives_the_same_bits_from_static_mirrors_on_another_origin(visit, tmp_path):
    script = """async ([url, request]) => {
        const [polhode, { answer }] = [await import("/polhode.js"), await import("/answer.mjs")];
        return answer(polhode, url, request);
    }"""
    (tmp_path / "tree" / protocol.ARCHIVE).mkdir(parents=True)
    places = {}
    for number, path in enumerate(conformance.FOLDER.glob("*.polhode")):
        places[path] = protocol.archive_path(f"{number:064}")
        shutil.copy(path, tmp_path / "tree" / places[path])
    shutil.copy(recent := conformance.FOLDER / "recent.polhode", tmp_path / "tree" / protocol.MESSAGE)
    places[recent], page = "", visit()
    with nginx(tmp_path / "tree", tmp_path / "nginx") as url:

        def answer(case):
            return json.loads(page.evaluate(script, [f"{url}/{places[conformance.path_of(case)]}", case]))

        assert conformance.differences(answer, pointing=False) == []


def test_the_pages_html_loads_a_daemons_message_from_another_origin(visit, server):
    ((html, shown),) = examples("html")
    assert (
        visit(html.replace(DOCUMENTED_URL, server)).locator("output:not(:empty)").inner_text()
        == shown.strip()
    )


def test_the_pages_scripts_print_what_it_shows_and_fit_the_declarations(project, server):
    found = examples("js")
    assert len(found) == 2
    for number, (code, shown) in enumerate(found):
        (project / f"example{number}.js").write_text(code.replace(DOCUMENTED_URL, server))
        assert run("node", f"example{number}.js", cwd=project) == shown
    (project / "wrong.js").write_text('import { load } from "polhode"; (await load("")).matrix("", "eci");')
    options = ["--noEmit", "--strict", "--allowJs", "--checkJs", "--module", "nodenext", "--skipLibCheck"]
    command = [javascript.node_modules() / ".bin/tsc", *options, *project.glob("*.js")]
    errors = subprocess.run(command, cwd=project, capture_output=True, text=True).stdout.splitlines()
    assert [line.partition("(")[0] for line in errors] == ["wrong.js"], errors


def test_the_pages_satellite_is_where_skyfield_has_it():
    code, shown = examples("js")[1]
    t = polhode.load().to_skyfield().utc(2024, 3, 1, 12, 30)
    expected_km = EarthSatellite(*re.findall(r'"([12] 99999.*)"', code)).at(t).frame_xyz(itrs).km
    np.testing.assert_allclose(np.array(shown.split()[:3], float), expected_km, rtol=0, atol=0.001)
