"""eop, matrix, series and sidereal."""

from __future__ import annotations

import argparse
import math
from functools import partial
from typing import Any

from polhode_shared.errors import ArgumentError

from .._earth import Earth
from .._earth.eop import status_at
from .._frames import FRAMES, check_frame
from .._output.records import eop_columns, matrix_columns
from .._time import Time
from . import common


def add_commands(commands: common.Commands) -> None:
    command = partial(common.add_command, commands)
    eop = command(
        "eop",
        _eop,
        "print the Earth orientation parameters (EOP) at one time",
        "They are the pole's x and y, UT1, the length of day, dX and dY. Each name ends in its unit, "
        "and a sigma is a likely error.",
        "[TIME]",
    )
    matrix = command(
        "matrix",
        _matrix,
        "print the rotation matrix at one time",
        "By default it turns a vector from the ITRS, which is fixed to the ground, into the GCRS, "
        "which is fixed to the sky.",
        "[TIME]",
    )
    series = command(
        "series",
        _series,
        "print a table of EOP or matrices",
        "It has a row for each step.",
        "START STOP STEP",
    )
    sidereal = command(
        "sidereal",
        _sidereal,
        "print sidereal time and the Earth rotation angle",
        "Sidereal time is that of Greenwich, unless you give --longitude.",
        "[TIME]",
    )
    for parser in (eop, matrix, sidereal):
        parser.add_argument(
            "time",
            metavar="TIME",
            nargs="?",
            default="now",
            help="such as 2024-03-01T06:00, 2024-03-01 06:00 GPST or MJD60370.25 (default: now)",
        )
        common.add_scale_argument(parser)
    common.add_range_arguments(series)
    series.add_argument("--matrix", action="store_true", help="print matrices in place of EOP")
    for parser in (matrix, series):
        parser.add_argument(
            "--from",
            dest="from_frame",
            metavar="FRAME",
            help=f"the vector's frame: {', '.join(FRAMES)} (default: itrs)",
        )
        parser.add_argument(
            "--to", dest="to_frame", metavar="FRAME", help="the result's frame (default: gcrs)"
        )
    sidereal.add_argument(
        "--longitude", type=float, default=0.0, metavar="DEGREES", help="your longitude, positive to the east"
    )
    for parser in (eop, matrix, series, sidereal):
        parser.add_argument(
            "--harmonics",
            action=argparse.BooleanOptionalAction,
            help="whether to include the daily tides H(t) (default: in matrices only)",
        )
        common.add_format_argument(parser)
        common.add_source_arguments(parser)


def _instant(args: argparse.Namespace) -> tuple[Earth, Time]:
    earth = common.load_earth(args)
    return earth, common.time_of(args.time, args.scale, earth)


def _matrix_options(args: argparse.Namespace) -> tuple[str, str, bool]:
    source = "itrs" if args.from_frame is None else check_frame("--from", args.from_frame)
    target = "gcrs" if args.to_frame is None else check_frame("--to", args.to_frame)
    return source, target, args.harmonics is not False


def _eop(args: argparse.Namespace) -> None:
    earth, time = _instant(args)
    columns = eop_columns(earth.eop(time, harmonics=bool(args.harmonics)))
    common.print_record(columns | {"id": earth.id}, args.format)


def _matrix(args: argparse.Namespace) -> None:
    earth, time = _instant(args)
    source, target, harmonics = _matrix_options(args)
    record = matrix_columns(earth, time, source, target, harmonics)
    if args.format != "csv":
        rows = [[record.pop(f"m{row}{column}") for column in "123"] for row in "123"]
        record["matrix"] = rows
    common.print_record(record | {"source": source, "target": target, "id": earth.id}, args.format)


def _series(args: argparse.Namespace) -> None:
    earth = common.load_earth(args)
    times = common.range_of(args, earth)
    as_matrices = args.matrix or args.from_frame or args.to_frame

    def columns(piece: Time) -> dict[str, Any]:
        if as_matrices:
            return matrix_columns(earth, piece, *_matrix_options(args))
        return eop_columns(earth.eop(piece, harmonics=bool(args.harmonics)))

    columns(times[[0, -1]])  # an error comes before the first row, not after a million
    common.print_rows(map(columns, common.in_pieces(times)), args.format)


def _sidereal(args: argparse.Namespace) -> None:
    if not abs(args.longitude) <= 360:
        raise ArgumentError(f"--longitude must be from -360 to 360 degrees; got {args.longitude}")
    earth, time = _instant(args)
    harmonics = bool(args.harmonics)
    record = {"time": time.iso, "scale": time.scale, "longitude_deg": args.longitude}
    for kind in ("apparent", "mean"):
        angle_rad = earth.sidereal_time(time, kind, args.longitude, harmonics=harmonics)
        record |= {f"{kind}_hms": _clock_face(angle_rad), f"{kind}_rad": angle_rad}
    record |= {
        "rotation_angle_rad": earth.rotation_angle(time, harmonics=harmonics),
        "equation_of_origins_rad": earth.equation_of_origins(time),
        "equation_of_equinoxes_rad": earth.equation_of_equinoxes(time),
        "status": status_at(earth._model, time),
        "id": earth.id,
    }
    common.print_record(record, args.format)


def _clock_face(angle_rad: float) -> str:
    seconds, microseconds = divmod(round(angle_rad / math.tau * 86_400e6) % 86_400_000_000, 1_000_000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{microseconds:06}"
