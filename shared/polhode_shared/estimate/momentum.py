"""The angular momentum of air and sea, analysed and forecast, as one more group of the smoother.

Its forecasts tell the coming days' excitation. Its past tells the weather's part of the length of day
from the core's, which lasts for years, and so serves the longest leads as well.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dynamics.channels import POLE, UT1, Channel, StochasticModel
from ..dynamics.process import Component
from ..dynamics.samples import NEVER_REJECTED
from ..dynamics.smoother import Observations
from ..dynamics.source_errors import Errors, shared_by
from ..message.series import AngularMomentum, Status
from ..models.excitation import RAD_PER_MAS, Complexes
from ..units import DAY_S, Floats, Ints

FLUIDS = ("atmosphere", "ocean")
STEP_DAYS = 0.125  # of GFZ's files
ERROR_MEMORY_DAYS = 3.0  # of a forecast's error; assumed
_AHEAD_DAYS = 20
_HALF_DAY_EDGES = (-0.5, 0.5, 1.5)  # near the present the steps are halved
_MAX_GAP_DAYS = 2  # between two rows of a file
_MAX_AGE_DAYS = 10  # of the atmosphere's last row
_LEAST_DAYS = 5  # of the atmosphere, in all
_ABSURD_SPREADS = 5  # times the weather's usual scatter: such a file is in other units


class FluidErrors(NamedTuple):
    """How the sum of air and sea differs from the excitation that they cause, in mas or ms.

    Attributes:
        past_days: How much of its past helps.
        analysis: Chosen on GFZ's analyses against C04.
        first_day: The error of a forecast at one day, which grows as the lead to the power `growth`.
        ocean: The error where the ocean is missing.
    """

    past_days: int
    analysis: Errors
    first_day: float
    growth: float
    ocean: float

    def of_forecast(self, lead_days: Floats) -> Floats:
        return np.asarray(self.first_day * lead_days**self.growth)


# No archive of forecasts was at hand, so their errors are set to published sizes. GFZ's real forecasts leave
# 1.13 and 2.32 mas of the pole at 5 and 10 days where perfect ones leave 1.10 and 2.11
# (doi 10.2478/arsa-2023-0013), and in 2025 missed the length of day by 0.026 and 0.040 ms at 3 and 7 days.
ERRORS = {
    POLE: FluidErrors(40, Errors(22, (Component(19, 0.4), Component(25, 100)), bias=1e3), 2.0, 1.0, 30),
    UT1: FluidErrors(
        600, Errors(0.004, (Component(0.022, 3), Component(0.03, 200)), bias=10), 0.015, 0.5, 0.03
    ),
}


def excitation_by(
    channel: Channel, files: Sequence[AngularMomentum], mjd: Floats
) -> tuple[Complexes, Floats]:
    """One fluid's excitation at those dates, NaN where no file has it, and by how many days it was forecast.

    An analysis wins over a forecast, and a later file over an earlier.
    """
    values, lead_days = np.full(mjd.size, np.nan + 0j), np.zeros(mjd.size)
    for status in (Status.PREDICTED, Status.FINAL):
        for file in sorted(files, key=lambda one: one.mjd_utc[-1]):
            rows = file.status == status
            known, chi = file.mjd_utc[rows], file.mass[rows] + file.motion[rows]
            if known.size > 1:
                own = chi[:, :2] @ [1, 1j] / RAD_PER_MAS if channel is POLE else chi[:, 2] * DAY_S * 1e3
                row = known[1:-1].searchsorted(mjd)
                inside = (mjd >= known[0]) & (mjd <= known[-1]) & (np.diff(known)[row] <= _MAX_GAP_DAYS)
                values[inside] = np.interp(mjd[inside], known, own)
                lead_days[inside] = (mjd[inside] - known[0]) * (status == Status.PREDICTED)
    return values, lead_days


def fluid_observations(
    channel: Channel, model: StochasticModel, files: Sequence[AngularMomentum], today: int
) -> Observations | None:
    """None if the atmosphere's files do not reach the last days observed, or weather cannot explain them."""
    errors = ERRORS[channel]
    edges = np.concatenate(
        [-channel.ages_days(errors.past_days), _HALF_DAY_EDGES, np.arange(1, _AHEAD_DAYS + 1)]
    )
    mjd = today + np.arange(edges[0], edges[-1] + STEP_DAYS, STEP_DAYS)
    (air, air_lead), (sea, sea_lead) = (
        excitation_by(channel, [file for file in files if file.fluid == name], mjd) for name in FLUIDS
    )
    known, no_sea = ~np.isnan(air), np.isnan(sea)
    if known.sum() * STEP_DAYS < _LEAST_DAYS or not known[np.abs(mjd - today) <= _MAX_AGE_DAYS].any():
        return None
    sea[no_sea] = 0 if no_sea.all() else sea[~no_sea].mean()
    anomaly = air + sea - model.fluid_seasons.at(mjd)
    anomaly -= anomaly[known].mean()  # The models' zero is not the Earth's.
    if anomaly[known].std() > _ABSURD_SPREADS * np.linalg.norm([one.sigma for one in model.fluids]):
        return None

    # One observation for each step between two cuts: daily near the present, and longer with age.
    cuts = np.union1d(mjd.searchsorted(today + edges), np.flatnonzero(known)[[0, -1]])
    # As the Earth does, each step's mean weighs the excitation by what the free motion makes of it.
    turn = 1 / channel.free(mjd - today)
    weight = _sums(turn, cuts)
    value = _sums(anomaly * turn, cuts) / weight
    middle_mjd = (mjd[cuts[:-1]] + mjd[cuts[1:]]) / 2
    noise = errors.analysis.noise(middle_mjd, np.zeros(middle_mjd.size))
    for error in (errors.of_forecast(np.maximum(air_lead, sea_lead)), errors.ocean * no_sea):
        size = _sums(error, cuts) / _sums(np.ones(mjd.size), cuts)
        noise = noise + np.outer(size, size) * shared_by((Component(1, ERROR_MEMORY_DAYS),), middle_mjd)
    # A step's mean excitation is the change of the angle over it, less the free motion.
    ends = np.column_stack([cuts[:-1], cuts[1:]])
    weights = turn[ends] * [-1, 1] / (channel.gain_per_day * weight[:, None])
    group = Observations(
        middle_mjd, value, mjd[ends], weights, noise, np.full(value.size, NEVER_REJECTED), is_fluid=True
    )
    return group.where(~np.isnan(value))


def _sums(values: Complexes | Floats, cuts: Ints) -> Complexes:
    """The integral over days between each two of the rows `cuts`, by trapezoids."""
    steps = (values[:-1] + values[1:]) / 2 * STEP_DAYS
    return np.asarray(np.add.reduceat(steps[: cuts[-1]], cuts[:-1]))
