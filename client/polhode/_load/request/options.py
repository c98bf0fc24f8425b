"""What the caller asked for, checked, with the environment filled in."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

import numpy as np

from polhode_shared.errors import ArgumentError, ConfigError
from polhode_shared.units import SECOND_NS

Location: TypeAlias = str | os.PathLike[str]
Locations: TypeAlias = Location | Sequence[Location]
Duration: TypeAlias = "float | timedelta | np.timedelta64"
OnStale: TypeAlias = Literal["warn", "raise", "ignore"]


class Keywords(TypedDict, total=False):
    """The keywords of `load`, for the functions that pass them on."""

    offline: bool
    extrapolate: bool
    keys: Locations | None
    id: str | None
    as_of: Any
    max_age: Duration | None
    on_stale: OnStale
    refresh: bool
    timeout: Duration | None
    ca_file: Location | None
    proxy: str | None
    cache: Location | None


_MAX_TIMEOUT_S = 86_400
_SWITCH = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(
    ("", "0", "false", "no", "off"), False
)


class Options(NamedTuple):
    offline: bool
    extrapolate: bool
    trusted: tuple[bytes, ...]
    id: str | None
    as_of_unix_s: float | None
    max_age_s: float | None
    on_stale: OnStale
    refresh: bool
    timeout_s: float | None
    ca_file: str | None
    proxy: str | None
    cache: Location | None


def checked(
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
) -> Options:
    if on_stale not in ("warn", "raise", "ignore"):
        raise ArgumentError(f"on_stale must be 'warn', 'raise' or 'ignore', not {on_stale!r}")
    if id is not None and as_of is not None:
        raise ArgumentError("id and as_of each choose a message. Give only one")
    timeout_s = seconds("timeout", timeout)
    if timeout_s is not None and not 0 < timeout_s <= _MAX_TIMEOUT_S:
        raise ArgumentError("timeout must be above zero and at most a day. For no network, use offline=True")
    if not isinstance(proxy, str | None):
        raise ArgumentError("proxy must be a URL such as 'http://proxy:3128', or '' for none")
    return Options(
        offline=bool(offline) or _switch("POLHODE_OFFLINE"),
        extrapolate=extrapolate,
        trusted=_trusted(os.environ.get("POLHODE_KEYS", "").strip() or () if keys is None else keys),
        id=None if id is None else _message_id(id),
        as_of_unix_s=None if as_of is None else _unix_s(as_of),
        max_age_s=seconds("max_age", max_age),
        on_stale=on_stale,
        refresh=refresh,
        timeout_s=timeout_s,
        ca_file=_path("ca_file", ca_file or os.environ.get("POLHODE_CA_FILE")),
        proxy=proxy,
        cache=_path("cache", cache or os.environ.get("POLHODE_CACHE")),
    )


def seconds(name: str, value: Duration | None) -> float | None:
    if value is None:
        return None
    if isinstance(value, timedelta):
        count = value.total_seconds()
    elif isinstance(value, np.timedelta64):
        has_length = np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic")
        count = float(value / np.timedelta64(1, "s")) if has_length else math.nan
    else:
        count = float(value) if isinstance(value, int | float | np.integer | np.floating) else math.nan
    if not count >= 0:
        raise ArgumentError(f"{name} must be a number of seconds or a timedelta, not negative; got {value!r}")
    return count


def listed(name: str, given: Locations) -> list[Location]:
    """One location or several, as a list."""
    try:
        items = [given] if isinstance(given, str | bytes | os.PathLike) else list(given)
    except TypeError:
        items = [given]  # type: ignore[list-item]
    for item in items:
        if not isinstance(item, str | os.PathLike) or "\0" in str(item):
            raise ArgumentError(f"{name} must be text, a path or a list of them, not {item!r:.80}")
    return items


def _path(name: str, given: Location | None) -> str | None:
    if given and (not isinstance(given, str | os.PathLike) or "\0" in str(given)):
        raise ArgumentError(f"{name} must be a path, not {given!r:.80}")
    return os.path.abspath(os.path.expanduser(given)) if given else None


def _switch(variable: str) -> bool:
    value = os.environ.get(variable, "")
    try:
        return _SWITCH[value.strip().lower()]
    except KeyError:
        raise ConfigError(f"{variable} is {value!r}. Set it to 1 or 0") from None


def _trusted(keys: Locations) -> tuple[bytes, ...]:
    given = listed("keys", keys)
    if not given:
        return ()
    from polhode_shared.codec import signing

    return tuple(key for each in given for key in signing.parse_public(each))


def _message_id(given: str) -> str:
    from polhode_shared.codec.protocol import is_digest

    text = str(given).strip().lower()
    if not is_digest(text):
        raise ArgumentError(f"id must be all 64 hex digits of earth.id or polhode info, not {given!r:.80}")
    return text


def _unix_s(when: Any) -> float:
    from ..._time import as_time

    time = as_time(when).to("utc")
    if time.shape:
        raise ArgumentError("as_of must be one time, not an array")
    # A leap second is read as the second before it: a message's date has no finer meaning there.
    iso = str(time.iso).replace("23:59:60", "23:59:59")
    return int(np.datetime64(iso, "ns").astype(np.int64)) / SECOND_NS
