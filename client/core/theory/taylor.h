/* The Taylor series of a sum of waves. Each term costs one sine and cosine, which give all its derivatives too.
 * The terms are taken side by side, in several short loops, whose turns the processor overlaps better than those of
 * a long one. */
#ifndef POLHODE_CORE_TAYLOR_H
#define POLHODE_CORE_TAYLOR_H

#include "series.h"

#define EACH_TERM NOT_UNROLLED for (int i = 0; i < WIDTH; i++)

INLINE void turn_terms(const double *restrict angle_rad, double *restrict cosine, double *restrict sine) {
    EACH_TERM {
        Phasor wave = phasor_of(angle_rad[i]);
        cosine[i] = wave.cosine;
        sine[i] = wave.sine;
    }
}

/* From the value and the rate of the wave in lane i. */
INLINE void add_derivatives(double sums[TAYLOR_TERMS][WIDTH], int i, double even, double odd, double speed) {
    UNROLLED for (int order = 0; order < TAYLOR_TERMS; order += 2) {
        sums[order][i] += even;
        sums[order + 1][i] += odd;
        even *= -speed * speed;
        odd *= -speed * speed;
    }
}

/* From the lanes' derivatives to the coefficients of their sum. */
INLINE void sum_lanes(double sums[TAYLOR_TERMS][WIDTH], double out[TAYLOR_TERMS]) {
    static const double over_factorial[TAYLOR_TERMS] = {1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040};
    for (int order = 0; order < TAYLOR_TERMS; order++) {
        double sum = 0;
        for (int i = 0; i < WIDTH; i++) sum += sums[order][i];
        out[order] = sum * over_factorial[order];
    }
}

#endif
