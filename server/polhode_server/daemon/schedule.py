"""Starting each run when the first upstream is due, and serving what it made."""

from __future__ import annotations

import asyncio
import time
from contextlib import suppress
from datetime import UTC, datetime

from apscheduler.job import Job
from apscheduler.jobstores.base import JobLookupError
from apscheduler.schedulers.asyncio import AsyncIOScheduler

from polhode_shared.sources import backoff_s, logs
from polhode_shared.sources.values import FIT

from ..archive.data_dir import DataDir
from ..archive.report import Report
from ..assemble import process
from ..config import Config
from ..web.state import Edition, State
from . import worker

_LEAST_PAUSE_S = 0.1


class Schedule:
    """Each run books the next, so two never overlap."""

    def __init__(self, config: Config, keys: tuple[bytes, ...], state: State, lock_descriptor: int) -> None:
        self._config, self._keys, self._state, self._lock = config, keys, state, lock_descriptor
        self._data_dir = DataDir(config.data_dir)
        self._scheduler = AsyncIOScheduler(timezone=UTC)
        self._running: asyncio.Task[None] | None = None
        self._failures = 0

    def start(self) -> None:
        """The first run asks every upstream, since the configuration may have changed."""
        self._scheduler.start()
        self._begin(everything=True)

    async def stop(self) -> None:
        self._scheduler.pause()
        if self._running:
            self._running.cancel()
            with suppress(asyncio.CancelledError):
                await self._running
        self._scheduler.shutdown(wait=False)

    async def reload(self) -> None:
        """Serve what is on disk. If that is damaged, the message in memory stays."""
        state = self._state
        edition = await asyncio.to_thread(Edition.newest, state.archive)
        report = await asyncio.to_thread(Report.load, self._data_dir.report)
        if edition and (state.message is None or _made(edition) >= state.message.provenance.made_unix_s):
            if state.message is None or state.message.id != edition.message.id:
                logs.info("serving", id=edition.message.id)
            state.serve(edition)
        state.report = report
        if self._config.harmonics == FIT:
            from polhode_shared.sources import fitted_harmonics  # noqa: PLC0415 - few servers need it

            state.harmonics = await asyncio.to_thread(fitted_harmonics.status, self._data_dir.copies)

    async def _on_time(self) -> None:
        self._begin(everything=False)

    def _begin(self, everything: bool) -> None:
        self._state.assembling = True
        self._running = asyncio.create_task(self._run(everything))

    async def _run(self, everything: bool) -> None:
        state = self._state
        try:
            await worker.run(process.Job(self._config, self._keys, everything), self._lock, self.reload)
            await self.reload()
        except Exception as error:
            state.report.error, state.report.finished_unix_s = logs.describe(error), time.time()
            logs.error("run_failed", reason=state.report.error)
        self._failures = self._failures + 1 if state.report.error else 0
        state.runs["failed" if self._failures else "ok"] += 1
        state.assembling = False
        pause_s = self._pause_s()
        logs.info("run_finished", ok=not self._failures, next_in_s=round(pause_s, 1))
        moment = datetime.fromtimestamp(time.time() + pause_s, UTC)
        job = self._scheduler.add_job(self._on_time, "date", run_date=moment, misfire_grace_time=None)
        asyncio.get_running_loop().call_later(pause_s + _LEAST_PAUSE_S, _hasten, job)

    def _pause_s(self) -> float:
        upstreams = self._config.upstreams
        every_s = min(self._config.every_s, *(each.every_s for each in upstreams))
        usual_s = backoff_s(self._failures, min(each.retry_s for each in upstreams), every_s)
        waits_s = [health.next_check_unix_s - time.time() for health in self._state.report.upstreams.values()]
        if self._failures:  # a run that died may have left its checks overdue, which must not make a loop
            waits_s = [wait_s for wait_s in waits_s if wait_s > 0]
        return max(min([usual_s, *waits_s]), _LEAST_PAUSE_S)


def _hasten(job: Job) -> None:
    """The scheduler goes by the wall clock, and would wait out any time by which that is set back."""
    with suppress(JobLookupError):  # it has run
        job.modify(next_run_time=datetime.now(UTC))


def _made(edition: Edition) -> float:
    return edition.message.provenance.made_unix_s
