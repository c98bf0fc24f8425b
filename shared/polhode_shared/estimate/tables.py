"""Observations and forecasts, put together as a message's tables."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..dynamics.samples import CLOSE_STEP_DAYS
from ..message import LAST_TAI_NS, Table
from ..message.leap import LeapTable
from ..message.series import Status
from ..message.track import MIN_STEP_NS, joined, rows_of
from ..models import free_core
from ..models.excitation import RAD_PER_MAS, ROTATION_SCALE
from ..units import Floats
from .merge import Merged
from .observed import Observed
from .predict import Prediction
from .recent import CLOSE_DAYS

FORECAST_DAYS = 400
_MAX_FORECAST_DAYS = 2000  # of dX, dY that stopped long before the pole did
_CLOSE_AHEAD_DAYS = 3  # after that a forecast is smooth enough for daily rows
# Far below any error, and far above the last bits, in which the arithmetic of processors differs. Powers of
# two leave the low bytes zero, which halves what clients download.
_STEP_RAD = 2.0**-41  # 0.0001 mas, or 6 ns of UT1
_SIGMA_BITS = 8


def rotation_epochs(observed: Observed, merged: Iterable[Merged]) -> Floats:
    """Each midnight UTC, and every six hours about the present if observations fall between midnights."""
    seen_mjd = np.concatenate([group.mjd for one in merged for group in one.observations])
    today = math.floor(seen_mjd.max())
    mjd = np.arange(observed.first_open_mjd, today + FORECAST_DAYS + 1.0)
    if (seen_mjd[seen_mjd > today - CLOSE_DAYS] % 1).any():
        first_mjd = max(today - CLOSE_DAYS, observed.first_open_mjd)
        mjd = np.union1d(mjd, np.arange(first_mjd, today + _CLOSE_AHEAD_DAYS, CLOSE_STEP_DAYS))
    return mjd


def offset_epochs(offsets: Merged, end_mjd: float) -> Floats:
    days = min(max(end_mjd - offsets.last_mjd, FORECAST_DAYS), _MAX_FORECAST_DAYS)
    return np.asarray(offsets.last_mjd + np.arange(1.0, days + 1))


def rotation_of(
    observed: Observed, last_observed_mjd: float, pole: Prediction, ut1: Prediction, leaps: LeapTable
) -> Table:
    values, sigmas = (
        np.column_stack([x_and_y[:, ::-1], own])
        for x_and_y, own in ((pole.values, ut1.values), (pole.sigmas, ut1.sigmas))
    )
    return _after(observed.final, _table(pole.mjd, last_observed_mjd, values, sigmas, ROTATION_SCALE, leaps))


def offsets_of(
    observed: Observed, forecast: Prediction | None, rotation: Table, leaps: LeapTable
) -> Table | None:
    table = observed.offsets
    if table is None:
        return None
    if forecast is not None:
        scale = np.full(2, RAD_PER_MAS)
        table = _after(table, _table(forecast.mjd, -np.inf, forecast.values, forecast.sigmas, scale, leaps))
    return free_core.covering(table, rotation.tai_ns, LAST_TAI_NS)


def _table(
    mjd: Floats, last_observed_mjd: float, values: Floats, sigmas: Floats, scale: Floats, leaps: LeapTable
) -> Table:
    status = np.where(mjd <= last_observed_mjd, Status.RAPID, Status.PREDICTED).astype(np.uint8)
    fraction, exponent = np.frexp(sigmas * np.abs(scale))
    sigma_rad = np.ldexp(np.ceil(np.ldexp(fraction, _SIGMA_BITS)), exponent - _SIGMA_BITS)
    return Table(
        leaps.utc_mjd_to_tai_ns(mjd), np.rint(values * scale / _STEP_RAD) * _STEP_RAD, sigma_rad, status
    )


def _after(earlier: Table | None, later: Table) -> Table:
    if earlier is None:
        return later
    return joined([earlier, rows_of(later, later.tai_ns >= earlier.tai_ns[-1] + MIN_STEP_NS)])
