"""The TOML file that lists sources. A server keeps its own settings in the same file."""

from __future__ import annotations

import codecs
import difflib
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from ..errors import ConfigError
from ..files import installed
from . import values
from .recipe import METHODS, Recipe
from .upstream import Upstream

VERSION = 1
MAX_FILE_BYTES = 1_000_000
LIVE_PATH = Path(__file__).with_name("live.toml")
SHIPPED_LISTS = ("live", "iers")

Readers: TypeAlias = dict[str, tuple[str, Callable[[Any], Any]]]  # key: the field it sets, and how it is read

# Only a server has a use for these, so only a server checks their values.
_SERVER_KEYS = (
    "host",
    "port",
    "data_dir",
    "retention",
    "signing_keys",
    "publish_dir",
    "formats",
    "log_format",
)
# The list "iers", with the kind of data in each.
_IERS_UPSTREAMS = {"leap-seconds": "leap seconds", "c04": "final", "finals": "rapid", "finals-daily": "rapid"}
# Words that people try, which no measure of spelling would lead to the right key.
_SYNONYMS = {
    **dict.fromkeys(("url", "urls", "path", "file", "files", "source"), "mirrors"),
    **dict.fromkeys(("interval", "schedule", "period", "refresh"), "every"),
    **dict.fromkeys(("sources", "inputs", "mirrors"), "upstream"),
    **dict.fromkeys(("bind", "listen", "address"), "host"),
    **dict.fromkeys(("key", "keys"), "signing_keys"),
    "heo": "harmonics",
    "backoff": "retry",
    "keep": "retention",
}


def shipped(name: str) -> Recipe:
    """One of `SHIPPED_LISTS`."""
    return parse({"include": name}, Path())[0]


