"""The `polhode` command."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from typing import Any

from polhode_shared import command_line

from .. import __version__
from .._time.names import SCALE_BY_NAME
from . import delivery, evaluate, export, plot, relativity


class _Parser(command_line.Parser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would stop working when an option is added.
        super().__init__(**keywords | {"allow_abbrev": False})


def main(argv: Sequence[str] | None = None) -> int:
    words = _with_whole_times(sys.argv[1:] if argv is None else argv)
    return command_line.run("polhode", lambda: _run(words), error_label="error: ")


def _run(words: Sequence[str]) -> int | None:
    parser = _Parser(
        prog="polhode",
        description="Tell how the Earth is oriented: its parameters, and the rotation from ground to sky.",
        epilog="Try polhode eop 2024-03-01. For today's data, add --source live. "
        "Run polhode COMMAND --help for a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"polhode {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)
    for module in (evaluate, relativity, delivery, export, plot):
        module.add_commands(commands)
    args, unknown = parser.parse_known_args(words)
    if unknown:  # the command's help is the one that lists its options
        commands.choices[args.command].error(f"unrecognized arguments: {' '.join(unknown)}")
    status: int | None = args.run(args)
    return status


def _with_whole_times(words: Sequence[str]) -> list[str]:
    """The shell splits 2024-03-01 06:00 GPST in three, unless it is quoted."""
    joined: list[str] = []
    for word in words:
        before = joined[-1] if joined else ""
        is_clock = re.fullmatch(r"\d{4}[-/.\d]+", before) and re.match(r"\d\d?:\d\d(?!\d)", word)
        if is_clock or (re.match(r"\d{4}[-/.:]\d", before) and word.lower() in SCALE_BY_NAME):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined
