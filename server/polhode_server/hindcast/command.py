"""What `polhode-server hindcast` does with its arguments."""

from __future__ import annotations

import argparse
import json

from polhode_shared.dynamics.fitted import CONSTANTS
from polhode_shared.units import mjd_to_date

from .past import PastInputs, Setting
from .replay import replay, replay_now
from .report import as_text, root_mean_squares, summary


def run(args: argparse.Namespace) -> None:
    archive = PastInputs.read(args.issues, args.final, args.momentum, args.gnss)
    setting = Setting(not args.no_history, not args.alone, args.upper_bound, args.simulate)
    notes = [*setting.describe(archive), _describe_fit(archive)]
    if args.now:
        outcomes = replay_now(archive, setting, CONSTANTS)
        figures = summary(outcomes, notes) | {"now_rms_nrad": root_mean_squares(outcomes)}
    else:
        figures = summary(replay(archive, setting, sorted(set(args.leads)), CONSTANTS), notes)
    print(json.dumps(figures, indent=2) if args.json else as_text(figures))


def _describe_fit(archive: PastInputs) -> str:
    date = mjd_to_date(CONSTANTS.last_mjd)
    if seen := sum(issue.mjd <= CONSTANTS.last_mjd for issue in archive.issues):
        return f"In sample: the constants were fitted on dates up to {date}, like {seen} of these issues."
    return f"Out of sample: every constant was fitted on dates up to {date}."
