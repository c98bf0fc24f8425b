"""`polhode export`: the message as a file, in its own format or in one that other tools read."""

from __future__ import annotations

import argparse
import re
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from polhode_shared.errors import ArgumentError, PolhodeWarning, SourceError
from polhode_shared.files import atomic
from polhode_shared.models.early import extend_back
from polhode_shared.models.extrapolate import extend
from polhode_shared.units import DAY_NS
from polhode_shared.writers import BINARY, WRITERS, Writer
from polhode_shared.writers.span import WHOLE, Span

from .._earth import Earth
from .._load import load_message
from .common import add_command, add_scale_argument, add_source_arguments, source_of, time_of

if TYPE_CHECKING:
    from polhode_shared.message import Message

    from .common import Commands

_MESSAGE, _MESSAGE_FILE_NAME = "message", "eop.polhode"
_EXTRAPOLATED_DAYS = 730  # unless a stop is given
_BY_FILE_NAME = {writer.file_name.lower(): name for name, writer in WRITERS.items()}
_BY_SUFFIX = {".ners": "ners", ".bpc": "spice-pck", ".tls": "spice-lsk"}
_BY_PATTERN = {
    r"[a-z]{3}\d{5}(_\d\d)?\.erp|\w+_erp\.erp": "igs-erp",  # igs22267.erp, and the long names of 2022 on
    r"eopc04_(08|14)(_iau2000)?\.62-now": "c04-14",  # as GMAT names it
}


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "export",
        _export,
        "write the data to a file, for polhode or for another tool",
        "A usual name, such as earth.bpc or finals2000A.all, chooses the format. Any other name gets "
        "polhode's own format, the message.",
        "[-o FILE]",
    )
    target = parser.add_mutually_exclusive_group()
    target.add_argument("file", nargs="?", metavar="FILE", help="the same as --output")
    target.add_argument(
        "-o", "--output", metavar="FILE", help="a file or directory (default: standard output)"
    )
    parser.add_argument(
        "--format",
        type=_format_name,
        choices=(_MESSAGE, *WRITERS),
        metavar="FORMAT",
        help=f"{', '.join((_MESSAGE, *WRITERS))} (default: by the name of FILE)",
    )
    parser.add_argument("--start", metavar="TIME", help="the first time to cover (default: that of the data)")
    parser.add_argument("--stop", metavar="TIME", help="the last time to cover (default: that of the data)")
    add_scale_argument(parser)
    add_source_arguments(parser)


def _format_name(text: str) -> str:
    name = text.lower()
    return _BY_FILE_NAME.get(name) or _BY_SUFFIX.get(f".{name}", name)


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
    """A file that other tools will take for theirs must not get the binary message in silence."""
    path = Path(given.lower())
    if named := _BY_FILE_NAME.get(path.name) or _BY_SUFFIX.get(path.suffix):
        return named
    for pattern, name in _BY_PATTERN.items():
        if re.fullmatch(pattern, path.name):
            return name
    if path.suffix == ".erp":
        text = f"{given} gets polhode's binary message. For an ERP file add --format igs-erp or calc-solve"
        warnings.warn(text, PolhodeWarning, stacklevel=1)
    if path.suffix in (".csv", ".txt"):
        raise ArgumentError(f"the message is binary, and {given} is named as text. Choose a --format")
    return _MESSAGE


def _destination(args: argparse.Namespace, given: str | None) -> Path | None:
    """None for standard output."""
    writer = WRITERS.get(args.format)
    if given is None or given == "-":
        if sys.stdout.isatty() and (writer is None or writer.content_type == BINARY):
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
    _check_options(args)
    source, keywords = source_of(args)
    loaded = load_message(source, **keywords)
    if args.format == _MESSAGE:
        return loaded.to_bytes()
    message, span = loaded.message, _span(args, loaded.message)
    if args.extrapolate:
        message, span = _extended(message, span, WRITERS[args.format])
    return WRITERS[args.format].write(message, span)


def _check_options(args: argparse.Namespace) -> None:
    if args.extrapolate and args.format == _MESSAGE:
        raise ArgumentError("a message is exported unchanged. Use --extrapolate where it is loaded")
    extending = [name for name, writer in WRITERS.items() if writer.takes_extrapolation]
    if args.extrapolate and args.format not in extending:
        raise ArgumentError(f"{args.format} cannot hold an extrapolation. Use {', '.join(extending)}")
    cutting = [name for name, writer in WRITERS.items() if writer.takes_span]
    if (args.start, args.stop) != (None, None) and args.format not in cutting:
        raise ArgumentError(
            f"the format {args.format} is written whole. Leave out --start and --stop, "
            f"or use one of these formats: {', '.join(cutting)}"
        )


def _span(args: argparse.Namespace, message: Message) -> Span:
    if (args.start, args.stop) == (None, None):
        return WHOLE
    earth = Earth(message, args.extrapolate)

    def tai_ns(text: str | None) -> int | None:
        return None if text is None else int(time_of(text, args.scale, earth).to("tai", earth)._count_ns)

    return Span(tai_ns(args.start), tai_ns(args.stop))


def _extended(message: Message, span: Span, writer: Writer) -> tuple[Message, Span]:
    """Unless the span asks for more, the message goes no further back, and two years further on."""
    first_ns, last_ns = message.rotation.tai_ns[[0, -1]].tolist()
    longer = extend(message)
    if writer.takes_early_rows and span.start_ns is not None and span.start_ns < first_ns:
        longer = extend_back(longer)
    return replace(longer, id=message.id), span._replace(
        usual=(first_ns, last_ns + _EXTRAPOLATED_DAYS * DAY_NS)
    )


def _write(path: Path, data: bytes) -> None:
    try:
        atomic.write_output(path, data)
    except OSError as error:
        raise SourceError(f"cannot write {path}: {error.strerror}. Name another file") from None
