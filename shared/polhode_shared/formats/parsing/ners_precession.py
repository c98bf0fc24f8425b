"""How the NERS client's precession differs from IAU 2006, and the terms of H(t) that cancel the difference.

That client has the IAU 2000 precession, cut after T^3, with the frame bias added to the nutation angles.
Given the same E and H, its matrix is M3(z) M2(y) M1(x) times the IAU 2006/2000A one. The series here
follow that model to 0.01 nrad from 1976 to 2050; z is a fit to the client's output.
"""

from __future__ import annotations

import math

import numpy as np

from ...message.harmonics import HarmonicTable
from ...units import CENTURY_S, ROTATION_RAD_S, SECOND_NS, TT_MINUS_TAI_NS, Floats

# "H(t) id" of a message whose last terms cancel the polynomials below. Stored messages and installed
# readers rely on it: those terms must stay last, and as many as they are.
COUNTER_TERMS_MARK = "polhode-counter-terms-1"
OWN_MODEL = "polhode"
# How many plain terms and rate terms cancel the polynomials, and the waves.
POLYNOMIAL_TERM_COUNTS, WAVE_TERM_COUNTS = (4, 1), (3, 3)

_X_RAD, _Y_RAD, _Y_SQUARED_RAD, _Z_RAD = 4.90e-9, 1.48e-9, -12.5e-9, -0.457e-9  # times T, T, T^2 and 1
# What those leave of x + i y is the sum of (a + b T) exp(i w T), mostly at the period of the Moon's node.
_WAVE_RAD_PER_CENTURY = np.array([0, 33.757, -33.757])
_WAVE_RAD = 1e-12 * np.array([1.6 + 1.1j, 0.7 - 1.2j, -6.9 - 6.8j])
_WAVE_GROWTH_RAD = 1e-12 * np.array([74.9 - 19.5j, -6.2 - 13.6j, -64.4 + 92.1j])
# The Earth rotation angle at J2000.0, when TT - UT1 was 63.83 s. It has since moved by 0.0004 rad.
ROTATION_PHASE_RAD = math.tau * 0.7790572732640 - 63.83 * ROTATION_RAD_S
_SLOW_RAD_PER_CENTURY = 0.5


def frame_rotation_rad(tt_s: Floats) -> Floats:
    """The angles x, y, z at n epochs in seconds since J2000.0, (n, 3)."""
    t = tt_s / CENTURY_S
    waves = np.exp(1j * np.outer(t, _WAVE_RAD_PER_CENTURY))
    rest = waves @ _WAVE_RAD + t * (waves @ _WAVE_GROWTH_RAD)
    x, y = _X_RAD * t + rest.real, (_Y_RAD + _Y_SQUARED_RAD * t) * t + rest.imag
    return np.column_stack([x, y, np.full_like(t, _Z_RAD)])


def needs_ners_precession(harmonics: HarmonicTable) -> bool:
    """Whether an H(t) was estimated against the NERS client's precession, as NASA's models are."""
    return harmonics.includes_nutation and not harmonics.name.startswith(OWN_MODEL)


def _counter_terms() -> HarmonicTable:
    # The format has no T^2, so that is written as 2 (1 - cos wT) / w^2, for a small w.
    bow_rad, slow = 1j * _Y_SQUARED_RAD / _SLOW_RAD_PER_CENTURY**2, _SLOW_RAD_PER_CENTURY
    terms = [  # w, a and b of x + i y
        *zip(_WAVE_RAD_PER_CENTURY, _WAVE_RAD, _WAVE_GROWTH_RAD, strict=True),
        *((-slow, -bow_rad, 0), (0, 2 * bow_rad, 0), (slow, -bow_rad, 0)),
        (0, 0, _X_RAD + 1j * _Y_RAD),
    ]
    rad_per_century, constant_rad, growth_rad = np.array(terms, dtype=np.complex128).T
    # Celestial angles x, y amount to H1 + i H2 = (x + i y) exp(-i ERA), and a term adds (c - i s) exp(i a).
    amplitude_rad, rate_rad_s = np.zeros((2, len(terms) + 1, 4))
    amplitude_rad[:-1, :2] = np.column_stack([-constant_rad.real, constant_rad.imag])
    rate_rad_s[:-1, :2] = np.column_stack([-growth_rad.real, growth_rad.imag]) / CENTURY_S
    amplitude_rad[-1, 2] = -_Z_RAD
    return HarmonicTable(
        "counter terms",
        phase_rad=np.append(np.full(len(terms), -ROTATION_PHASE_RAD % math.tau), 0),
        frequency_rad_s=np.append(rad_per_century.real / CENTURY_S - ROTATION_RAD_S, 0),
        acceleration_rad_s2=np.zeros(len(terms) + 1),
        amplitude_rad=amplitude_rad,
        amplitude_rate_rad_s=rate_rad_s,
        reference_tt_s=TT_MINUS_TAI_NS / SECOND_NS,  # the format's own, so that a rate brings no plain term
    )


COUNTER_TERMS = _counter_terms()
