/* A table of a message, with the cubic spline through it. polhode_shared/message/spline.py is the reference. */
#ifndef POLHODE_CORE_SPLINE_H
#define POLHODE_CORE_SPLINE_H

#include "angles.h"

typedef struct {
    ptrdiff_t rows; /* two or more, or none where the message has no such table */
    int columns;
    const int64_t *tai_ns;
    const double *values, *sigmas; /* rows by columns */
    double *curvatures;            /* likewise; the only array that is its own */
    const uint8_t *status;
} Spline;

/* For 2 or 3 columns. A repeated epoch ends one spline and starts the next. False if there is no memory. */
bool polhode_core_fit_spline(const polhode_core_table *table, int columns, Spline *spline);

/* The last row that starts an interval at or before an epoch. The first guess takes rows for a day apart. */
INLINE ptrdiff_t find_row(const Spline *spline, int64_t tai_ns) {
    const int64_t *knots_ns = spline->tai_ns;
    ptrdiff_t last = spline->rows - 1, low = last - 1 + (ptrdiff_t)(tai_ns / DAY_NS - knots_ns[last - 1] / DAY_NS);
    low = low < 0 ? 0 : low >= last ? last - 1 : low;
    ptrdiff_t high = low + 1;
    for (ptrdiff_t step = 1; low > 0 && knots_ns[low] > tai_ns; step *= 2) {
        high = low;
        low = low > step ? low - step : 0;
    }
    for (ptrdiff_t step = 1; high < last && knots_ns[high] <= tai_ns; step *= 2) {
        low = high;
        high = last - high > step ? high + step : last;
    }
    while (high - low > 1) {
        ptrdiff_t middle = low + (high - low) / 2;
        if (knots_ns[middle] <= tai_ns) low = middle;
        else high = middle;
    }
    return low;
}

/* One column in one interval, in powers of the seconds since its start. */
typedef struct { double value, slope, curvature, cubic; } Cubic;

INLINE Cubic cubic_of(const Spline *spline, ptrdiff_t row, int column) {
    ptrdiff_t at = row * spline->columns + column, next = at + spline->columns;
    double width_s = ns_between(spline->tai_ns[row], spline->tai_ns[row + 1]) / 1e9;
    double value = spline->values[at], left = spline->curvatures[at], right = spline->curvatures[next];
    double slope = (spline->values[next] - value) / width_s - width_s * (2 * left + right) / 6;
    return (Cubic){value, slope, left, (right - left) / (6 * width_s)};
}

INLINE double value_at(Cubic c, double since_s) {
    return c.value + since_s * (c.slope + since_s * (c.curvature / 2 + since_s * c.cubic));
}

INLINE double rate_at(Cubic c, double since_s) { return c.slope + since_s * (c.curvature + 3 * since_s * c.cubic); }

INLINE double curvature_at(Cubic c, double since_s) { return c.curvature + 6 * since_s * c.cubic; }

#endif
