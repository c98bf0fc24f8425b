/* Positions, velocities and accelerations from one frame to another. _reference/states.py says the same in numpy. */
#ifndef POLHODE_CORE_STATES_H
#define POLHODE_CORE_STATES_H

#include "portable.h"

INLINE void cross_product(const double *a, const double *b, double out[3]) {
    UNROLLED for (int k = 0; k < 3; k++) out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

/* Carries the first `count` of r, v and a. `motion` is the MATRIX, MOTION or ACCELERATED_MOTION that they need. */
INLINE void carry(const double *motion, int count, double given[3][3], double out[3][3]) {
    UNROLLED for (int n = 0; n < count; n++) UNROLLED for (int row = 0; row < 3; row++) {
        const double *m = motion + 3 * row;
        out[n][row] = m[0] * given[n][0] + m[1] * given[n][1] + m[2] * given[n][2];
    }
    if (count < 2) return;
    double swept[3];
    cross_product(motion + 9, out[0], swept);
    if (count == 3) { /* the Coriolis and centripetal terms are omega x (2 M v + omega x M r); then Euler's */
        double both[3], turning[3], euler[3];
        UNROLLED for (int k = 0; k < 3; k++) both[k] = 2 * out[1][k] + swept[k];
        cross_product(motion + 9, both, turning);
        cross_product(motion + 12, out[0], euler);
        UNROLLED for (int k = 0; k < 3; k++) out[2][k] += turning[k] + euler[k];
    }
    UNROLLED for (int k = 0; k < 3; k++) out[1][k] += swept[k];
}

#endif
