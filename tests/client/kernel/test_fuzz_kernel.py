"""The C kernel under the address and undefined-behaviour sanitizers."""

import os
import shutil
import subprocess
import sys
import sysconfig

import numpy as np
import pytest

from support.data import ROOT

ROUNDS = 10_000 if os.environ.get("HYPOTHESIS_PROFILE") == "fuzz" else 300


def test_no_table_or_epoch_makes_the_kernel_stray(tmp_path):
    if sys.platform != "linux" or not shutil.which("gcc"):
        pytest.skip("the sanitizers are run with gcc on Linux")
    library, sources = tmp_path / "compiled.so", (ROOT / "client/polhode/_kernel").glob("*.c")
    flags = [
        "-shared",
        "-fPIC",
        "-O0",
        "-fsanitize=address,undefined,float-cast-overflow",
        "-fno-sanitize-recover=all",
    ]
    includes = [f"-I{sysconfig.get_paths()['include']}", f"-I{np.get_include()}"]
    subprocess.run(["gcc", *flags, *includes, *sources, "-o", library], check=True)
    environment = os.environ | {
        "LD_PRELOAD": subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip(),
        "ASAN_OPTIONS": "detect_leaks=0",
        "PYTHONMALLOC": "malloc",
        "PYTHONPATH": str(ROOT / "tests"),
    }

    def run(what):
        command = [sys.executable, "-m", "support.kernel_abuse", library, str(what)]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    abused = run(ROUNDS)
    assert abused.returncode == 0, abused.stderr
    through_messages, directly = map(int, abused.stdout.split())
    assert min(through_messages, directly) > ROUNDS / 10
    assert "heap-buffer-overflow" in run("overrun").stderr
