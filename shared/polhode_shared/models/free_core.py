"""dX, dY where a source has none: their recent mean plus the free core nutation."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..message import Table
from ..message.series import Status
from ..message.track import MIN_STEP_NS, joined, rows_of
from ..units import DAY_NS, RAD_PER_ARCSEC, Floats, Ints

PERIOD_DAYS = -430.21  # retrograde; IERS Conventions (2010), section 5.5.5
_FIT_DAYS = 860
_MIN_FIT_DAYS = 300  # a shorter arc cannot tell the nutation from the mean
_MEMORY_DAYS = 20  # of the last value's departure from the fit
_COHERENCE_DAYS = 2000  # of the nutation's amplitude and phase
_SCATTER_RAD = 0.1e-3 * RAD_PER_ARCSEC
_NUTATION_RAD = 0.2e-3 * RAD_PER_ARCSEC


def covering(offsets: Table, tai_ns: Ints, max_gap_ns: int) -> Table:
    """`offsets` with predicted rows at those epochs that lie before it, after it or in a long gap."""
    gaps = np.flatnonzero(np.diff(offsets.tai_ns) > max_gap_ns) + 1
    first, last = offsets.tai_ns[[0, -1]]
    before, after = tai_ns[tai_ns < first], tai_ns[tai_ns > last]
    # An end epoch may be moved outwards, since the table need only cover it.
    before = np.unique(np.minimum(before, first - MIN_STEP_NS))
    after = np.unique(np.maximum(after, last + MIN_STEP_NS))
    parts = [offsets, _continued(offsets, 0, before), _continued(offsets, -1, after)]
    if gaps.size:
        bounds = [0, *gaps, offsets.tai_ns.size]
        parts[:1] = [rows_of(offsets, slice(start, stop)) for start, stop in pairwise(bounds)]
        parts += [_bridge(offsets, row, tai_ns) for row in gaps.tolist()]
    return joined(parts)


def _bridge(offsets: Table, row: int, tai_ns: Ints) -> Table:
    start, stop = offsets.tai_ns[row - 1 : row + 1]
    inside = tai_ns[slice(*tai_ns.searchsorted([start + MIN_STEP_NS, stop - MIN_STEP_NS]))]
    left, right = _continued(offsets, row - 1, inside), _continued(offsets, row, inside)
    weight = ((inside - start) / (stop - start))[:, None]
    values = left.values_rad + weight * (right.values_rad - left.values_rad)
    return Table(inside, values, np.minimum(left.sigma_rad, right.sigma_rad), left.status)


def _continued(offsets: Table, edge: int, tai_ns: Ints) -> Table:
    """Rows that start from the value and sigma of row `edge`, in either direction."""
    edge_ns = offsets.tai_ns[edge]
    near = slice(*offsets.tai_ns.searchsorted(edge_ns + np.array([-_FIT_DAYS, _FIT_DAYS]) * DAY_NS))
    known = offsets.values_rad[near] @ [1, 1j]
    mean, amplitude = _fit((offsets.tai_ns[near] - edge_ns) / DAY_NS, known)
    days = (tai_ns - edge_ns) / DAY_NS
    memory, coherence = np.exp(-np.abs(days) / _MEMORY_DAYS), np.exp(-np.abs(days) / _COHERENCE_DAYS)
    departure = offsets.values_rad[edge] @ [1, 1j] - mean - amplitude
    pole = mean + amplitude * coherence * np.exp(2j * np.pi * days / PERIOD_DAYS) + departure * memory
    unfitted = 1 - (coherence if amplitude else memory) ** 2
    added = _SCATTER_RAD**2 * (1 - memory**2) + _NUTATION_RAD**2 * unfitted
    sigma = np.sqrt(np.nan_to_num(offsets.sigma_rad[edge]) ** 2 + added[:, None])
    status = np.full(tai_ns.size, Status.PREDICTED, dtype=np.uint8)
    return Table(tai_ns, np.column_stack([pole.real, pole.imag]), sigma, status)


def _fit(days: Floats, pole: Floats) -> tuple[complex, complex]:
    """Least squares for dX + i dY = mean + amplitude exp(2 pi i days / period)."""
    wave = np.exp(2j * np.pi * days / PERIOD_DAYS)
    varying = wave - wave.mean()
    power = np.mean(np.abs(varying) ** 2)
    if np.ptp(days) < _MIN_FIT_DAYS or power < 0.5:
        return complex(pole.mean()), 0j
    amplitude = complex(np.mean(varying.conj() * pole) / power)
    return complex(np.mean(pole - amplitude * wave)), amplitude
