"""What every command shares: its argument parser, one line for an error or a warning, and its exit status."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from collections.abc import Callable
from typing import Any, NoReturn

from .errors import PolhodeError
from .files.safe_text import printable

# As a shell reports an end by SIGINT and by SIGPIPE.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


class UsageError(PolhodeError):
    """The words of a command line do not fit the command."""


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # -7e1, -4.8D6 and -1d are values, not options

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See {self.prog} --help")


def run(
    program: str,
    work: Callable[[], int | None],
    *,
    error_label: str = "",
    usage_status: int = 2,
    closed_pipe_status: int = _PIPE_CLOSED,
) -> int:
    """The exit status of `work`. Whatever goes wrong is told in one line on standard error."""

    def tell(label: str, text: object) -> None:
        print(f"{program}: {label}{printable(str(text))}", file=sys.stderr)

    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115 - None if it was closed
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell("warning: ", message)
            status = work()
            sys.stdout.flush()
            return status or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
        return closed_pipe_status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (PolhodeError, OSError, MemoryError, Warning) as error:
        tell(error_label, cause_of(error))
        return usage_status if isinstance(error, UsageError) else 1


def cause_of(fault: BaseException) -> str:
    """Any exception in words."""
    if isinstance(fault, MemoryError):
        return "out of memory. Allow this process more, or give it less data at once"
    if isinstance(fault, OSError) and fault.strerror:
        return f"{fault.filename}: {fault.strerror}" if fault.filename else fault.strerror
    return str(fault) if isinstance(fault, PolhodeError | Warning) else f"{type(fault).__name__}: {fault}"
