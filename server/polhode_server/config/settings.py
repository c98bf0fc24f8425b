"""The server's settings, and the TOML file that holds them."""

from __future__ import annotations

import codecs
import difflib
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import platformdirs

from polhode_shared.errors import ConfigError
from polhode_shared.estimate.methods import Method
from polhode_shared.files import installed
from polhode_shared.sources import values
from polhode_shared.sources.upstream import Upstream
from polhode_shared.units import DAY_S
from polhode_shared.writers import WRITERS

VERSION = 1
MAX_FILE_BYTES = 1_000_000
METHODS = ("combine", "splice")
LOG_FORMATS = ("text", "json")

_HOUR_S = 3600.0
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


@dataclass(frozen=True)
class Config:
    upstreams: tuple[Upstream, ...]
    method: Method = "combine"
    harmonics: str | None = None  # a model by name; a HEO file is one of the upstreams
    host: str = "127.0.0.1"
    port: int = 8642
    data_dir: Path = field(default_factory=lambda: platformdirs.user_state_path("polhode-server"))
    every_s: float = _HOUR_S
    retention_s: float = 730.0 * DAY_S
    signing_keys: tuple[Path, ...] = ()
    publish_dir: Path | None = None
    formats: tuple[str, ...] = tuple(WRITERS)
    log_format: str = "text"

    def paths(self) -> tuple[Path, ...]:
        """The files and directories that a run uses."""
        files = (Path(own) for each in self.upstreams for own in each.mirrors if not values.is_url(own))
        ca_files = (each.ca_file for each in self.upstreams)
        return tuple(filter(None, (self.data_dir, self.publish_dir, *files, *ca_files)))


def load(path: Path | None) -> Config:
    """The settings in a file, or the defaults."""
    if path is None:
        return _config({}, Path())
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ConfigError(f"cannot read the configuration {path}: {error.strerror}") from error
    try:
        return _config(tomllib.loads(_decode(data)), path.absolute().parent)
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


def _config(table: dict[str, Any], folder: Path) -> Config:
    version = table.get("version", VERSION)
    if type(version) is not int:
        raise ConfigError(f"version: expected a whole number with no quotes, not {version!r}")
    if version != VERSION:
        raise ConfigError(
            f"version is {version!r}, and this release reads version {VERSION}; upgrade polhode"
        )
    path = partial(values.path, folder)
    inherited: _Readers = {
        "every": ("every_s", values.period),
        "timeout": ("timeout_s", values.period),
        "retry": ("retry_s", values.period),
        "max_size": ("max_bytes", values.size),
        "proxy": ("proxy", values.proxy),
        "ca_file": ("ca_file", path),
    }
    of_upstream: _Readers = {
        "mirrors": ("mirrors", partial(values.one_or_more, partial(values.mirror, folder))),
        "max_age": ("max_age_s", partial(values.limit, "none")),
        "lag": ("lag_s", values.duration),
        "window": ("window_s", values.window),
    }
    of_server: _Readers = {
        "version": ("version", int),
        "upstream": ("upstreams", _tables),
        "method": ("method", partial(values.choice, METHODS)),
        "harmonics": ("harmonics", partial(values.harmonics, folder)),
        "host": ("host", values.text),
        "port": ("port", values.port),
        "data_dir": ("data_dir", path),
        "retention": ("retention_s", partial(values.limit, "forever")),
        "signing_keys": ("signing_keys", partial(values.one_or_more, path)),
        "publish_dir": ("publish_dir", path),
        "formats": ("formats", _formats),
        "log_format": ("log_format", partial(values.choice, LOG_FORMATS)),
    }
    settings = _read(table, of_server | inherited, "", of_upstream)
    settings.pop("version", None)
    defaults = {name: settings.pop(name) for name, _ in inherited.values() if name in settings}
    upstreams = []
    for name, own in settings.pop("upstreams", {}).items():
        chosen = _read(own, of_upstream | inherited, f"upstream.{name}.", of_server)
        if "mirrors" not in chosen:
            raise ConfigError(f'upstream.{name} needs mirrors = ["URL or file", ...]')
        upstreams.append(Upstream(name, **(defaults | chosen)))
    if not upstreams:
        settings.setdefault("method", "splice")
        upstreams = [Upstream(file.name, (str(file),), **defaults) for file in installed.paths()]
    if "harmonics" in settings:
        if any(each.name.lower() == "harmonics" for each in upstreams):
            raise ConfigError("harmonics and upstream.harmonics are the same thing; keep one")
        if isinstance(settings["harmonics"], tuple):
            upstreams.append(Upstream("harmonics", settings.pop("harmonics"), **defaults))
    return Config(tuple(upstreams), every_s=defaults.get("every_s", _HOUR_S), **settings)


_Readers = dict[str, tuple[str, Callable[[Any], Any]]]  # key: the field it sets, and how it is read


def _read(table: Mapping[str, Any], readers: _Readers, prefix: str, elsewhere: _Readers) -> dict[str, Any]:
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


def _advice(key: str, value: Any, readers: _Readers, prefix: str, elsewhere: _Readers) -> str:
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


def _formats(value: Any) -> tuple[str, ...]:
    return () if value == [] else values.one_or_more(partial(values.choice, tuple(WRITERS)), value)
