"""How each kind of source errs, in mas, ms and days.

These are round numbers, chosen on the differences from C04 of past issues of finals2000A (to 2025-06) and
of the IGS's ultra-rapid series (2015 to 2018). Those for VLBI are assumed, for want of an archive.
A sigma of the pole is that of x and y together.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..models.excitation import Complexes
from ..units import Floats
from .channels import OFFSETS, POLE, UT1, Channel
from .process import Component, covariance

_WORTHLESS = 1e4  # a larger stated sigma says no more, and could overflow
USUAL_UT1_SIGMA_MS = 0.02  # a rapid series states more for a last day that no VLBI session has reached yet


class Errors(NamedTuple):
    """The errors of one kind of observation.

    Attributes:
        white: The part that is new in each value.
        wander: The parts that neighbouring values share.
        bias: The constant part, where the final table does not show what it is.
        usual_stated: The stated sigma that the rest already allows for.
        per_stated: How much more white error there is for each unit stated beyond that.
        assumed_stated: Stands in where no sigma is stated.
    """

    white: float
    wander: tuple[Component, ...]
    bias: float = 0.0
    usual_stated: float = 0.0
    per_stated: float = 1.0
    assumed_stated: float = 0.0

    def unusual(self, stated: Floats) -> Floats:
        """By how much each stated sigma exceeds the usual one."""
        return (np.where(np.isnan(stated), self.assumed_stated, stated) - self.usual_stated).clip(
            0, _WORTHLESS
        )

    @property
    def usual_variance(self) -> float:
        """Of one value that states no sigma beyond the usual."""
        return self.white**2 + sum(one.sigma**2 for one in self.wander) + self.bias**2

    def noise(self, mjd: Floats, stated: Floats) -> Complexes:
        """The covariance of the errors of values at those dates."""
        white = self.white**2 + (self.per_stated * self.unusual(stated)) ** 2
        return np.asarray(np.diag(white) + shared_by(self.wander, mjd) + self.bias**2)


def shared_by(components: tuple[Component, ...], mjd: Floats) -> Complexes:
    """The covariance of a process between every two of those dates."""
    lags = mjd[:, None] - mjd
    distinct, places = np.unique(np.abs(lags), return_inverse=True)
    shared = covariance(components, distinct)[places.reshape(lags.shape)]
    return np.where(lags < 0, shared.conj(), shared)


# What the models of the tides leave in GNSS values turns once a day, mostly retrograde.
_DIURNAL_RATE = (Component(0.04, 20, period_days=-1), Component(0.02, 20, period_days=1))
_DIURNAL_ANGLE = Component(0.01, 20, period_days=-1)

FINAL: dict[Channel, Errors] = {
    POLE: Errors(0.03, ()),
    UT1: Errors(0.002, (Component(0.021, 1.2, 0.8),)),
    OFFSETS: Errors(0.02, ()),
}
ANGLES: dict[tuple[Channel, str], Errors] = {
    (POLE, "rapid"): Errors(0.02, (Component(0.025, 3),), bias=0.06, usual_stated=0.1, per_stated=2),
    (POLE, "gnss"): Errors(
        0.02, (Component(0.035, 1), _DIURNAL_ANGLE), bias=0.1, usual_stated=0.02, per_stated=1.4
    ),
    (POLE, "vlbi"): Errors(0.14, (Component(0.07, 20),), bias=0.5, per_stated=1.4, assumed_stated=0.2),
    (UT1, "rapid"): Errors(0.022, (Component(0.02, 1),), bias=0.02, usual_stated=USUAL_UT1_SIGMA_MS),
    (UT1, "vlbi"): Errors(0.01, (Component(0.005, 20),), bias=0.1, assumed_stated=0.03),
}
RATES: dict[tuple[Channel, str], Errors] = {
    (POLE, "gnss"): Errors(0.025, (Component(0.1, 2), *_DIURNAL_RATE), usual_stated=0.1, per_stated=1.4),
    (UT1, "gnss"): Errors(
        0.005,
        (Component(0.012, 1.2), Component(0.01, 30)),
        bias=0.03,
        usual_stated=0.005,
        assumed_stated=0.02,
    ),
    (UT1, "vlbi"): Errors(0.02, (Component(0.005, 10),), bias=0.02, assumed_stated=0.03),
}
# The bias of a series that shares days with the final table is left to those days to show.
FREE_BIAS = {POLE: 3.0, UT1: 1.0}
# Real errors have heavier tails than these, so a few times this much is no sign of a fault.
HARMLESS = {POLE: 0.08, UT1: 0.02}
# How a rapid series strays when it fails, and on how many of its last days that is looked for.
STRAYING, STRAYING_DAYS = Component(1, 3, 1), 10
