"""`~/.ners_config`: lines of `KEY: value`, with comments after `#`."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from polhode_shared.errors import ConfigError, PolhodeError
from polhode_shared.files.decoding import decode
from polhode_shared.files.safe_text import printable

from .._load.request.sources import identify
from ._errors import choice, number

DEFAULT_PATH = "~/.ners_config"
_MAX_BYTES = 65_536
_MAX_URLS = 8


@dataclass(frozen=True)
class NersConfig:
    """Each field is the key of that name. Times are in seconds."""

    urls: tuple[str, ...] = ()
    fcs_file: str | None = None
    age_fcs: float = 2000.0
    ltp_usage: str = "warning"
    on_fail_to_read: str = "warning"
    conn_timeout: float = 2.0
    read_timeout: float = 2.0
    lock_timeout: float = 8.0
    n_tries: int = 3
    path: str | None = field(default=None, compare=False)  # of the file that was read


def read_config(path: str | None = None) -> NersConfig:
    """The file that is named, else the one that NERS_CONFIG names, else the user's own if there is one."""
    named = os.environ.get("NERS_CONFIG", "").strip() or None if path is None else path
    name = os.path.expanduser(DEFAULT_PATH if named is None else named)
    try:
        with open(name, "rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        if named is None and not os.path.lexists(name):
            return NersConfig()
        advice = "Check NERS_CONFIG" if path is None and named else "Check the path"
        raise ConfigError(f"cannot read the configuration {name}: {error.strerror}. {advice}") from None
    if len(data) > _MAX_BYTES:
        raise ConfigError(f"{name}: over {_MAX_BYTES} bytes, too large for a configuration. Check the path")
    return parse_config(data, name)


def parse_config(data: bytes, name: str) -> NersConfig:
    is_unicode = b"\0" in data or data.decode(errors="ignore").encode() == data  # UTF-16 has zero bytes
    urls: list[str] = []
    settings: dict[str, Any] = {}
    for line_number, line in enumerate(decode(data, name).split("\n"), 1):
        try:
            if content := line.partition("#")[0].strip():
                if not (is_unicode or content.isascii()):
                    raise ConfigError("its letters are in an unknown code page. Save the file as UTF-8")
                key, value = _setting(content)
                if key == "URL":
                    urls.append(value)
                elif key not in _UNUSED:
                    settings[key.lower()] = value
            if len(urls) > _MAX_URLS:
                raise ConfigError(f"there may be at most {_MAX_URLS} URL lines")
        except PolhodeError as error:
            raise ConfigError(printable(f"{name}, line {line_number}: {error}")) from None
    return NersConfig(tuple(dict.fromkeys(urls)), **settings, path=name)


def _setting(line: str) -> tuple[str, Any]:
    key, _, value = (part.strip() for part in line.partition(":"))
    key = key.upper()
    if key not in _READERS:
        raise ConfigError(f"expected KEY: value, where KEY is one of {', '.join(_READERS)}")
    if value.startswith(("'", '"')):
        if not value.endswith(value[0]):
            raise ConfigError(f"the quote after {key} is not closed. A # starts a comment even inside quotes")
        value = value[1:-1]
    if not value or not value.isprintable():
        raise ConfigError(f"{key} needs one value, with no control characters")
    return key, _READERS[key](key, value)


def _mirror(key: str, value: str) -> str:
    """The address or path of a message. One that names no file is a directory holding eop.ners."""
    is_path = value.startswith(("/", "~", "."))
    if not is_path and " " in value:
        raise ConfigError(f"{key} takes one address. Give each mirror its own line")
    source = identify(value if is_path or "://" in value else f"http://{value}")
    location = source.locations[0]
    if not source.is_remote:
        return os.path.join(location, "eop.ners") if os.path.isdir(location) else location
    address = urlsplit(location)
    return location if address.query or "." in address.path.rpartition("/")[2] else f"{location}/eop.ners"


def _path(key: str, value: str) -> str:
    return os.path.abspath(os.path.expanduser(value))


def _timeout_s(key: str, value: str) -> float:
    if not 0 < (seconds := number(key, value)) <= 3600:
        raise ConfigError(f"{key} must be above zero and at most 3600 seconds, not {seconds:g}")
    return seconds


def _tries(key: str, value: str) -> int:
    if (tries := number(key, value)) not in range(1, 1001):
        raise ConfigError(f"{key} must be a whole number from 1 to 1000, not {tries:g}")
    return int(tries)


def _policy(key: str, value: str) -> str:
    """NERS has `silent` for one key and `ignore` for the other. Both keys take both."""
    return choice(key, value, ("stop", "warning", "silent", "ignore")).replace("ignore", "silent")


_READERS: dict[str, Callable[[str, str], Any]] = {
    "URL": _mirror,
    "FCS_FILE": _path,
    "LEAPSEC_FILE": _path,
    "AGE_FCS": number,
    "AGE_SPL": number,
    "LTP_USAGE": _policy,
    "ON_FAIL_TO_READ": _policy,
    "CONN_TIMEOUT": _timeout_s,
    "READ_TIMEOUT": _timeout_s,
    "LOCK_TIMEOUT": _timeout_s,
    "N_TRIES": _tries,
}
_UNUSED = ("LEAPSEC_FILE", "AGE_SPL")  # leap seconds come with the message, and there is no spline buffer
