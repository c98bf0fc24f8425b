import os
import subprocess
import sys

import numpy as np
import pytest

from support.data import ROOT
from support.packaging import run

SAMPLE = ROOT / "tests/platforms/sample.py"


@pytest.fixture
def build(tmp_path):
    """Build the packages as setup.py does, but with another compiler. Gives their folder."""

    def with_compiler(compiler, flags=""):
        folder = tmp_path / "built"
        command = ["setup.py", "-q", "build", "--build-lib", folder, "--build-temp", tmp_path / "objects"]
        tools = {"CC": compiler, "LDSHARED": f"{compiler} -shared", "CFLAGS": flags}
        done = subprocess.run(
            [sys.executable, *command], cwd=ROOT, env=os.environ | tools, capture_output=True, text=True
        )
        assert list(folder.rglob("compiled.*.so")), done.stdout + done.stderr
        return folder

    return with_compiler


@pytest.fixture
def sample(tmp_path):
    """The results of sample.py from the packages in a folder, or else from this checkout."""

    def results(folder=None, python=(sys.executable,), beside=()):
        path = {"PYTHONPATH": os.pathsep.join(map(str, [folder, *beside]))} if folder else {}
        saved = tmp_path / "results.npz"
        used = run(*python, SAMPLE, saved, cwd=tmp_path, env=os.environ | path)
        assert used.startswith(str(folder or ROOT))
        with np.load(saved) as found:
            return dict(found)

    return results
