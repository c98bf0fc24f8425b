"""`polhode export`: the message as a file, in its own format or in one that other tools read."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from polhode_shared.errors import ArgumentError, SourceError
from polhode_shared.units import DAY_NS
from polhode_shared.writers import WRITERS

from .common import add_source_arguments, source_of

if TYPE_CHECKING:
    from polhode_shared.message import Message

    from .common import Commands

_MESSAGE, _MESSAGE_FILE_NAME = "message", "eop.polhode"
_EXTRAPOLATED_DAYS = 730  # with no more leap seconds, UT1 - UTC would later outgrow its columns
_CAN_EXTRAPOLATE = ("finals2000a", "celestrak", "celestrak-csv")
_BY_FILE_NAME = {writer.file_name.lower(): name for name, writer in WRITERS.items()}


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("export", help="write the data to a file, for polhode or for another tool")
    target = parser.add_mutually_exclusive_group()
    target.add_argument("file", nargs="?", metavar="FILE", help="the same as --output")
    target.add_argument(
        "-o", "--output", metavar="FILE", help="a file or directory (default: standard output)"
    )
    parser.add_argument(
        "--format",
        type=_format_name,
        choices=(_MESSAGE, *WRITERS),
        help="default: the one that FILE is named for, else the message, with its id and signatures",
    )
    add_source_arguments(parser)
    parser.set_defaults(run=_export)


def _format_name(text: str) -> str:
    return _BY_FILE_NAME.get(text.lower(), text.lower())


def _export(args: argparse.Namespace) -> None:
    given = args.file if args.output is None else args.output
    args.format = args.format or _format_of(given or "")
    path = _destination(args, given)
    data = _content(args)
    if path is None:
        sys.stdout.buffer.write(data)
    else:
        _write(path, data)


def _format_of(given: str) -> str:
    """A file that other tools will take for theirs must not get the binary message."""
    path = Path(given.lower())
    if path.suffix in (".csv", ".txt") and path.name not in _BY_FILE_NAME:
        raise ArgumentError(f"the message is binary, and {given} is named as text. Choose a --format")
    return "ners" if path.suffix == ".ners" else _BY_FILE_NAME.get(path.name, _MESSAGE)


def _destination(args: argparse.Namespace, given: str | None) -> Path | None:
    """None for standard output."""
    writer = WRITERS.get(args.format)
    if given is None or given == "-":
        if sys.stdout.isatty() and not (writer and writer.content_type.startswith("text/")):
            raise ArgumentError("this format is binary. Name a file with -o")
        return None
    path = Path(given)
    if path.is_dir() or given.endswith("/"):
        path /= writer.file_name if writer else _MESSAGE_FILE_NAME
    sources = [Path(source) for source in args.source or () if "://" not in source]
    if path.is_file() and any(source.exists() and source.samefile(path) for source in sources):
        raise ArgumentError(f"{path} is also the source, and would be lost. Name another file")
    return path


def _content(args: argparse.Namespace) -> bytes:
    from .._load import load_message

    if args.extrapolate and args.format == _MESSAGE:
        raise ArgumentError("a message is exported unchanged. Use --extrapolate where it is loaded")
    if args.extrapolate and args.format not in _CAN_EXTRAPOLATE:
        raise ArgumentError(f"{args.format} cannot hold an extrapolation. Use {', '.join(_CAN_EXTRAPOLATE)}")
    source, keywords = source_of(args)
    loaded = load_message(source, **keywords)
    if args.format == _MESSAGE:
        return loaded.to_bytes()
    return WRITERS[args.format].write(_extended(loaded.message) if args.extrapolate else loaded.message)


def _extended(message: Message) -> Message:
    from polhode_shared.message.track import rows_of
    from polhode_shared.models.extrapolate import extend

    longer, stop_ns = extend(message), message.rotation.tai_ns[-1] + _EXTRAPOLATED_DAYS * DAY_NS
    return replace(
        longer, rotation=rows_of(longer.rotation, longer.rotation.tai_ns <= stop_ns), id=message.id
    )


def _write(path: Path, data: bytes) -> None:
    from polhode_shared.files import atomic

    try:
        atomic.write_output(path, data)
    except OSError as error:
        raise SourceError(f"cannot write {path}: {error.strerror}. Name another file") from None
