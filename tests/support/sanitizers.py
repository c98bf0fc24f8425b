"""The extension module, built with the address and undefined-behaviour sanitizers."""

import os
import shutil
import subprocess
import sys
import sysconfig

import numpy as np
import pytest

from .data import ROOT

_FLAGS = ["-O0", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]


def sanitized(tmp_path):
    """Builds it, and gives a function that runs `python -m script LIBRARY ...`."""
    if sys.platform != "linux" or not shutil.which("gcc"):
        pytest.skip("the sanitizers are run with gcc on Linux")
    library, sources = (
        tmp_path / "compiled.so",
        [*(ROOT / "client/core").rglob("*.c"), *(ROOT / "client/polhode").rglob("*.c")],
    )
    includes = [f"-I{sysconfig.get_paths()['include']}", f"-I{np.get_include()}"]
    subprocess.run(["gcc", "-shared", "-fPIC", *_FLAGS, *includes, *sources, "-o", library], check=True)
    environment = os.environ | {
        "LD_PRELOAD": subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip(),
        "ASAN_OPTIONS": "detect_leaks=0",
        "POLHODE_KERNEL": "",
        "PYTHONMALLOC": "malloc",
        "PYTHONPATH": str(ROOT / "tests"),
    }

    def run(script, *arguments):
        command = [sys.executable, "-m", script, library, *map(str, arguments)]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    return run
