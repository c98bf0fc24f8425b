"""The rotation from GCRS to ITRF93 on a regular grid of epochs, straight from a message and ERFA.

It is the matrix that an `Earth` gives, by another road: the server, which writes kernels, has no `Earth`.
"""

from __future__ import annotations

import math

import erfa
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...message import Message
from ...message.harmonics import HarmonicTable
from ...message.spline import Spline
from ...models.itrf93 import itrf93_rad
from ...units import DAY_NS, DAY_S, J2000_NS, Floats, Ints, tt_s_since_j2000
from .ephemeris_time import et_to_tai_ns

# Nutation is most of the cost. A polynomial through 24 samples, 1.5 days apart, follows it to 0.002 nrad.
_SAMPLE_STEP_S = 1.5 * DAY_S
_SAMPLES = 24
_TERMS_PER_PASS = 256


class Orientation:
    def __init__(self, message: Message) -> None:
        self._harmonics = message.harmonics
        self._euler = Spline(message.rotation.tai_ns, message.rotation.values_rad)
        offsets = None if message.harmonics.includes_nutation else message.offsets
        self._offsets = None if offsets is None else Spline(offsets.tai_ns, offsets.values_rad)

    def __call__(self, middle_et_s: Floats, after_s: Floats) -> Floats:
        """The matrices at each of n middles plus each of m times, of at most half a day: (n, m, 3, 3)."""
        tai_ns = et_to_tai_ns(middle_et_s[:, None], after_s)
        tt_s = tt_s_since_j2000(tai_ns)
        x, y, s = _celestial_pole_rad(tt_s)
        if self._offsets is not None:
            dx, dy = _values(self._offsets, tai_ns).transpose(2, 0, 1)
            x, y = x + dx, y + dy
        middle_tt_s = tt_s_since_j2000(et_to_tai_ns(middle_et_s, np.zeros(1)))
        small_rad = _harmonics_rad(self._harmonics, middle_tt_s, after_s) + itrf93_rad(tt_s)
        y_pole, x_pole, e3 = (_values(self._euler, tai_ns) + small_rad).transpose(2, 0, 1)
        days, within_day_ns = np.divmod(tai_ns - J2000_NS, DAY_NS)
        rotation_angle = erfa.era00(erfa.DJ00 + days, within_day_ns / DAY_NS) - e3
        polar_motion = erfa.pom00(x_pole, y_pole, erfa.sp00(erfa.DJ00, tt_s / DAY_S))
        return np.asarray(erfa.c2tcio(erfa.c2ixys(x, y, s), rotation_angle, polar_motion))


def _values(spline: Spline, tai_ns: Ints) -> Floats:
    return spline(tai_ns.ravel()).reshape(*tai_ns.shape, -1)


def _celestial_pole_rad(tt_s: Floats) -> Floats:
    """X, Y and s of IAU 2006/2000A, (3, n, m), at epochs (n, m) whose rows each span a day or less."""
    place = tt_s / _SAMPLE_STEP_S
    first = np.floor(place.mean(axis=1)).astype(np.int64) - (_SAMPLES // 2 - 1)
    days = np.arange(first.min(), first.max() + _SAMPLES) * (_SAMPLE_STEP_S / DAY_S)
    samples = sliding_window_view(np.array(erfa.xys06a(erfa.DJ00, days)), _SAMPLES, axis=1)
    # Lagrange's formula in its barycentric form. An epoch that falls on a sample is moved by a hair.
    distance = (place - first[:, None])[..., None] - np.arange(_SAMPLES)
    distance[distance == 0] = 1e-30
    weight = np.array([(-1.0) ** k * math.comb(_SAMPLES - 1, k) for k in range(_SAMPLES)]) / distance
    sums = weight @ samples[:, first - first.min()].transpose(1, 2, 0)
    return np.asarray(sums.transpose(2, 0, 1) / weight.sum(axis=2))


def _harmonics_rad(table: HarmonicTable, middle_tt_s: Floats, after_s: Floats) -> Floats:
    """H(t), (n, m, 3). A term is a wave of the middle times one of the rest: n + m sines serve for n m."""
    pole, axial = sums = np.zeros((2, middle_tt_s.size, after_s.size), dtype=np.complex128)
    middle_s = middle_tt_s[:, None]
    since_s = middle_s + after_s - table.reference_tt_s
    for first in range(0, table.phase_rad.size, _TERMS_PER_PASS):
        terms = slice(first, first + _TERMS_PER_PASS)
        frequency, acceleration = table.frequency_rad_s[terms], table.acceleration_rad_s2[terms]
        at_middle = np.exp(
            1j * (table.phase_rad[terms] + middle_s * (frequency + middle_s * acceleration / 2))
        )
        onward = np.exp(1j * np.outer(frequency + middle_s.mean() * acceleration, after_s))
        for amplitude, factor in (
            (table.amplitude_rad[terms], 1),
            (table.amplitude_rate_rad_s[terms], since_s),
        ):
            # H1 + i H2 = sum (c - i s) exp(i a), and H3 is the real part of the same sum of c3, s3.
            weights = (amplitude[:, ::2] - 1j * amplitude[:, 1::2]).T
            sums += at_middle @ (weights[:, :, None] * onward) * factor
    return np.stack([pole.real, pole.imag, axial.real], axis=-1)
