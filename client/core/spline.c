/* The second derivatives of a table's not-a-knot splines, by the Thomas algorithm. */
#include "spline.h"

#include <stdlib.h>

enum { COLUMNS = 3 }; /* at most */
enum { SETTLING_ROWS = 20 }; /* over even rows the pivot settles, by a factor of 14 at each */

INLINE double width_s(const int64_t *tai_ns, ptrdiff_t row) { return ns_between(tai_ns[row], tai_ns[row + 1]) * 1e-9; }

/* Eliminates downwards, and leaves each inner row as: curvature + above * next curvature = out. */
INLINE void eliminate(const int64_t *tai_ns, const double *values, ptrdiff_t rows, int columns, double *restrict above,
                      double *restrict out) {
    double after = width_s(tai_ns, 0), slope[COLUMNS], solved[COLUMNS] = {0}, coupling = 0, scale = 0, per_s = 0;
    ptrdiff_t even_rows = 0;
    for (int k = 0; k < columns; k++) slope[k] = (values[columns + k] - values[k]) / after;
    for (ptrdiff_t row = 1; row < rows - 1; row++) {
        double before = after;
        after = width_s(tai_ns, row);
        double left = before, middle = 2 * (before + after), right = after;
        /* Not-a-knot: each end's curvature continues the line through its two neighbours'. Three rows: a parabola. */
        if (rows == 3) middle *= 1.5;
        else if (row == 1) middle += before * (1 + before / after), right -= before * before / after;
        else if (row == rows - 2) middle += after * (1 + after / before), left -= after * after / before;
        even_rows = after == before && row < rows - 2 ? even_rows + 1 : 0;
        if (even_rows < SETTLING_ROWS) {
            scale = 1 / (middle - left * coupling);
            coupling = right * scale;
            per_s = 1 / after;
        }
        above[row] = coupling;
        for (int k = 0; k < columns; k++) {
            double next_slope = (values[(row + 1) * columns + k] - values[row * columns + k]) * per_s;
            out[row * columns + k] = solved[k] = (6 * (next_slope - slope[k]) - left * solved[k]) * scale;
            slope[k] = next_slope;
        }
    }
}

INLINE void solve(const int64_t *tai_ns, const double *values, ptrdiff_t rows, int columns, double *restrict above,
                  double *restrict out) {
    for (ptrdiff_t n = 0; rows <= 2 && n < rows * columns; n++) out[n] = 0;
    if (rows <= 2) return;
    eliminate(tai_ns, values, rows, columns, above, out);
    for (ptrdiff_t row = rows - 3; row >= 1; row--)
        for (int k = 0; k < columns; k++) out[row * columns + k] -= above[row] * out[(row + 1) * columns + k];
    double head = width_s(tai_ns, 0) / width_s(tai_ns, 1), tail = width_s(tai_ns, rows - 2) / width_s(tai_ns, rows - 3);
    int inwards = rows == 3 ? 0 : columns;
    for (int k = 0; k < columns; k++) {
        double *second = out + columns + k, *last_but_one = out + (rows - 2) * columns + k;
        second[-columns] = *second + head * (*second - second[inwards]);
        last_but_one[columns] = *last_but_one + tail * (*last_but_one - last_but_one[-inwards]);
    }
}

bool polhode_core_fit_spline(const polhode_core_table *table, int columns, Spline *spline) {
    const int64_t *tai_ns = table->tai_ns;
    const double *values = table->values_rad;
    ptrdiff_t rows = table->rows;
    *spline = (Spline){rows, columns, tai_ns, values, table->sigma_rad, NULL, table->status};
    if (!rows) return true;
    double *out = spline->curvatures = malloc((size_t)(rows * columns) * sizeof *out);
    double *scratch = out ? malloc((size_t)rows * sizeof *scratch) : NULL;
    if (!scratch) return false;
    for (ptrdiff_t start = 0, stop = 1; start < rows; start = stop++) {
        while (stop < rows && tai_ns[stop] != tai_ns[stop - 1]) stop++;
        /* Spelling out the number of columns lets the compiler keep them in registers. */
        if (columns == 2) solve(tai_ns + start, values + 2 * start, stop - start, 2, scratch, out + 2 * start);
        else solve(tai_ns + start, values + 3 * start, stop - start, 3, scratch, out + 3 * start);
    }
    free(scratch);
    return true;
}
