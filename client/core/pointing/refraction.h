/* Refraction. _reference/refraction.py describes the model, and says the same in numpy. */
#ifndef POLHODE_CORE_REFRACTION_H
#define POLHODE_CORE_REFRACTION_H

#include "../portable.h"

/* The sines of -6, -1, 10 and 14.5 degrees. */
static const double FADED = -0.10452846326765347, KNEE = -0.01745240643728351;
static const double BLEND_START = 0.17364817766693033, BLEND_END = 0.25038000405444144;

typedef struct { double a, b, first, second, third; } Air;

/* A function of the sine of the true elevation, with its slope. */
typedef struct { double value, slope; } Sloped;

INLINE Sloped product(Sloped u, Sloped v) { return (Sloped){u.value * v.value, u.slope * v.value + u.value * v.slope}; }

INLINE Sloped quotient(Sloped u, Sloped v) {
    double inverse = 1 / v.value, value = u.value * inverse;
    return (Sloped){value, (u.slope - value * v.slope) * inverse};
}

/* Rises smoothly from 0 at `start` to 1 at `end`. */
INLINE Sloped ramp(double sine, double start, double end) {
    double scale = 1 / (end - start), x = (sine - start) * scale;
    x = x < 0 ? 0 : x;
    x = x > 1 ? 1 : x;
    return (Sloped){x * x * (3 - 2 * x), 6 * scale * x * (1 - x)};
}

INLINE Sloped two_terms(Air air, double sine) {
    double up = sine * sine, across = 1 - up, terms = air.a * up + air.b * across;
    Sloped above = {sine * terms, terms + 2 * up * (air.a - air.b)};
    Sloped below = {up * (up + air.a) + 3 * air.b * across, 2 * sine * (2 * up + air.a - 3 * air.b)};
    return quotient(above, below);
}

/* The continued fraction, multiplied out so that it takes one division. */
INLINE Sloped near_horizon(Air air, double sine) {
    Sloped inner = {sine * (sine + air.third) + air.second, 2 * sine + air.third};
    Sloped outer = {sine * inner.value + air.first * (sine + air.third), inner.value + sine * inner.slope + air.first};
    return product((Sloped){air.a - air.b, 0}, quotient(inner, outer));
}

/* The lift in radians, over the cosine of the true elevation. */
INLINE Sloped lift_over_cosine(Air air, double sine) {
    double held = sine < KNEE ? KNEE : sine;
    Sloped low = near_horizon(air, held), high = two_terms(air, sine < BLEND_START ? BLEND_START : sine);
    low.value += low.slope * (sine - held);
    low = product(low, ramp(sine, FADED, KNEE));
    Sloped gap = {low.value - high.value, low.slope - high.slope};
    Sloped share = product(gap, ramp(sine, BLEND_END, BLEND_START));
    return (Sloped){high.value + share.value, high.slope + share.slope};
}

/* What becomes of a unit vector: the factor on its level part, and its new upward part. */
typedef struct { Sloped level, up; } Bent;

/* `g` is the `lift_over_cosine` at that sine. */
INLINE Bent bent(Sloped g, double sine) {
    Sloped up = {sine, 1};
    Sloped g_across = product(g, (Sloped){1 - sine * sine, -2 * sine}), square = product(g, g_across);
    /* cos(lift) and sin(lift) / lift, by series in the lift's square. A lift is under 0.1 rad. */
    double x = square.value;
    Sloped cosine = {1 + x * (-1. / 2 + x * (1. / 24 - x * (1. / 720))),
                     square.slope * (-1. / 2 + x * (1. / 12 - x * (1. / 240)))};
    Sloped sinc = {1 + x * (-1. / 6 + x * (1. / 120 - x * (1. / 5040))),
                   square.slope * (-1. / 6 + x * (1. / 60 - x * (1. / 1680)))};
    Sloped inward = product(product(g, up), sinc), kept = product(up, cosine), gained = product(g_across, sinc);
    return (Bent){{cosine.value - inward.value, cosine.slope - inward.slope},
                  {kept.value + gained.value, kept.slope + gained.slope}};
}

#endif
