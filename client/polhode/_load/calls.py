"""The only functions that do I/O: `load`, `load_async` and `follow`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Unpack

from polhode_shared.errors import ArgumentError

from .request.options import Duration, Keywords, Location, Locations, OnStale, checked, seconds
from .request.sources import identify
from .resolve import resolve

if TYPE_CHECKING:
    from .._earth import Earth
    from .follower import Follower
    from .loaded import Loaded


def load(
    source: Locations | None = None,
    *,
    offline: bool = False,
    extrapolate: bool = False,
    keys: Locations | None = None,
    id: str | None = None,
    as_of: Any = None,
    max_age: Duration | None = None,
    on_stale: OnStale = "warn",
    refresh: bool = False,
    timeout: Duration | None = None,
    ca_file: Location | None = None,
    proxy: str | None = None,
    cache: Location | None = None,
) -> Earth:
    """The Earth's orientation as a source gives it.

    source       a file, a list of files to splice, a URL, a list of mirrors, "iers", "nasa" or "embedded";
                 by default POLHODE_URL, else the embedded IERS data
    offline      use the cache only, and open no socket (also POLHODE_OFFLINE)
    extrapolate  answer past the end of the data, with the status "extrapolated"
    keys         public keys, or files of them, one of which must have signed (default POLHODE_KEYS)
    id, as_of    exactly the message of this id, or the one current at this time; it stays cached for ever
    max_age      seconds or a timedelta since the message was made, past which it is stale
    on_stale     "warn", "raise" or "ignore"
    refresh      ask the source now, even if the message is not due or the source failed lately
    timeout      seconds for all mirrors together: by default 5 with a cached message, else 30
    ca_file      PEM certificates to trust in place of the system's (default POLHODE_CA_FILE)
    proxy        an http:// URL, or "" for none; by default the environment's
    cache        a directory (default POLHODE_CACHE, else the platform's)
    """
    options = checked(
        offline=offline,
        keys=keys,
        id=id,
        as_of=as_of,
        max_age=max_age,
        on_stale=on_stale,
        refresh=refresh,
        timeout=timeout,
        ca_file=ca_file,
        proxy=proxy,
        cache=cache,
    )
    return _earth(resolve(identify(source), options), extrapolate)


async def load_async(source: Locations | None = None, **keywords: Unpack[Keywords]) -> Earth:
    """`load`, without blocking the event loop."""
    import asyncio

    return await asyncio.to_thread(load, source, **keywords)


def follow(
    source: Locations | None = None,
    *,
    interval: Duration | None = None,
    on_change: Callable[[Earth], object] | None = None,
    **keywords: Unpack[Keywords],
) -> Follower:
    """Load now, then keep `.earth` of the result current from a background thread until `.close()`.

    The source is asked when its message is due, or every `interval` seconds if that is given.
    `on_change` is called in that thread with each new `Earth`. The other keywords are those of `load`.
    """
    from .follower import Follower

    options, interval_s = checked(**keywords), seconds("interval", interval)
    if options.id is not None or options.as_of_unix_s is not None:
        raise ArgumentError("a message chosen by id or as_of never changes. Use load")
    if interval_s is not None and not 0 < interval_s <= 1e8:
        raise ArgumentError(f"interval must be above zero and at most 1e8 seconds; got {interval!r}")
    return Follower(
        identify(source), options, lambda loaded: _earth(loaded, options.extrapolate), interval_s, on_change
    )


def load_message(source: Locations | None = None, **keywords: Unpack[Keywords]) -> Loaded:
    """As `load`, but gives `.message`, its `.origin`, and `.to_bytes()` with its signatures."""
    return resolve(identify(source), checked(**keywords))


def _earth(loaded: Loaded, extrapolate: bool) -> Earth:
    from .._earth import Earth

    return Earth(loaded.message, extrapolate=extrapolate)
