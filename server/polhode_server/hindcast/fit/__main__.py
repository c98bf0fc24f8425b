"""Fit the forecast's constants, write the two modules that hold them, and print the cross-validation."""

from __future__ import annotations

import argparse
import subprocess
import sys
from pathlib import Path

import numpy as np

from polhode_shared.errors import ArgumentError, PolhodeError
from polhode_shared.message.series import Status
from polhode_shared.models import seasons
from polhode_shared.units import mjd_to_date

from ...assemble.tables import PARTS
from ...combine.channels import CHANNELS, POLE, UT1, Channel, DailyValues
from ...forecast import fitted
from .. import LEADS
from ..replay import PastInputs, Setting
from ..report import as_text, summary
from .climate import fit_climate, fit_coupling
from .skill import cross_validate, fit_skill, run_trials

_NOTICE = "Written by `python -m polhode_server.hindcast.fit` from {}. Do not edit."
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

from polhode_shared.models.excitation import Seasons
from polhode_shared.models.seasons import LOD_MS, POLE_MAS

from .model import Climate, Coupling, Skill
from .process import Component, Process

CLIMATES = {climates}
FITTED_TO_MJD = {last_mjd}  # of SKILLS; the rest was fitted on the years before the first issue
SKILLS = {skills}
COUPLINGS = {couplings}
'''


def main() -> None:
    parser = argparse.ArgumentParser("python -m polhode_server.hindcast.fit", description=__doc__)
    parser.add_argument("issues", nargs="+", metavar="ISSUE", help="a year or more of finals2000A as issued")
    parser.add_argument(
        "--momentum", nargs="+", required=True, metavar="PATH", help="GFZ analyses of earlier years"
    )
    parser.add_argument("--final", metavar="FILE", help="C04 from 1962 (default: the installed one)")
    parser.add_argument(
        "--output", type=Path, metavar="DIR", help="write there, and not over the package's own"
    )
    args = parser.parse_args()
    if args.output and not args.output.is_dir():
        parser.error(f"--output: {args.output} is not a directory")
    try:
        _fit(PastInputs.read(args.issues, args.final, args.momentum), args.output)
    except PolhodeError as error:
        sys.exit(f"{parser.prog}: {error}")


def _fit(archive: PastInputs, output: Path | None) -> None:
    """Nothing after the last issue is fitted on, and nothing after the first but weights and sigmas."""
    first_mjd, last_mjd = archive.issues[0].mjd, archive.issues[-1].mjd
    if last_mjd - first_mjd < 365:
        raise ArgumentError("the issues span under a year, too little to measure skill on. Give more")
    truths = {channel: _truth(archive, channel) for channel in CHANNELS}
    pasts = {channel: truth.between(0, first_mjd) for channel, truth in truths.items()}
    climates = {channel.name: fit_climate(channel, past) for channel, past in pasts.items()}
    files = [file for _, file in archive.momentum]
    couplings = {channel.name: fit_coupling(channel, pasts[channel], files) for channel in (POLE, UT1)}
    archive.momentum.clear()
    trials = run_trials(archive, truths, climates)
    skills = {channel.name: fit_skill(own, last_mjd) for channel, own in trials.items()}

    pole, lod = (_literal(climates[channel.name].seasons) for channel in (POLE, UT1))
    notice = _NOTICE.format(f"C04 up to {mjd_to_date(first_mjd)}")
    _write(Path(seasons.__file__), output, _SEASONS.format(notice=notice, pole=pole, lod=lod))
    text = _FITTED.format(
        notice=_NOTICE.format(f"{len(archive.issues)} issues up to {mjd_to_date(last_mjd)}"),
        climates=_literal(climates).replace(pole, "POLE_MAS").replace(lod, "LOD_MS"),
        last_mjd=last_mjd,
        skills=_literal(skills),
        couplings=_literal(couplings),
    )
    _write(Path(fitted.__file__), output, text)
    for history in (True, False):
        notes = [*Setting(history=history).describe(archive), "Cross-validated in five blocks, with gaps."]
        print(as_text(summary(cross_validate(archive, trials, last_mjd, LEADS, history), notes)), end="\n\n")


def _truth(archive: PastInputs, channel: Channel) -> DailyValues:
    parts = [(archive.truth.samples(name, Status.FINAL), unit) for name, unit in PARTS[channel]]
    mjd = parts[0][0].mjd
    if mjd[0] % 1 or (np.diff(mjd) != 1).any():
        raise ArgumentError(
            f"{archive.final.input.name} lacks a value at 0 h of some day. Give the whole C04"
        )
    return DailyValues(int(mjd[0]), np.sum([samples.value * (unit + 0j) for samples, unit in parts], axis=0))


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
        return f"{type(value).__name__}({', '.join(_literal(getattr(value, name)) for name in fields)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_literal, value))}{',' * (len(value) == 1)})"
    return repr(value)


def _write(path: Path, output: Path | None, text: str) -> None:
    path = path if output is None else output / path.name
    path.write_text(text)
    subprocess.run([sys.executable, "-m", "ruff", "format", "--quiet", path], check=False)


if __name__ == "__main__":
    main()
