"""The compiled reader and clocks, under the sanitizers, against the Python code."""

import os

from support.sanitizers import sanitized

ROUNDS = 20_000 if os.environ.get("HYPOTHESIS_PROFILE") == "fuzz" else 1000


def test_compiled_code_gives_pythons_results_and_errors(tmp_path):
    run = sanitized("client/polhode/_time", "support.time_abuse", tmp_path)
    abused = run(ROUNDS)
    assert abused.returncode == 0, abused.stderr
    taken, left = map(int, abused.stdout.split())
    assert min(taken, left) > ROUNDS / 5
    assert "heap-buffer-overflow" in run("overrun").stderr
