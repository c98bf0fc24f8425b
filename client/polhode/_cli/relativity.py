"""relativity: the series of Brumberg and Simon for the differences in the Euler angles."""

from __future__ import annotations

import argparse
import warnings
from typing import Any, Literal

import numpy as np

from polhode_shared.errors import ArgumentError, PolhodeWarning
from polhode_shared.units import DAY_NS, JD_MINUS_MJD, MJD_1970, RAD_PER_ARCSEC

from .._time import Time
from .._time.ranges import parse_step
from .._time.scales import SCALES
from .._time.text import parse
from . import common

_KINDS = {"dyn": "dynamical", "geo": "geodesic", "kin": "kinematical"}
_RAD_PER_UAS = RAD_PER_ARCSEC * 1e-6


def add_commands(commands: common.Commands) -> None:
    parser = common.add_command(
        commands,
        "relativity",
        _print_series,
        "print the effects of relativity on the Earth's Euler angles",
        "These are the series of Brumberg and Simon for psi, theta and phi, in microarcseconds. "
        "The dyn columns are the relativistic angles less the Newtonian ones, in a frame that follows a "
        "gyroscope. The kin columns are the same in the GCRS. The geo columns are the angles in the first "
        "frame less those in the GCRS. Never add these to polhode's matrices, which already contain them.",
        "START STOP STEP",
    )
    parser.add_argument("start", metavar="START", help="the first time, such as 1900-01-01")
    parser.add_argument("stop", metavar="STOP", help="the last time, included if a step lands on it")
    parser.add_argument("step", metavar="STEP", help="the time between rows, such as 6h, 10d or 1y")
    parser.add_argument(
        "--scale",
        type=str.lower,
        choices=[scale for scale in SCALES if scale != "ut1"],
        help="the time scale of the times that you give (default: tt)",
    )
    common.add_format_argument(parser)


def _print_series(args: argparse.Namespace) -> None:
    counts_us, scale = _range(args)
    unit: Literal["s", "us"] = "us" if counts_us.start % 10**6 or counts_us.step % 10**6 else "s"
    # The two ends raise any error before the first row, and any warning once.
    _columns(np.array([counts_us[0], counts_us[-1]]), scale, unit)
    ranges = common.in_pieces(counts_us)
    pieces = (np.array(piece, dtype=np.int64) for piece in ranges)
    with warnings.catch_warnings(action="ignore", category=PolhodeWarning):
        common.print_rows((_columns(piece, scale, unit) for piece in pieces), args.format)


def _range(args: argparse.Namespace) -> tuple[range, str]:
    """Clock readings in microseconds from 1970, since a `Time` spans too few years, and their scale."""
    start, stop, step_ns = parse(args.start, args.scale), parse(args.stop, args.scale), parse_step(args.step)
    scales = sorted({scale for scale in (start.scale, stop.scale, args.scale) if scale}) or ["tt"]
    if len(scales) > 1:
        raise ArgumentError(f"the times are in {' and '.join(map(str.upper, scales))}: use one scale")
    if scales == ["ut1"] or start.in_leap or stop.in_leap:
        raise ArgumentError("the series cannot start or stop in UT1 or inside a leap second: use TT")
    if step_ns % 1000:
        raise ArgumentError(f"the step is {step_ns} ns: give a whole number of microseconds")
    if stop.count_ns < start.count_ns:
        raise ArgumentError(f"stop ({args.stop}) is before start ({args.start})")
    counts_us = range(start.count_ns // 1000, stop.count_ns // 1000 + 1, step_ns // 1000)
    if len(counts_us) > common.MAX_ROWS:
        raise ArgumentError(
            f"that makes {len(counts_us)} rows and the limit is {common.MAX_ROWS}: "
            "take a longer step or a shorter span"
        )
    return counts_us, scales[0]


def _columns(counts_us: Any, scale: str, unit: Literal["s", "us"]) -> dict[str, Any]:
    from ..relativity import JulianDate, differences  # noqa: PLC0415 - 4 ms of every other command

    readings = counts_us.view("datetime64[us]")
    t: JulianDate | Time
    if scale in ("tt", "tdb"):
        days, within_us = np.divmod(counts_us, DAY_NS // 1000)
        t = JulianDate(days + (JD_MINUS_MJD + MJD_1970), within_us * 1000 / DAY_NS, scale=scale)
    else:
        t = Time(readings, scale)
    columns = {"time": np.datetime_as_string(readings, unit=unit), "scale": [scale] * len(readings)}
    for prefix, kind in _KINDS.items():
        angles = differences(t, kind)
        for name in ("psi", "theta", "phi"):
            columns[f"{prefix}_{name}_uas"] = getattr(angles, f"{name}_rad") / _RAD_PER_UAS
    return columns
