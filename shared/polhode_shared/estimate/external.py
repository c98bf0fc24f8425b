"""What an upstream's own predictions add: a week of forecast winds, and a second opinion after that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..dynamics.channels import Channel, as_complex
from ..dynamics.process import Component
from ..dynamics.samples import NEVER_REJECTED, InputSeries, Samples
from ..dynamics.smoother import Observations
from ..dynamics.source_errors import shared_by
from ..message.leap import LeapTable
from ..message.series import Status
from ..message.spline import Spline
from ..models.excitation import Complexes
from ..units import Floats

MAX_AGE_DAYS = 30
_MAX_STEP_DAYS = 10
# Bulletin A's length of day rests on forecast winds for so many days. Its errors, in ms, are measured against
# C04: a part that does not depend on the lead, one that grows with it, and a constant.
WEATHER_DAYS = 8
_FIRST_ERROR_MS, _ERROR_GROWTH_MS_DAY, _ERROR_MEMORY_DAYS, _BIAS_MS = 0.033, 0.009, 4.0, 0.01
# A forecast has been drawn towards the mean already. Taken at its face value it would be drawn there twice.
_TRUST = 2.5
# Beside a forecast of angular momentum its variance counts double, since two weather models err alike.
_SECOND_FORECAST = 2.0
# An average of two forecasts errs less than most of its members, and guards against years in which one is
# lucky. Past issues are too few to fit the upstream's share, so it is round numbers by lead.
_SHARE_LEADS, _SHARES = (10, 70, 180), (0, 0.2, 0.35)
_LAST_DAYS, _FADE_DAYS = 10, 60  # past a prediction's end, its last days' rate of departure fades


def weather(prediction: Samples, is_second: bool) -> Observations:
    """The change of UT1 on each of its first days. `is_second` if another weather forecast is at hand."""
    mjd, change = prediction.mjd[1 : WEATHER_DAYS + 1], np.diff(prediction.value[: WEATHER_DAYS + 1])
    size = np.hypot(_FIRST_ERROR_MS, _ERROR_GROWTH_MS_DAY * (mjd - prediction.mjd[0]))
    noise = np.outer(size, size) * shared_by((Component(1, _ERROR_MEMORY_DAYS),), mjd) + _BIAS_MS**2
    epochs_mjd, weights = np.column_stack([mjd - 1, mjd]), np.tile([-1, 1 + 0j], (mjd.size, 1))
    group = Observations(mjd, change, epochs_mjd, weights, noise, np.full(mjd.size, NEVER_REJECTED))
    return replace(group, noise=noise * _SECOND_FORECAST) if is_second else replace(group, trust=_TRUST)


def departure(prediction: Samples, mjd: Floats, value: Complexes) -> tuple[Floats, Complexes]:
    """The dates that it shares with an estimate, and how far it has moved from that since the first."""
    shared_mjd, own, other = np.intersect1d(prediction.mjd, mjd, return_indices=True)
    difference = prediction.value[own] - value[other]
    return shared_mjd, difference - difference[:1]


def pull(prediction: Samples, mjd: Floats, value: Complexes, today: int) -> Complexes:
    """What to add to an estimate, to give this prediction its share."""
    known_mjd, apart = departure(prediction, mjd, value)
    rate = np.diff(apart[-_LAST_DAYS:]).mean()
    beyond = rate * _FADE_DAYS * -np.expm1(np.minimum(known_mjd[-1] - mjd, 0) / _FADE_DAYS)
    share = np.interp(mjd - today, _SHARE_LEADS, _SHARES)
    return np.asarray(share * (np.interp(mjd, known_mjd, apart) + beyond))


def external_predictions(
    channel: Channel, sources: Sequence[InputSeries], leaps: LeapTable, today: int
) -> list[Samples]:
    """The predictions of each upstream that has recent ones reaching past `today`, the newest first.

    Each is the upstream's last observed day and the days that follow it, at midnight.
    """
    found = []
    for source in sources:
        issued_mjd = channel.read(source)[0].max(initial=-np.inf)
        if not source.is_combined or issued_mjd < today - MAX_AGE_DAYS:
            continue
        known_mjd, value, *_ = channel.read(source, Status.PREDICTED)
        # Only the run of rows without a gap that holds the last observation.
        runs = np.cumsum(np.diff(known_mjd, prepend=known_mjd[0]) > _MAX_STEP_DAYS)
        rows = (runs == runs[known_mjd.searchsorted(issued_mjd)]) & (known_mjd >= issued_mjd - MAX_AGE_DAYS)
        known_mjd, value = known_mjd[rows], value[rows]
        mjd = np.arange(max(math.floor(issued_mjd), math.ceil(known_mjd[0])), math.floor(known_mjd[-1]) + 1.0)
        if mjd.size > 1 and mjd[-1] > max(today, issued_mjd):
            spline = Spline(leaps.utc_mjd_to_tai_ns(known_mjd), np.column_stack([value.real, value.imag]))
            found.append(Samples.of(mjd, as_complex(spline(leaps.utc_mjd_to_tai_ns(mjd))), source.number))
    return sorted(found, key=lambda one: -one.mjd[0])
