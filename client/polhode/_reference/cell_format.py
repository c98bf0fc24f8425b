"""What a table of cells holds. client/core/cells/table.h mirrors this.

A cell is a span of at most a day with no knot of E(t) inside. In it, any two frames are related by

    M = tilt(X, Y) . R3(-spin) . R2(x) R1(y),   spin = SPIN0 + carrier + SPIN,   carrier = k * seconds

with time counted from the cell's middle, and the carrier left out unless one frame turns with the Earth.
`slow[power, channel]` holds polynomials in days. `waves[power, 3 * j + axis]` holds those that
multiply 1, cos(carrier), sin(carrier), ... sin(4 carrier) in H1, H2 and H3, which add to y, x and -spin.
"""

from polhode_shared.units import DAY_S, ROTATION_RAD_S

SLOW_SHAPE = SLOW_TERMS, SLOW_CHANNELS = 6, 8
POLE_X, POLE_Y, SPIN, POLAR_X, POLAR_Y, COS_SPIN0, SIN_SPIN0, SPIN0 = range(SLOW_CHANNELS)
# The small-angle bounds of the first five channels. Within them the C code's short series hold to 2e-13.
LARGEST_RAD = (0.03, 0.03, 1e-3, 1e-4, 1e-4)
WAVE_SHAPE = WAVE_TERMS, WAVE_CHANNELS = 5, 32
BANDS = 4
WAVES_PER_AXIS = 1 + 2 * BANDS
SPIN_RAD_DAY = ROTATION_RAD_S * DAY_S
