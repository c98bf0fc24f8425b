"""What a table of cells holds, and what can be asked of it. quantity.h and arithmetic/table.h mirror this.

A cell is a span of at most a day with no knot of E(t) inside. In it, any two frames are related by

    M = tilt(X, Y) . R3(-spin) . R2(x) R1(y),   spin = SPIN0 + carrier + SPIN,   carrier = k * seconds

with time counted from the cell's middle, and the carrier left out unless one frame turns with the Earth.
`slow[power, channel]` holds polynomials in days. `waves[power, 3 * j + axis]` holds those that
multiply 1, cos(carrier), sin(carrier), ... sin(4 carrier) in H1, H2 and H3, which add to y, x and -spin.
"""

from typing import NamedTuple

from polhode_shared.units import DAY_S, ROTATION_RAD_S, Codes, Floats, Ints

from .._frames import LEGACY, OF_DATE, TERRESTRIAL

SLOW_SHAPE = SLOW_TERMS, SLOW_CHANNELS = 6, 8
POLE_X, POLE_Y, SPIN, POLAR_X, POLAR_Y, COS_SPIN0, SIN_SPIN0, SPIN0 = range(SLOW_CHANNELS)
# For the first five channels. Within these, the C code's short series for sines and cosines hold to 2e-13.
LARGEST_RAD = (0.03, 0.03, 1e-3, 1e-4, 1e-4)
WAVE_SHAPE = WAVE_TERMS, WAVE_CHANNELS = 5, 32
BANDS = 4
WAVES_PER_AXIS = 1 + 2 * BANDS
SPIN_RAD_DAY = ROTATION_RAD_S * DAY_S

# The frames whose cells the C code builds, as arithmetic/frames.h numbers them. Any other comes next.
COMPILED_FRAMES = (*TERRESTRIAL, *OF_DATE, *LEGACY, "mod", "eme2000", "gcrs")

# Quantities. MATRIX + n and HARMONICS + n are n-th derivatives. MOTION is the matrix, with the angular
# velocity in the target's axes as a fourth row; ACCELERATED_MOTION has its rate as a fifth.
# ANGLE is the spin.
MATRIX, HARMONICS = 0, 3
MOTION, ACCELERATED_MOTION, ANGLE, QUATERNION, JACOBIAN = range(6, 11)
SHAPES: tuple[tuple[int, ...], ...] = ((3, 3),) * 3 + ((3,),) * 3 + ((4, 3), (5, 3), (), (4,), (6, 6))

# The rows that `fill_eop` writes, as arithmetic/eop.h numbers them.
EOP_PARAMETERS = ("x_arcsec", "y_arcsec", "ut1_utc_s", "ut1_tai_s", "lod_s", "dx_arcsec", "dy_arcsec")
EOP_COLUMNS = (*EOP_PARAMETERS, "tai_utc_s", *(f"sigma_{name}" for name in EOP_PARAMETERS))
NO_STATUS = 4  # for NaT


class TableArrays(NamedTuple):
    """A table of a message and the second derivatives of its spline, as plain contiguous arrays."""

    tai_ns: Ints
    values_rad: Floats
    curvatures_rad_s2: Floats
    sigma_rad: Floats
    status: Codes
