"""What the server makes today is read by the clients of every release.

A reader written from the description of format 1 always stands for them. Where git has a release's
commit, which a shallow clone lacks, that release itself reads the messages too.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
from functools import partial

import numpy as np
import pytest

import polhode
from support.data import RELEASES, ROOT
from support.issues import UT1, X, issue, leap_text, use
from support.message_reader import Reader

TODAY, LEAP_MJD = 59_000, 62_502
PROGRAM = """
import json, sys, polhode
assert polhode.__file__.startswith(sys.argv[1])
for path, epochs in json.load(sys.stdin):
    earth = polhode.load(path)
    print(json.dumps([earth.id, earth.matrix(polhode.Time(epochs, scale="tai")).tolist()]))
"""
INPUTS = {
    "combined": lambda: {
        "c04": issue("c04", TODAY - 400, TODAY - 30),
        "finals": issue("finals", TODAY - 100, TODAY, 90),
        "erp": issue("erp", TODAY - 60, TODAY - 1),
        "ivs": issue("ivs", TODAY - 60, TODAY - 12),
    },
    "in dispute": lambda: {
        "finals": issue("finals", TODAY - 100, TODAY, 90),
        "erp": issue("erp", TODAY - 100, TODAY - 1).changed(X, 0.05),
    },
    "negative leap second": lambda: {
        "finals": issue("finals", 58_300, 58_500, 90)
        .moved(LEAP_MJD - 58_520, 0.6)
        .changed(UT1, -1, LEAP_MJD),
        "leaps": leap_text([(LEAP_MJD, -1)], expires="28 June 2030"),
    },
    "past 0.9 s": lambda: {"finals": issue("finals", 58_300, 58_500, 90).moved(5000, 1.5)},
}


def git(*words):
    try:
        return subprocess.run(["git", "-C", ROOT, *words], capture_output=True).stdout
    except FileNotFoundError:
        return b""


def by_the_description(jobs, _):
    for path, epochs in jobs:
        with open(path, "rb") as file:
            reader = Reader(file.read())
        yield reader.id, [reader.matrix(int(np.datetime64(epoch, "ns").astype(np.int64))) for epoch in epochs]


def by_the_release(release, jobs, folder):
    with tarfile.open(fileobj=io.BytesIO(git("archive", release, "client", "shared"))) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    path = os.pathsep.join(str(folder / name) for name in ("client", "shared"))
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, folder],
        input=json.dumps(jobs),
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return map(json.loads, done.stdout.splitlines())


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """For each message: its path, some epochs in TAI, and today's client with it."""
    messages = []
    for inputs in INPUTS.values():
        for method in ("combine", "splice"):
            folder = tmp_path_factory.mktemp("built")
            outcome = use(method, folder, inputs())
            days = np.linspace(*outcome.span_mjd, 9)[1:-1] - 40_587
            epochs = np.rint(days * 86_400).astype("datetime64[s]").astype(str).tolist()
            messages.append((str(folder / "built"), epochs, outcome.earth))
    return messages


@pytest.mark.parametrize(
    "read",
    [
        by_the_description,
        *(partial(by_the_release, name) for name in RELEASES if git("cat-file", "-t", name)),
    ],
)
def test_a_released_client_gets_the_same_matrices_from_new_messages(read, built, tmp_path):
    answers = read([(path, epochs) for path, epochs, _ in built], tmp_path)
    for (_, epochs, earth), (message_id, matrices) in zip(built, answers, strict=True):
        assert message_id == earth.id
        np.testing.assert_allclose(
            matrices, earth.matrix(polhode.Time(epochs, scale="tai")), rtol=0, atol=5e-12
        )
