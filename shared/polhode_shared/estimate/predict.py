"""One channel at every epoch of a message after its final rows, observed and forecast."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..dynamics import source_errors as errors
from ..dynamics.channels import UT1
from ..dynamics.constants import Constants
from ..dynamics.samples import Samples
from ..dynamics.smoother import Observations, Smoother
from ..models.excitation import Complexes
from ..units import Floats
from .external import WEATHER_DAYS, departure, pull, weather
from .merge import Merged

_ABSURD_SIGMAS = 12  # between an upstream's predictions and these
_HEAD_START_DAYS = 2  # an honest upstream may err as this forecast does so much later, for lack of GNSS


@dataclass(frozen=True, eq=False)
class Prediction:
    """A column for each part of the channel. `refused` numbers the predictions too far off to be believed."""

    mjd: Floats
    values: Floats
    sigmas: Floats
    refused: tuple[int, ...]


def predict(
    merged: Merged,
    constants: Constants,
    mjd: Floats,
    fluids: Sequence[Observations] = (),
    external: Sequence[Samples] = (),
) -> Prediction:
    """`external` are the newest first. They never move a value that is observed."""
    channel, today = merged.channel, merged.today
    value, variance = merged.at(mjd, fluids)
    believed, refused = _sorted_out(external, today, mjd, value, variance)

    ahead = mjd > merged.last_mjd
    foreseen_mjd = max((group.mjd[-1] for group in fluids), default=0)
    if believed and channel is UT1 and today < believed[0].mjd[0] + WEATHER_DAYS:
        winds = weather(believed[0], is_second=foreseen_mjd > believed[0].mjd[0] + WEATHER_DAYS / 2)
        smoother = Smoother(channel, merged.model, [*merged.observations, *fluids, winds])
        value[ahead], variance[ahead] = smoother.at(mjd[ahead])
    if believed:
        value += pull(max(believed, key=lambda one: one.mjd[-1]), mjd, value, today)

    # Users meet the final values, whose own error counts too.
    variance = variance + errors.FINAL[channel].usual_variance
    scales = [constants.sigma_scale(name, mjd - merged.last_mjd, bool(fluids)) for name, _ in channel.parts]
    # The scales were measured without weather forecasts, so they do not narrow a day that one foresees.
    least_scale = np.where(mjd <= foreseen_mjd, 1.0, 0.0)[:, None]
    sigmas = np.sqrt(variance / len(scales))[:, None] * np.maximum(np.column_stack(scales), least_scale)
    sigmas[ahead] = np.maximum.accumulate(sigmas[ahead])
    return Prediction(mjd, channel.axes(value), sigmas, tuple(refused))


def _sorted_out(
    external: Sequence[Samples], today: int, mjd: Floats, value: Complexes, variance: Floats
) -> tuple[list[Samples], list[int]]:
    """The predictions that agree with the unaided forecast, and the numbers of those absurdly far from it."""
    believed, refused = [], []
    for one in external:
        days = (mjd >= max(today, one.mjd[0])) & (mjd <= one.mjd[-1]) & (mjd % 1 == 0)
        behind_days = max(today - one.mjd[0], 0) + _HEAD_START_DAYS
        limit = _ABSURD_SIGMAS * np.sqrt(np.interp(mjd[days] + behind_days, mjd, variance))
        _, apart = departure(one, mjd[days], value[days])
        if (np.abs(apart) > limit).any():
            refused.append(int(one.file_number[0]))
        elif days.sum() > 1:
            believed.append(one)
    return believed, refused
