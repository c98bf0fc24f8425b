/* Evaluation of a table of cells. twin/cells.py says the same in numpy. */
#ifndef POLHODE_KERNEL_EVALUATE_H
#define POLHODE_KERNEL_EVALUATE_H

#include "table.h"

enum { WIDEST = 36 }; /* of the quantities */

/* Doubles written for each epoch, and the highest derivative that they need. */
static const struct { int width, order; } FORMS[QUANTITIES] = {
    [MATRIX] = {9, 0},    [MATRIX_RATE] = {9, 1},    [MATRIX_ACCELERATION] = {9, 2},
    [HARMONICS] = {3, 0}, [HARMONICS_RATE] = {3, 1}, [HARMONICS_ACCELERATION] = {3, 2},
    [MOTION] = {12, 1},   [ACCELERATED_MOTION] = {15, 2},
    [ANGLE] = {1, 0},     [QUATERNION] = {4, 0},     [JACOBIAN] = {WIDEST, 1}};

INLINE int width_of(Quantity quantity) { return FORMS[quantity].width; }

/* False if the epoch is outside the table, or in a cell not yet built. */
bool evaluate_one(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, double *out);

/* Returns how many epochs were done. If that is not all, one of the next LANES is outside the table, or in a cell
 * not yet built. */
ptrdiff_t evaluate_built(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, ptrdiff_t count,
                         double *out);

#endif
