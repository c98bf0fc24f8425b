"""The Earth's orbit, for aberration and the Sun's deflection of light, as polynomials fitted on first use.

A cell lasts 6.5 days, and there is one for every int64 of TAI in nanoseconds. `cells[cell, power, channel]`
holds polynomials in x, which runs from -1 to 1 across it. The channels are the Earth from the Sun in metres,
and its barycentric velocity in m/s, on the axes of the ICRS. sight.h mirrors this.

Threads that race to fill a cell write the same bytes, and it is marked ready only once it is whole.
"""

from __future__ import annotations

from typing import Any

import erfa
import numpy as np

from polhode_shared.units import DAY_NS, DAY_S, Floats, Ints, tt_s_since_j2000

CELL_BITS, TERMS, CHANNELS = 49, 8, 6
_CELL_COUNT = 1 << (64 - CELL_BITS)
_HALF_CELL_DAYS = (1 << CELL_BITS) / DAY_NS / 2

# Memory is taken only as they are filled.
cells, ready = np.zeros((_CELL_COUNT, TERMS, CHANNELS)), np.zeros(_CELL_COUNT, dtype=bool)

# A polynomial takes ERFA's position and velocity at four nodes. Both ends are among them, so cells meet.
_NODES = np.array([-1, -0.4, 0.4, 1])
_POWERS = np.arange(TERMS)
_FIT = np.linalg.inv(np.vstack([_NODES[:, None] ** _POWERS, _POWERS * _NODES[:, None] ** (_POWERS - 1)]))


def cell_numbers(tai_ns: Ints) -> Ints:
    return (tai_ns >> CELL_BITS) + _CELL_COUNT // 2


def fill(tai_ns: Ints) -> None:
    """Make the cells of these epochs ready."""
    numbers = cell_numbers(tai_ns)
    missing = np.unique(numbers[~ready[numbers]])
    middle_ns = ((missing - _CELL_COUNT // 2) << CELL_BITS) + (1 << CELL_BITS - 1)
    days = tt_s_since_j2000(middle_ns) / DAY_S + _HALF_CELL_DAYS * _NODES[:, None]
    # The ufunc, as the wrapper warns outside 1900 to 2100, where the series is still ample for aberration.
    heliocentric, barycentric, _ = erfa.ufunc.epv00(erfa.DJ00, days)
    fitted = np.zeros((TERMS, missing.size, CHANNELS))
    fitted[..., :3] = _through(heliocentric)
    fitted[:-1, :, 3:] = _through(barycentric)[1:] * _POWERS[1:, None, None] / (_HALF_CELL_DAYS * DAY_S)
    cells[missing] = fitted.swapaxes(0, 1)
    ready[missing] = True


def _through(states: Any) -> Floats:
    """(power, cell, axis) in metres. Summed in a fixed order, which a matrix product does not promise."""
    values_m = np.concatenate([states["p"], states["v"] * _HALF_CELL_DAYS]) * erfa.DAU
    return np.asarray(
        sum(weights[:, None, None] * value for weights, value in zip(_FIT.T, values_m, strict=True))
    )
