"""The five programs. Each prints results to stdout and trouble to stderr, and exits with 1 on failure."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from polhode_shared.command_line import Parser, run
from polhode_shared.errors import PolhodeWarning
from polhode_shared.files.safe_text import printable
from polhode_shared.formats.parsing.ners_bytes import to_ns

from . import _dates
from ._client import Client
from ._config import DEFAULT_PATH, read_config
from ._errors import choice, number
from ._parameters import PARAMETERS, evaluate, fortran_text
from ._pointing import point, sighting
from ._series import SERIES, table

Arguments: TypeAlias = Sequence[str] | None
_DATE = "YYYY.MM.DD-hh:mm:ss.sss, in TAI"
_SPAN = "print the first epoch, the end of the forecast and the end of the long-term prediction"


def _program(lines: Callable[[Parser, Arguments], Iterator[str]]) -> Callable[[Arguments], int]:
    name = lines.__name__

    def print_lines(arguments: Arguments) -> None:
        warnings.simplefilter("default", PolhodeWarning)
        parser = Parser(prog=name, description=lines.__doc__)
        parser.add_argument("-c", metavar="config", help=f"a file to read in place of {DEFAULT_PATH}")
        for line in lines(parser, arguments):
            print(line, flush=True)

    def main(arguments: Arguments = None) -> int:
        return run(name, lambda: print_lines(arguments), usage_status=1, closed_pipe_status=1)

    return main


@_program
def ners_eop(parser: Parser, arguments: Arguments) -> Iterator[str]:
    """Print Earth orientation parameters at one epoch."""
    parser.add_argument("-p", metavar="name", default="ut1mtai", help=f"one of {', '.join(PARAMETERS)}")
    parser.add_argument("-t", metavar="date", default="now", help=f"{_DATE}; by default now")
    parser.add_argument("-v", metavar="level", type=int, default=1, help="from 2, name the source on stderr")
    parser.add_argument("-r", action="store_true", help=_SPAN)
    parser.add_argument("-i", action="store_true", help="print the message's header")
    args = parser.parse_args(arguments)
    columns, time = PARAMETERS[choice("-p", args.p, PARAMETERS)], _dates.parse(args.t)
    client = Client(read_config(args.c))
    if args.v >= 2:
        print(printable(f"message {client.held.message.id} from {client.held.origin}"), file=sys.stderr)
    if args.i:
        yield from _header(client)
    if args.r:
        yield _span(client)
    if not (args.i or args.r):
        tai_ns = client.tai_ns(time)
        values = evaluate(client, columns, tai_ns)[0].tolist()
        yield f"TAI: {_dates.calendar(tai_ns)[0]} EOP:{fortran_text(values, 12)}"


@_program
def ners_eopser(parser: Parser, arguments: Arguments) -> Iterator[str]:
    """Print a series of Earth orientation parameters."""
    parser.add_argument("-p", metavar="name", help=f"one of {', '.join(SERIES)}")
    parser.add_argument("-b", metavar="start", help=_DATE)
    parser.add_argument("-e", metavar="stop", help="a date, now or futureNd; it gets no row itself")
    parser.add_argument("-s", metavar="seconds", help="the step")
    parser.add_argument("-r", action="store_true", help=_SPAN)
    args = parser.parse_args(arguments)
    if args.r:
        yield _span(Client(read_config(args.c)))
        return
    if missing := [f"-{flag}" for flag in "pbes" if getattr(args, flag) is None]:
        parser.error(f"a series needs {', '.join(missing)}")
    name, step_s = choice("-p", args.p, SERIES), number("-s", args.s)
    ends = _dates.parse(args.b), _dates.parse_stop(args.e)
    client = Client(read_config(args.c))
    start_ns, stop_ns = (int(client.tai_ns(end)[0]) for end in ends)
    yield from table(client, name, start_ns, stop_ns, step_s)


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
    client = Client(read_config(args.c))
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
    yield f"{_one_number(parser, arguments, 'ut1mtai'):.7f}"


def _one_number(parser: Parser, arguments: Arguments, name: str) -> float:
    parser.add_argument("date", nargs="?", default="now", help=f"{_DATE}; by default now")
    args = parser.parse_args(arguments)
    time = _dates.parse(args.date)
    client = Client(read_config(args.c))
    return float(evaluate(client, PARAMETERS[name], client.tai_ns(time))[0, 0])


def _span(client: Client) -> str:
    return " ".join(_dates.calendar(client.span_ns, decimals=1))


def _header(client: Client) -> Iterator[str]:
    header = client.header
    dates = _dates.calendar(to_ns(list(header.epochs_s.values())))
    fields = {"format": header.version, **header.text, **dict(zip(header.epochs_s, dates, strict=True))}
    return (printable(f"{field + ':':27}{value}") for field, value in fields.items() if value)
