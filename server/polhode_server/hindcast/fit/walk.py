"""Walking forward: each year is forecast with constants fitted on nothing later than its first day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from polhode_shared.dynamics.channels import CHANNELS
from polhode_shared.dynamics.constants import SCALE_LEADS, Constants, Scales
from polhode_shared.dynamics.samples import X, Y
from polhode_shared.estimate.external import WEATHER_DAYS
from polhode_shared.estimate.habits import learnt

from .. import LEADS
from ..past import Issue, PastInputs, Setting, new_year_mjd
from ..replay import QUANTITIES, Outcomes, replay
from .stochastic_model import fit_model

_LEAST_EARLIER_ISSUES = 30  # before the first year that is scored
_ONE_SIGMA_PER_CENT = 68.3
_ISSUE_DAYS = 7
# A scale's first guess counts as much as this many independent outcomes. It is 1, but for the pole: its
# slow excitation, by ice and ground water, has been livelier since 2020 than in the decades of the fit.
_PRIOR_OUTCOMES, _PRIOR_SCALES = 4, {X: 1.1, Y: 1.1}


class Walk(NamedTuple):
    """Each scored year's constants, their outcomes, and the constants fitted on everything."""

    by_year: dict[int, Constants]
    plain: Outcomes
    with_momentum: Outcomes
    last: Constants


def walk_forward(archive: PastInputs, leads: Sequence[int] = LEADS) -> Walk:
    """Sigmas are scaled on outcomes that the models had not seen, but for those before the first year."""
    years = [issue.year for issue in archive.issues]
    first_year = min(years[min(_LEAST_EARLIER_ISSUES, len(years)) - 1] + 1, years[-1])
    earlier = [issue for issue in archive.issues if issue.year < first_year]
    trials = [_Trials(replace(archive, momentum=own, gnss=[]), leads) for own in ([], archive.momentum)]

    def scaled(bare: Constants) -> Constants:
        plain, with_momentum = (own.scales(bare.last_mjd) for own in trials)
        return replace(bare, sigma_scales=plain, fluid_sigma_scales=with_momentum)

    by_year: dict[int, Constants] = {}
    for year in sorted({year for year in years if year >= first_year}):
        bare = _models(archive, new_year_mjd(year) - 1)
        for own in trials if earlier and not by_year else ():
            own.run(earlier, bare)
        by_year[year] = scaled(bare)
        for own in trials:
            own.run([issue for issue in archive.issues if issue.year == year], by_year[year])
    plain, with_momentum = (own.since(new_year_mjd(first_year)) for own in trials)
    return Walk(by_year, plain, with_momentum, scaled(_models(archive, archive.issues[-1].mjd)))


def _models(archive: PastInputs, last_mjd: int) -> Constants:
    files = [file for _, file in archive.momentum]
    models = {one.name: fit_model(one, archive.truth, files, last_mjd) for one in CHANNELS}
    history, end_mjd = archive.history(archive.issues[-1]), last_mjd - WEATHER_DAYS
    habits = {
        publisher: learnt(publisher, history, [archive.truth.series], archive.leaps, end_mjd)
        for publisher in sorted({past.publisher for past in history})
    }
    return Constants(last_mjd, models, habits=habits)


class _Trials:
    """The forecasts made so far from one kind of input."""

    def __init__(self, archive: PastInputs, leads: Sequence[int]) -> None:
        self._archive, self._shown, self._leads = archive, leads, sorted({*leads, *SCALE_LEADS})
        self._outcomes: list[Outcomes] = []
        self._unscaled: list[Outcomes] = []

    def run(self, issues: list[Issue], constants: Constants) -> None:
        outcomes = replay(replace(self._archive, issues=issues), Setting(), self._leads, constants)
        lead_days, has_fluids = np.array(self._leads, float), bool(self._archive.momentum)
        scales = np.column_stack([constants.sigma_scale(name, lead_days, has_fluids) for name in QUANTITIES])
        self._outcomes.append(outcomes)
        self._unscaled.append(replace(outcomes, sigma=outcomes.sigma / scales))

    def since(self, mjd: int) -> Outcomes:
        outcomes = Outcomes.joined(self._outcomes)
        return outcomes.of_issues(outcomes.issued_mjd >= mjd).at_leads(self._shown)

    def scales(self, last_mjd: int) -> Scales:
        """From the outcomes known by that date, drawn to a first guess as far as independent ones are few."""
        if not self._unscaled:
            return {}
        outcomes = Outcomes.joined(self._unscaled).at_leads(SCALE_LEADS)
        ratios = np.abs(outcomes.error / outcomes.sigma)
        scales = np.array([[_PRIOR_SCALES.get(name, 1.0)] * len(SCALE_LEADS) for name in QUANTITIES])
        for (column, place), prior in np.ndenumerate(scales):
            lead, own = SCALE_LEADS[place], ratios[:, place, column]
            own = own[~np.isnan(own) & (outcomes.issued_mjd + lead <= last_mjd)]
            if count := own.size * min(_ISSUE_DAYS / lead, 1):
                measured = np.percentile(own, _ONE_SIGMA_PER_CENT)
                scales[column, place] *= (measured / prior) ** (count / (count + _PRIOR_OUTCOMES))
        return {name: tuple(own) for name, own in zip(QUANTITIES, scales.tolist(), strict=True)}
