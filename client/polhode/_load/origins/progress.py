"""Progress bars, for a terminal only, and only once a wait has become noticeable."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_DELAY_S = 1.0


@contextmanager
def bar(name: str, **style: object) -> Iterator[Any]:
    """A tqdm bar, or None with no terminal."""
    if sys.stderr is None or sys.stderr.closed or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm  # noqa: PLC0415 - for a terminal only

    with tqdm(desc=name, delay=_DELAY_S, leave=False, **style) as shown:
        yield shown


@contextmanager
def of_download(name: str) -> Iterator[Callable[[int, int | None], None] | None]:
    with bar(name, unit="B", unit_scale=True) as shown:

        def advance(received: int, expected: int | None) -> None:
            shown.total = expected
            shown.update(received - shown.n)

        yield None if shown is None else advance
