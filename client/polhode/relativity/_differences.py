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
    """One of tables 21 to 53 with its printed sign: au up to 44, then radians; or its rate per second."""
    rows = choose("number", number, _TABLES)
    seconds = seconds_since_j2000(t, "tdb" if number in _TABLES_IN_TDB else "tt")
    return evaluate(rows, seconds, rate=wants_rate(derivative))[()]


def differences(t: Any, kind: str) -> EulerAngles:
    """Differences in the Euler angles and their rates, with one sense for all three angles.

    "dynamical"    relativistic - Newtonian, in the dynamically non-rotating frame (tables 45 to 47)
    "geodesic"     dynamical - kinematical (tables 48 to 50)
    "kinematical"  relativistic - Newtonian, in the GCRS (tables 51 to 53)
    """
    signs = choose("kind", kind, _KINDS)
    tt_s = seconds_since_j2000(t)
    return EulerAngles(
        *(sign * evaluate(_TABLES[n], tt_s, rate=rate) for rate in (False, True) for n, sign in signs.items())
    )


def relativistic_angles(t: Any, newtonian: EulerAngles, kind: str) -> EulerAngles:
    """A Newtonian theory's "dynamical" or "kinematical" angles, with the indirect third-body terms added.

    SMART97's own psi, omega, phi are EulerAngles(-psi, -omega, phi).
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
