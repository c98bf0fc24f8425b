"""Structured logs: one event a line, as key=value pairs or as JSON."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

from ..command_line import cause_of

_FAULTS_SHOWN = 3
_LOGGER = logging.getLogger("polhode_server")
_IS_HEARD = ContextVar("polhode_logs", default=True)
_LOGGER.addFilter(lambda _: _IS_HEARD.get())


@contextmanager
def silenced() -> Iterator[None]:
    """For this thread. A library's caller is told by warnings, and its own log is not the place for these."""
    token = _IS_HEARD.set(False)
    try:
        yield
    finally:
        _IS_HEARD.reset(token)


def info(event: str, **fields: object) -> None:
    _LOGGER.info(event, extra={"fields": fields})


def warning(event: str, **fields: object) -> None:
    _LOGGER.warning(event, extra={"fields": fields})


def error(event: str, **fields: object) -> None:
    _LOGGER.error(event, extra={"fields": fields})


def describe(fault: BaseException) -> str:
    """One printable line for any exception."""
    return "".join(letter if letter.isprintable() else " " for letter in cause_of(fault))


def in_one_line(faults: Iterable[str | None]) -> str:
    """The first few. In an outage every issue of every upstream fails alike."""
    distinct = list(dict.fromkeys(filter(None, faults)))
    if len(distinct) > _FAULTS_SHOWN:
        distinct[_FAULTS_SHOWN:] = [f"and {len(distinct) - _FAULTS_SHOWN} more"]
    return "; ".join(distinct)


class _Formatter(logging.Formatter):
    def __init__(self, log_format: str) -> None:
        super().__init__()
        self._as_json = log_format == "json"

    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "time": f"{datetime.fromtimestamp(record.created, UTC):%Y-%m-%dT%H:%M:%S.%f}"[:-3] + "Z",
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {"logger": record.name}),
        }
        if record.exc_info and record.exc_info[1]:
            fields["reason"] = describe(record.exc_info[1])
        if self._as_json:
            return json.dumps(fields, default=str)
        return " ".join(f"{key}={_quoted(str(value))}" for key, value in fields.items())


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[\w.:/+-]+", text, re.ASCII) else json.dumps(text)


def start(log_format: str, level: int = logging.INFO) -> None:
    """Send this process's events, and other libraries' warnings, to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(log_format))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    _LOGGER.setLevel(level)
