"""Every example of the README and the docs, run as a reader would."""

import doctest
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
END_OF_EXAMPLE = "\x1e"
LIKE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture(scope="module")
def url():
    with daemon() as address:
        yield address


def examples(text):
    """Each example as Python, with the output that the page shows after it, or None."""
    found = []
    for elsewhere, language, code in BLOCK.findall(text):
        if elsewhere:
            assert (ROOT / elsewhere).is_file()
            found.append(["", None])
        elif language == "python":
            found.append([code, None])
        elif language == "sh":
            found.append(
                [f"_subprocess.run(['bash', '-e', '-o', 'pipefail', '-c', {code!r}], check=True)", None]
            )
        elif language == "output":
            assert found[-1][1] is None, "an output follows its example"
            found[-1][1] = code
        else:
            assert language in ("text", "toml", "json", "yaml"), "an example must say what it is"
    return [(code, shown) for code, shown in found if code]


@pytest.mark.long
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_print_what_the_page_shows(page, url, tmp_path):
    found = examples(page.read_text().replace("http://127.0.0.1:8642", url))
    steps = ["import subprocess as _subprocess"]
    for code, _ in found:
        steps += [code, f"print(end={END_OF_EXAMPLE!r}, flush=True)"]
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
    for (code, shown), printed in zip(found, done.stdout.split(END_OF_EXAMPLE)[:-1], strict=True):
        if shown is not None:
            assert doctest.OutputChecker().check_output(shown, printed, LIKE), f"{code}\nprints\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text()))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], name
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text(), "the README lists every page"
