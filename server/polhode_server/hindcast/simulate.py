"""Made-up weather forecasts, for want of real ones: analyses plus errors of the published size."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from polhode_shared.dynamics.channels import POLE, UT1
from polhode_shared.estimate.momentum import ERROR_MEMORY_DAYS, ERRORS, STEP_DAYS
from polhode_shared.message.series import AngularMomentum, Status
from polhode_shared.models.excitation import RAD_PER_MAS
from polhode_shared.units import DAY_S

SIMULATED_DAYS = 10  # the length of GFZ's forecasts


def with_forecast_errors(file: AngularMomentum, issued_mjd: int) -> AngularMomentum:
    """The rows from that date on as a forecast. The winds get all the error, which the date seeds."""
    ahead = file.mjd_utc >= issued_mjd
    status = np.where(ahead, Status.PREDICTED, file.status).astype(np.uint8)
    if file.fluid != "atmosphere" or not ahead.any():
        return replace(file, status=status)
    steps = np.arange(0, SIMULATED_DAYS + STEP_DAYS, STEP_DAYS)
    shaping = np.linalg.cholesky(np.exp(-np.abs(steps[:, None] - steps) / ERROR_MEMORY_DAYS))
    pole_rad = ERRORS[POLE].of_forecast(steps) / np.sqrt(2) * RAD_PER_MAS
    sizes = np.column_stack([pole_rad, pole_rad, ERRORS[UT1].of_forecast(steps) / 1e3 / DAY_S])
    errors = sizes * (shaping @ np.random.default_rng(issued_mjd).standard_normal(sizes.shape))
    added = np.column_stack([np.interp(file.mjd_utc - issued_mjd, steps, error) for error in errors.T])
    return replace(file, motion=file.motion + added, status=status)
