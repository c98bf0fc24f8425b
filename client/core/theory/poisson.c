#include "poisson.h"

#include "taylor.h"

/* The terms' sum without their power of time, with its derivatives by x. */
INLINE bool sum_terms_inline(const PoissonPart *part, double t, double unit, double out[TAYLOR_TERMS]) {
    _Alignas(64) double sums[TAYLOR_TERMS][WIDTH] = {{0}}, amplitude[WIDTH], angle[WIDTH], speed[WIDTH];
    _Alignas(64) double cosine[WIDTH], sine[WIDTH];
    double lag_turns = part->of_sines ? 0.25 : 0;
    for (int first = 0; first < part->count; first += WIDTH) {
        PoissonTerm last[WIDTH];
        const PoissonTerm *terms = part->terms + first;
        if (part->count - first < WIDTH) {
            for (int i = 0; i < WIDTH; i++) last[i] = i < part->count - first ? terms[i] : (PoissonTerm){0, 0, 0};
            terms = last;
        }
        EACH_TERM {
            amplitude[i] = terms[i].amplitude;
            angle[i] = TURN * within_half_turn((terms[i].phase_rad + terms[i].frequency * t) * (1 / TURN) - lag_turns);
            speed[i] = terms[i].frequency * unit;
        }
        turn_terms(angle, cosine, sine);
        EACH_TERM add_derivatives(sums, i, amplitude[i] * cosine[i], -(speed[i] * amplitude[i] * sine[i]), speed[i]);
    }
    sum_lanes(sums, out);
    return true;
}
ON_WIDEST(bool, sum_terms, set,
          (Instructions set, const PoissonPart *part, double t, double unit, double out[TAYLOR_TERMS]),
          (set, part, t, unit, out), ((void)set, sum_terms_inline(part, t, unit, out)))

void polhode_core_sum_poisson(Instructions set, const PoissonPart *parts, int count, double t, double unit,
                              double out[TAYLOR_TERMS]) {
    for (int order = 0; order < TAYLOR_TERMS; order++) out[order] = 0;
    for (const PoissonPart *part = parts; part < parts + count; part++) {
        double taylor[TAYLOR_TERMS];
        sum_terms(set, part, t, unit, taylor);
        for (int power = 0; power < part->power; power++) /* times t + unit * x */
            for (int order = TAYLOR_TERMS - 1; order >= 0; order--)
                taylor[order] = taylor[order] * t + (order ? taylor[order - 1] * unit : 0);
        for (int order = 0; order < TAYLOR_TERMS; order++) out[order] += taylor[order];
    }
}
