"""The kinds of value in a configuration. Each reader raises `ValueError` with what it expected."""

from __future__ import annotations

import math
import os
import re
import string
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ..files.file_url import path_of
from ..models.named_harmonics import HARMONIC_MODELS
from ..units import DAY_S
from .dated import date_fields

FIT = "fit"  # in place of a model of H(t): fit one to the upstreams
_LONGEST_S = 36_525 * DAY_S
_DURATION_UNITS = {"ms": 1e-3, "s": 1, "m": 60, "min": 60, "h": 3600, "d": DAY_S, "y": 365.25 * DAY_S}
_SIZE_UNITS = {"b": 1, "kb": 1e3, "mb": 1e6, "kib": 2**10, "mib": 2**20}
_LONGEST_WINDOW_DAYS = 60


def is_url(location: str) -> bool:
    return "://" in location


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise ValueError(f"expected text in quotes, not {value!r}")
    return value.strip()


def choice(choices: tuple[str, ...], value: Any) -> str:
    if text(value).lower() not in choices:
        raise ValueError(f"expected {' or '.join(map(repr, choices))}, not {value!r}")
    return text(value).lower()


def port(value: Any) -> int:
    if type(value) is not int or not 0 <= value <= 65_535:
        raise ValueError(f"expected a number from 0 to 65535, not {value!r}")
    return value


def path(folder: Path, value: Any) -> Path:
    try:
        return folder / Path(text(value)).expanduser()
    except RuntimeError as error:
        raise ValueError(f"there is no home directory for {value!r}") from error


def one_or_more(read: Callable[[Any], Any], value: Any) -> tuple[Any, ...]:
    if value == []:
        raise ValueError("the list is empty")
    return tuple(dict.fromkeys(map(read, value if isinstance(value, list) else [value])))


def _quantity(value: Any, units: Mapping[str, float], examples: str) -> float:
    found = re.fullmatch(r"(\d+\.?\d*) ?([a-z]+)", value.strip().lower()) if isinstance(value, str) else None
    if found is None or found[2] not in units:
        raise ValueError(f"expected a number and unit in quotes, such as {examples}, not {value!r}")
    return float(found[1]) * units[found[2]]


def duration(value: Any) -> float:
    seconds = _quantity(value, _DURATION_UNITS, '"30s", "15m", "1h" or "7d"')
    if seconds > _LONGEST_S:
        raise ValueError(f"{value!r} is more than 100 years")
    return seconds


def period(value: Any) -> float:
    if duration(value) < 0.1:
        raise ValueError(f"{value!r} is less than 0.1 s")
    return duration(value)


def window(value: Any) -> float:
    if (window_s := duration(value)) > _LONGEST_WINDOW_DAYS * DAY_S:
        raise ValueError(f"{value!r} is more than {_LONGEST_WINDOW_DAYS} days")
    return window_s


def limit(unlimited: str, value: Any) -> float:
    try:
        return math.inf if value == unlimited else duration(value)
    except ValueError as error:
        raise ValueError(f'{error}; "{unlimited}" sets no limit') from error


def size(value: Any) -> int:
    count = _quantity(value, _SIZE_UNITS, '"500kB" or "32MB"')
    if not 1 <= count <= 1e9:
        raise ValueError(f"{value!r} is not between 1 byte and 1000 MB")
    return int(count)


def proxy(value: Any) -> str:
    """An empty one means none, whatever the environment says."""
    return "" if value == "" else _url(text(value))


def _url(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("an address must start with http:// or https:// and name a host")
    return address


def harmonics(folder: Path, value: Any) -> str | tuple[str, ...]:
    """The name of a model, or the mirrors of a HEO file."""
    if isinstance(value, str) and not os.path.exists(folder / text(value)):  # never raises
        if (name := text(value).lower()) in (*HARMONIC_MODELS, FIT):
            return name
        if re.fullmatch(r"(desai|iers)[\w -]*", name):
            raise ValueError(
                f"expected {', '.join(map(repr, HARMONIC_MODELS))}, 'fit' or a HEO file, not {value!r}"
            )
    return one_or_more(lambda each: mirror(folder, each), value)


def mirror(folder: Path, value: Any) -> str:
    address = path_of(text(value))
    if not is_url(address):
        return str(path(folder, address))
    known = date_fields(0)
    for _, name, spec, conversion in string.Formatter().parse(address):
        if name is not None and (name not in known or spec or conversion):
            raise ValueError(f"{{{name}}} is not a date field; they are {', '.join(known)}")
    return _url(address)
