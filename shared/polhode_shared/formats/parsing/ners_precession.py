"""How the NERS client's precession differs from IAU 2006, and the terms of H(t) that cancel the difference.

Given the same E and H, that client's matrix is M3(z) M2(y) M1(x) times the IAU 2006/2000A one. The angles
are a fit to its output over 1976 to 2018, good to 0.03 nrad.
"""

from __future__ import annotations

import math

import numpy as np

from ...message.harmonics import HarmonicTable
from ...units import CENTURY_S, ROTATION_RAD_S, SECOND_NS, TT_MINUS_TAI_NS, Floats

# "H(t) id" of a message whose last terms are COUNTER_TERMS. Stored messages rely on it: should
# the number or order of those terms change, they need a new mark.
COUNTER_TERMS_MARK = "polhode-counter-terms-1"
OWN_MODEL = "polhode"

_X_RAD, _Y_RAD, _Y_SQUARED_RAD, _Z_RAD = 4.90e-9, 1.48e-9, -12.5e-9, -0.457e-9  # times T, T, T^2 and 1
# The Earth rotation angle at J2000.0, when TT - UT1 was 63.83 s. It has since moved by 0.0004 rad.
ROTATION_PHASE_RAD = math.tau * 0.7790572732640 - 63.83 * ROTATION_RAD_S
_SLOW_RAD_PER_CENTURY = 0.5


def frame_rotation_rad(tt_s: Floats) -> Floats:
    """The angles x, y, z at n epochs in seconds since J2000.0, (n, 3)."""
    t = tt_s / CENTURY_S
    return np.column_stack([_X_RAD * t, (_Y_RAD + _Y_SQUARED_RAD * t) * t, np.full_like(t, _Z_RAD)])


def needs_ners_precession(harmonics: HarmonicTable) -> bool:
    """Whether an H(t) was estimated against the NERS client's precession, as NASA's models are."""
    return harmonics.includes_nutation and not harmonics.name.startswith(OWN_MODEL)


def _counter_terms() -> HarmonicTable:
    # Celestial angles x, y amount to H1 + i H2 = (x + i y) exp(-i ERA), and a term adds (c - i s) exp(i a).
    # The format has no T^2, so that is written as 2 (1 - cos wT) / w^2, for a small w.
    sine_rad = _Y_SQUARED_RAD / _SLOW_RAD_PER_CENTURY**2
    slow_rad_s = _SLOW_RAD_PER_CENTURY / CENTURY_S
    amplitude_rad, rate_rad_s = np.zeros((2, 5, 4))
    amplitude_rad[:3, 1] = -sine_rad, 2 * sine_rad, -sine_rad
    amplitude_rad[3, 2] = -_Z_RAD
    rate_rad_s[4, :2] = -_X_RAD / CENTURY_S, _Y_RAD / CENTURY_S
    turns = np.array([-1, -1, -1, 0, -1])
    frequency_rad_s = turns * ROTATION_RAD_S + np.array([-1, 0, 1, 0, 0]) * slow_rad_s
    phase_rad = turns * ROTATION_PHASE_RAD % math.tau
    reference_tt_s = TT_MINUS_TAI_NS / SECOND_NS  # the format's own, so that the rate brings no plain term
    return HarmonicTable(
        "counter terms", phase_rad, frequency_rad_s, np.zeros(5), amplitude_rad, rate_rad_s, reference_tt_s
    )


COUNTER_TERMS = _counter_terms()
COUNTER_TERM_COUNT, COUNTER_RATE_TERM_COUNT = 4, 1
