"""`polhode-server run`: serve the archive's newest message, and keep making newer ones."""

from __future__ import annotations

import asyncio
import os
import resource
import signal
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from aiohttp import web

from polhode_shared.codec import signing
from polhode_shared.errors import ConfigError
from polhode_shared.sources import logs
from polhode_shared.writers import WRITERS

from ..archive.data_dir import DataDir, locked
from ..config import Config
from ..web import add_routes, routes
from ..web.state import State
from .schedule import Schedule

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_LOCK_WAIT_S = 3.0  # for the last run of a killed daemon to notice and end
_DRAIN_S = 2.0
_BACKLOG = 4096
_IDLE_CONNECTION_S = 75.0


def run(config: Config, keys: Sequence[Ed25519PrivateKey]) -> None:
    data_dir = DataDir(config.data_dir)
    _allow_many_connections()
    with locked(config.data_dir, _LOCK_WAIT_S) as lock_descriptor:
        if count := data_dir.archive.sign(keys):
            logs.info("archive_signed", messages=count, keys=len(keys))
        public_keys = tuple(map(signing.public_text, keys))
        state = State(data_dir.archive, public_keys=public_keys, private_paths=config.paths())
        app = application(state, data_dir, config)
        schedule = Schedule(config, tuple(key.private_bytes_raw() for key in keys), state, lock_descriptor)
        asyncio.run(_serve(app, schedule, config))
        data_dir.sweep()
    logs.info("stopped")


def application(state: State, data_dir: DataDir, config: Config) -> web.Application:
    app = routes.application(state, data_dir.files, [WRITERS[name] for name in config.formats])
    add_routes(app)
    return app


async def _serve(app: web.Application, schedule: Schedule, config: Config) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    await schedule.reload()
    runner = web.AppRunner(
        app, access_log=None, shutdown_timeout=_DRAIN_S, keepalive_timeout=_IDLE_CONNECTION_S
    )
    await runner.setup()
    try:
        url = await _listen(runner, config)
        schedule.start()
        logs.info("listening", url=url, data_dir=config.data_dir, pid=os.getpid())
        print(url, flush=True)
        await stop.wait()
        await schedule.stop()
    finally:
        await runner.cleanup()


async def _listen(runner: web.AppRunner, config: Config) -> str:
    try:
        await web.TCPSite(runner, config.host, config.port, backlog=_BACKLOG).start()
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else logs.describe(error)
        raise ConfigError(
            f"cannot listen on {config.host} port {config.port}: {cause}. Give another --host or --port"
        ) from error
    host, port = runner.addresses[0][:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _allow_many_connections() -> None:
    """The usual soft limit of 1024 open files would refuse the thousandth client."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        wanted = 65_536 if hard == resource.RLIM_INFINITY else min(hard, 65_536)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
