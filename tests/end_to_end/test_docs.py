"""Every example of the README and the docs, run as a reader would."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest

from polhode_shared.files import installed
from support.daemon import daemon
from support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- tested in (\S+) -->\n+)?^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


@pytest.fixture(scope="module")
def url():
    with daemon() as address:
        yield address


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, url, tmp_path):
    steps = ["import subprocess as _subprocess"]
    for elsewhere, language, code in BLOCK.findall(page.read_text().replace("http://127.0.0.1:8642", url)):
        if elsewhere:
            assert (ROOT / elsewhere).is_file()
        elif language == "python":
            steps.append(code)
        elif language == "sh":
            steps.append(f"_subprocess.run(['bash', '-e', '-o', 'pipefail', '-c', {code!r}], check=True)")
        else:
            assert language in ("text", "toml", "json"), "an example must say what it is"
    for path in installed.paths():
        shutil.copy(path, tmp_path)
    (tmp_path / "examples.py").write_text("\n".join(steps))
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")} | {
        "HOME": str(tmp_path),
        "POLHODE_CACHE": str(tmp_path / "cache"),
        "PATH": f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}",
    }
    # Fed as a notebook would, so that processes which an example starts do not run the page again.
    command = [sys.executable, "-c", "exec(compile(open('examples.py').read(), 'examples.py', 'exec'))"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr[-3000:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text()))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], name
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text(), "the README lists every page"
