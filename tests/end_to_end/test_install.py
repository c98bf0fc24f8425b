"""Installed outside the checkout, the package runs the main job. Dependencies come from this environment."""

import os
import shutil
import subprocess
import sys

import pytest

from support.data import ROOT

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
WHICH = "import polhode, polhode_server; print(polhode.kernel, polhode.__file__, polhode_server.__file__)"


def run(*command, **keywords):
    done = subprocess.run(command, capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the working tree, with an sdist and the wheel made from that in dist/."""
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    copy = tmp_path_factory.mktemp("source")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        run("git", *identity, *step, cwd=copy)
    run(sys.executable, "-m", "build", "--no-isolation", cwd=copy)
    return copy


@pytest.mark.parametrize("form", ["wheel", "sdist", "git", "sdist with no compiler"])
def test_main_job(source, form, tmp_path):
    (wheel,), (sdist,) = source.glob("dist/*-abi3-*.whl"), source.glob("dist/*.tar.gz")
    kernel, target = "numpy" if "no compiler" in form else "compiled", tmp_path / "site"
    what = {"wheel": wheel, "git": f"git+{source.as_uri()}"}.get(form, sdist)
    run(*PIP, "--target", target, what, env=os.environ | ({"CC": "false"} if kernel == "numpy" else {}))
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
    tracked = run("git", "ls-files", "client", "server", "shared", cwd=source).splitlines()
    needed = {name.partition("/")[2] for name in tracked if not name.endswith((".c", ".h"))}
    assert len(needed) > 50 and needed <= set(packed)
