"""The load benchmark's own parts. Its rates are no matter for a test."""

import runpy
import shutil

import pytest

from support.data import ROOT
from support.mirror import Mirror


@pytest.mark.skipif(not shutil.which("wrk"), reason="wrk is not installed")
def test_the_load_benchmark_counts_failed_requests(monkeypatch):
    wrk = runpy.run_path(str(ROOT / "benchmarks/load.py"))["wrk"]
    monkeypatch.setitem(wrk.__globals__, "CONNECTIONS", 2)
    with Mirror() as mirror:
        mirror.fault = lambda handler: handler.reply(
            200 if handler.name else 404, b"x", {"Connection": "close"}
        )
        good, bad = wrk(f"{mirror.url}/file", 1), wrk(f"{mirror.url}/", 1)
    assert (good.errors, bad.errors > 0) == (0, True)
