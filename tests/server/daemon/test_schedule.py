import asyncio
import time
from types import SimpleNamespace

from polhode_server.archive import Archive
from polhode_server.daemon import schedule, worker
from polhode_server.web.state import State
from polhode_shared.units import DAY_S
from support.daemon import PATIENCE_S
from support.upstream_files import load_config


async def test_runs_go_on_after_the_clock_is_set_back(tmp_path, monkeypatch):
    runs = asyncio.Queue()
    monkeypatch.setattr(worker, "run", lambda job, *_: runs.put(job))
    # Each run is booked by a clock that is a day ahead of the one that the scheduler then reads.
    monkeypatch.setattr(schedule, "time", SimpleNamespace(time=lambda: time.time() + DAY_S))
    config = load_config(tmp_path, "every = '0.1s'")
    own = schedule.Schedule(config, (), State(Archive(config.data_dir)), lock_descriptor=-1)
    own.start()
    try:
        async with asyncio.timeout(PATIENCE_S):
            assert [(await runs.get()).everything for _ in range(2)] == [True, False]
    finally:
        await own.stop()
