"""Other Pythons, and the oldest dependencies that pyproject.toml allows."""

import os
import sys
from pathlib import Path

import pytest

from support.data import ROOT
from support.packaging import copy_tree, run

PYTHONS = Path(sys.prefix, "pythons")
# These need nothing that the extras `server` and `plot` do not bring, and between them use every dependency.
SAMPLE_OF_TESTS = [
    "client/test_conformance.py::test_python_gives_the_recorded_bits",
    "client/load/test_stored_formats.py",
    "client/output/test_plot.py::test_a_models_name_stays_text_and_absent_offsets_are_said_to_be",
    "server/daemon/test_daemon.py::test_conditional_requests",
    "server/daemon/test_daemon.py::test_it_is_alive_before_it_is_ready_and_follows_its_upstreams",
    "shared/codec/test_signing.py",
    "shared/files/test_fetch.py",
]
# Python 3.12's headers take no reference to None, True or False. Under 3.11 that ends in an abort.
MANY_CALLS = """
import sys, numpy, polhode
assert polhode.kernel == "compiled"
earth, site = polhode.load(sys.argv[1]), polhode.Site(48, 11)
t = polhode.Time("2024-03-01")
second = numpy.timedelta64(1, "s")
few = polhode.Time(numpy.datetime64("2024-03-01T00:00") + numpy.arange(3))

def calls(count):
    for _ in range(count):
        for each in (t, few):
            earth.matrix(each), earth.eop(each), earth.transform(each, [7e6, 0, 0], [0, 1, 0])
            earth.observe(each, site, 10, 20), earth.look(each, site, [7e6, 0, 0]), each.to("tt").iso
            each + second, each < t, each == t, each == None
    return [sys.getrefcount(each) for each in (None, True, False, NotImplemented)]

before, after = calls(10), calls(5000)
assert all(abs(one - two) < 100 for one, two in zip(before, after)), (before, after)
"""
IN_THREADS = """
import sys, numpy, polhode
from concurrent.futures import ThreadPoolExecutor
assert polhode.kernel == "compiled"
shared, alone = polhode.load(sys.argv[1]), polhode.load(sys.argv[1])
times = numpy.datetime64("2024-02-16T00:00") + numpy.arange(0, 50_000, 100)
with ThreadPoolExecutor(8) as pool:
    assert (numpy.array(list(pool.map(shared.matrix, times))) == alone.matrix(times)).all()
"""
MESSAGE = ROOT / "fixtures/conformance/recent.polhode"


def other(name):
    python = PYTHONS / name / "bin/python"
    assert python.exists(), "`make platforms` puts other Pythons there"
    return python


def uv(*arguments):
    return run(sys.executable, "-m", "uv", *arguments, "--no-python-downloads")


def environment(python, folder):
    uv("venv", "--python", python, folder)
    return folder / "bin/python"


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A copy of the tree. Optimisation is not what is tested here, and would take most of the time."""
    (compiler := tmp_path / "cc").write_text('#!/bin/sh\nexec gcc "$@" -O0\n')
    compiler.chmod(0o755)
    monkeypatch.setenv("CC", str(compiler))
    return copy_tree(tmp_path / "source")


def test_a_wheel_from_the_newest_python_runs_on_the_oldest_with_the_oldest_dependencies(source, tmp_path):
    uv("build", "--wheel", "--python", other("newest"), source)
    (wheel,) = source.glob("dist/*-cp311-abi3-*.whl")
    python = environment(other("oldest"), tmp_path / "oldest")
    lowest = [
        "--resolution",
        "lowest-direct",
        "-r",
        source / "pyproject.toml",
        "--extra",
        "server",
        "--extra",
        "plot",
    ]
    uv("pip", "install", "--python", python, "--only-binary", ":all:", *lowest)
    uv("pip", "install", "--python", python, wheel, "hypothesis", "pytest", "pytest-asyncio")
    run(python, "-c", MANY_CALLS, MESSAGE, cwd=tmp_path)
    alone = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    run(python, "-m", "pytest", "-qx", *SAMPLE_OF_TESTS, cwd=source / "tests", env=alone)


def test_free_threaded_python_installs_the_extension_and_shares_an_earth(source, tmp_path):
    python = environment(other("free-threaded"), tmp_path / "free-threaded")
    uv("pip", "install", "--python", python, source)
    assert run(python, ROOT / "tests/platforms/sample.py", cwd=tmp_path).startswith(str(tmp_path))
    run(python, "-X", "gil=0", "-c", IN_THREADS, MESSAGE, cwd=tmp_path)
