"""The `polhode` command."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NoReturn

from polhode_shared.errors import PolhodeError
from polhode_shared.text import printable

from .. import __version__

_COMMAND_MODULES = ("evaluate", "delivery", "export", "relativity", "plot")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would stop working when an option is added.
        keywords["allow_abbrev"] = False
        super().__init__(**keywords)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"polhode: error: {printable(message)}. See {self.prog} --help\n")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="polhode", description="Earth orientation parameters and rotation matrices.")
    parser.add_argument("--version", action="version", version=f"polhode {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMAND_MODULES:
        if find_spec(f"{__name__}.{name}"):
            import_module(f"{__name__}.{name}").add_commands(commands)
    args = parser.parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            status: int | None = args.run(args)
            sys.stdout.flush()
            return status or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
        return 141
    except KeyboardInterrupt:
        return 130
    except (PolhodeError, OSError, Warning) as error:
        _report("error", error)
        return 1


def _report(kind: str, what: object) -> None:
    print(f"polhode: {kind}: {printable(str(what))}", file=sys.stderr)
