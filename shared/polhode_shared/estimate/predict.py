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
from ..units import Floats
from .external import WEATHER_DAYS, pull, weather
from .merge import Merged


@dataclass(frozen=True, eq=False)
class Prediction:
    """A column for each part of the channel."""

    mjd: Floats
    values: Floats
    sigmas: Floats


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
    # A prediction tells how the angle changes, so it must hold two of these dates.
    external = [one for one in external if np.isin(one.mjd, mjd[mjd >= today]).sum() > 1]

    ahead = mjd > merged.last_mjd
    foreseen_mjd = max((group.mjd[-1] for group in fluids), default=0)
    if external and channel is UT1 and today < external[0].mjd[0] + WEATHER_DAYS:
        winds = weather(external[0], is_second=foreseen_mjd > external[0].mjd[0] + WEATHER_DAYS / 2)
        smoother = Smoother(channel, merged.model, [*merged.observations, *fluids, winds])
        value[ahead], variance[ahead] = smoother.at(mjd[ahead])
    if external:
        value += pull(max(external, key=lambda one: one.mjd[-1]), mjd, value, today)

    # Users meet the final values, whose own error counts too.
    variance = variance + errors.FINAL[channel].usual_variance
    scales = [constants.sigma_scale(name, mjd - merged.last_mjd, bool(fluids)) for name, _ in channel.parts]
    # The scales were measured without weather forecasts, so they do not narrow a day that one foresees.
    least_scale = np.where(mjd <= foreseen_mjd, 1.0, 0.0)[:, None]
    sigmas = np.sqrt(variance / len(scales))[:, None] * np.maximum(np.column_stack(scales), least_scale)
    sigmas[ahead] = np.maximum.accumulate(sigmas[ahead])
    return Prediction(mjd, channel.axes(value), sigmas)
