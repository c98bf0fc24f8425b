"""The five programs. Each prints results to stdout and trouble to stderr, and exits with 1 on failure."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from polhode_shared.command_line import Parser, run
from polhode_shared.errors import PolhodeWarning
from polhode_shared.files.safe_text import printable

from . import _dates
from ._client import Client
from ._config import DEFAULT_PATH, read_config
from ._errors import choice, number
from ._header import header_lines
from ._parameters import PARAMETERS, PARAMETERS_NOW, evaluate, fortran_text, list_directed_text
from ._pointing import point, sighting
from ._series import SERIES, table

Arguments: TypeAlias = Sequence[str] | None
_LAYOUT = "YYYY.MM.DD-hh:mm:ss.sss or its first fields"
_DATE = f"{_LAYOUT}, in TAI"
_SPAN = "print the first epoch, the end of the forecast and the end of the long-term prediction"


def _program(lines: Callable[[Parser, Arguments], Iterator[str]]) -> Callable[[Arguments], int]:
    name = lines.__name__

    def print_lines(arguments: Arguments) -> None:
        warnings.simplefilter("default", PolhodeWarning)
        parser = Parser(prog=name, description=lines.__doc__)
        parser.add_argument("-c", metavar="config", help=f"by default $NERS_CONFIG, else {DEFAULT_PATH}")
        for line in lines(parser, arguments):
            print(line, flush=True)

    def main(arguments: Arguments = None) -> int:
        return run(name, lambda: print_lines(arguments), usage_status=1, closed_pipe_status=1)

    return main


@_program
def ners_eop(parser: Parser, arguments: Arguments) -> Iterator[str]:
    """Print Earth orientation parameters at one epoch."""
    parser.add_argument("-p", metavar="name", help=f"one of {', '.join(PARAMETERS)}; by default ut1mtai")
    parser.add_argument("-t", metavar="date", help=f"{_DATE} (for utcmtai, UTC); by default now")
    parser.add_argument(
        "-v", metavar="level", type=int, default=0, help="1: show the date; 2: and the source"
    )
    parser.add_argument("-r", action="store_true", help=_SPAN)
    parser.add_argument("-i", action="store_true", help="print the message's header")
    args = parser.parse_args(arguments)
    name = choice("-p", "ut1mtai" if args.p is None else args.p, PARAMETERS)
    date = "now" if args.t is None else args.t
    time = _dates.parse(date, _scale_of(name))
    client = _client(args.c, args.v)
    if args.v >= 2:
        yield f"NERS_CONFIG= {printable(client.config.path or 'none')}"
    if args.i:
        yield from header_lines(client)
    if args.r:
        yield _span(client)
    if (args.i or args.r) and args.p is None:
        return
    tai_ns = client.tai_ns(time)
    values = evaluate(client, (PARAMETERS_NOW if args.t is None else PARAMETERS)[name], tai_ns)[0].tolist()
    if args.t is None and args.v <= 0:
        yield list_directed_text(values)
    else:  # NERS repeats the date given under this label, even one that it took for UTC
        shown_ns = tai_ns if _dates.is_now(date) else np.atleast_1d(time._count_ns)
        yield f"TAI: {_dates.calendar(shown_ns)[0]} EOP:{fortran_text(values, 12)}"


@_program
def ners_eopser(parser: Parser, arguments: Arguments) -> Iterator[str]:
    """Print a series of Earth orientation parameters."""
    parser.add_argument("-p", metavar="name", help=f"one of {', '.join(SERIES)}")
    parser.add_argument("-b", metavar="start", help=_DATE)
    parser.add_argument("-e", metavar="stop", help="a date, now, futureNd, or end for the forecast's end")
    parser.add_argument("-s", metavar="seconds", help="the step")
    parser.add_argument("-v", metavar="level", type=int, default=0, help="2: name the source on stderr")
    parser.add_argument("-r", action="store_true", help=_SPAN)
    args = parser.parse_args(arguments)
    if args.r:
        yield _span(_client(args.c, args.v))
        return
    if missing := [f"-{flag}" for flag in "pbes" if getattr(args, flag) is None]:
        parser.error(f"a series needs {', '.join(missing)}")
    name, step_s = choice("-p", args.p, SERIES), number("-s", args.s)
    start, stop = _dates.parse(args.b), _dates.parse_stop(args.e)
    client = _client(args.c, args.v)
    stop_ns = client.span_ns[1] if stop is None else client.tai_ns(stop)[0]
    yield from table(client, name, int(client.tai_ns(start)[0]), int(stop_ns), step_s)


@_program
def ners_azelha(parser: Parser, arguments: Arguments) -> Iterator[str]:
    """Print a source's azimuth, elevation and hour angle in radians, and their rates per second."""
    parser.add_argument("date", help=_DATE)
    for name in ("x", "y", "z"):
        parser.add_argument(name, help="the station's terrestrial coordinate, in metres")
    for name in ("ra", "dec"):
        parser.add_argument(name, help="the source's J2000 coordinate, in radians")
    parser.add_argument("refraction", nargs="?", help="none (the default), optic or radio")
    args = parser.parse_args(arguments)
    time = _dates.parse(args.date)
    sight = sighting((args.x, args.y, args.z), args.ra, args.dec, args.refraction)
    client = _client(args.c)
    angles, rates = point(client, client.tai_ns(time), sight)
    yield "  ".join(f"{angle:13.10f}" for angle in angles) + " ".join(fortran_text([r], 10) for r in rates)


@_program
def utcmtai(parser: Parser, arguments: Arguments) -> Iterator[str]:
    """Print UTC - TAI in seconds."""
    seconds = _one_number(parser, arguments, "utcmtai")
    yield f"{seconds:.7f}" if seconds % 1 else f"{seconds:.1f}"  # UTC drifted until 1972


@_program
def ut1mtai(parser: Parser, arguments: Arguments) -> Iterator[str]:
    """Print UT1 - TAI in seconds."""
    yield f"{_one_number(parser, arguments, 'ut1mtai'):10.6f}"


def _one_number(parser: Parser, arguments: Arguments, name: str) -> float:
    scale = _scale_of(name)
    parser.add_argument(
        "date", nargs="?", default="now", help=f"{_LAYOUT}, in {scale.upper()}; by default now"
    )
    args = parser.parse_args(arguments)
    time = _dates.parse(args.date, scale)
    client = _client(args.c)
    return float(evaluate(client, PARAMETERS[name], client.tai_ns(time))[0, 0])


def _scale_of(name: str) -> str:
    """The scale of the date at which a parameter is asked for."""
    return "utc" if name == "utcmtai" else "tai"


def _client(config_path: str | None, verbosity: int = 0) -> Client:
    client = Client(read_config(config_path))
    if verbosity >= 2:
        print(printable(f"message {client.held.message.id} from {client.held.origin}"), file=sys.stderr)
    return client


def _span(client: Client) -> str:
    return " ".join(_dates.calendar(client.span_ns, decimals=1))
