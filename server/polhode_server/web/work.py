"""Evaluation, kept out of the way of message downloads.

Python runs one thread at a time, so a busy thread slows the event loop. There is therefore one thread,
it is given pieces of some milliseconds, and after each it rests for as long as the piece took.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar

from aiohttp import web

from polhode import Earth
from polhode_shared.message import Message

MAX_QUERIES = 256
MAX_LONG_QUERIES = 32
T = TypeVar("T")


class Unavailable(Exception):
    """The same query will succeed later."""


class Places:
    def __init__(self, count: int, what: str) -> None:
        self._count, self._taken, self._what = count, 0, what

    @contextmanager
    def one(self) -> Iterator[None]:
        if self._taken >= self._count:
            raise Unavailable(f"the server is answering {self._count} {self._what}: try again shortly")
        self._taken += 1
        try:
            yield
        finally:
            self._taken -= 1


class Work:
    def __init__(self) -> None:
        self.queries = Places(MAX_QUERIES, "queries")
        self.long_queries = Places(MAX_LONG_QUERIES, "long queries")
        self._thread = ThreadPoolExecutor(1, "polhode-queries")
        self._long_turn = asyncio.Lock()
        self._rested_s = 0.0

    async def run(self, function: Callable[..., T], *arguments: Any) -> T:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._thread, self._paced, function, arguments)

    async def each(self, pieces: Iterator[T]) -> AsyncIterator[T]:
        """Long jobs take turns, so a short query waits for one piece however many of them there are."""
        while True:
            async with self._long_turn:
                piece = await self.run(next, pieces, None)
            if piece is None:
                return
            yield piece

    async def gather(self, pieces: Iterator[T]) -> list[T]:
        with self.long_queries.one():
            return [piece async for piece in self.each(pieces)]

    async def close(self, _: web.Application) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)

    def _paced(self, function: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        time.sleep(max(0.0, self._rested_s - time.monotonic()))
        started_s = time.thread_time()
        try:
            return function(*arguments)
        finally:
            self._rested_s = time.monotonic() + time.thread_time() - started_s


WORK = web.AppKey("work", Work)


@lru_cache(maxsize=4)
def earth_of(message: Message, *route: object) -> Earth:
    """An Earth keeps megabytes of tables for each pair of frames. One for each route bounds the memory."""
    return Earth(message)
