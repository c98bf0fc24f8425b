"""Keeping an `Earth` current in the background."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Self

from polhode_shared.errors import (
    ArgumentError,
    OutOfRangeError,
    PolhodeError,
    PolhodeWarning,
    SourceError,
    StaleError,
    StaleWarning,
)
from polhode_shared.units import DAY_S

from .._time import Time
from .loaded import Loaded
from .request import staleness
from .request.options import Duration, Options, seconds
from .request.sources import Source
from .resolve import resolve

if TYPE_CHECKING:
    from .._earth import Earth

_RETRY_S = 60.0  # after a failure, and for a source that is never due
_SHORTEST_PAUSE_S, _LONGEST_PAUSE_S = 0.5, 3600.0
_LONGEST_INTERVAL_S = 1e8


class Follower:
    """The newest `Earth` of a source, which a background thread keeps current. `follow` makes one.

    It closes at the end of a `with` block, and carries on in a forked child.

    Attributes:
        error: Why the last refresh failed, or None. `earth` is then the last good one.

    Examples:
        >>> import polhode
        >>> with polhode.follow("embedded", interval=3600) as live:
        ...     print(live.error)
        None
    """

    def __init__(
        self,
        source: Source,
        options: Options,
        interval: Duration | None,
        on_change: Callable[[Earth], object] | None,
    ) -> None:
        interval_s = seconds("interval", interval)
        if options.is_pinned:
            raise ArgumentError("a message chosen by id or as_of never changes. Use load")
        if interval_s is not None and not 0 < interval_s <= _LONGEST_INTERVAL_S:
            raise ArgumentError(f"interval must be above zero and at most 1e8 seconds; got {interval!r}")
        self._source, self._options = source, options
        self._interval_s, self._on_change = interval_s, on_change
        self._loaded = resolve(source, options)
        self._earth = self._loaded.earth(options.extrapolate)
        failure = self._loaded.failure
        self.error: Exception | None = SourceError(failure) if failure else None
        self._closed = False
        self._start()

    @property
    def earth(self) -> Earth:
        """The newest `Earth`, with no wait. Take it once for a calculation that must be consistent.

        Raises:
            StaleError: The data are stale, and `follow` was given `on_stale="raise"`.

        Examples:
            >>> import polhode
            >>> with polhode.follow("embedded") as live:
            ...     earth = live.earth
            >>> earth.id == polhode.load("embedded").id
            True
        """
        if self._process != os.getpid() and not self._closed:
            self._start()  # threads do not survive a fork
        if isinstance(error := self.error, StaleError):
            raise StaleError(*error.args)
        return self._earth

    def close(self) -> None:
        """Stop refreshing, without waiting for a download. `earth` stays usable.

        Examples:
            >>> import polhode
            >>> live = polhode.follow("embedded")
            >>> live.close()
            >>> live.earth.matrix("2024-03-01").shape
            (3, 3)
        """
        self._closed = True
        self._wake.set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> None:
        self._process, self._wake = os.getpid(), threading.Event()
        threading.Thread(target=self._run, name="polhode-follow", daemon=True).start()

    def _run(self) -> None:
        while not self._wake.wait(self._pause_s()):
            try:
                self._refresh()
            except StaleError as error:
                self.error = error
            except Exception as error:  # whatever went wrong, the held Earth is good and the thread must live
                self.error = error
                text = f"following {self._source.name} failed, and will be tried again: {error}"
                with suppress(PolhodeWarning):
                    if self._options.on_stale != "ignore":
                        staleness.warn_once(StaleWarning(text), (text,))

    def _pause_s(self) -> float:
        if self._interval_s is not None:
            return self._interval_s
        if self.error or self._loaded.due_unix_s is None or self._options.offline:
            return _RETRY_S
        return min(max(self._loaded.due_unix_s - time.time(), _SHORTEST_PAUSE_S), _LONGEST_PAUSE_S)

    def _refresh(self) -> None:
        options = self._options._replace(refresh=self._interval_s is not None, fallback=None)
        try:
            loaded = resolve(self._source, options)
            if self._source.is_remote and self._is_step_back(loaded):
                raise SourceError(f"{loaded.origin} offers an older message than the one in use")
        except StaleError:
            raise
        except PolhodeError as error:
            # The cache may be gone, so the policy is applied to the message in use.
            staleness.enforce(self._source, self._loaded._replace(failure=str(error)), options)
            self.error = error
            return
        changed = loaded.message.id != self._earth.id
        if changed and not self._closed:
            self._earth = _warmed(loaded.earth(options.extrapolate))
        self._loaded, self.error = loaded, SourceError(loaded.failure) if loaded.failure else None
        if changed and self._on_change and not self._closed:
            self._on_change(self._earth)

    def _is_step_back(self, loaded: Loaded) -> bool:
        in_use_unix_s = self._loaded.message.provenance.made_unix_s
        return loaded.message.provenance.made_unix_s < in_use_unix_s <= time.time() + DAY_S


def _warmed(earth: Earth) -> Earth:
    """Pay for the first evaluation here and not in the caller's thread."""
    with suppress(OutOfRangeError, PolhodeWarning):
        earth.matrix(Time.now().to("tai"))
    return earth
