/* Units, and sines and cosines that compile to vector instructions and give the same bits on every system. */
#ifndef POLHODE_KERNEL_ANGLES_H
#define POLHODE_KERNEL_ANGLES_H

#include <float.h>

#include "portable.h"

#define NOT_A_TIME INT64_MIN
#define NO_FRACTION 6755399441055744.0 /* 1.5 * 2^52: a sum with it is rounded to a whole number */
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

/* 1 + c[0] x + ... + c[7] x^8 by Estrin's scheme, whose steps do not wait for one another as Horner's do. */
INLINE double one_plus_powers(const double c[8], double x) {
    double square = x * x, low = (c[0] + c[1] * x) + square * (c[2] + c[3] * x);
    return 1 + x * (low + square * square * ((c[4] + c[5] * x) + square * (c[6] + c[7] * x)));
}

/* For up to 1.006 half turns either way. The half angle's Taylor series, economised by Chebyshev polynomials over
 * that range, hold to 5e-18. */
INLINE Phasor phasor_of(double angle_rad) {
    static const double of_cosine[] = {-0.4999999999999997, 0.04166666666666362, -0.001388888888876364,
                                       2.4801587275800603e-05, -2.755731624072201e-07, 2.0876554133903753e-09,
                                       -1.1462697238238427e-11, 4.606778690280168e-14};
    static const double of_sine[] = {-0.16666666666666666, 0.008333333333333172, -0.00019841269841203735,
                                     2.7557319210376424e-06, -2.5052106811137592e-08, 1.605893680624976e-10,
                                     -7.642918408863961e-13, 2.720413347584502e-15};
    double half = angle_rad / 2, square = half * half;
    double cosine = one_plus_powers(of_cosine, square), sine = half * one_plus_powers(of_sine, square);
    return (Phasor){(cosine - sine) * (cosine + sine), 2 * sine * cosine};
}

/* Less the nearest whole number of turns. */
INLINE double within_half_turn(double turns) {
#if FLT_EVAL_METHOD == 2 /* the x87 keeps more digits until a number is stored */
    volatile
#endif
    double shifted = turns + NO_FRACTION;
    return turns - (shifted - NO_FRACTION);
}

INLINE Phasor phasor_of_turns(double turns) { return phasor_of(TURN * within_half_turn(turns)); }

/* The coefficients start with the constant. */
INLINE double polynomial(const double *coefficients, int count, double x) {
    double sum = coefficients[count - 1];
    UNROLLED for (int power = count - 2; power >= 0; power--) sum = sum * x + coefficients[power];
    return sum;
}

#endif
