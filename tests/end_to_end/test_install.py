"""Installed outside the checkout, the package runs the main job. Dependencies come from this environment."""

import os
import sys

import pytest

from support.data import ROOT
from support.packaging import pack, run

PIP = [
    sys.executable,
    "-m",
    "pip",
    "install",
    "-q",
    "--no-deps",
    "--no-index",
    "--no-build-isolation",
    "--no-cache-dir",
]
QUICK_TO_COMPILE = {"CFLAGS": "-DPOLHODE_PLAIN_C"}  # the wheel alone is built as users build it
WHICH = "import polhode, polhode_server; print(polhode.kernel, polhode.__file__, polhode_server.__file__)"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    return pack(tmp_path_factory.mktemp("source"))


@pytest.mark.parametrize(
    "form",
    [
        "wheel",
        *(pytest.param(name, marks=pytest.mark.long) for name in ("sdist", "git", "sdist with no compiler")),
    ],
)
def test_main_job(source, form, tmp_path):
    (wheel,), (sdist,) = source.glob("dist/*-abi3-*.whl"), source.glob("dist/*.tar.gz")
    kernel, target = "numpy" if "no compiler" in form else "compiled", tmp_path / "site"
    what = {"wheel": wheel, "git": f"git+{source.as_uri()}"}.get(form, sdist)
    tools = {"CC": "false"} if kernel == "numpy" else QUICK_TO_COMPILE
    run(*PIP, "--target", target, what, env=os.environ | tools)
    # The checkout's editable install would supply whatever the package lacks, so it is left out.
    (target / "sitecustomize.py").write_text(
        "import sys\nsys.meta_path[:] = [f for f in sys.meta_path if 'polhode' not in f.__module__]\n"
    )
    path = f"{target / 'bin'}{os.pathsep}{os.environ['PATH']}"
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target), "PATH": path}}
    name, *files = run(sys.executable, "-c", WHICH, **outside).split()
    assert name == kernel and all(file.startswith(str(target)) for file in files)
    output = run("bash", ROOT / "scripts/demo.sh", **outside)
    assert "-0.3546448" in output and "same answer" in output


def test_the_wheel_holds_every_file_of_the_packages(source):
    (wheel,) = source.glob("dist/*.whl")
    packed = run(sys.executable, "-m", "zipfile", "-l", wheel).split()
    tracked = run(
        "git", "ls-files", "client/polhode", "server/polhode_server", "shared", cwd=source
    ).splitlines()
    needed = {name.partition("/")[2] for name in tracked if not name.endswith((".c", ".h"))}
    assert len(needed) > 50 and needed <= set(packed)
