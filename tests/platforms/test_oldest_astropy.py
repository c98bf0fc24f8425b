"""`in_astropy` on the oldest astropy that it supports. `make test` runs the same tests on the newest."""

import os
import sys

from support.data import ROOT
from support.packaging import run

OLDEST, ITS_NUMPY = "6.1.0", "numpy<2.1"  # docs/from-astropy.md states this version


def test_the_hooks_work_on_the_oldest_astropy(tmp_path):
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--target",
        tmp_path,
        f"astropy=={OLDEST}",
        ITS_NUMPY,
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert (
        run(sys.executable, "-c", "import astropy; print(astropy.__version__)", env=environment).strip()
        == OLDEST
    )
    run(
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "tests/client/earth/test_in_astropy.py",
        cwd=ROOT,
        env=environment,
    )
