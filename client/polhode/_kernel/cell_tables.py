"""The kernel's tables: one for each route, filled block by block on first use.

There are no locks, so there is nothing for a fork to inherit. Threads that race to fill a block
write the same bytes, and a cell is marked ready only after it is whole.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from polhode_shared.errors import FormatError
from polhode_shared.message.spline import Spline
from polhode_shared.models.itrf93 import itrf93_rad
from polhode_shared.units import DAY_S, ROTATION_RAD_S, SECOND_NS, TT_MINUS_TAI_NS, Floats, Ints

from .._sky.frames import Route, slow_angles_rad
from .._sky.precession import Equator, steady_rotation_rad
from . import active, cell_format
from .grid import Block, Grid
from .model import Model
from .waves import Waves

# The kernel's short series for sines and cosines hold to 2e-13 within these.
_LARGEST_SPIN_RAD, _LARGEST_POLAR_RAD, _LARGEST_TILT_RAD = 1e-3, 1e-4, 0.025


class CellTables:
    """Everything that the tables of one message share."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._waves = Waves(model.message.harmonics)
        self.grid = Grid(model.knots_ns(), self._waves.longest_cell_ns())
        self.wave_rows = _aligned(
            (len(self.grid), cell_format.WAVE_TERMS, cell_format.WAVE_CHANNELS), np.float32
        )
        self._wave_blocks: set[int] = set()
        self._by_route: dict[tuple[Route, bool], CellTable] = {}

    def of(self, route: Route, harmonics: bool) -> CellTable:
        key = route, bool(harmonics)
        return self._by_route.get(key) or self._by_route.setdefault(key, CellTable(self, *key))

    def fill_waves(self, number: int, block: Block) -> None:
        if number not in self._wave_blocks:
            self.wave_rows[block.cells] = self._waves.fit(block)
            self._wave_blocks.add(number)


class CellTable:
    def __init__(self, shared: CellTables, route: Route, harmonics: bool) -> None:
        self._model, self._grid, self._route = shared.model, shared.grid, route
        self._offsets = shared.model.offsets_with(harmonics)
        has_waves = harmonics and (route.spins or route.polar)
        self._fill_waves = shared.fill_waves if has_waves else None
        self._rows = _aligned(
            (len(self._grid), cell_format.SLOW_TERMS, cell_format.SLOW_CHANNELS), np.float64
        )
        self._filled: set[int] = set()
        wave_rows = shared.wave_rows if has_waves else None
        self.cells = active.Cells(self._grid.edges_ns, self._rows, wave_rows, route.spins, route.polar)

    def evaluate(self, quantity: int, inverse: bool, tai_ns: Ints, out: Floats) -> None:
        """`tai_ns` is flat, and `out` contiguous with a row for each epoch."""
        while not self.cells.evaluate(quantity, inverse, tai_ns, out):
            for number in self._grid.block_numbers(self._model.check(tai_ns)) - self._filled:
                self._fill(number)

    def _fill(self, number: int) -> None:
        if number in self._filled:
            return
        block = self._grid.block(number)
        with np.errstate(all="ignore"):
            self._rows[block.cells] = self._checked(self._fit(block), block)
            if self._fill_waves:
                self._fill_waves(number, block)
        self.cells.mark_ready(block.cells.start, block.cells.stop)
        self._filled.add(number)

    def _fit(self, block: Block) -> Floats:
        days, tt_s = block.node_days(cell_format.SLOW_TERMS), block.node_tt_s(cell_format.SLOW_TERMS)
        euler = _cubics(self._model.rotation, block)
        ut1_s = tt_s - TT_MINUS_TAI_NS / SECOND_NS - _at(euler[:, :2, 2:], days)[..., 0] / ROTATION_RAD_S
        offsets = _at(_cubics(self._offsets, block), days) if self._offsets else np.zeros((*days.shape, 2))
        angles = slow_angles_rad(self._route, Equator(tt_s.ravel(), offsets.reshape(-1, 2)), ut1_s.ravel())
        rows = np.zeros((len(days), cell_format.SLOW_TERMS, cell_format.SLOW_CHANNELS))
        rows[:, :, : cell_format.SPIN + 1] = block.fit(angles.reshape(*days.shape, 3))
        if self._route.polar:
            rows[:, :4, cell_format.POLAR_Y], rows[:, :4, cell_format.POLAR_X] = (
                euler[:, :, 0],
                euler[:, :, 1],
            )
        if self._route.spins:
            rows[:, :4, cell_format.SPIN] -= euler[:, :, 2]
        if self._route.source == "itrf93" != self._route.target:
            channels = [cell_format.POLAR_Y, cell_format.POLAR_X, cell_format.SPIN]
            rows[:, :, channels] += block.fit(itrf93_rad(tt_s) * (1, 1, -1))
        spin = rows[:, 0, cell_format.SPIN].copy()
        if self._route.spins:
            spin = (spin + steady_rotation_rad(block.middle_ns)) % math.tau
        rows[:, 0, cell_format.SPIN] = 0
        rows[:, 0, cell_format.COS_SPIN0 :] = np.column_stack([np.cos(spin), np.sin(spin), spin])
        return rows

    def _checked(self, rows: Floats, block: Block) -> Floats:
        reach = block.half_width_days[:, None, None] ** np.arange(cell_format.SLOW_TERMS)[:, None]
        largest_rad = (np.abs(rows[:, :, : cell_format.COS_SPIN0]) * reach).sum(axis=1)
        limits_rad = (*[_LARGEST_TILT_RAD] * 2, _LARGEST_SPIN_RAD, *[_LARGEST_POLAR_RAD] * 2)
        wild = ~(largest_rad <= limits_rad).all(axis=1)
        if wild.any():
            date = block.middle_ns[wild][0].astype("datetime64[ns]").astype("datetime64[D]")
            raise FormatError(f"the data swing impossibly between epochs near {date}: check their source")
        return rows


def _cubics(spline: Spline, block: Block) -> Floats:
    """Each cell's polynomial in days, (cells, 4, k)."""
    return np.asarray(spline.taylor(block.middle_ns).swapaxes(0, 1) * float(DAY_S) ** np.arange(4)[:, None])


def _at(polynomials: Floats, days: Floats) -> Floats:
    return np.asarray(
        np.einsum("cpk,cnp->cnk", polynomials, days[..., None] ** np.arange(polynomials.shape[1]))
    )


def _aligned(shape: tuple[int, ...], dtype: Any) -> Any:
    """Zeros that start on a cache line. Pages cost memory only once they are written."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, dtype=np.uint8)
    start = -raw.__array_interface__["data"][0] % 64
    return raw[start : start + size].view(dtype).reshape(shape)
