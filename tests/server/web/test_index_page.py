"""A static tree's index page, in Chromium, from nginx."""

import json
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from polhode_server.assemble.cycle import Cycle
from polhode_shared.codec import signing
from polhode_shared.writers import WRITERS
from support import upstream_files as files
from support.daemon import get
from support.nginx import nginx


@pytest.mark.filterwarnings("ignore::polhode.StaleWarning")
@pytest.mark.long
def test_it_describes_the_tree_and_its_lines_connect_a_client(visit, tmp_path):
    key = signing.generate()
    text = files.local_config(tmp_path, "formats = ['spice-lsk']\npublish_dir = \"site/team's eop\"")
    settings = files.load_config(tmp_path, text)
    Cycle(settings, [key]).run()
    with nginx(tmp_path / "site", tmp_path / "nginx") as url:
        page = visit(f"{url}/team's%20eop/", viewport={"width": 320, "height": 640}, is_mobile=True)
        expect(page.locator("#observed")).to_contain_text("days ago")
        date, days, *_ = page.inner_text("#observed").split()
        assert date == "2017-02-16,"
        assert float(days) == pytest.approx((time.time() - files.TODAY_UNIX_S) / 86_400, abs=0.1)
        assert page.inner_text("#keys") == signing.public_text(key)
        assert page.evaluate("document.documentElement.scrollWidth") <= 320

        links = page.locator("#files a").evaluate_all("links => links.map((link) => link.href)")
        assert [get(link).status for link in links] == [200] * 4
        assert page.locator("#files dd").last.inner_text() == WRITERS["spice-lsk"].description

        names = {}
        for block in ("#python", "#shell"):
            assert signing.public_text(key) in page.inner_text(block)
        exec(page.inner_text("#python"), names)
        script = f"{page.inner_text('#shell')}\n'{sys.executable}' -m polhode eop 2017-01-01 --format json"
        printed = subprocess.run(["bash", "-ec", script], capture_output=True, check=True).stdout
    assert names["earth"].id == json.loads(printed)["id"] == files.newest(settings).id
