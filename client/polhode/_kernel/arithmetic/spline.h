/* A table of a message, with the cubic spline through it. polhode_shared/message/spline.py is the twin. */
#ifndef POLHODE_KERNEL_SPLINE_H
#define POLHODE_KERNEL_SPLINE_H

#include "angles.h"

typedef struct {
    ptrdiff_t rows; /* two or more, or none where the message has no such table */
    int columns;
    const int64_t *tai_ns;
    const double *values, *curvatures, *sigmas; /* rows by columns */
    const uint8_t *status;
} Spline;

/* The sum is unsigned because the span may exceed 292 years. */
INLINE double ns_between(int64_t earlier_ns, int64_t later_ns) {
    return (double)(int64_t)((uint64_t)later_ns - (uint64_t)earlier_ns);
}

/* The row at which an epoch's interval starts. Most rows are a day apart, which gives the first guess. */
INLINE ptrdiff_t find_row(const Spline *spline, int64_t tai_ns) {
    const int64_t *knots_ns = spline->tai_ns;
    ptrdiff_t last = spline->rows - 1, low = last - 1 - (ptrdiff_t)((knots_ns[last] / 2 - tai_ns / 2) / (DAY_NS / 2));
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

#endif
