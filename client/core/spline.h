/* A table of a message, with the cubic spline through it. polhode_shared/message/spline.py is the twin. */
#ifndef POLHODE_KERNEL_SPLINE_H
#define POLHODE_KERNEL_SPLINE_H

#include "pieces.h"
#include "angles.h"

typedef struct {
    ptrdiff_t rows; /* two or more, or none where the message has no such table */
    int columns;
    const int64_t *tai_ns;
    const double *values, *curvatures, *sigmas; /* rows by columns */
    const uint8_t *status;
} Spline;

/* For 2 or 3 columns. A repeated epoch ends one spline and starts the next. `scratch` has room for `rows`. */
void find_curvatures(const int64_t *tai_ns, const double *values, ptrdiff_t rows, int columns, double *scratch,
                     double *out);

/* The sum is unsigned because the span may exceed 292 years. */
INLINE double ns_between(int64_t earlier_ns, int64_t later_ns) {
    return (double)(int64_t)((uint64_t)later_ns - (uint64_t)earlier_ns);
}

/* The row at which an epoch's interval starts. Recent rows are the likeliest to be a day apart. */
INLINE ptrdiff_t find_row(const Spline *spline, int64_t tai_ns) {
    return find_piece(spline->tai_ns, spline->rows - 1, spline->rows - 2, tai_ns);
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
