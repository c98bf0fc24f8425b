"""H(t) as slow envelopes on multiples of the Earth's rotation, so its cost is not that of its terms."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from polhode_shared.errors import FormatError
from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.units import ROTATION_RAD_S, SECOND_NS, Floats

from .cell_format import BANDS, SPIN_RAD_DAY, WAVE_CHANNELS, WAVE_TERMS, WAVES_PER_AXIS
from .grid import LONGEST_CELL_NS, Block

_TOLERANCE_RAD = 2e-13
_MOST_HALVINGS = 3
_PRODUCTS_PER_PASS = 1 << 18


class Waves:
    def __init__(self, table: HarmonicTable) -> None:
        self._table = table
        self._sense = np.where(table.frequency_rad_s < 0, -1.0, 1.0)
        self._band = np.minimum(np.rint(np.abs(table.frequency_rad_s) / ROTATION_RAD_S), BANDS)
        self._weights = [self._weigh(table.amplitude_rad)]
        if table.amplitude_rate_rad_s.any():
            self._weights.append(self._weigh(table.amplitude_rate_rad_s))

    def _weigh(self, amplitude: Floats) -> Any:
        """What the cosine and sine of a term's slow phase add to each axis's envelopes: (2, 6, terms)."""
        c, s, c3, s3 = amplitude.T
        of_cos, of_sin = np.array([c, -s, c3]), np.array([s, c, s3]) * self._sense
        return np.array([[*of_cos, *of_sin], [*of_sin, *-of_cos]], dtype=np.float32)

    def longest_cell_ns(self) -> int:
        """Terms far from any band need shorter cells. The bound is that of Chebyshev interpolation."""
        table = self._table
        off_band_rad_s = np.abs(np.abs(table.frequency_rad_s) - self._band * ROTATION_RAD_S)
        size_rad = np.abs(table.amplitude_rad).sum(axis=1)
        for halvings in range(_MOST_HALVINGS + 1):
            longest_ns = LONGEST_CELL_NS >> halvings
            quarter_rad = off_band_rad_s * longest_ns / SECOND_NS / 4
            if 4 * (size_rad * quarter_rad**WAVE_TERMS).sum() / math.factorial(WAVE_TERMS) < _TOLERANCE_RAD:
                return longest_ns
        raise FormatError(f"H(t) {table.name!r} has impossibly large terms between the tidal bands")

    def fit(self, block: Block) -> Floats:
        """The block's rows of `waves`, as `_kernel.layout` describes them."""
        tt_s, days = block.node_tt_s(WAVE_TERMS).ravel(), block.node_days(WAVE_TERMS).ravel()
        passes = 1 + tt_s.size * self._band.size // _PRODUCTS_PER_PASS
        parts = zip(np.array_split(tt_s, passes), np.array_split(days, passes), strict=True)
        samples = np.concatenate([self._envelopes(*part) for part in parts])
        return block.fit(samples.reshape(-1, WAVE_TERMS, WAVE_CHANNELS))

    def _envelopes(self, tt_s: Floats, days: Floats) -> Floats:
        turns = self._table.argument_rad(tt_s) * self._sense - np.outer(days * SPIN_RAD_DAY, self._band)
        turns /= math.tau
        # Once whole turns are gone, single precision holds H(t) to 1e-15 rad.
        phase = ((turns - np.rint(turns)) * math.tau).astype(np.float32)
        envelopes = np.zeros((tt_s.size, WAVE_CHANNELS))
        since_s = (tt_s - self._table.reference_tt_s)[:, None]
        axes = np.arange(3) * WAVES_PER_AXIS
        for band in range(BANDS + 1):
            terms = np.flatnonzero(self._band == band)
            own = phase.take(terms, axis=1)
            wave = np.array([np.cos(own), np.sin(own)])
            for power, weights in enumerate(self._weights):
                sums = np.einsum("wnt,wkt->nk", wave, weights.take(terms, axis=2)) * since_s**power
                envelopes[:, axes + max(2 * band - 1, 0)] += sums[:, :3]
                if band:
                    envelopes[:, axes + 2 * band] += sums[:, 3:]
        return envelopes
