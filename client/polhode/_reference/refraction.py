"""Refraction from the zenith to the nadir. client/core/pointing says the same in C.

A ray from true elevation h is lifted by cos(h) g(sin h), where g is

- above 14.5 degrees, ERFA's A tan z + B tan^3 z;
- from 10 down to -1 degrees, a continued fraction that is fitted to traced rays;
- between these two, a smooth blend;
- below -1 degrees, where the ground is in the way, the fraction's tangent, faded to nothing at -6 degrees.

The lift and its slope are continuous, and the seen elevation always rises with the true one.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import erfa
import numpy as np

from polhode_shared.units import Floats

_FADED, _KNEE, _BLEND_START, _BLEND_END = (math.sin(math.radians(degrees)) for degrees in (-6, -1, 10, 14.5))
_THICKNESS_PER_K = 4.4474e-6  # the air's scale height in Earth radii, as in ERFA's refco
_ZERO_CELSIUS_K = 273.15
_STEP = 1e-20
_CONVERGED = 1e-9  # Newton's method leaves under 1e-15 after a step as small as this
_MOST_STEPS = 20

# Each row gives one coefficient of the fraction, in units of the air's thickness, from the terms
# 1, curving, wetness, curving * wetness, curving^2. tests/support/ray_trace.py fits them.
SHAPE = (
    (1.0967, 0.2813, -0.386, -0.4662, 0.8611),
    (3.9099, -5.3348, 5.8809, -6.6371, 16.7816),
    (3.0913, -3.4926, 3.2419, -1.9551, 10.4973),
)
_MOST_WETNESS = 0.5  # saturated air at 37 C, for radio
# A level ray curves about as `curving` * (1 + 3 wetness) times the ground. Air that comes nearer to trapping
# it than this is taken to be thicker, since a duct has no single answer.
_MOST_TRAPPING = 0.9


def coefficients(
    pressure_hpa: Any, temperature_c: Any, relative_humidity: Any, wavelength_um: Any, shape: Any = SHAPE
) -> Floats:
    """ERFA's A and B, and the three coefficients of the continued fraction, on the last axis."""
    # Where water would boil a relative humidity means nothing, and ERFA's formula for the vapour has a pole.
    relative_humidity = relative_humidity * (pressure_hpa > _saturation_hpa(temperature_c))
    with np.errstate(invalid="ignore", divide="ignore"):
        a, b = erfa.ufunc.refco(pressure_hpa, temperature_c, relative_humidity, wavelength_um)
        dry_a, dry_b = erfa.ufunc.refco(pressure_hpa, temperature_c, 0.0, wavelength_um)
    refractivity = np.maximum(np.abs(a - b), 1e-300)
    wetness = np.minimum(np.maximum(1 - (dry_a - dry_b) / refractivity, 0), _MOST_WETNESS)
    thickness = np.maximum(
        _THICKNESS_PER_K * (temperature_c + _ZERO_CELSIUS_K),
        refractivity * (1 + 3 * wetness) / _MOST_TRAPPING,
    )
    curving = refractivity / thickness
    first, second, third = (
        row[0] + row[2] * wetness + curving * (row[1] + row[3] * wetness + row[4] * curving) for row in shape
    )
    # refco clamps its arguments, which turns NaN into a number.
    gap = np.where(np.isnan(pressure_hpa + temperature_c + relative_humidity + wavelength_um), np.nan, 0)
    return np.stack([a + gap, b, first * thickness, second * thickness, third * np.sqrt(thickness)], axis=-1)


def _saturation_hpa(temperature_c: Any) -> Any:
    """The pressure of saturated water vapour, by the formula of Gill (1982) that refco uses."""
    return 10 ** ((0.7859 + 0.03477 * temperature_c) / (1 + 0.00412 * temperature_c))


def two_terms(sine: Any, a: Any, b: Any) -> Any:
    """g for A tan z + B tan^3 z of the seen zenith distance, by one Newton step from the true one."""
    square = sine * sine
    tangent_square = (1 - square) / square
    return (a + b * tangent_square) / sine / (1 + (a + 3 * b * tangent_square) / square)


