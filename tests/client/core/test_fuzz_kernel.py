"""The C kernel under the address and undefined-behaviour sanitizers."""

import os

from support.sanitizers import sanitized

ROUNDS = 10_000 if os.environ.get("HYPOTHESIS_PROFILE") == "fuzz" else 300


def test_no_table_or_epoch_makes_the_kernel_stray(tmp_path):
    run = sanitized("client/polhode/_kernel", "support.kernel_abuse", tmp_path)
    abused = run(ROUNDS)
    assert abused.returncode == 0, abused.stderr
    assert min(map(int, abused.stdout.split())) > ROUNDS / 10
    assert "heap-buffer-overflow" in run("overrun").stderr
