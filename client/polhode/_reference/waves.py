"""H(t) as slow envelopes on multiples of the Earth's rotation, so its cost is not that of its terms."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from polhode_shared.message.harmonics import HarmonicTable
from polhode_shared.units import ROTATION_RAD_S, SECOND_NS, Floats, Ints

from .cell_format import BANDS, WAVE_TERMS
from .grid import LONGEST_CELL_NS

_TOLERANCE_RAD = 2e-13
_FARTHEST_S = 1e10  # no epoch is further from J2000.0
_MOST_HALVINGS = 3
_LANES = 8  # the C code sums this many terms side by side


class WaveTerms(NamedTuple):
    """The terms in order of band, their nearest number of cycles a day. Zeros fill each band's last lanes.

    Attributes:
        phase_turns: (3, terms), by powers of the seconds of TT since J2000.0. All turn forwards.
        weights_rad: (1 or 2, 2, 6, terms). By powers of the seconds since `reference_tt_s`, what the cosine
            and the sine of a term's phase, less its band's, add to the three cosine and three sine envelopes.
        band_stops: Where each band's terms end.
    """

    phase_turns: Floats
    weights_rad: Floats
    band_stops: Ints
    reference_tt_s: float


def wave_terms(table: HarmonicTable) -> WaveTerms:
    sense, band = np.where(table.frequency_rad_s < 0, -1.0, 1.0), _bands(table)
    phase = (
        np.array([table.phase_rad, table.frequency_rad_s, table.acceleration_rad_s2 / 2]) * sense / math.tau
    )
    amplitudes = [table.amplitude_rad] + [table.amplitude_rate_rad_s] * bool(table.amplitude_rate_rad_s.any())
    weights = np.array([_weights(amplitude, sense) for amplitude in amplitudes])
    sizes = np.bincount(band, minlength=BANDS + 1)
    padding = -sizes % _LANES
    order = band.argsort(kind="stable")
    places = np.arange(band.size) + (np.cumsum(padding) - padding)[band[order]]

    def spread(columns: Floats) -> Floats:
        padded = np.zeros((*columns.shape[:-1], (sizes + padding).sum()))
        padded[..., places] = columns[..., order]
        return padded

    stops = np.cumsum(sizes + padding, dtype=np.int64)
    return WaveTerms(spread(phase), spread(weights), stops, float(table.reference_tt_s))


def longest_cell_ns(table: HarmonicTable) -> int:
    """Terms far from any band need shorter cells. The bound is that of Chebyshev interpolation."""
    off_band_rad_s = np.abs(np.abs(table.frequency_rad_s) - _bands(table) * ROTATION_RAD_S)
    reach_s = _FARTHEST_S + abs(table.reference_tt_s)
    size_rad = (np.abs(table.amplitude_rad) + np.abs(table.amplitude_rate_rad_s) * reach_s).sum(axis=1)
    for halvings in range(_MOST_HALVINGS + 1):
        longest_ns = LONGEST_CELL_NS >> halvings
        quarter_rad = off_band_rad_s * longest_ns / SECOND_NS / 4
        if 4 * (size_rad * quarter_rad**WAVE_TERMS).sum() / math.factorial(WAVE_TERMS) < _TOLERANCE_RAD:
            return longest_ns
    raise ArithmeticError("no cell is short enough")


def _bands(table: HarmonicTable) -> Ints:
    return np.minimum(np.rint(np.abs(table.frequency_rad_s) / ROTATION_RAD_S), BANDS).astype(np.int64)


def _weights(amplitude: Floats, sense: Floats) -> Floats:
    """One power of `WaveTerms.weights_rad`. `sense` is -1 for a term that turned backwards."""
    polar_cos, polar_sin, axial_cos, axial_sin = amplitude.T
    of_cos = np.array([polar_cos, -polar_sin, axial_cos])  # in H1, H2 and H3
    of_sin = np.array([polar_sin, polar_cos, axial_sin]) * sense
    return np.array([[*of_cos, *of_sin], [*of_sin, *-of_cos]])
