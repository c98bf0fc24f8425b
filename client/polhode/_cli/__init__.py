"""The `polhode` command."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from polhode_shared.errors import PolhodeError
from polhode_shared.files.safe_text import printable

from .. import __version__
from . import delivery, evaluate, export, plot, relativity


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would stop working when an option is added.
        keywords["allow_abbrev"] = False
        super().__init__(**keywords)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # -7e1 and -1d are values, not options

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"polhode: error: {printable(message)}. See {self.prog} --help\n")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="polhode", description="Earth orientation parameters and rotation matrices.")
    parser.add_argument("--version", action="version", version=f"polhode {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)
    for module in (evaluate, delivery, export, relativity, plot):
        module.add_commands(commands)
    args, unknown = parser.parse_known_args(_with_whole_times(sys.argv[1:] if argv is None else argv))
    if unknown:  # the command's help is the one that lists its options
        commands.choices[args.command].error(f"unrecognized arguments: {' '.join(unknown)}")
    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115 - None if it was closed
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


def _with_whole_times(words: Sequence[str]) -> list[str]:
    """The shell splits 2024-03-01 06:00 in two, unless it is quoted."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"\d{4}[-/.\d]+", joined[-1]) and re.match(r"\d\d?:\d\d", word):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _report(kind: str, what: object) -> None:
    print(f"polhode: {kind}: {printable(str(what))}", file=sys.stderr)
