"""`polhode-server hindcast`: past issues of finals2000A replayed, and scored against final values."""

from __future__ import annotations

import argparse
from typing import Any

LEADS = (1, 5, 10, 30, 90, 180, 360)


def add_command(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "hindcast",
        help="score the forecast on past issues of finals2000A",
        description="Forecast from each issue with only what was known on its date, and print the mean "
        "absolute error against final C04 by lead time, beside that of the issue's own predictions.",
    )
    add = parser.add_argument
    add("issues", nargs="+", metavar="ISSUE", help="finals2000A as it was issued, or a directory of such")
    add("--final", metavar="FILE", help="the C04 to score against (default: the installed one)")
    add("--leads", nargs="+", type=int, default=LEADS, metavar="DAYS", help="default: %(default)s")
    add("--no-history", action="store_true", help="give the forecast each issue without the C04 of its date")
    add("--alone", action="store_true", help="hide each issue's predictions from the forecast")
    add("--momentum", nargs="+", default=[], metavar="PATH", help="angular momentum files or directories")
    add(
        "--upper-bound",
        action="store_true",
        help="also use six days of angular momentum from after each issue, as if forecast perfectly",
    )
    add(
        "--simulate",
        action="store_true",
        help="also use ten days of later angular momentum, with made-up errors, as if it were a forecast",
    )
    add("--gnss", nargs="+", default=[], metavar="PATH", help="IGS ultra-rapid files or directories")
    add(
        "--now",
        action="store_true",
        help="score the present moment: 1 and 1.5 days after each issue's last observation",
    )
    add("--json", action="store_true", help="print the figures as JSON")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from .command import run  # noqa: PLC0415 - scipy takes half a second, which other commands need not wait

    run(args)
