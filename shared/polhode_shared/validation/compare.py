"""How far two series' observations lie apart: on their common days, or else across the gap between them."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..message.leap import LeapTable
from ..message.series import Series
from ..units import Floats, Ints, mjd_to_date
from .observations import (
    COMPARED,
    LOD,
    SIGMAS,
    UT1,
    Observations,
    Quantity,
    era_factor,
    is_technique,
    observations,
)

_WINDOW_ROWS = 9  # a difference counts where most of so many neighbours show it
_MAX_STEP_DAYS = 5.5  # between rows that a line is drawn through
_MAX_BRIDGE_DAYS = 60
_BRIDGE_ROWS, _SLOPE_DAYS = 3, 2
_GNSS_UT1_SLACK = 1  # levels: satellites do not see UT1, so that column drifts
_HALF_SECOND_MS = 500


class Level(IntEnum):
    """How bad a difference is, by what is done about it."""

    AGREED = 0
    SLIGHT = 1  # as between real series at their worst: the sigma covers it
    CLEAR = 2  # and a warning names the files
    GROSS = 3  # and the one that is shown to be wrong is left out


@dataclass(eq=False)
class Witness:
    """A series under judgement."""

    series: Series
    leaps: LeapTable
    observed: dict[Quantity, Observations] = field(init=False)

    def __post_init__(self) -> None:
        self.observed = {each: observations(self.series, each, self.leaps) for each in COMPARED}


@dataclass(frozen=True, eq=False)
class Comparison:
    """One quantity of two series at some dates. `values` is each one's there, and `levels` is by date."""

    parties: tuple[Witness, Witness]
    quantity: Quantity
    mjd: Floats
    values: tuple[Floats, Floats]
    levels: Ints
    level: Level

    @property
    def apart(self) -> Floats:
        return np.asarray(np.abs(self.values[0] - self.values[1]))

    @property
    def is_whole_seconds(self) -> bool:
        return self.quantity is UT1 and bool(np.median(self.apart[self.levels > 0]) > _HALF_SECOND_MS)

    def opponent(self, party: Witness) -> Witness:
        return self.parties[party is self.parties[0]]

    def sizes(self) -> Floats:
        """By date, what a sigma must be to cover the difference."""
        padded = np.pad(self.apart * (self.levels > 0), _WINDOW_ROWS // 2)
        return np.asarray(sliding_window_view(padded, _WINDOW_ROWS).max(axis=1) * (self.levels > 0))

    def describe(self, other: str) -> str:
        """A clause about one party, where `other` names its opponent."""
        rows = self.levels >= min(self.level, Level.CLEAR)
        first, last = map(mjd_to_date, self.mjd[rows][[0, -1]])
        when = f"on {first}" if first == last else f"from {first} to {last}"
        size = f"{self.apart[rows].max():.1f} {self.quantity.unit}"
        return f"{self.quantity.field} differs from that of {other} by up to {size} {when}"

    @property
    def likely_cause(self) -> str:
        if self.is_whole_seconds:
            return "it is off by a second or in another unit; if a leap second is new, add Leap_Second.dat"
        return "it may be in another unit, have a wrong sign, column or date, or hold old predictions"


def comparisons(one: Witness, other: Witness) -> list[Comparison]:
    """One for each quantity that the two have near enough in time to compare."""
    kinds = (one.series.kind, other.series.kind)
    has_technique = is_technique(one.series) or is_technique(other.series)
    found = []
    for quantity in COMPARED:
        own, theirs = one.observed[quantity], other.observed[quantity]
        # Only a single technique's LOD is ever used.
        if not (own.mjd.size and theirs.mjd.size) or (quantity is LOD and not has_technique):
            continue
        if max(own.mjd[0] - theirs.mjd[-1], theirs.mjd[0] - own.mjd[-1]) > _MAX_BRIDGE_DAYS:
            continue
        mjd, values, excess = _side_by_side(own, theirs, quantity)
        if mjd.size:
            levels = _levels(excess / era_factor(mjd), quantity, counts_rows=not has_technique)
            if quantity is UT1 and "gnss" in kinds:
                levels = np.maximum(levels - _GNSS_UT1_SLACK, 0)
            found.append(Comparison((one, other), quantity, mjd, values, levels, _overall(levels)))
    return found


def disputes(one: Series, other: Series, leaps: LeapTable, least: Level) -> list[Comparison]:
    """The comparisons of two series that reach a level."""
    found = comparisons(Witness(one, leaps), Witness(other, leaps))
    return [each for each in found if each.level >= least]


def continued(past: Observations, quantity: Quantity, mjd: Floats) -> tuple[Floats, Floats]:
    """The line through the last days of `past` at later dates, and the most that it can miss by."""
    days = mjd - past.mjd[-1]
    scale, power = quantity.drift
    reach = scale * np.maximum(days, 1) ** power
    row = int(past.mjd.searchsorted(past.mjd[-1] - _SLOPE_DAYS, side="right")) - 1
    baseline_days = past.mjd[-1] - past.mjd[row]
    if row < 0 or baseline_days > _MAX_STEP_DAYS:
        return np.full(mjd.size, past.value[-1]), reach + quantity.speed * days + SIGMAS * past.sigma[-1]
    slope = (past.value[-1] - past.value[row]) / baseline_days
    slope_error = (past.sigma[-1] + past.sigma[row]) / baseline_days
    bend = quantity.curvature * (baseline_days - _SLOPE_DAYS) / 2
    return past.value[-1] + slope * days, reach + bend * days + SIGMAS * (past.sigma[-1] + slope_error * days)


_Sides = tuple[Floats, tuple[Floats, Floats], Floats]  # dates, both values, their unexplained difference


def _side_by_side(own: Observations, theirs: Observations, quantity: Quantity) -> _Sides:
    ours, swapped = _at_dates_of(own, theirs, quantity), _at_dates_of(theirs, own, quantity)
    if not (ours[0].size or swapped[0].size):
        ours, swapped = _after(own, theirs, quantity), _after(theirs, own, quantity)
    # Interpolating in the denser series gives the fewer dates and the smaller error.
    if ours[0].size and not 0 < swapped[0].size < ours[0].size:
        return ours
    return swapped[0], (swapped[1][1], swapped[1][0]), swapped[2]


def _at_dates_of(own: Observations, theirs: Observations, quantity: Quantity) -> _Sides:
    own = own.where((own.mjd >= theirs.mjd[0]) & (own.mjd <= theirs.mjd[-1]))
    since = own.mjd - theirs.mjd[theirs.mjd.searchsorted(own.mjd, side="right") - 1]
    until = theirs.mjd[theirs.mjd.searchsorted(own.mjd)] - own.mjd
    near = since + until <= _MAX_STEP_DAYS
    mjd, value, sigma = own.where(near)
    their_value = np.interp(mjd, theirs.mjd, theirs.value)
    stated = SIGMAS * np.hypot(sigma, np.interp(mjd, theirs.mjd, theirs.sigma))
    chord_error = quantity.curvature * (since * until)[near] / 2
    return mjd, (value, their_value), np.abs(value - their_value) - stated - chord_error


def _after(own: Observations, theirs: Observations, quantity: Quantity) -> _Sides:
    """Our first rows against the continuation of theirs, if ours begin after theirs end."""
    follows = own.mjd[0] > theirs.mjd[-1] and quantity.speed < np.inf
    mjd, value, sigma = own.where(slice(_BRIDGE_ROWS if follows else 0))
    expected, reach = continued(theirs, quantity, mjd)
    return mjd, (value, expected), np.abs(value - expected) - reach - SIGMAS * sigma


def _levels(excess: Floats, quantity: Quantity, counts_rows: bool) -> Ints:
    """With `counts_rows`, a row that stands alone counts too, for one level less."""
    own = np.searchsorted(quantity.limits, excess).astype(np.int64)
    if not own.any():
        return own
    width = min(_WINDOW_ROWS, own.size)
    usual = np.sort(sliding_window_view(own, width), axis=1)[:, (width - 1) // 2]
    usual = np.pad(usual, ((width - 1) // 2, width // 2), mode="edge")
    return np.asarray(np.maximum(usual, own - 1) if counts_rows else usual)


def _overall(levels: Ints) -> Level:
    """A gross patch between days that agree does not show the rest of a series to be wrong."""
    gross = levels == Level.GROSS
    is_patch = gross.mean() < 0.5 and not (levels[[0, -1]] >= Level.CLEAR).any()
    return Level(min(levels.max(), Level.CLEAR) if is_patch else levels.max())
