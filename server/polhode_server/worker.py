"""A run in a process of its own, which takes its time and memory away from the one that serves.

The job arrives on standard input, which then stays open for as long as the daemon lives.
"""

from __future__ import annotations

import asyncio
import os
import pickle
import sys
import threading
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass

from polhode_shared.errors import SourceError

from . import logs
from .config import Config

_COMPUTE_LIMIT_S = 900.0  # on top of the downloads: thirty times what an assembly may take
_MESSAGE_SETTLED = b"message\n"


@dataclass(frozen=True)
class Job:
    config: Config
    private_keys: tuple[bytes, ...]
    everything: bool


async def run(job: Job, lock_descriptor: int, on_message: Callable[[], Awaitable[None]]) -> None:
    """Raises `SourceError` if the process fails, and ends it if cancelled."""
    downloads_s = sum(2 * each.timeout_s * len(each.mirrors) for each in job.config.upstreams)
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-c", f"from {__name__} import main; main()"),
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
                if line == _MESSAGE_SETTLED:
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


def main() -> None:
    try:
        job: Job = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # the daemon died before it had sent the job
        sys.exit(1)
    threading.Thread(target=_end_with_daemon, daemon=True).start()
    logs.start(job.config.log_format)
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    from .cycle import Cycle

    try:
        keys = [Ed25519PrivateKey.from_private_bytes(raw) for raw in job.private_keys]
        Cycle(job.config, keys).run(job.everything, _announce_message)
    except Exception as error:
        print(logs.describe(error)[:2000])
        sys.exit(1)


def _announce_message() -> None:
    os.write(sys.stdout.fileno(), _MESSAGE_SETTLED)


def _end_with_daemon() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)
