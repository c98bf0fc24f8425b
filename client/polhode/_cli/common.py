"""Options and output that the commands share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from polhode_shared.errors import ArgumentError

from .._load import load
from .._output.records import FORMATS, record_text, table_text
from .._time import Time
from .._time.names import SCALE_BY_NAME
from .._time.ranges import parse_step, time_range
from .._time.scales import SCALES

if TYPE_CHECKING:
    from .._earth import Earth

    Commands: TypeAlias = argparse._SubParsersAction[Any]

MAX_ROWS = 50_000_000
_ROWS_AT_ONCE = 20_000
_Epochs = TypeVar("_Epochs", Time, range)


def add_command(
    commands: Commands, name: str, run: Callable[..., int | None], summary: str, more: str, operands: str = ""
) -> argparse.ArgumentParser:
    """The usage line shows only the `operands`, since the options would fill ten lines."""
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}. {more}",
        usage=f"%(prog)s [options] {operands}".rstrip(),
    )
    parser.set_defaults(run=run)
    return parser


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("which data to use").add_argument
    add(
        "--source",
        action="append",
        help="embedded (the installed IERS files), live (today's public data), iers (the IERS's alone), "
        "nasa, a URL or a file. Repeat it for mirrors, or for files to join "
        "(default: $POLHODE_URL, or else embedded)",
    )
    add(
        "--method",
        choices=("splice", "combine"),
        help="splice takes each day from the best file; combine weighs all the files and makes a forecast",
    )
    add(
        "--fill",
        action="append",
        metavar="SOURCE",
        help="take the columns and days that --source lacks from this source",
    )
    add(
        "--fallback",
        action="append",
        metavar="SOURCE",
        help="use this source if --source does not answer and is not cached",
    )
    add("--extrapolate", action="store_true", help="give estimates for times outside the data")
    add(
        "--harmonics-model",
        metavar="NAME",
        help="the model of the daily tides H(t): iers2010 or desai2016 (default: the source's own)",
    )
    add("--id", help="use exactly the data with this id, as an earlier result printed it")
    add("--as-of", metavar="TIME", help="use the data that the server had at this time")
    add("--key", action="append", help="require a signature by this public key, or by a key in this file")
    add("--max-age", metavar="DURATION", help="count data as stale if older than this, such as 36h or 7d")
    add(
        "--on-stale",
        choices=("warn", "raise", "ignore"),
        default="warn",
        help="whether stale data give a warning (the default), an error or nothing",
    )
    add = parser.add_argument_group("downloads").add_argument
    add("--offline", action="store_true", help="download nothing, and use the cache")
    add("--timeout", metavar="DURATION", help="the longest wait for all downloads together, such as 10s")
    add("--ca-file", metavar="FILE", help="trust the PEM certificates in this file, and not the system's")
    add("--proxy", metavar="URL", help="the proxy to use (default: $https_proxy or $http_proxy)")


def source_of(args: argparse.Namespace) -> tuple[Any, dict[str, Any]]:
    """The arguments of `load`."""
    names = (
        "offline",
        "extrapolate",
        "id",
        "as_of",
        "on_stale",
        "ca_file",
        "proxy",
        "method",
        "fill",
        "fallback",
    )
    keywords = {name: getattr(args, name) for name in names}
    keywords |= {"keys": args.key, "harmonics": args.harmonics_model}
    for name in ("max_age", "timeout"):
        if (text := getattr(args, name)) is not None:
            keywords[name] = parse_step(text, "--" + name.replace("_", "-")) / 1e9
    return args.source[0] if args.source and len(args.source) == 1 else args.source, keywords


def load_earth(args: argparse.Namespace) -> Earth:
    source, keywords = source_of(args)
    return load(source, **keywords)


def add_format_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=FORMATS,
        default="text",
        help="text, the default, rounds numbers; json and csv keep every digit",
    )


def add_scale_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scale",
        type=_scale,
        choices=SCALES,
        metavar="SCALE",
        help=f"the time scale of the times that you give: {', '.join(SCALES)} (default: utc)",
    )


def _scale(name: str) -> str:
    return SCALE_BY_NAME.get(name.lower(), name)


def add_range_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("start", metavar="START", help="the first time, such as 2024-03-01T06:00")
    parser.add_argument("stop", metavar="STOP", help="the last time, included if a step lands on it")
    parser.add_argument("step", metavar="STEP", help="the time between rows, such as 30s, 5min, 6h or 1d")
    add_scale_argument(parser)


def time_of(text: str, scale: str | None, earth: Earth) -> Time:
    """`scale` is that of the text, or the one on which to give `now`."""
    if text.strip().lower() == "now":
        return Time.now().to(scale or "utc", earth)
    time = Time(text, scale)
    if time.iso == "NaT":
        raise ArgumentError(f"{text!r} is not a valid time: write it like 2024-03-01T06:00:00")
    return time


def range_of(args: argparse.Namespace, earth: Earth) -> Time:
    start, stop = (time_of(text, args.scale, earth) for text in (args.start, args.stop))
    return time_range(start, stop, parse_step(args.step), earth._message.leaps, MAX_ROWS)


def in_pieces(times: _Epochs) -> Iterator[_Epochs]:
    """A long series a piece at a time, with progress on a terminal that is not showing the rows."""
    # Any two neighbours need the same decimals of a second, but a last row alone may need fewer.
    cuts = [0, *range(_ROWS_AT_ONCE, len(times) - 1, _ROWS_AT_ONCE), len(times)]
    pieces = (times[start:stop] for start, stop in pairwise(cuts))
    if len(cuts) == 2 or not sys.stderr.isatty() or sys.stdout.isatty():
        yield from pieces
        return
    from tqdm import tqdm  # noqa: PLC0415 - for a terminal only

    with tqdm(total=len(times), unit=" rows", unit_scale=True, leave=False) as progress:
        for piece in pieces:
            yield piece
            progress.update(len(piece))


def print_record(record: Mapping[str, Any], format: str) -> None:
    sys.stdout.write(record_text(record, format))


def print_rows(pieces: Iterable[Mapping[str, Any]], format: str) -> None:
    """One table from pieces, each a mapping of the same column names to arrays or lists."""
    sys.stdout.writelines(table_text(pieces, format))
