"""The default H(t): the IERS Conventions' ocean tide and libration terms as a harmonic table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from ..message.harmonics import HarmonicTable
from ..units import CENTURY_S, RAD_PER_ARCSEC, ROTATION_RAD_S, Floats
from .iers_tables import LIBRATION, OCEAN_TIDES

# IERS Conventions (2010) equations 5.32 (GMST - ERA) and 5.43 (l, l', F, D, Omega), in arcseconds
# and Julian centuries of TT. The cubic terms would move H(t) by less than 1e-15 rad.
_ARGUMENTS_ARCSEC = (
    (0.014506, 4612.156534, 1.3915817),
    (485868.249036, 1717915923.2178, 31.8792),
    (1287104.793048, 129596581.0481, -0.5532),
    (335779.526232, 1739527262.8478, -12.7512),
    (1072260.703692, 1602961601.2090, -6.3706),
    (450160.398036, -6962890.5431, 7.4722),
)
_ERA_AT_J2000_RAD = math.tau * 0.7790572732640
# GMST runs on UT1 and H(t) on TT. This parabola in centuries follows TT - UT1 to 3 s from 1962
# to 2027, which keeps H(t) within 0.003 nrad; taking UT1 for TT would cost 0.05 nrad.
TT_MINUS_UT1_S = (62.7, 45.0, -87.0)


@cache
def iers_2010() -> HarmonicTable:
    return table_from("IERS 2010", OCEAN_TIDES + LIBRATION)


def table_from(
    name: str, rows: Sequence[Sequence[float]], delta_t_s: Sequence[float] = TT_MINUS_UT1_S
) -> HarmonicTable:
    """Turn rows in the layout of `iers_tables` into prograde and retrograde circular terms."""
    numbers = np.array(rows, dtype=np.float64)
    multipliers, term = np.unique(numbers[:, :6], axis=0, return_inverse=True)
    summed = np.zeros((len(multipliers), 6))
    np.add.at(summed, term.ravel(), numbers[:, 6:] * 1e-6)
    x_sin, x_cos, y_sin, y_cos = summed[:, :4].T * RAD_PER_ARCSEC
    e3_sin, e3_cos = summed[:, 4:].T * -ROTATION_RAD_S
    zero = np.zeros_like(x_sin)
    prograde = np.column_stack([(y_cos + x_sin) / 2, (y_sin - x_cos) / 2, e3_cos, e3_sin])
    retrograde = np.column_stack([(y_cos - x_sin) / 2, -(y_sin + x_cos) / 2, zero, zero])
    # Retrograde diurnal motion is nutation by convention: the tables hold only rounding there.
    semidiurnal = multipliers[:, 0] == 2
    signed = np.concatenate([multipliers, -multipliers[semidiurnal]])
    amplitude = np.concatenate([prograde, retrograde[semidiurnal]])
    phase, frequency, half_acceleration = (signed[:, :, None] * arguments_rad(delta_t_s)).sum(axis=1).T
    return HarmonicTable(
        name, phase % math.tau, frequency, 2 * half_acceleration, amplitude, np.zeros_like(amplitude)
    )


def arguments_rad(delta_t_s: Sequence[float] = TT_MINUS_UT1_S) -> Floats:
    """The six arguments as parabolas in seconds of TT since J2000.0."""
    arguments: Floats = np.array(_ARGUMENTS_ARCSEC) * RAD_PER_ARCSEC
    arguments[0] -= ROTATION_RAD_S * np.array(delta_t_s)
    arguments /= [1.0, CENTURY_S, float(CENTURY_S) ** 2]
    arguments[0, :2] += [_ERA_AT_J2000_RAD + math.pi, ROTATION_RAD_S]
    return arguments
