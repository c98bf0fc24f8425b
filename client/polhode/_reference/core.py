"""What the extension module offers, in numpy. This file says what each of its names means."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from polhode_shared.message import Table
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.message.leap import LeapTable
from polhode_shared.message.spline import Spline
from polhode_shared.units import NOT_A_TIME, SECOND_NS, Bools, Codes, Floats, Ints

from .._core import codes
from .._frames import FROM_THE_GROUND_UP
from .angles import celestial_angles_rad
from .cell_tables import CellTables
from .orbit import Orbit
from .parameters import fill_eop
from .pointing import apparent, direction, look, look_with_rates, observe
from .refraction import coefficients as refraction
from .scales import Scales
from .states import carry_acceleration, carry_position, carry_velocity

__all__ = [
    "Core",
    "Stepper",
    "apparent",
    "carry_acceleration",
    "carry_position",
    "carry_velocity",
    "direction",
    "look",
    "look_with_rates",
    "observe",
    "read_many",
    "read_one",
    "refraction",
    "remember",
]


class Core:
    """A message's tables, ready for evaluation. Scales, frames and quantities are given by number.

    Attributes:
        quiet_utc_ns: From this epoch in TAI on, the use of UTC is due a warning.
        quiet_harmonics_ns: The same for H(t).

    Raises:
        ArithmeticError: H(t) has terms so far from the tidal bands that no cell is short enough.
    """

    def __init__(
        self,
        leaps: LeapTable,
        rotation: Table | None = None,
        offsets: Table | None = None,
        harmonics: HarmonicTable | None = None,
    ) -> None:
        self._tables = rotation, offsets
        self._splines = [Spline(table.tai_ns, table.values_rad) if table else None for table in self._tables]
        self._includes_nutation = harmonics is not None and harmonics.includes_nutation
        self._scales = Scales(leaps, self._splines[0])
        self._cells = CellTables(self._splines[0], self._splines[1], harmonics)
        self._orbit = Orbit()
        self.quiet_utc_ns = self.quiet_harmonics_ns = codes.NEVER_NS
        if leaps.known_until_mjd is not None:
            self.quiet_utc_ns = int(leaps.utc_mjd_to_tai_ns(max(leaps.known_until_mjd, leaps.start_mjd[0])))

    def to_tai(self, scale: int, count_ns: Ints, in_leap: Bools | None) -> Ints | None:
        """TAI for clock readings. If one does not exist, this raises the reason or answers None."""
        return self._scales.to_tai(count_ns, in_leap, codes.SCALES[scale])

    def from_tai(self, scale: int, tai_ns: Ints) -> tuple[Ints, Bools] | None:
        """Clock readings, and which of them lie inside a leap second. It refuses as `to_tai` does."""
        return self._scales.from_tai(tai_ns, codes.SCALES[scale])

    def evaluate(
        self, source: int, target: int, harmonics: bool, quantity: int, tai_ns: Ints, out: Floats
    ) -> int | None:
        """Fill `out`, a row for each epoch. Or return the index of an epoch that has no answer."""
        if codes.HARMONICS <= quantity < codes.EULER:
            return self._cells.evaluate("itrs", "pef", True, quantity, tai_ns, out)
        if not (codes.EULER <= quantity < codes.MOTION or quantity == codes.CELESTIAL_ANGLES):
            frames = FROM_THE_GROUND_UP[source], FROM_THE_GROUND_UP[target]
            return self._cells.evaluate(*frames, harmonics, quantity, tai_ns, out)
        if (stray := self._first_outside(tai_ns)) is not None:
            return stray
        known, (rotation, offsets) = tai_ns != NOT_A_TIME, self._splines
        out[~known] = math.nan
        if quantity == codes.CELESTIAL_ANGLES:
            offsets = None if harmonics and self._includes_nutation else offsets
            out[known] = celestial_angles_rad(tai_ns[known], offsets)
        elif rotation:
            out[known] = rotation(tai_ns[known], quantity - codes.EULER)
        return None

    def fill_eop(
        self, harmonics: bool, tai_ns: Ints, columns: Floats, start: int, status: Codes
    ) -> int | None:
        """Write `status`, and the `EOP_COLUMNS` from place `start` on. It refuses as `evaluate` does."""
        waves = np.zeros((2, tai_ns.size, 3))
        stray = self._first_outside(tai_ns)
        for order in range(2 if harmonics and stray is None else 0):
            stray = self.evaluate(0, 0, True, codes.HARMONICS + order, tai_ns, waves[order])
        if stray is None:
            own = columns[:, start : start + tai_ns.size]
            own[codes.EOP_COLUMNS.index("tai_utc_s")] = (
                tai_ns - self._scales.from_tai(tai_ns, "utc")[0]
            ) / SECOND_NS
            tables = [
                (table, spline)
                for table, spline in zip(self._tables, self._splines, strict=True)
                if table and spline
            ]
            holds_offsets = harmonics and self._includes_nutation
            fill_eop(
                tables[:1] if holds_offsets else tables,
                0.0 if holds_offsets else math.nan,
                tai_ns,
                waves,
                own,
                status,
            )
        return stray

    def orbit(self, tai_ns: Ints) -> Floats:
        """The Earth from the Sun in metres and its barycentric velocity in m/s, (6, epochs), in the ICRS."""
        return self._orbit.states(tai_ns)

    def _first_outside(self, tai_ns: Ints) -> int | None:
        first_ns, last_ns = self._tables[0].tai_ns[[0, -1]] if self._tables[0] else (1, 0)
        outside = (tai_ns != NOT_A_TIME) & ((tai_ns < first_ns) | (tai_ns > last_ns))
        return int(outside.argmax()) if outside.any() else None

    def _decline(self, *arguments: Any) -> Any:
        """The methods below take a caller's own arguments, and only save Python's overhead.

        Each gives what the functions above would, or None to leave the call to them. The extension declines
        whatever is unusual, or due an error or a warning. The reference declines everything.
        """

    # For an `Earth`:
    quantity = _decline  # (t, source, target, harmonics, quantity, derivative, out, threads)
    sidereal_time = _decline  # (t, origin, harmonics, longitude_deg)
    transform = _decline  # (t, source, target, harmonics, r, v, a)
    partials = _decline  # (t, source, target, harmonics, r)
    eop = _decline  # (t, harmonics)
    point = _decline  # (task, t, site, one input, another, source, air, harmonics)
    # For a single `Time`:
    converted = _decline  # (t, scale)
    plus = _decline  # (t, duration)
    minus = _decline  # (t, duration or time)
    order = _decline  # (t, time), as -1, 0 or 1
    text = _decline  # (t)


class Stepper:
    """Call it with seconds since its origin. The extension calls `_general` for all but one plain number."""

    def __init__(
        self, core: Core, source: int, target: int, harmonics: bool, derivative: int, origin_ns: int
    ) -> None:
        pass

    def _general(self, seconds: Any) -> Floats:
        raise NotImplementedError

    def __call__(self, seconds: Any) -> Floats:
        return self._general(seconds)


def remember(name: str, value: object) -> None:
    """Show the extension a class that it is to read or make, or a table of names."""


def read_one(value: Any, assumed: str = "utc") -> tuple[int, str] | None:
    """The count and scale of one ordinary instant, or None to leave it to the Python readers."""


def read_many(values: Any, count_ns: Ints, scales: Codes) -> None:
    """The same for each of many. `scales` keeps its mark for a value that is left to the Python readers."""
