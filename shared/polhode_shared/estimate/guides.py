"""What an upstream's own predictions add: a week of forecast winds, and a second opinion after that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..dynamics.channels import Channel, as_complex
from ..dynamics.contributors import Contributor
from ..dynamics.process import Component
from ..dynamics.smoother import NEVER_REJECTED, Feed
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
_LAST_DAYS, _FADE_DAYS = 10, 60  # past a guide's end, the rate at which it departed in its last days fades


class Guide(NamedTuple):
    """An upstream's last observed day and the predictions that follow it, at each midnight."""

    number: int
    mjd: Floats
    value: Complexes

    def weather(self, is_second: bool) -> Feed:
        """The change of UT1 on each of its first days. `is_second` if another weather forecast is at hand."""
        mjd, change = self.mjd[1 : WEATHER_DAYS + 1], np.diff(self.value[: WEATHER_DAYS + 1])
        size = np.hypot(_FIRST_ERROR_MS, _ERROR_GROWTH_MS_DAY * (mjd - self.mjd[0]))
        noise = np.outer(size, size) * shared_by((Component(1, _ERROR_MEMORY_DAYS),), mjd) + _BIAS_MS**2
        epochs_mjd, weights = np.column_stack([mjd - 1, mjd]), np.tile([-1, 1 + 0j], (mjd.size, 1))
        feed = Feed(mjd, change, epochs_mjd, weights, noise, np.full(mjd.size, NEVER_REJECTED))
        return replace(feed, noise=noise * _SECOND_FORECAST) if is_second else replace(feed, trust=_TRUST)

    def departure(self, mjd: Floats, value: Complexes) -> tuple[Floats, Complexes]:
        """The dates that it shares with an estimate, and how far it has moved from that since the first."""
        shared_mjd, own, other = np.intersect1d(self.mjd, mjd, return_indices=True)
        difference = self.value[own] - value[other]
        return shared_mjd, difference - difference[:1]

    def pull(self, mjd: Floats, value: Complexes, today: int) -> Complexes:
        """What to add to an estimate, to give this guide its share."""
        known_mjd, departure = self.departure(mjd, value)
        rate = np.diff(departure[-_LAST_DAYS:]).mean()
        beyond = rate * _FADE_DAYS * -np.expm1(np.minimum(known_mjd[-1] - mjd, 0) / _FADE_DAYS)
        share = np.interp(mjd - today, _SHARE_LEADS, _SHARES)
        return np.asarray(share * (np.interp(mjd, known_mjd, departure) + beyond))


def guides_of(
    channel: Channel, contributors: Sequence[Contributor], leaps: LeapTable, today: int
) -> list[Guide]:
    """The predictions of each upstream that has recent ones reaching past `today`, the newest first."""
    guides = []
    for contributor in contributors:
        issued_mjd = channel.read(contributor)[0].max(initial=-np.inf)
        if not contributor.is_combined or issued_mjd < today - MAX_AGE_DAYS:
            continue
        known_mjd, value, _ = channel.read(contributor, Status.PREDICTED)
        # Only the run of rows without a gap that holds the last observation.
        runs = np.cumsum(np.diff(known_mjd, prepend=known_mjd[0]) > _MAX_STEP_DAYS)
        rows = (runs == runs[known_mjd.searchsorted(issued_mjd)]) & (known_mjd >= issued_mjd - MAX_AGE_DAYS)
        known_mjd, value = known_mjd[rows], value[rows]
        mjd = np.arange(max(math.floor(issued_mjd), math.ceil(known_mjd[0])), math.floor(known_mjd[-1]) + 1.0)
        if mjd.size > 1 and mjd[-1] > max(today, issued_mjd):
            spline = Spline(leaps.utc_mjd_to_tai_ns(known_mjd), np.column_stack([value.real, value.imag]))
            guides.append(Guide(contributor.number, mjd, as_complex(spline(leaps.utc_mjd_to_tai_ns(mjd)))))
    return sorted(guides, key=lambda guide: -guide.mjd[0])
