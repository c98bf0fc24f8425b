/* Making the handle of polhode.h. */
#ifndef POLHODE_EARTH_H
#define POLHODE_EARTH_H

#include "exported.h"
#include "tables.h"

/* Checks the tables, and gives NULL or the reason for refusing them. `head` holds the id and the two dates.
 * The Earth takes over the arrays that it needs, and the caller frees the rest of `tables` in either case. */
const char *polhode_earth_make(Tables *tables, const polhode_info *head, polhode_earth **earth);

#endif
