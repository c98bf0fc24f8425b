/* Building one cell. twin/fit.py says the same in numpy, with ERFA's series. */
#ifndef POLHODE_KERNEL_BUILD_H
#define POLHODE_KERNEL_BUILD_H

#include "table.h"

/* Call it once, before the first cell is built. */
void prepare_building(void);

/* False if the data swing too far within the cell for the short series of lanes.h. */
bool build_cell(const Table *table, ptrdiff_t number, Cell *out);

#endif