def read(path: Path, of_server: Readers | None = None) -> tuple[Recipe, dict[str, Any]]:
    """What a file says of sources, and the fields that `of_server` reads from it. Raises `ConfigError`."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ConfigError(f"cannot read the configuration {path}: {error.strerror}") from error
    try:
        return parse(tomllib.loads(_decode(data)), path.absolute().parent, of_server)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ConfigError(f"{path} is not valid TOML: {error}") from error
    except ValueError as error:
        raise ConfigError(f"{path}: {error}") from error


def _decode(data: bytes) -> str:
    if len(data) > MAX_FILE_BYTES:
        raise ConfigError(f"a configuration is at most {MAX_FILE_BYTES} bytes; is this the right file?")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"line {line} is not UTF-8 text; save the file as UTF-8") from error
    if "\0" in text:
        raise ConfigError("this is not UTF-8 text; save the file as UTF-8")
    return re.sub("\r\n?", "\n", text)


def parse(
    table: dict[str, Any], folder: Path, of_server: Readers | None = None
) -> tuple[Recipe, dict[str, Any]]:
    """As `read`, for a table whose paths are relative to `folder`."""
    _check_version(table.get("version", VERSION))
    inherited: Readers = {
        "every": ("every_s", values.period),
        "timeout": ("timeout_s", values.period),
        "retry": ("retry_s", values.period),
        "max_size": ("max_bytes", values.size),
        "proxy": ("proxy", values.proxy),
        "ca_file": ("ca_file", partial(values.path, folder)),
    }
    of_upstream: Readers = {
        "mirrors": ("mirrors", partial(values.one_or_more, partial(values.mirror, folder))),
        "max_age": ("max_age_s", partial(values.limit, "none")),
        "lag": ("lag_s", values.duration),
        "window": ("window_s", values.window),
    }
    of_file: Readers = {
        "version": ("version", int),
        "include": ("include", partial(values.choice, SHIPPED_LISTS)),
        "exclude": ("exclude", lambda value: () if value == [] else values.one_or_more(values.text, value)),
        "upstream": ("upstreams", _tables),
        "method": ("method", partial(values.choice, METHODS)),
        "harmonics": ("harmonics", partial(values.harmonics, folder)),
    }
    of_file |= of_server or {key: (key, lambda value: value) for key in _SERVER_KEYS}
    settings = _read(table, of_file | inherited, "", of_upstream)
    settings.pop("version", None)
    included, preferences = _included(settings.pop("include", None), settings.pop("exclude", ()))
    settings = preferences | settings
    defaults = {name: settings.pop(name) for name, _ in inherited.values() if name in settings}
    tables = dict(included)
    for name, own in settings.pop("upstreams", {}).items():
        tables[name] = included.get(name, {}) | own
    upstreams = []
    for name, own in _tables(tables).items():
        chosen = _read(own, of_upstream | inherited, f"upstream.{name}.", of_file)
        if "mirrors" not in chosen:
            raise ConfigError(f'upstream.{name} needs mirrors = ["URL or file", ...]')
        holds = _IERS_UPSTREAMS.get(name) if name in included else name if name == "harmonics" else None
        upstreams.append(Upstream(name, **(defaults | chosen), holds=holds))
    if not upstreams:
        if preferences:
            raise ConfigError("exclude leaves no source")
        settings.setdefault("method", "splice")
        upstreams = [Upstream(file.name, (str(file),), **defaults) for file in installed.paths()]
    harmonics = settings.pop("harmonics", None)
    if any(each.name.lower() == "harmonics" for each in upstreams):
        if "harmonics" in table:
            raise ConfigError("harmonics and upstream.harmonics are the same thing; keep one")
        harmonics = None
    if isinstance(harmonics, tuple):
        upstreams.append(Upstream("harmonics", harmonics, **defaults, holds="harmonics"))
        harmonics = None
    recipe = Recipe(tuple(upstreams), settings.pop("method", Recipe.method), harmonics)
    return replace(recipe, every_s=defaults.get("every_s", recipe.every_s)), settings


def _check_version(version: Any) -> None:
    if type(version) is not int:
        raise ConfigError(f"version: expected a whole number with no quotes, not {version!r}")
    if version != VERSION:
        raise ConfigError(
            f"version is {version!r}, and this release reads version {VERSION}; upgrade polhode"
        )


def _included(list_name: str | None, excluded: tuple[str, ...]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The upstreams' tables of a shipped list, and the settings that it brings."""
    if list_name is None:
        if excluded:
            raise ConfigError('exclude drops sources of a shipped list, so it needs include = "live"')
        return {}, {}
    tables = tomllib.loads(LIVE_PATH.read_text(encoding="utf-8"))["upstream"]
    preferences: dict[str, Any] = {"harmonics": "desai2016"}  # the IERS's recommendation since 2019
    if list_name == "iers":
        tables = {name: tables[name] | {"every": "6h"} for name in _IERS_UPSTREAMS}
        preferences = {"method": "splice"}
    for name in excluded:
        if name not in tables:
            raise ConfigError(f"exclude: {list_name} has no source {name!r}; it has {', '.join(tables)}")
    return {name: own for name, own in tables.items() if name not in excluded}, preferences


def _read(table: Mapping[str, Any], readers: Readers, prefix: str, elsewhere: Readers) -> dict[str, Any]:
    settings = {}
    for key, value in table.items():
        if key not in readers:
            advice = _advice(key, value, readers, prefix, elsewhere)
            raise ConfigError(f"unknown key {prefix + key!r}; {advice}")
        name, read = readers[key]
        try:
            settings[name] = read(value)
        except ValueError as error:
            raise ConfigError(f"{prefix}{key}: {error}") from error
    return settings


def _advice(key: str, value: Any, readers: Readers, prefix: str, elsewhere: Readers) -> str:
    if key in elsewhere:
        return f"it belongs {'above the first' if prefix else 'under an'} [upstream.NAME] line"
    word = key.lower()
    near = difflib.get_close_matches(_SYNONYMS.get(word, word), readers, n=1)
    if isinstance(value, dict) and near != ["upstream"]:
        return "the only headings are [upstream.NAME], and a NAME with a dot needs quotes"
    return f"did you mean {near[0]!r}?" if near else f"the keys are {', '.join(sorted(readers))}"


def _tables(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict) or not all(isinstance(own, dict) for own in value.values()):
        raise ValueError("give each upstream a table of its own, headed [upstream.NAME]")
    if len({name.lower() for name in value}) < len(value):
        raise ValueError("two names differ only in letter case")
    for name in value:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}", name):
            raise ValueError(f"the name {name!r} must be up to 64 letters, digits, '-', '_' or '.'")
    return value
