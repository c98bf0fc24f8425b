/* Poisson series: sums of amplitude * t^power * cos(phase + frequency * t). */
#ifndef POLHODE_CORE_POISSON_H
#define POLHODE_CORE_POISSON_H

#include "series.h"

typedef struct { double amplitude, phase_rad, frequency; } PoissonTerm;

/* The terms that share a power of time. */
typedef struct {
    const PoissonTerm *terms;
    int count, power;
    bool of_sines; /* and not of cosines */
} PoissonPart;

#define COSINES(terms, power) {terms, COUNT(terms), power, false}
#define SINES(terms, power) {terms, COUNT(terms), power, true}

/* The sum at the time t + unit * x, as the first coefficients of its Taylor series in x. */
void polhode_core_sum_poisson(Instructions set, const PoissonPart *parts, int count, double t, double unit,
                              double out[TAYLOR_TERMS]);

#endif
