import os
import subprocess
import sys

import pytest

from support.data import ROOT


@pytest.mark.long
def test_no_message_is_lost_or_torn_by_200_kills_during_writes(tmp_path):
    result = subprocess.run(
        [sys.executable, "-m", "support.kill_runs", tmp_path, "200"],
        cwd=ROOT / "tests",
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # a fork must find no other thread
        capture_output=True,
        text=True,
    )
    assert result.stdout.startswith("200 of "), result.stderr
