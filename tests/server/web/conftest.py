import shutil

import pytest

import polhode
from support.daemon import Daemon


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("web"), "formats = []") as running:
        yield running


@pytest.fixture(scope="session")
def served(server):
    """What a client of that server has."""
    return polhode.load(server.url)


@pytest.fixture(scope="module")  # no longer: its event loop would be in the way of async tests
def browser():
    from playwright.sync_api import expect, sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "the tests of the pages need chromium on PATH"
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a page. The test fails if the page logs an error, opens a dialog or asks another host."""
    contexts, faults = [], []

    def visit(url, tolerated=None, clock=False, blank=False, **options):
        contexts.append(browser.new_context(**{"timezone_id": "Asia/Kathmandu"} | options))
        page, origin = contexts[-1].new_page(), "/".join(url.split("/")[:3]) + "/"
        page.set_default_timeout(60_000)

        def on_console(entry):
            if entry.type == "error" and not (tolerated and tolerated in entry.text):
                faults.append(entry.text)

        page.on("console", on_console)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(origin) or faults.append(request.url))
        if clock:
            page.clock.install()
        if not blank:
            page.goto(url)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults
