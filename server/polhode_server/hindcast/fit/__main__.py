"""Fit the forecast's constants, write the modules that hold them, and print their walk-forward skill."""

from __future__ import annotations

import argparse
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from polhode_shared.dynamics import fitted
from polhode_shared.dynamics.channels import POLE, UT1
from polhode_shared.dynamics.constants import Constants
from polhode_shared.dynamics.samples import InputSeries
from polhode_shared.errors import ArgumentError, PolhodeError
from polhode_shared.models import seasons
from polhode_shared.units import mjd_to_date

from ..past import PastInputs, Setting, new_year_mjd
from ..replay import Outcomes, replay_now
from ..report import as_text, root_mean_squares, summary
from .walk import walk_forward

_NOTICE = "Written by `python -m polhode_server.hindcast.fit` from {}. Do not edit."
_WALKED = "Walked forward: each year has constants fitted on the years before it."
_SEASONS = '''"""The usual course of the excitation of the pole and of the length of day.

{notice}
"""

from .excitation import Seasons

POLE_MAS = {pole}
LOD_MS = {lod}
'''
_FITTED = '''"""The constants of the forecast, in mas, ms and days.

{notice}
"""

from ..models.excitation import Seasons
from ..models.seasons import LOD_MS, POLE_MAS
from .channels import StochasticModel
from .constants import Constants, Habits
from .process import Component

CONSTANTS = {constants}
'''


def main() -> None:
    parser = argparse.ArgumentParser("python -m polhode_server.hindcast.fit", description=__doc__)
    parser.add_argument("issues", nargs="+", metavar="ISSUE", help="a year or more of finals2000A as issued")
    parser.add_argument(
        "--momentum", nargs="+", required=True, metavar="PATH", help="GFZ analyses of those and earlier years"
    )
    parser.add_argument(
        "--gnss",
        nargs="+",
        default=[],
        metavar="PATH",
        help="IGS ultra-rapid files, to score the present moment",
    )
    parser.add_argument("--final", metavar="FILE", help="C04 from 1962 (default: the installed one)")
    parser.add_argument(
        "--output", type=Path, metavar="DIR", help="write there, and not over the package's own"
    )
    args = parser.parse_args()
    if args.output and not args.output.is_dir():
        parser.error(f"--output: {args.output} is not a directory")
    try:
        _fit(PastInputs.read(args.issues, args.final, args.momentum, args.gnss), args.output)
    except PolhodeError as error:
        sys.exit(f"{parser.prog}: {error}")


def _fit(archive: PastInputs, output: Path | None) -> None:
    """Nothing after the last issue is fitted on, or scored."""
    first_mjd, last_mjd = archive.issues[0].mjd, archive.issues[-1].mjd
    if last_mjd - first_mjd < 365:
        raise ArgumentError("the issues span under a year, too little to measure skill on. Give more")
    final = archive.truth.series
    archive = replace(archive, truth=InputSeries.of(0, final.take(final.mjd_utc <= last_mjd), archive.leaps))
    walk = walk_forward(archive)
    _write_modules(walk.last, len(archive.issues), output)
    for outcomes, own in ((walk.plain, replace(archive, momentum=[])), (walk.with_momentum, archive)):
        notes = [*Setting().describe(replace(own, gnss=[])), _WALKED]
        print(
            as_text(summary(outcomes, notes)),
            _by_year(outcomes, sorted(walk.by_year)),
            sep="\n\n",
            end="\n\n",
        )
    _print_present(archive, walk.by_year)


def _print_present(archive: PastInputs, by_year: dict[int, Constants]) -> None:
    archive = replace(
        archive, issues=[one for one in archive.issues if one.year in by_year and archive.has_gnss(one)]
    )
    present = [
        replay_now(replace(archive, issues=issues), Setting(), constants)
        for year, constants in by_year.items()
        if (issues := [issue for issue in archive.issues if issue.year == year])
    ]
    if present:
        outcomes = Outcomes.joined(present)
        figures = summary(outcomes, [*Setting().describe(archive), _WALKED])
        print(as_text(figures | {"now_rms_nrad": root_mean_squares(outcomes)}))
        for own in present:
            each = (f"{name} {rms['polhode']:.2f}" for name, rms in root_mean_squares(own).items())
            print(f"{mjd_to_date(own.issued_mjd[0])[:4]}:", ", ".join(each))


def _by_year(outcomes: Outcomes, years: list[int]) -> str:
    lines = ["Mean ratio of each year's issues"]
    for year in years:
        rows = (outcomes.issued_mjd >= new_year_mjd(year)) & (outcomes.issued_mjd < new_year_mjd(year + 1))
        scores = summary(outcomes.of_issues(rows), [])["scores"]
        each = (f"{name} {group['mean_ratio']['value']:.2f}" for name, group in scores.items())
        later = summary(outcomes.of_issues(outcomes.issued_mjd >= new_year_mjd(year)), [])["scores"]["UT1"]
        ratios = " ".join(f"{row['ratio']['value']:.2f}" for row in later["leads"])
        lines.append(f"{year}: {', '.join(each)}. UT1 by lead, from this year on: {ratios}")
    return "\n".join(lines)


def _write_modules(constants: Constants, issues: int, output: Path | None) -> None:
    date = mjd_to_date(constants.last_mjd)
    pole, lod = (_literal(constants.models[channel.name].seasons) for channel in (POLE, UT1))
    text = _SEASONS.format(notice=_NOTICE.format(f"C04 up to {date}"), pole=pole, lod=lod)
    _write(Path(seasons.__file__), output, text)
    text = _FITTED.format(
        notice=_NOTICE.format(f"{issues} issues up to {date}"),
        constants=_literal(constants).replace(pole, "POLE_MAS").replace(lod, "LOD_MS"),
    )
    _write(Path(fitted.__file__), output, text)


def _literal(value: object) -> str:
    """As Python, with six digits."""
    if isinstance(value, complex | np.complexfloating):
        real, imaginary = round(float(value.real), 12), round(float(value.imag), 12)
        return f"{real:.6g}{imaginary:+.6g}j" if imaginary else f"{real:.6g}"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_literal(item)}" for key, item in value.items()) + "}"
    fields = getattr(value, "_fields", None) or getattr(value, "__dataclass_fields__", None)
    if fields:
        named = (f"{name}={_literal(getattr(value, name))}" for name in fields)
        return f"{type(value).__name__}({', '.join(named)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_literal, value))}{',' * (len(value) == 1)})"
    return repr(value)


def _write(path: Path, output: Path | None, text: str) -> None:
    path = path if output is None else output / path.name
    path.write_text(text)
    subprocess.run([sys.executable, "-m", "ruff", "format", "--quiet", path], check=False)


if __name__ == "__main__":
    main()
