/* What a handle holds. Only the `Published` fields change after it is made. */
#ifndef POLHODE_CORE_HANDLE_H
#define POLHODE_CORE_HANDLE_H

#include "cells/table.h"
#include "time/leaps.h"

struct polhode_core {
    Spline rotation, offsets;
    Leaps leaps;
    polhode_core_span span;
    bool includes_nutation; /* H(t) then replaces dX and dY */
    WaveTerms waves;
    Grid grid; /* of the routes that need data */
    Theory theory;
    Allocator allocate;
    /* A Table for each route, from the frame nearer to the ground, without and with H(t). */
    Published routes[POLHODE_CORE_FRAMES][POLHODE_CORE_FRAMES][2], celestial_angles[2];
    Published tdb, orbit; /* each a Store */
};

/* Says which epoch is refused, if the caller wants to know. */
INLINE polhode_core_status refuse(polhode_core_status status, ptrdiff_t index, ptrdiff_t *refused) {
    if (refused) *refused = index;
    return status;
}

INLINE ptrdiff_t at_most(ptrdiff_t count, ptrdiff_t limit) { return count < limit ? count : limit; }

/* The Taylor series of the Earth's orbit; `out` takes ORBIT_CHANNELS rows of `count` values. They are the Earth from
 * the Sun in metres and its barycentric velocity in m/s, on the axes of the ICRS. */
enum { ORBIT_CHANNELS = 6 };
polhode_core_status polhode_core_orbit(polhode_core *core, ptrdiff_t count, const int64_t *tai_ns, double *out);

#endif
