"""A run as a process of its own: the side that the daemon starts.

The job arrives on standard input, which then stays open for as long as the daemon lives.
"""

from __future__ import annotations

import os
import pickle
import sys
import threading
from dataclasses import dataclass

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from polhode_shared.sources import logs

from ..config import Config
from .cycle import Cycle

MESSAGE_STEP_DONE = b"message\n"


@dataclass(frozen=True)
class Job:
    config: Config
    private_keys: tuple[bytes, ...]
    everything: bool


def main() -> None:
    try:
        job: Job = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # the daemon died before it had sent the job
        sys.exit(1)
    threading.Thread(target=_end_with_daemon, daemon=True).start()
    logs.start(job.config.log_format)

    try:
        keys = [Ed25519PrivateKey.from_private_bytes(raw) for raw in job.private_keys]
        cycle = Cycle(job.config, keys)
        cycle.make_message(job.everything)
        os.write(sys.stdout.fileno(), MESSAGE_STEP_DONE)
        cycle.finish()
    except Exception as error:
        print(logs.describe(error)[:2000])
        sys.exit(1)


def _end_with_daemon() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)
