"""The core and its extension under the address and undefined-behaviour sanitizers."""

import os

import pytest

from support.sanitizers import sanitized

pytestmark = pytest.mark.long
IS_LONG = os.environ.get("HYPOTHESIS_PROFILE") == "fuzz"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return sanitized(tmp_path_factory.mktemp("sanitized"))


@pytest.mark.parametrize(
    ("script", "rounds", "least_share"),
    [
        ("core_abuse", 10_000 if IS_LONG else 300, 0.1),
        ("time_abuse", 20_000 if IS_LONG else 1000, 0.2),
        ("pointing_abuse", 10_000 if IS_LONG else 200, 0.25),
    ],
)
def test_no_input_makes_it_stray(run, script, rounds, least_share):
    """Each script prints how many rounds of each kind came to a result."""
    abused = run(f"support.{script}", rounds)
    assert abused.returncode == 0, abused.stderr
    assert min(map(int, abused.stdout.split())) > rounds * least_share


def test_the_sanitizer_is_awake(run):
    assert "heap-buffer-overflow" in run("support.core_abuse", "overrun").stderr
