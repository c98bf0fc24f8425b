"""The paper's tables as functions of time."""

from __future__ import annotations

from typing import Any

import numpy as np

from polhode_shared.errors import ArgumentError
from polhode_shared.units import Floats

from .._checks.arguments import common_shape
from . import _angle_tables, _position_tables
from ._checks import choose, wants_rate
from ._epochs import seconds_since_j2000
from ._euler import EulerAngles, require_angles
from ._series import evaluate

_TABLES = _position_tables.TABLES | _angle_tables.TABLES
_TABLES_IN_TDB = {24, 25, 26, 30, 31, 32, 36, 37, 38}

# The tables of psi, theta and phi, each with the sign that gives all three one sense.
_THEORIES = {"dynamical": {45: -1, 46: -1, 47: 1}, "kinematical": {51: -1, 52: -1, 53: 1}}
_KINDS = _THEORIES | {"geodesic": {48: 1, 49: 1, 50: -1}}

_OBLIQUITY_RANGE_RAD = (0.38, 0.43)  # 21.8 to 24.6 degrees


def table(t: Any, number: int, derivative: int = 0) -> Floats:
    """One of the paper's series, with its printed sign.

    Tables 21 to 44 hold only the first terms of the paper's ephemerides. They are thousands of kilometres
    off, and serve to illustrate the transformation.

    Args:
        t: Any time but UT1 and NaT, or a `JulianDate`; one or an array.
        number: The table, from 21 to 53.
        derivative: 0, or 1 for the rate per second.

    Returns:
        Astronomical units up to table 44, then radians, in the shape of `t`.

    Raises:
        ArgumentError: There is no such table or derivative.

    References:
        Brumberg and Simon (2007), equation (23) and appendix B.

    Examples:
        >>> from polhode import relativity
        >>> print(relativity.table("2100-01-01T12:00 TT", 48).round(7))  # 1.92 arcseconds
        9.3e-06
    """
    rows = choose("number", number, _TABLES)
    seconds = seconds_since_j2000(t, "tdb" if number in _TABLES_IN_TDB else "tt")
    return evaluate(rows, seconds, rate=wants_rate(derivative))[()]


def differences(t: Any, kind: str) -> EulerAngles:
    """What relativity changes in the Euler angles.

    The paper prints phi in the opposite sense to psi and theta; here all three have one sense.

    | `kind` | Meaning | psi, theta, phi from tables |
    |---|---|---|
    | `"dynamical"` | relativistic less Newtonian, in the dynamically non-rotating frame | -45, -46, +47 |
    | `"geodesic"` | dynamical less kinematical | +48, +49, -50 |
    | `"kinematical"` | relativistic less Newtonian, in the GCRS | -51, -52, +53 |

    Args:
        t: Any time but UT1 and NaT, or a `JulianDate`; one or an array.
        kind: One of the three above.

    Returns:
        Radians, with rates per second of TT, in the shape of `t`.

    Raises:
        ArgumentError: `kind` is unknown.

    References:
        Brumberg and Simon (2007), tables 45 to 53.

    Examples:
        >>> from polhode import relativity
        >>> print(relativity.differences("2100-01-01T12:00 TT", "geodesic").psi_rad.round(7))
        9.3e-06
    """
    signs = choose("kind", kind, _KINDS)
    tt_s = seconds_since_j2000(t)
    return EulerAngles(
        *(sign * evaluate(_TABLES[n], tt_s, rate=rate) for rate in (False, True) for n, sign in signs.items())
    )


def relativistic_angles(t: Any, newtonian: EulerAngles, kind: str) -> EulerAngles:
    """A Newtonian theory's Euler angles, with the indirect third-body terms added.

    Keep the theory's own rate of precession: the series assume that both theories are fitted to it.

    Args:
        t: Any time but UT1 and NaT, or a `JulianDate`; one or an array.
        newtonian: The theory's angles at `t`. SMART97's psi, omega, phi are `EulerAngles(-psi, -omega, phi)`.
        kind: `"dynamical"` for angles in the dynamically non-rotating frame, `"kinematical"` for the GCRS.

    Returns:
        `newtonian + differences(t, kind)`.

    Raises:
        ArgumentError: `theta_rad` is not the Earth's obliquity, or the shapes do not broadcast.

    References:
        Brumberg and Simon (2007), tables 45 to 47 and 51 to 53.

    Examples:
        >>> from polhode import relativity
        >>> newtonian = relativity.EulerAngles(0.00588, 0.40913, 55610.5)
        >>> angles = relativity.relativistic_angles("2024-03-01", newtonian, "dynamical")
        >>> print(0 < abs((angles - newtonian).psi_rad) < 1e-9)
        True
    """
    choose("kind", kind, _THEORIES)
    theta = require_angles("newtonian", newtonian).theta_rad
    if np.any((theta < _OBLIQUITY_RANGE_RAD[0]) | (theta > _OBLIQUITY_RANGE_RAD[1])):
        raise ArgumentError(
            "newtonian.theta_rad is not the Earth's obliquity, near +0.409 rad: give radians, "
            "and SMART97's psi, omega, phi as EulerAngles(-psi, -omega, phi)"
        )
    change = differences(t, kind)
    common_shape(t=change.shape, newtonian=newtonian.shape)
    return newtonian + change
