"""The core's scales, quantities and tasks, numbered as in client/core/core.h. The reference shares them."""

from typing import Final

from polhode_shared.units import SECOND_NS, TT_MINUS_TAI_NS

SCALES = ("utc", "tai", "tt", "tdb", "gps", "ut1", "bdt", "galileo", "glonass", "tcg", "tcb")
# The clocks that have leap seconds, and how far each is ahead of UTC.
AHEAD_OF_UTC_NS = {"utc": 0, "glonass": 3 * 3600 * SECOND_NS}
# GPS time was UTC on 1980-01-06 and BeiDou's on 2006-01-01; Galileo's is kept on GPS time.
TAI_MINUS_NS = {
    "tai": 0,
    "tt": -TT_MINUS_TAI_NS,
    "gps": 19 * SECOND_NS,
    "galileo": 19 * SECOND_NS,
    "bdt": 33 * SECOND_NS,
}

# Quantities. MATRIX + n, HARMONICS + n and EULER + n are n-th derivatives. MOTION is the matrix, with the
# angular velocity on the target's axes as a fourth row; ACCELERATED_MOTION has its rate as a fifth.
# ANGLE is the turn about z, and CELESTIAL_ANGLES are the first seven fields of `Angles`.
MATRIX, HARMONICS, EULER = 0, 3, 6
MOTION, ACCELERATED_MOTION, ANGLE, QUATERNION, JACOBIAN, CELESTIAL_ANGLES = range(9, 15)
SHAPES: tuple[tuple[int, ...], ...] = ((3, 3),) * 3 + ((3,),) * 6 + ((4, 3), (5, 3), (), (4,), (6, 6), (7,))

EOP_PARAMETERS = ("x_arcsec", "y_arcsec", "ut1_utc_s", "ut1_tai_s", "lod_s", "dx_arcsec", "dy_arcsec")
EOP_COLUMNS = (*EOP_PARAMETERS, "tai_utc_s", *(f"sigma_{name}" for name in EOP_PARAMETERS))
NO_STATUS = 4  # for NaT

OBSERVE, DIRECTION, LOOK, LOOK_WITH_RATES, APPARENT = range(5)
# For each of these tasks, the name of its ufunc and the number of its results.
TASKS = (("observe", 8), ("direction", 2), ("look", 3), ("look_with_rates", 6), ("apparent", 2))
NEAREST_M = 1e6  # of a body to the geocentre: even the Moon's distance in kilometres is less

NEVER_NS: Final = 2**63 - 1
