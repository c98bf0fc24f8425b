"""The question once more, for single values, on the dense model of the recent days that the combination has.

What is left by then is small: `judge` has dealt with whole files and runs of rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..dynamics.channels import Channel, StochasticModel
from ..dynamics.samples import NEVER_REJECTED
from ..dynamics.smoother import Observations, Smoother
from ..dynamics.source_errors import HARMLESS
from ..units import Bools

_OUTLIER_SIGMAS = 5.0
_USUAL_OUTLIERS = 2
_MAX_FLUID_SHARE = 0.1


def outliers(channel: Channel, model: StochasticModel, observations: Sequence[Observations]) -> list[Bools]:
    """For each group, the rows to drop so that each of the rest agrees with all the others."""
    return Smoother(channel, model, observations).outliers(_OUTLIER_SIGMAS, HARMLESS[channel])


def remark(name: str, count: int) -> str | None:
    """A sentence if a file has more outliers than a sound one does."""
    return f"{name}: {count} of its last values are rejected as outliers" if count > _USUAL_OUTLIERS else None


def believable_fluids(
    channel: Channel, model: StochasticModel, rotation: Sequence[Observations], fluids: Observations
) -> Observations | None:
    """Less the rows that neither the Earth's rotation nor weather can explain; None if they are many.

    Nothing checks a forecast but its own course, so it ends before its first such row.
    """
    # Only the fluids are on trial, so the others are marked as beyond doubt, and they as any file.
    trusted = [replace(one, file_number=np.full(one.mjd.size, NEVER_REJECTED)) for one in rotation]
    doubted = replace(fluids, file_number=np.zeros_like(fluids.file_number))
    wrong = Smoother(channel, model, [*trusted, doubted]).outliers(_OUTLIER_SIGMAS)[-1]
    ahead = fluids.mjd > max(one.mjd.max(initial=0) for one in rotation) - 1
    if wrong[~ahead].sum() > _MAX_FLUID_SHARE * (~ahead).sum():
        return None
    return fluids.where(~wrong & ~np.logical_or.accumulate(wrong & ahead))
