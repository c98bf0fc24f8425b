"""The question once more, for single values, on the dense model of the recent days that the combination has.

What is left by then is small: `judge` has dealt with whole files and runs of rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..dynamics.channels import Channel, StochasticModel
from ..dynamics.samples import NEVER_REJECTED
from ..dynamics.smoother import Observations, Smoother
from ..dynamics.source_errors import HARMLESS
from ..message.series import AngularMomentum
from ..units import Bools, mjd_to_date

_OUTLIER_SIGMAS = 5.0
_USUAL_OUTLIERS = 2
_MAX_FLUID_SHARE = 0.1
# So many rows that bend by under this share of the usual are a line. Daily values at 3 hours make lines of 8.
_STRAIGHT_ROWS, _STRAIGHT_SHARE = 16, 1e-3


def outliers(channel: Channel, model: StochasticModel, observations: Sequence[Observations]) -> list[Bools]:
    """For each group, the rows to drop so that each of the rest agrees with all the others."""
    return Smoother(channel, model, observations).outliers(_OUTLIER_SIGMAS, HARMLESS[channel])


def remark(name: str, count: int) -> str | None:
    """A sentence if a file has more outliers than a sound one does."""
    return f"{name}: {count} of its last values are rejected as outliers" if count > _USUAL_OUTLIERS else None


def filled_in(fluid: AngularMomentum) -> str | None:
    """A sentence if a column stands still or follows a line for days, which weather does not."""
    columns = np.column_stack([fluid.mass, fluid.motion])
    if len(columns) <= _STRAIGHT_ROWS + 2:
        return None
    bends = np.abs(np.diff(columns, 2, axis=0))
    is_straight = bends < _STRAIGHT_SHARE * bends.mean(axis=0)
    runs = np.nonzero(sliding_window_view(is_straight, _STRAIGHT_ROWS, axis=0).all(axis=2))[0]
    if not runs.size:
        return None
    first = mjd_to_date(fluid.mjd_utc[runs[0]])
    return f"{fluid.name}: from {first} a column stands still or follows a line, so the file is not used"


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
