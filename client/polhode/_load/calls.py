"""The only functions that do I/O: `load`, `load_async` and `follow`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Unpack

from .loaded import Loaded
from .request.options import Duration, Given, Keywords, checked, spelled_out
from .request.sources import identify
from .resolve import resolve

if TYPE_CHECKING:
    from .._earth import Earth
    from .follower import Follower


@spelled_out
def load(source: Given | None = None, **keywords: Unpack[Keywords]) -> Earth:
    """The Earth's orientation as a source gives it.

    What comes from the network is checked and cached, and is used with no request until the next message
    is due. If a refresh fails, the cached message stands in, with a warning.

    Args:
        source: Where the data come from. By default `POLHODE_URL`, which may list mirrors with spaces or
            commas between, else "embedded". It is one of these:

            - "embedded": the IERS files that the package `astropy-iers-data` installs.
            - "live": the public sources, downloaded, combined and forecast on this machine.
            - "iers": only the IERS's files, downloaded and spliced. "nasa": NASA's NERS message.
            - The URL of a server, a mirror or a file, or a list of mirrors.
            - A file, a list of files, or a directory that `polhode-server publish` wrote.
            - A server's configuration, whose name ends in `.toml`. Its sources are used as "live" is.
            - A pandas DataFrame, an astropy Table or a mapping of columns, named as `Earth.eop` names them.

    Keyword Args:
        offline (bool): Use the cache only, and open no socket. Also `POLHODE_OFFLINE=1`.
        extrapolate (bool): Answer outside the data too, with the status "extrapolated".
        harmonics (str): The model of H(t), in place of the source's own: "iers2010", which EOP files get
            by default, or "desai2016", whose ocean tides are those of Desai and Sibois (2016), as in
            ITRF2020. Another model makes another message, with its own id and no signature.
        keys (str | Path | list): Public keys, or files of them, one of which must have signed the message.
            By default `POLHODE_KEYS`; `()` is for none.
        id (str): Exactly the message with this `Earth.id`. It then stays in the cache for ever.
        as_of (Time): The message that was current on a server at this time. It stays likewise.
        max_age (float | timedelta): Seconds since the message was made, past which it is stale.
        on_stale (str): "warn", which is the default, "raise" or "ignore".
        refresh (bool): Ask the source now, even if nothing is due or it failed lately.
        timeout (float | timedelta): Seconds for all mirrors together. By default 5 with a cached message
            to fall back on. It is 30 without one, with `refresh`, and for "live", "iers" or a configuration.
        ca_file (str | Path): PEM certificates to trust in place of the system's. By default the first
            of `POLHODE_CA_FILE`, `SSL_CERT_FILE`, `REQUESTS_CA_BUNDLE` and `CURL_CA_BUNDLE` that is set.
        proxy (str): An http:// or https:// URL, or "" for none. By default `https_proxy`, `http_proxy`
            and `no_proxy` decide, and loopback has none.
        cache (str | Path): A directory. By default `POLHODE_CACHE`, else the platform's, such as
            `~/.cache/polhode`.
        method (str): How files are joined. "splice", the default for files, takes each day from the best
            file. "combine" weighs all of them and makes a forecast, as a server does.
        fill (str | Path | list): A second source, for the columns and days that the first lacks. The first
            source's values stand exactly, as a GNSS orbit needs of the ERP file that came with it.
        fallback (str | Path | list): A source to use, with a `StaleWarning`, if the first gives no answer
            and nothing of it is cached.

    Returns:
        One immutable message, ready to evaluate. It does no further I/O.

    Raises:
        SourceError: A file cannot be read, or no mirror answers and nothing is cached.
        StaleError: The data are stale, and `on_stale` is "raise".
        FormatError: A file is cut, inconsistent or of an unknown kind.
        SignatureError: None of `keys` has signed the message.
        ArgumentError: The source or a keyword has a value that cannot be used.
        ConfigError: So has a key or an environment variable.

    Examples:
        >>> import polhode
        >>> earth = polhode.load("embedded")
        >>> earth.matrix("2024-03-01T06:00:00").shape
        (3, 3)
        >>> polhode.load("embedded", id=earth.id).id == earth.id
        True
        >>> polhode.load("embedded", harmonics="desai2016").id == earth.id
        False
    """
    options = checked(**keywords)
    return resolve(identify(source), options).earth(options.extrapolate)


@spelled_out
async def load_async(source: Given | None = None, **keywords: Unpack[Keywords]) -> Earth:
    """`load` on another thread, so that the event loop goes on meanwhile.

    Args:
        source: As for `load`, whose keywords and errors these are too.

    Returns:
        The `Earth` that `load` gives.

    Examples:
        >>> import asyncio
        >>> import polhode
        >>> earth = asyncio.run(polhode.load_async("embedded"))
        >>> earth.id == polhode.load("embedded").id
        True
    """
    import asyncio  # noqa: PLC0415 - 25 ms at start-up

    return await asyncio.to_thread(load, source, **keywords)


@spelled_out
def follow(
    source: Given | None = None,
    *,
    interval: Duration | None = None,
    on_change: Callable[[Earth], object] | None = None,
    **keywords: Unpack[Keywords],
) -> Follower:
    """Load now, then keep the result current from a background thread until it is closed.

    Args:
        source: As for `load`, whose keywords these are too. Files are followed as well.
        interval: Seconds, or a `timedelta`, between requests. By default the source is asked when its
            message is due, and a file or a source that failed every minute.
        on_change: Called in that thread with each new `Earth`.

    Returns:
        A `Follower`, whose `earth` is the newest.

    Raises:
        PolhodeError: As `load` does, for the first load. Later failures go to `Follower.error`.
        ArgumentError: `id` or `as_of` is given, or `interval` is not above 0 and at most 1e8 s.

    Examples:
        >>> import polhode
        >>> with polhode.follow("embedded", on_change=lambda earth: print("now", earth.id)) as live:
        ...     live.earth.matrix("2024-03-01T06:00:00").shape
        (3, 3)
    """
    from .follower import Follower  # noqa: PLC0415 - threading, which `load` does not need

    options = checked(**keywords)
    return Follower(identify(source), options, interval, on_change)


def load_message(source: Given | None = None, **keywords: Unpack[Keywords]) -> Loaded:
    """As `load`, but gives `.message`, its `.origin`, and `.to_bytes()` with its signatures."""
    return resolve(identify(source), checked(**keywords))
