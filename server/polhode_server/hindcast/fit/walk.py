"""Walking forward: each year is forecast with constants fitted on nothing later than its first day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...combine.channels import CHANNELS
from ...combine.contributors import Quantity
from ...forecast.model import SCALE_LEADS, Constants
from .. import LEADS
from ..past import PastInputs, Setting, new_year_mjd
from ..replay import QUANTITIES, Outcomes, replay
from .climate import fit_climate

_LEAST_EARLIER_ISSUES = 30  # before the first year that is scored
_ONE_SIGMA_PER_CENT = 68.3
_ISSUE_DAYS = 7
_PRIOR_OUTCOMES = 4  # the model's own sigma counts as much as this many independent outcomes


class Walk(NamedTuple):
    """Each scored year's constants, their outcomes, and the constants fitted on everything."""

    by_year: dict[int, Constants]
    plain: Outcomes
    with_momentum: Outcomes
    last: Constants


def walk_forward(archive: PastInputs, leads: Sequence[int] = LEADS) -> Walk:
    """Sigmas are scaled on outcomes that the climates had not seen, but for those before the first year."""
    years = [issue.year for issue in archive.issues]
    first_year = min(years[min(_LEAST_EARLIER_ISSUES, len(years)) - 1] + 1, years[-1])
    by_year: dict[int, Constants] = {}
    trials: list[Outcomes] = []
    scored: tuple[list[Outcomes], list[Outcomes]] = ([], [])
    for year in sorted({year for year in years if year >= first_year}):
        bare = _climates(archive, new_year_mjd(year) - 1)
        if not trials and years[0] < year:
            trials += _both_ways(archive, range(years[0], year), leads, bare)
        constants = by_year[year] = replace(bare, sigma_scales=_sigma_scales(trials, bare.last_mjd))
        for own, outcomes in zip(
            scored, _both_ways(archive, range(year, year + 1), leads, constants), strict=True
        ):
            own.append(outcomes)
            scales = [constants.sigma_scale(name, np.array(leads, float)) for name in QUANTITIES]
            trials.append(replace(outcomes, sigma=outcomes.sigma / np.column_stack(scales)))
    last = _climates(archive, archive.issues[-1].mjd)
    last = replace(last, sigma_scales=_sigma_scales(trials, last.last_mjd))
    return Walk(by_year, Outcomes.joined(scored[0]), Outcomes.joined(scored[1]), last)


def _climates(archive: PastInputs, last_mjd: int) -> Constants:
    files = [file for _, file in archive.momentum]
    return Constants(
        last_mjd, {one.name: fit_climate(one, archive.truth, files, last_mjd) for one in CHANNELS}, {}
    )


def _both_ways(
    archive: PastInputs, years: range, leads: Sequence[int], constants: Constants
) -> list[Outcomes]:
    part = replace(archive, issues=[issue for issue in archive.issues if issue.year in years], gnss=[])
    return [replay(own, Setting(), leads, constants) for own in (replace(part, momentum=[]), part)]


def _sigma_scales(trials: Sequence[Outcomes], last_mjd: int) -> dict[Quantity, tuple[float, ...]]:
    """From the outcomes known by that date, drawn towards 1 as far as independent ones are few."""
    if not trials:
        return {}
    outcomes = Outcomes.joined(trials)
    scales = np.ones((len(QUANTITIES), len(SCALE_LEADS)))
    for (column, place), _ in np.ndenumerate(scales):
        lead = SCALE_LEADS[place]
        ratio = np.abs(outcomes.error / outcomes.sigma)[:, outcomes.leads.index(lead), column]
        known = ~np.isnan(ratio) & (outcomes.issued_mjd + lead <= last_mjd)
        if known.any():
            count = np.unique(outcomes.issued_mjd[known]).size * min(_ISSUE_DAYS / lead, 1)
            scales[column, place] = np.percentile(ratio[known], _ONE_SIGMA_PER_CENT) ** (
                count / (count + _PRIOR_OUTCOMES)
            )
    return {name: tuple(own) for name, own in zip(QUANTITIES, scales.tolist(), strict=True)}
