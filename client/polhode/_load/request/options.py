"""What the caller asked for, checked, with the environment filled in."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, TypedDict, TypeVar, Unpack, cast, get_args

import numpy as np

from polhode_shared.errors import ArgumentError, ConfigError
from polhode_shared.units import SECOND_NS

Location: TypeAlias = str | os.PathLike[str]
Locations: TypeAlias = Location | Sequence[Location]
Duration: TypeAlias = "float | timedelta | np.timedelta64"
OnStale: TypeAlias = Literal["warn", "raise", "ignore"]
Method: TypeAlias = Literal["splice", "combine"]


class Tabular(Protocol):
    """A pandas DataFrame, an astropy Table, or the like."""

    @property
    def columns(self) -> Any: ...


Given: TypeAlias = Locations | Mapping[str, Any] | Tabular


class Keywords(TypedDict, total=False):
    """The keywords of `load` and its kin. Its docstring explains them."""

    offline: bool
    extrapolate: bool
    harmonics: str | None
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
    method: Method | None
    fill: Given | None
    fallback: Given | None


_DEFAULTS = dict.fromkeys(Keywords.__annotations__) | Keywords(
    offline=False, extrapolate=False, on_stale="warn", refresh=False
)
_Function = TypeVar("_Function", bound=Callable[..., Any])
_MAX_TIMEOUT_S = 86_400
_SWITCH = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(
    ("", "0", "false", "no", "off"), False
)


class Options(NamedTuple):
    offline: bool
    extrapolate: bool
    harmonics: str | None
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
    method: Method | None
    fill: Given | None
    fallback: Given | None

    @property
    def is_pinned(self) -> bool:
        return self.id is not None or self.as_of_unix_s is not None


def spelled_out(function: _Function) -> _Function:
    """Have `help` and a notebook list each of the `Keywords`, where the source says `**keywords`."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    kind = inspect.Parameter.KEYWORD_ONLY
    shared = [inspect.Parameter(name, kind, default=value) for name, value in _DEFAULTS.items()]
    vars(function)["__signature__"] = signature.replace(parameters=own + shared)
    return function


def checked(**keywords: Unpack[Keywords]) -> Options:
    for name in keywords.keys() - _DEFAULTS.keys():
        raise TypeError(f"unexpected keyword argument {name!r}; those of load are {', '.join(_DEFAULTS)}")
    given = cast(Keywords, _DEFAULTS | keywords)
    if given["on_stale"] not in get_args(OnStale):
        raise ArgumentError(f"on_stale must be 'warn', 'raise' or 'ignore', not {given['on_stale']!r}")
    if given["method"] not in (None, *get_args(Method)):
        raise ArgumentError(f"method must be 'splice' or 'combine', not {given['method']!r:.80}")
    if given["id"] is not None and given["as_of"] is not None:
        raise ArgumentError("id and as_of each choose a message. Give only one")
    timeout_s = seconds("timeout", given["timeout"])
    if timeout_s is not None and not 0 < timeout_s <= _MAX_TIMEOUT_S:
        raise ArgumentError("timeout must be above zero and at most a day. For no network, use offline=True")
    if not isinstance(given["proxy"], str | None):
        raise ArgumentError("proxy must be a URL such as 'http://proxy:3128', or '' for none")
    return Options(
        offline=_flag("offline", given["offline"]) or _switch("POLHODE_OFFLINE"),
        extrapolate=_flag("extrapolate", given["extrapolate"]),
        harmonics=None if given["harmonics"] is None else _model_name(given["harmonics"]),
        trusted=_trusted(given["keys"]),
        id=None if given["id"] is None else _message_id(given["id"]),
        as_of_unix_s=None if given["as_of"] is None else _unix_s(given["as_of"]),
        max_age_s=seconds("max_age", given["max_age"]),
        on_stale=given["on_stale"],
        refresh=_flag("refresh", given["refresh"]),
        timeout_s=timeout_s,
        ca_file=_path("ca_file", given["ca_file"] or os.environ.get("POLHODE_CA_FILE")),
        proxy=given["proxy"],
        cache=_path("cache", given["cache"] or os.environ.get("POLHODE_CACHE")),
        method=given["method"],
        fill=given["fill"],
        fallback=given["fallback"],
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


def _flag(name: str, given: object) -> bool:
    """Text is refused, since "false" would count as true."""
    if isinstance(given, str | bytes):
        raise ArgumentError(f"{name} must be True or False, without quotes; got {given!r:.80}")
    return bool(given)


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


def _model_name(given: str) -> str:
    from polhode_shared.models.named_harmonics import HARMONIC_MODELS  # noqa: PLC0415 - start-up

    if not isinstance(given, str) or given.strip().lower() not in HARMONIC_MODELS:
        raise ArgumentError(
            f"harmonics must be {' or '.join(map(repr, HARMONIC_MODELS))}, not {given!r:.80}. "
            "To use a HEO file, add it to the list of source files"
        )
    return given.strip().lower()


def _trusted(keys: Locations | None) -> tuple[bytes, ...]:
    given = listed("keys", (os.environ.get("POLHODE_KEYS", "").strip() or ()) if keys is None else keys)
    if not given:
        return ()
    from polhode_shared.codec import signing  # noqa: PLC0415 - the embedded data start without the codec

    return tuple(key for each in given for key in signing.parse_public(each))


def _message_id(given: str) -> str:
    from polhode_shared.codec.protocol import is_digest  # noqa: PLC0415 - start-up

    text = str(given).strip().lower()
    if not is_digest(text):
        raise ArgumentError(f"id must be all 64 hex digits of earth.id or polhode info, not {given!r:.80}")
    return text


def _unix_s(when: Any) -> float:
    from ..._time import as_time  # noqa: PLC0415 - polhode update starts without it

    time = as_time(when).to("utc")
    if time.shape:
        raise ArgumentError("as_of must be one time, not an array")
    # A leap second is read as the second before it: a message's date has no finer meaning there.
    iso = str(time.iso).replace("23:59:60", "23:59:59")
    return int(np.datetime64(iso, "ns").astype(np.int64)) / SECOND_NS
