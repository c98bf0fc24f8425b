"""The compiled pointing code, under the sanitizers, against its twin."""

import os

from support.sanitizers import sanitized

ROUNDS = 10_000 if os.environ.get("HYPOTHESIS_PROFILE") == "fuzz" else 200


def test_no_value_or_layout_makes_it_stray(tmp_path):
    abused = sanitized("client/polhode/_earth/pointing", "support.pointing_abuse", tmp_path)(ROUNDS)
    assert abused.returncode == 0, abused.stderr
    assert min(map(int, abused.stdout.split())) > ROUNDS / 4
