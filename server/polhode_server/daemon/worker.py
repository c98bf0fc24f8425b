"""A run in a process of its own, which takes its time and memory away from the one that serves."""

from __future__ import annotations

import asyncio
import pickle
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress

from polhode_shared.errors import SourceError

from ..assemble import process

_COMPUTE_LIMIT_S = 900.0  # on top of the downloads: thirty times what an assembly may take


async def run(job: process.Job, lock_descriptor: int, on_message: Callable[[], Awaitable[None]]) -> None:
    """Raises `SourceError` if the process fails, and ends it if cancelled."""
    # Twice the timeouts, since a check may begin a last issue when its time is nearly up.
    downloads_s = sum(2 * each.timeout_s * len(each.mirrors) for each in job.config.upstreams)
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-c", f"from {process.__name__} import main; main()"),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        pass_fds=[lock_descriptor],
        start_new_session=True,  # Ctrl-C is for the daemon alone
    )
    assert child.stdin and child.stdout
    reason = ""
    try:
        async with asyncio.timeout(downloads_s + _COMPUTE_LIMIT_S):
            child.stdin.write(pickle.dumps(job))
            async for line in child.stdout:
                if line == process.MESSAGE_STEP_DONE:
                    await on_message()
                else:
                    reason = line.decode(errors="replace").strip()
            code = await child.wait()
    except TimeoutError:
        raise SourceError(f"the run was ended after {downloads_s + _COMPUTE_LIMIT_S:.0f} s") from None
    finally:
        if child.returncode is None:
            with suppress(ProcessLookupError):
                child.kill()  # safe at any point, since every write is atomic
            await child.wait()
        child.stdin.close()
    if code:
        ending = f"was ended by signal {-code}" if code < 0 else f"ended with status {code}"
        raise SourceError(reason or f"the run's process {ending}")
