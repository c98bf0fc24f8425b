"""The Earth's orbit, for aberration and deflection of light, as polynomials fitted on first use.

A cell lasts 6.5 days, and there is one for every int64 of TAI in nanoseconds. `cells[cell, power, channel]`
holds polynomials in x, which runs from -1 to 1 across it. The channels are the Earth from the Sun in metres,
and its barycentric velocity in m/s, on the axes of the ICRS.
client/core/pointing/orbit.c does the like in C.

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

# A polynomial takes ERFA's position and velocity at four nodes. Both ends are among them, so cells meet.
_NODES = np.array([-1, -0.4, 0.4, 1])
_POWERS = np.arange(TERMS)
_FIT = np.linalg.inv(np.vstack([_NODES[:, None] ** _POWERS, _POWERS * _NODES[:, None] ** (_POWERS - 1)]))


class Orbit:
    def __init__(self) -> None:
        # Memory is taken only as they are filled.
        self._cells, self._ready = np.zeros((_CELL_COUNT, TERMS, CHANNELS)), np.zeros(_CELL_COUNT, dtype=bool)

    def states(self, tai_ns: Ints) -> Floats:
        """(channel, epoch)."""
        numbers, cell_ns = (tai_ns >> CELL_BITS) + _CELL_COUNT // 2, 1 << CELL_BITS
        if (missing := np.unique(numbers[~self._ready[numbers]])).size:
            self._cells[missing] = _fitted(missing)
            self._ready[missing] = True
        x = (tai_ns % cell_ns)[:, None] * (2 / cell_ns) - 1
        states = self._cells[numbers, -1]
        for power in reversed(range(TERMS - 1)):
            states = states * x + self._cells[numbers, power]
        return np.asarray(states.T)


def _fitted(numbers: Ints) -> Floats:
    middle_ns = ((numbers - _CELL_COUNT // 2) << CELL_BITS) + (1 << CELL_BITS - 1)
    days = tt_s_since_j2000(middle_ns) / DAY_S + _HALF_CELL_DAYS * _NODES[:, None]
    # The ufunc, as the wrapper warns outside 1900 to 2100, where the series is still ample for aberration.
    heliocentric, barycentric, _ = erfa.ufunc.epv00(erfa.DJ00, days)
    fitted = np.zeros((TERMS, numbers.size, CHANNELS))
    fitted[..., :3] = _through(heliocentric)
    fitted[:-1, :, 3:] = _through(barycentric)[1:] * _POWERS[1:, None, None] / (_HALF_CELL_DAYS * DAY_S)
    return fitted.swapaxes(0, 1)


def _through(states: Any) -> Floats:
    """(power, cell, axis) in metres. Summed in a fixed order, which a matrix product does not promise."""
    values_m = np.concatenate([states["p"], states["v"] * _HALF_CELL_DAYS]) * erfa.DAU
    return np.asarray(
        sum(weights[:, None, None] * value for weights, value in zip(_FIT.T, values_m, strict=True))
    )
