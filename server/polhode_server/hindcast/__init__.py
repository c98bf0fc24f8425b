"""`polhode-server hindcast`: past issues of finals2000A replayed, and scored against final values."""

from __future__ import annotations

import argparse
import json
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
    add("--json", action="store_true", help="print the figures as JSON")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from .replay import PastInputs, Setting, replay
    from .report import as_text, summary

    archive = PastInputs.read(args.issues, args.final, args.momentum)
    setting = Setting(history=not args.no_history, blend=not args.alone, upper_bound=args.upper_bound)
    notes = setting.describe(archive) + archive.describe_fit()
    figures = summary(replay(archive, setting, sorted(set(args.leads))), notes)
    print(json.dumps(figures, indent=2) if args.json else as_text(figures))
