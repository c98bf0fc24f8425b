"""`polhode plot`: the plots of the server's pages, as an image."""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path

from polhode_shared.errors import ArgumentError, LeapSecondWarning, PolhodeError
from polhode_shared.files import atomic

from .._output import plot_data
from .._time import Time
from . import common

_PLOTS = {
    "polhode": ("polhode",),
    "pole": ("x", "y"),
    "ut1": ("ut1_utc", "ut1_tai"),
    "lod": ("lod",),
    "offsets": ("dx", "dy"),
    "harmonics": ("h1", "h2", "h3"),
}
_FORMATS = ("png", "svg", "pdf")


def add_commands(commands: common.Commands) -> None:
    parser = common.add_command(
        commands,
        "plot",
        _plot,
        "draw the data to an image",
        "The plots show the pole's path (polhode), its x and y (pole), UT1, the length of day (lod), "
        "dX and dY (offsets), and the daily tides H(t) (harmonics).",
        "-o FILE [PLOT ...]",
    )
    add = parser.add_argument
    add("plots", metavar="PLOT", nargs="*", type=str.lower, help=f"{', '.join(_PLOTS)} (default: all)")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="a .png, .svg or .pdf to write")
    add("--start", metavar="TIME", help="the first time (default: three years before the last observation)")
    add("--stop", metavar="TIME", help="the last time (default: the end of the forecast)")
    common.add_source_arguments(parser)


def _plot(args: argparse.Namespace) -> None:
    if unknown := [name for name in args.plots if name not in _PLOTS]:
        raise ArgumentError(f"there is no plot {unknown[0]!r}: use {', '.join(_PLOTS)}")
    format = args.output.suffix.lower().removeprefix(".")
    if format not in _FORMATS:
        raise ArgumentError(f"--output must end in .png, .svg or .pdf; got {args.output}")
    start, stop = (None if text is None else Time(text) for text in (args.start, args.stop))
    try:
        from .._output import plot_image  # noqa: PLC0415 - matplotlib is optional
    except ImportError as error:
        raise PolhodeError(f"plots need matplotlib ({error}): pip install matplotlib") from None
    names = [name for plot in dict.fromkeys(args.plots or _PLOTS) for name in _PLOTS[plot]]
    earth = common.load_earth(args)
    with warnings.catch_warnings(action="ignore", category=LeapSecondWarning):  # the caption says it
        window = plot_data.window(earth, start, stop)
        panels = plot_data.eop_panels(earth, window)
    notes = plot_data.notes(earth, window, "ut1_utc" in names, "h1" in names)
    if "h1" in names:
        panels |= plot_data.harmonic_panels(plot_data.harmonic_pieces(earth, window))
    drawing = plot_image.figure(panels, names, " ".join([*notes, f"Message {earth.id[:12]}."]))
    try:
        atomic.write(args.output, plot_image.encoded(drawing, format))
    except OSError as error:
        raise PolhodeError(f"cannot write {args.output}: {error.strerror}") from error
