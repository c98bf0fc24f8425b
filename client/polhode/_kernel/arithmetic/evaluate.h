/* Evaluation of a table of cells. twin/cells.py says the same in numpy. */
#ifndef POLHODE_KERNEL_EVALUATE_H
#define POLHODE_KERNEL_EVALUATE_H

#include "table.h"

enum { WIDEST = 36 }; /* of the quantities */

/* Doubles written for each epoch. */
int width_of(Quantity quantity);

/* Returns how many epochs were done. If that is not all, one of the next LANES is outside the table, or in a cell
 * not yet built. */
ptrdiff_t evaluate_built(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, ptrdiff_t count,
                         double *out);

#endif
