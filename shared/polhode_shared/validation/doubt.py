"""A disagreement that a sigma must cover."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..message import Input
from ..message.series import Column, Series
from ..units import Floats
from .compare import Comparison, Level, Witness
from .observations import MILLI

# A difference that lasts to the end of the common days is taken to go on, for as long as predictions do.
_REACH_DAYS = 400


@dataclass(frozen=True, eq=False)
class Doubt:
    """`party`, which is the file `input`, may be the wrong one in `dispute`. If `is_decided`, it is."""

    input: Input
    party: Witness
    dispute: Comparison
    is_decided: bool

    def size(self, mjd_utc: Floats) -> Floats:
        """The least sigma at those dates, in arcseconds or seconds."""
        known_mjd = self.dispute.mjd
        reach_days = np.inf if self.dispute.level == Level.GROSS else _REACH_DAYS
        is_near = (mjd_utc > known_mjd[0] - reach_days) & (mjd_utc < known_mjd[-1] + reach_days)
        return np.asarray(np.interp(mjd_utc, known_mjd, self.dispute.sizes()) * is_near / MILLI)

    def widened(self, series: Series) -> Series:
        name = self.dispute.quantity.field
        column: Column = getattr(series, name)
        size = self.size(series.mjd_utc)
        sigma = np.where(size > 0, np.fmax(column.sigma, size), column.sigma)
        return replace(series, **{name: replace(column, sigma=sigma)})  # type: ignore[arg-type]
