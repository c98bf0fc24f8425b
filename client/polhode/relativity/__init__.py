"""Relativistic Earth rotation, after V. A. Brumberg and J.-L. Simon (2007), IMCCE note S088.

For comparing rotation theories and for work in barycentric or dynamically non-rotating frames.
`earth.matrix` follows IAU 2006/2000A, which already holds geodesic precession and nutation: never add
these terms to it. Equation and table numbers in this package are the paper's.
"""

from ._differences import differences, relativistic_angles, table
from ._epochs import JulianDate
from ._euler import EulerAngles, euler_angles
from ._frames import frame_matrix, geodesic_rotation
from ._positions import barycentric_position, geocentric_position
from ._scales import astronomical_unit_factors, scale_factor, tdb_minus_tt, time_function

__all__ = [
    "EulerAngles",
    "JulianDate",
    "astronomical_unit_factors",
    "barycentric_position",
    "differences",
    "euler_angles",
    "frame_matrix",
    "geocentric_position",
    "geodesic_rotation",
    "relativistic_angles",
    "scale_factor",
    "table",
    "tdb_minus_tt",
    "time_function",
]
