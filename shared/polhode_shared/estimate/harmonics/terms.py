"""The terms of H(t) that a fit may adjust, and how far each is expected to lie from the prior."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ...dynamics.process import Component, spectrum
from ...formats.parsing.ners_precession import ROTATION_PHASE_RAD
from ...message.harmonics import HarmonicTable
from ...models.excitation import RAD_PER_MAS
from ...models.free_core import PERIOD_DAYS as FREE_CORE_DAYS
from ...models.iers_harmonics import arguments_rad
from ...models.named_harmonics import HARMONIC_MODELS
from ...units import DAY_S, JULIAN_YEAR_DAYS, ROTATION_RAD_S, Bools, Floats, Ints

YEAR_S = JULIAN_YEAR_DAYS * DAY_S
OFFSET, RATE = "offset", "rate"

# Published models of the tides differ by up to about this share of a term, and by this much in the least.
_TIDE_SHARE, _LEAST_TIDE_RAD = 0.1, 1e-11
_LEAST_ABSENT_RAD = 3e-12  # the sigma of a term that is too small for the prior to list
_TIDE_HOURS = (
    *(("Q1", 26.86836), ("O1", 25.81934), ("M1", 24.83325), ("P1", 24.06589), ("S1", 24.0), ("K1", 23.93447)),
    *(("J1", 23.09848), ("OO1", 22.30608), ("2N2", 12.90537), ("mu2", 12.87176), ("N2", 12.65835)),
    *(("nu2", 12.626), ("M2", 12.4206), ("L2", 12.19162), ("T2", 12.01645), ("S2", 12.0), ("K2", 11.96723)),
)
_SAME_TIDE_HOURS = 3e-5

# The multipliers of l, l', F, D and Omega of the 21 nutations that VLBI analysts customarily adjust, the
# largest first. Each is a prograde and a retrograde circle.
_FORCED = (
    *((0, 0, 0, 0, 1), (0, 0, 2, -2, 2), (0, 0, 2, 0, 2), (0, 0, 0, 0, 2), (0, 1, 0, 0, 0), (1, 0, 0, 0, 0)),
    *((0, 1, 2, -2, 2), (1, 0, 2, 0, 2), (-1, 0, 0, 2, 0), (0, 0, 0, 2, 0), (-1, 0, 2, 2, 2)),
    *((1, 0, 2, 0, 1), (-2, 0, 2, 0, 1), (0, 0, 2, 2, 2), (2, 0, 2, 0, 2), (2, 0, 0, 0, 0), (1, 0, 2, -2, 2)),
    *((0, 1, 0, 0, 1), (0, -1, 0, 0, 1), (2, 0, -2, 0, 0), (-2, 0, 2, 0, 2)),
)
_FORCED_MAS, _OFFSET_MAS, _RATE_MAS_PER_YEAR = 0.02, 0.3, 0.01
# Two motions have no steady amplitude: the free core nutation, and a slow wander of the offset.
_UNSTEADY = {"free core": Component(0.17, 3000, period_days=FREE_CORE_DAYS), "wander": Component(0.05, 1500)}
# Each is a comb of waves, which reaches this far on either side and repeats so long after the data end.
_COMB_CYCLES_PER_DAY, _COMB_MARGIN_DAYS = 1 / 1000, 9000


class Band(Enum):
    """A part of H(t) that has observations of its own."""

    POLE = "tides in the pole"
    UT1 = "tides in UT1"
    NUTATION = "nutation"

    @property
    def columns(self) -> slice:
        """Its cosine and sine among the four amplitudes of a `HarmonicTable`."""
        return slice(2, 4) if self is Band.UT1 else slice(0, 2)


@dataclass(frozen=True, eq=False)
class Terms:
    """The m terms of one band.

    Attributes:
        names: For people. Empty for a minor tide.
        arguments: The phase, frequency and acceleration, as in a `HarmonicTable`, (m, 3).
        prior_rad: The cosine and sine amplitudes, (m, 2). Those of the term named `RATE` are per year.
        prior_sigma_rad: Of each of the two.
    """

    band: Band
    names: tuple[str, ...]
    arguments: Floats
    prior_rad: Floats
    prior_sigma_rad: Floats

    @property
    def is_rate(self) -> Bools:
        return np.array([name == RATE for name in self.names])

    @property
    def is_comb(self) -> Bools:
        """The waves that stand for an unsteady motion together, and mean nothing one by one."""
        return np.isin(self.names, list(_UNSTEADY))

    @property
    def period_days(self) -> Floats:
        """Negative if retrograde, and infinite for a constant. That of a nutation is seen from space."""
        return period_days(self.arguments[:, 1] + ROTATION_RAD_S * (self.band is Band.NUTATION))

    def table(self, amplitude_rad: Floats) -> HarmonicTable:
        """These terms with those amplitudes, (m, 2)."""
        plain, rate = np.zeros((2, len(self.names), 4))
        plain[:, self.band.columns] = amplitude_rad * ~self.is_rate[:, None]
        rate[:, self.band.columns] = amplitude_rad * self.is_rate[:, None] / YEAR_S
        phase, frequency, acceleration = self.arguments.T
        return HarmonicTable(self.band.value, phase, frequency, acceleration, plain, rate)


def period_days(frequency_rad_s: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(math.tau / DAY_S / frequency_rad_s)


def _arguments_of(table: HarmonicTable) -> Floats:
    return np.column_stack([table.phase_rad, table.frequency_rad_s, table.acceleration_rad_s2])


def tidal_terms(band: Band, prior: str) -> Terms:
    """Every term of the named models, so that one which the prior lacks can be found. The largest first."""
    models = [HARMONIC_MODELS[name]() for name in dict.fromkeys([prior, *HARMONIC_MODELS])]
    arguments, places = _merged(models)
    amplitudes = np.zeros((len(models), len(arguments), 2))
    for own, model, rows in zip(amplitudes, models, places, strict=True):
        own[rows] = model.amplitude_rad[:, band.columns]
    size_rad = np.linalg.norm(amplitudes, axis=2).max(axis=0)
    rows = np.argsort(-size_rad, kind="stable")[: np.count_nonzero(size_rad)]
    names = tuple(map(_tide_name, period_days(arguments[rows, 1]) * 24))
    # A term that the prior lacks is expected to be about as large as in the other models.
    in_prior, size_rad = amplitudes[0, rows].any(axis=1), size_rad[rows]
    sigma_rad = np.where(
        in_prior, np.hypot(_TIDE_SHARE * size_rad, _LEAST_TIDE_RAD), np.hypot(size_rad, _LEAST_ABSENT_RAD)
    )
    return Terms(band, names, arguments[rows], amplitudes[0, rows], sigma_rad)


def _tide_name(period_hours: float) -> str:
    near = (name for name, hours in _TIDE_HOURS if abs(abs(period_hours) - hours) < _SAME_TIDE_HOURS)
    return next(near, "")


def nutation_terms(span_days: float) -> Terms:
    """Corrections to IAU 2006/2000A, for observations that span so long."""
    # Rows of a name, a phase and a frequency as seen from space, and a sigma in mas.
    rows = [(OFFSET, 0.0, 0.0, _OFFSET_MAS), (RATE, 0.0, 0.0, _RATE_MAS_PER_YEAR)]
    for phase, frequency, _ in np.array(_FORCED) @ arguments_rad()[1:]:
        rows += [("forced", sign * phase, sign * frequency, _FORCED_MAS) for sign in (1, -1)]
    repeat_days = span_days + _COMB_MARGIN_DAYS
    reach = round(_COMB_CYCLES_PER_DAY * repeat_days)
    for name, process in _UNSTEADY.items():
        # Half a step aside, so that no wave of a comb is the offset.
        rad_day = process.turn_rad_day + math.tau * (np.arange(-reach, reach) + 0.5) / repeat_days
        sigma_mas = np.sqrt(spectrum([process], rad_day) / repeat_days / 2)
        rows += [(name, 0.0, own / DAY_S, sigma) for own, sigma in zip(rad_day, sigma_mas, strict=True)]
    phase_rad, frequency_rad_s, sigma_mas = np.array([row[1:] for row in rows]).T
    # From the turning Earth, a slow motion in space is a retrograde diurnal one.
    arguments = np.column_stack(
        [(phase_rad - ROTATION_PHASE_RAD) % math.tau, frequency_rad_s - ROTATION_RAD_S, np.zeros(len(rows))]
    )
    names = tuple(row[0] for row in rows)
    return Terms(Band.NUTATION, names, arguments, np.zeros((len(rows), 2)), sigma_mas * RAD_PER_MAS)


def summed(name: str, tables: Sequence[HarmonicTable]) -> HarmonicTable:
    """The sum of tables whose rates count from J2000.0, with one term for each argument."""
    arguments, places = _merged(tables)
    amplitude_rad, rate_rad_s = np.zeros((2, len(arguments), 4))
    for table, rows in zip(tables, places, strict=True):
        np.add.at(amplitude_rad, rows, table.amplitude_rad)
        np.add.at(rate_rad_s, rows, table.amplitude_rate_rad_s)
    phase, frequency, acceleration = arguments.T.copy()
    return HarmonicTable(name, phase, frequency, acceleration, amplitude_rad, rate_rad_s)


def _merged(tables: Sequence[HarmonicTable]) -> tuple[Floats, list[Ints]]:
    """The distinct arguments by rising frequency, and where the terms of each table stand among them."""
    arguments = np.vstack([_arguments_of(table) for table in tables])
    _, first, places = np.unique(arguments[:, [1, 0, 2]], axis=0, return_index=True, return_inverse=True)
    return arguments[first], np.split(places.ravel(), np.cumsum([one.phase_rad.size for one in tables])[:-1])
