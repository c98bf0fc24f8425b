/* Units, and sines and cosines that compile to vector instructions and give the same bits on every system. */
#ifndef POLHODE_CORE_ANGLES_H
#define POLHODE_CORE_ANGLES_H

#include <float.h>

#include "core.h"
#include "portable.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define NOT_A_TIME POLHODE_CORE_NOT_A_TIME
#define NO_FRACTION 6755399441055744.0 /* 1.5 * 2^52: a sum with it is rounded to a whole number */
#define SECOND_NS INT64_C(1000000000)
#define DAY_NS (86400 * SECOND_NS)
#define EARLIEST_NS (-94970 * DAY_NS) /* a week before 1710 */
#define LATEST_NS (105927 * DAY_NS)   /* a week after 2259 */
#define J2000_NS (946728000 * SECOND_NS)
#define TT_MINUS_TAI_NS INT64_C(32184000000)
#define TURN 6.283185307179586476925
#define RAD_PER_ARCSEC (TURN / 1296000)
#define DAY_S 86400.0
#define CENTURY_DAYS 36525.0
#define MILLENNIUM_DAYS 365250.0
#define SPIN_TURNS_DAY 1.00273781191135448 /* the Earth rotation angle, per day of UT1 */
#define SPIN_RAD_DAY (TURN * SPIN_TURNS_DAY)
#define ROTATION_RAD_S (SPIN_RAD_DAY / DAY_S)

INLINE bool is_in_range(int64_t count_ns) { return count_ns >= EARLIEST_NS && count_ns <= LATEST_NS; }

INLINE bool follows_utc(polhode_core_scale scale) { return scale == POLHODE_CORE_UTC || scale == POLHODE_CORE_GLONASS; }

/* The difference is unsigned, so that no pair of epochs can make it overflow. */
INLINE double ns_between(int64_t earlier_ns, int64_t later_ns) {
    return (double)(int64_t)((uint64_t)later_ns - (uint64_t)earlier_ns);
}

/* Blocks of 2^bits ns cover every int64. Flipping the sign bit numbers them from 0. */
INLINE ptrdiff_t block_of(int64_t count_ns, int bits) {
    return (ptrdiff_t)(((uint64_t)count_ns ^ UINT64_C(1) << 63) >> bits);
}
INLINE int64_t middle_of_block(int64_t count_ns, int bits) {
    return (int64_t)((uint64_t)count_ns >> bits << bits | UINT64_C(1) << (bits - 1));
}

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

/* From 0 up to a turn, for an angle that is less than a turn outside that range. */
INLINE double within_turn(double angle_rad) {
    angle_rad += angle_rad < 0 ? TURN : 0;
    return angle_rad - (angle_rad >= TURN ? TURN : 0);
}

/* The Earth rotation angle if UT1 were TAI: IERS Conventions (2010) equation 5.15. */
INLINE double steady_rotation_turns(int64_t tai_ns) {
    int64_t since_ns = tai_ns - J2000_NS;
    double fraction = (double)(since_ns % DAY_NS) / (double)DAY_NS, days = (double)(since_ns / DAY_NS) + fraction;
    return within_half_turn(0.00273781191135448 * days) + fraction + 0.7790572732640;
}

INLINE Phasor phasor_of_turns(double turns) { return phasor_of(TURN * within_half_turn(turns)); }

/* The coefficients start with the constant. */
INLINE double polynomial(const double *coefficients, int count, double x) {
    double sum = coefficients[count - 1];
    UNROLLED for (int power = count - 2; power >= 0; power--) sum = sum * x + coefficients[power];
    return sum;
}

#endif
