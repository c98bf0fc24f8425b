/* Sine, cosine and arc tangent in degrees, good to a few units in the last place.
 *
 * The C library's versions branch and cannot be put into vector instructions, and differ between systems. */
#ifndef POLHODE_CORE_DEGREES_H
#define POLHODE_CORE_DEGREES_H

#include <math.h>

#include "../portable.h"

static const double RAD_PER_DEG = 0.017453292519943295769, DEG_PER_RAD = 57.295779513082320877;

typedef struct { double cos, sin; } Angle;

/* Adding 1.5 * 2^52 pushes the fraction out of a double. */
INLINE double nearest_whole(double x) { return (x + 6755399441055744.0) - 6755399441055744.0; }

/* Two terms at a step, which halves the chain of operations that must wait for one another. */
INLINE double polynomial(const double *terms, int count, double x) {
    double square = x * x, sum = count % 2 ? terms[count - 1] : terms[count - 2] + terms[count - 1] * x;
    UNROLLED for (int power = (count - 3) / 2 * 2; power >= 0; power -= 2)
        sum = sum * square + (terms[power] + terms[power + 1] * x);
    return sum;
}

/* Whole quarter turns come off exactly, and Taylor series give the rest to 5e-17. */
INLINE Angle angle_of(double degrees) {
    static const double cosine_series[] = {
        1, 1. / 2, 1. / 24, 1. / 720, 1. / 40320, 1. / 3628800, 1. / 479001600, 1. / 87178291200, 1. / 20922789888000};
    static const double sine_series[] = {
        1, 1. / 6, 1. / 120, 1. / 5040, 1. / 362880, 1. / 39916800, 1. / 6227020800, 1. / 1307674368000};
    double quarters = nearest_whole(degrees * (1. / 90)), rest = (degrees - 90 * quarters) * RAD_PER_DEG;
    double cosine = polynomial(cosine_series, 9, -rest * rest), sine = rest * polynomial(sine_series, 8, -rest * rest);
    quarters -= 4 * nearest_whole(quarters / 4); /* -2 to 2 */
    double whole_cos = 1 - fabs(quarters), whole_sin = quarters * (2 - fabs(quarters));
    return (Angle){whole_cos * cosine - whole_sin * sine, whole_sin * cosine + whole_cos * sine};
}

/* A direction folded to within 45 degrees of the x axis. `above` is 1 past 22.5 degrees, and else 0. */
typedef struct { double small, large, above; } Folded;

INLINE Folded fold(double x, double y) {
    static const double TAN_22_5_DEG = 0.41421356237309505;
    double run = fabs(x), rise = fabs(y), small = rise > run ? run : rise, large = rise > run ? rise : run;
    return (Folded){small, large, small > TAN_22_5_DEG * large ? 1 : 0};
}

/* The tangent of the folded direction, counted from 0 or from 45 degrees, whichever is nearer. */
INLINE double small_tangent(double x, double y) {
    Folded folded = fold(x, y);
    double divisor = folded.large + folded.above * folded.small;
    return (folded.small - folded.above * folded.large) / (divisor == 0 ? 1 : divisor);
}

/* atan2(y, x), from -180 to 180, and 0 at the origin, given their `small_tangent`. */
INLINE double degrees_of(double x, double y, double tangent) {
    /* The Taylor series of atan(t) / t in t^2, economised by Chebyshev polynomials for |t| <= tan 22.5 degrees. */
    static const double series[] = {
        1, -0.33333333333328574, 0.19999999998880624, -0.1428571418286124, 0.11111106251209447,
        -0.09090774601216603, 0.0768997355213338, -0.06640397080889007, 0.0568915148219518,
        -0.04350236765267998, 0.021160659406873446};
    double degrees = 45 * fold(x, y).above + DEG_PER_RAD * tangent * polynomial(series, 11, tangent * tangent);
    degrees = fabs(y) > fabs(x) ? 90 - degrees : degrees;
    degrees = x < 0 ? 180 - degrees : degrees;
    return y < 0 ? -degrees : degrees;
}

/* From -180 .. 180 to 0 or more, and less than 360. */
INLINE double from_zero(double degrees) {
    degrees += degrees < 0 ? 360 : 0;
    return degrees == 360 ? 0 : degrees;
}

#endif
