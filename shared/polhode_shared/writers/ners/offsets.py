"""dX, dY as retrograde diurnal terms of H(t), the only form in which a NERS message can carry them.

Daily offsets have far more degrees of freedom than there is room for terms. So frequencies are picked
greedily (orthogonal matching pursuit), under weights that favour the days around the last observation.
"""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np

from ...formats.parsing.ners_precession import ROTATION_PHASE_RAD
from ...message import Table
from ...message.harmonics import HarmonicTable
from ...message.spline import Spline
from ...units import DAY_NS, DAY_S, ROTATION_RAD_S, Floats, Ints, tt_s_since_j2000

Complexes: TypeAlias = np.ndarray[Any, np.dtype[np.complex128]]

_ROUNDS = 12
_SAMPLES_PER_DAY = 4
_ALIKE = 0.5
_OVERSAMPLING = 2  # candidate frequencies per cycle over the whole span, at least
_RIDGE = 1e-7  # keeps near-equal frequencies from cancelling with huge amplitudes
_PAST_DAYS, _AHEAD_DAYS = 250.0, 120.0
_LEAST_WEIGHT = 1e-3


def fit_offsets(offsets: Table, start_ns: int, stop_ns: int, observed_ns: int, count: int) -> HarmonicTable:
    """At most `count` terms that stand in for the offsets between two TAI epochs."""
    # With more terms than days, a fit to daily values would pass through each and swing between them.
    per_day = _SAMPLES_PER_DAY if stop_ns - start_ns < 2 * count * DAY_NS else 1
    step_ns = DAY_NS // per_day
    epochs_ns = start_ns + step_ns * np.arange(-(-(stop_ns - start_ns) // step_ns) + 1)
    dx_rad, dy_rad = Spline(offsets.tai_ns, offsets.values_rad)(np.minimum(epochs_ns, stop_ns)).T
    # The offsets turn the celestial frame by dY about x and -dX about y.
    cycles_per_day, amplitude = _pursue(
        dy_rad - 1j * dx_rad, _weights((epochs_ns - observed_ns) / DAY_NS), count, per_day
    )
    slow_rad_s = math.tau * cycles_per_day / DAY_S
    phase_rad = (-ROTATION_PHASE_RAD - slow_rad_s * tt_s_since_j2000(start_ns)) % math.tau
    amplitude_rad, rate_rad_s = np.zeros((2, amplitude.size, 4))
    amplitude_rad[:, 0], amplitude_rad[:, 1] = amplitude.real, -amplitude.imag
    frequency_rad_s = slow_rad_s - ROTATION_RAD_S
    return HarmonicTable(
        "dX, dY", phase_rad, frequency_rad_s, np.zeros_like(phase_rad), amplitude_rad, rate_rad_s
    )


def _weights(lead_days: Floats) -> Floats:
    reach_days = np.where(lead_days < 0, _PAST_DAYS, _AHEAD_DAYS)
    return np.asarray(_LEAST_WEIGHT + 1 / (1 + (lead_days / reach_days) ** 2))


def _pursue(signal: Complexes, weight: Floats, count: int, per_day: int) -> tuple[Floats, Complexes]:
    """Frequencies, within half a cycle a day, and amplitudes of the waves that best add up to `signal`."""
    size = 1 << (_OVERSAMPLING * signal.size).bit_length()
    cycles_per_day = np.fft.fftfreq(size) * per_day
    # On a grid of frequencies, every sum of the normal equations is an entry of one of two transforms.
    overlap, projection = np.fft.fft(weight, size), np.fft.fft(weight * signal, size)
    # Frequencies closer than this are too alike to be judged apart within one round.
    spacing = int(np.argmax(np.abs(overlap) < _ALIKE * overlap[0].real)) or 1
    chosen, spectrum = np.zeros(0, dtype=np.int64), np.zeros(size, dtype=np.complex128)
    for rounds_left in range(_ROUNDS, 0, -1):
        residual = signal - size * np.fft.ifft(spectrum)[: signal.size]
        score = np.abs(np.fft.fft(weight * residual, size))
        score[chosen] = score[np.abs(cycles_per_day) > 0.5] = 0
        chosen = np.sort(np.append(chosen, _peaks(score, (count - chosen.size) // rounds_left, spacing)))
        normal = overlap[(chosen[:, None] - chosen) % size] + _RIDGE * overlap[0] * np.eye(chosen.size)
        spectrum[chosen] = np.linalg.solve(normal, projection[chosen])
    return np.asarray(cycles_per_day[chosen]), spectrum[chosen]


def _peaks(score: Floats, count: int, spacing: int) -> Ints:
    """The places of up to `count` highest positive scores that lie `spacing` or more apart."""
    places: list[int] = []
    while len(places) < count and score[place := int(score.argmax())] > 0:
        places.append(place)
        score[np.arange(place - spacing + 1, place + spacing) % score.size] = 0
    return np.array(places, dtype=np.int64)
