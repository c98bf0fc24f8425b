"""What a table of cells holds, and what can be asked of it. evaluate.h and lanes.h mirror this.

A cell is a span of at most a day with no knot of E(t) inside. In it, any two frames are related by

    M = tilt(X, Y) . R3(-spin) . R2(x) R1(y),   spin = SPIN0 + carrier + SPIN,   carrier = k * seconds

with time counted from the cell's middle, and the carrier left out unless one frame turns with the Earth.
`slow[cell, power, channel]` holds polynomials in days. `waves[cell, power, axis * 9 + j]` holds those that
multiply 1, cos(carrier), sin(carrier), ... sin(4 carrier) in H1, H2 and H3, which add to y, x and -spin.
"""

from polhode_shared.units import DAY_S, ROTATION_RAD_S

SLOW_TERMS, SLOW_CHANNELS = 6, 8
POLE_X, POLE_Y, SPIN, POLAR_X, POLAR_Y, COS_SPIN0, SIN_SPIN0, SPIN0 = range(SLOW_CHANNELS)
WAVE_TERMS, WAVE_CHANNELS, BANDS = 5, 32, 4
WAVES_PER_AXIS = 1 + 2 * BANDS
SPIN_RAD_DAY = ROTATION_RAD_S * DAY_S

# Quantities. MATRIX + n and HARMONICS + n are n-th derivatives. MOTION is the matrix, with the
# angular velocity in the target's axes as a fourth row. ANGLE is the spin.
MATRIX, HARMONICS, MOTION, ANGLE = 0, 3, 6, 7
SHAPES: tuple[tuple[int, ...], ...] = ((3, 3),) * 3 + ((3,),) * 3 + ((4, 3), ())