def near_horizon(sine: Any, a: Any, b: Any, first: Any, second: Any, third: Any) -> Any:
    """g in the form of Marini's (1972) mapping function. A - B is the refractivity."""
    return (a - b) / (sine + first / (sine + second / (sine + third)))


def refracted(air: Floats, direction: Floats, rate: Floats) -> tuple[Floats, Floats]:
    """Unit vectors and their rates, (n, 3) with z upward, after refraction. `air` holds `coefficients`."""
    level, level_slope, up, up_slope = _bent(air, direction[:, 2].copy())
    level_rate = level[:, None] * rate[:, :2] + (level_slope * rate[:, 2])[:, None] * direction[:, :2]
    return (
        np.column_stack([level[:, None] * direction[:, :2], up]),
        np.column_stack([level_rate, up_slope * rate[:, 2]]),
    )


def unrefracted(air: Floats, seen: Floats) -> Floats:
    """The inverse of `refracted`, by Newton's method on the sine of the true elevation."""
    true, moving = seen.copy(), np.arange(len(seen))
    for _ in range(_MOST_STEPS):
        level, level_slope, up, up_slope = _bent(air[moving], true[moving, 2])
        step = (seen[moving, 2] - up) / up_slope
        true[moving, :2] = seen[moving, :2] / (level + level_slope * step)[:, None]
        true[moving, 2] += step
        if not (moving := moving[np.abs(step) > _CONVERGED]).size:
            break
    return true


def _bent(air: Floats, true_sine: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The factor on a unit vector's level part and its new upward part, each with its slope."""
    g, g_slope = _lift_over_cosine(air, true_sine)
    across = 1 - true_sine * true_sine
    x, x_slope = g * g * across, 2 * g * (g_slope * across - g * true_sine)  # the lift's square
    # cos(lift) and g sin(lift) / lift, as series that need no root of x. A lift is under 0.1 rad.
    cosine, sinc = 1 - x / 2 * (1 - x / 12 * (1 - x / 30)), 1 - x / 6 * (1 - x / 20 * (1 - x / 42))
    cosine_slope = -x_slope / 2 * (1 - x / 6 * (1 - x / 20))
    turn, turn_slope = g * sinc, g_slope * sinc - g * x_slope / 6 * (1 - x / 10 * (1 - x / 28))
    return (
        cosine - turn * true_sine,
        cosine_slope - turn_slope * true_sine - turn,
        cosine * true_sine + turn * across,
        cosine_slope * true_sine + cosine + turn_slope * across - 2 * turn * true_sine,
    )


def _lift_over_cosine(air: Floats, sine: Floats) -> tuple[Any, Any]:
    """g and its slope, for the sine of the true elevation."""
    terms = np.moveaxis(air, -1, 0)
    held = np.maximum(sine, _KNEE)
    low, low_slope = _with_slope(near_horizon, held, *terms)
    high, high_slope = _with_slope(two_terms, np.maximum(sine, _BLEND_START), *terms[:2])
    fade, fade_slope = _ramp(sine, _FADED, _KNEE)
    low = low + low_slope * (sine - held)
    gap, gap_slope = low * fade - high, low_slope * fade + low * fade_slope - high_slope
    share, share_slope = _ramp(sine, _BLEND_END, _BLEND_START)
    return high + share * gap, high_slope + share * gap_slope + share_slope * gap


def _with_slope(function: Callable[..., Any], sine: Floats, *terms: Floats) -> tuple[Floats, Floats]:
    """A complex step carries the derivative through a formula exactly.

    The formula must not multiply two different complex arrays: numpy swaps the factors if they are large,
    which changes the last bit.
    """
    stepped = function(sine + 1j * _STEP, *terms)
    return stepped.real, stepped.imag / _STEP


def _ramp(sine: Floats, start: float, end: float) -> tuple[Floats, Floats]:
    """A smooth rise from 0 at `start` to 1 at `end`, and its slope."""
    x = np.clip((sine - start) / (end - start), 0, 1)
    return x * x * (3 - 2 * x), 6 * x * (1 - x) / (end - start)
