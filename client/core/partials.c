/* The derivatives of a position by the Earth orientation parameters. _reference/partials.py explains the formulas, and
 * does the same operations in the same order. */
#include "angles.h"
#include "handle.h"
#include "states.h"

enum { AT_ONCE = 64 }; /* epochs whose matrices stay in the processor's cache */
enum { COLUMNS = 5 };
enum { OF_SOURCE, OF_ITRS, OF_PEF, OF_GCRS, MATRICES }; /* each to the target */

/* The rate of the 1982 sidereal time, from which TEME is counted (Aoki et al. 1982). */
#define GMST82_RAD_S ((1 + 8640184.812866 / (36525.0 * DAY_S)) * TURN / DAY_S)

typedef struct { double pole, ut1, offsets; } Turns; /* radians for an arcsecond or a second */

static Turns against_the_crust(Frame frame) {
    bool is_by_gmst82 = frame == POLHODE_CORE_TEME || (frame >= POLHODE_CORE_TOD76 && frame <= POLHODE_CORE_FK5);
    return (Turns){frame <= POLHODE_CORE_ITRS ? 0 : RAD_PER_ARCSEC,
                   frame <= POLHODE_CORE_TIRS ? 0 : is_by_gmst82 ? GMST82_RAD_S : ROTATION_RAD_S,
                   frame >= POLHODE_CORE_MOD ? RAD_PER_ARCSEC : 0};
}

INLINE void times_vector(const double *m, const double *vector, double out[3]) {
    UNROLLED for (int k = 0; k < 3; k++, m += 3) out[k] = m[0] * vector[0] + m[1] * vector[1] + m[2] * vector[2];
}

INLINE void offset_axes(const double *pole, const double *gcrs, double about_x[3], double about_y[3]) {
    double n[3];
    UNROLLED for (int k = 0; k < 3; k++) n[k] = pole[0] * gcrs[k] + pole[1] * gcrs[3 + k] + pole[2] * gcrs[6 + k];
    double x = n[0], y = n[1], z = n[2], shared = 1 / (z * (1 + z));
    times_vector(gcrs, (double[]){-x * y * shared, 1 + x * x * shared, -y * z * shared}, about_x);
    times_vector(gcrs, (double[]){-1 - y * y * shared, x * y * shared, x * z * shared}, about_y);
}

INLINE void one_item(const double *const m[MATRICES], Turns by, const double *r, double *out) {
    double position[3], axes[COLUMNS][3] = {{0}};
    const double scales[COLUMNS] = {-by.pole, -by.pole, by.ut1, by.offsets, by.offsets};
    times_vector(m[OF_SOURCE], r, position);
    UNROLLED for (int k = 0; k < 3; k++)
        axes[0][k] = m[OF_PEF][3 * k + 1], axes[1][k] = m[OF_ITRS][3 * k], axes[2][k] = m[OF_PEF][3 * k + 2];
    if (by.offsets != 0) offset_axes(axes[2], m[OF_GCRS], axes[3], axes[4]);
    UNROLLED for (int column = 0; column < COLUMNS; column++) {
        double change[3];
        cross_product(axes[column], position, change);
        UNROLLED for (int k = 0; k < 3; k++) out[COLUMNS * k + column] = scales[column] * change[k];
    }
}

polhode_core_status polhode_core_partials(polhode_core *core, polhode_core_route route, ptrdiff_t count,
                                          polhode_core_epochs epochs, polhode_core_numbers r, double *out,
                                          ptrdiff_t *refused) {
    static const double IDENTITY[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    if ((size_t)epochs.step > 1) return refuse(POLHODE_CORE_BAD_ARGUMENT, 0, refused);
    Turns from = against_the_crust(route.source), to = against_the_crust(route.target);
    Turns by = {to.pole - from.pole, to.ut1 - from.ut1, to.offsets - from.offsets};
    const Frame frames[MATRICES] = {route.source, POLHODE_CORE_ITRS, POLHODE_CORE_PEF, POLHODE_CORE_GCRS};
    const bool is_needed[MATRICES] = {true, by.pole != 0, polhode_core_needs_data(route), by.offsets != 0};
    double matrices[MATRICES][AT_ONCE * 9];
    for (ptrdiff_t start = 0, stop; start < count; start = stop) {
        stop = epochs.step ? at_most(start + AT_ONCE, count) : count;
        const double *m[MATRICES];
        ptrdiff_t steps[MATRICES], index;
        for (int k = 0; k < MATRICES; k++) {
            bool is_source = frames[k] == route.source;
            bool is_known = !is_source && (!is_needed[k] || frames[k] == route.target);
            m[k] = is_known ? IDENTITY : matrices[is_source ? OF_SOURCE : k];
            steps[k] = is_known ? 0 : 9 * epochs.step;
            if (is_known || (is_source && k != OF_SOURCE)) continue;
            polhode_core_status status =
                polhode_core_evaluate(core, (polhode_core_route){frames[k], route.target, route.harmonics},
                                      POLHODE_CORE_MATRIX, epochs.step ? stop - start : 1, epochs.tai_ns + start,
                                      matrices[k], &index);
            if (status) return refuse(status, start + index, refused);
        }
        for (ptrdiff_t n = start; n < stop; n++) {
            one_item(m, by, r.values + n * r.step, out + n * 3 * COLUMNS);
            UNROLLED for (int k = 0; k < MATRICES; k++) m[k] += steps[k];
        }
    }
    return POLHODE_CORE_OK;
}
