/* Units, and sines and cosines that compile to vector instructions and give the same bits on every system. */
#pragma once
#include "../../portable.h"

#define NOT_A_TIME INT64_MIN
#define SECOND_NS INT64_C(1000000000)
#define DAY_NS (86400 * SECOND_NS)
#define TURN 6.283185307179586476925
#define RAD_PER_ARCSEC (TURN / 1296000)
#define DAY_S 86400.0
#define CENTURY_DAYS 36525.0
#define SPIN_TURNS_DAY 1.00273781191135448 /* the Earth rotation angle, per day of UT1 */
#define SPIN_RAD_DAY (TURN * SPIN_TURNS_DAY)
#define ROTATION_RAD_S (SPIN_RAD_DAY / DAY_S)

typedef struct { double cosine, sine; } Phasor;

/* Within half a turn of zero, Taylor series give the half angle to 1e-17. */
INLINE Phasor phasor_of(double angle_rad) {
    static const double over_factorial[] = {
        1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800,
        1. / 39916800, 1. / 479001600, 1. / 6227020800, 1. / 87178291200, 1. / 1307674368000,
        1. / 20922789888000, 1. / 355687428096000, 1. / 6402373705728000, 1. / 121645100408832000.,
        1. / 2432902008176640000., 1. / 51090942171709440000.};
    double half = angle_rad / 2, square = -half * half, cosine = over_factorial[20], sine = over_factorial[21];
    UNROLLED for (int power = 18; power >= 0; power -= 2) {
        cosine = cosine * square + over_factorial[power];
        sine = sine * square + over_factorial[power + 1];
    }
    sine *= half;
    return (Phasor){(cosine - sine) * (cosine + sine), 2 * sine * cosine};
}

/* Less the nearest whole number of turns. A sum with 1.5 * 2^52 has no room for a fraction, so it rounds. */
INLINE double within_half_turn(double turns) {
    double shifted = turns + 6755399441055744.0;
    return turns - (shifted - 6755399441055744.0);
}

INLINE Phasor phasor_of_turns(double turns) { return phasor_of(TURN * within_half_turn(turns)); }

/* The coefficients start with the constant. */
INLINE double polynomial(const double *coefficients, int count, double x) {
    double sum = coefficients[count - 1];
    UNROLLED for (int power = count - 2; power >= 0; power--) sum = sum * x + coefficients[power];
    return sum;
}
