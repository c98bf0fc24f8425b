/* Numbered records that are made on first use and then never change: the one cache of the core.
 *
 * There is no lock. Threads that race make the same bytes twice, and a record is published only once it is whole.
 * So a forked child finds each one either whole or absent. */
#ifndef POLHODE_CORE_STORE_H
#define POLHODE_CORE_STORE_H

#include "portable.h"

typedef void *(*Allocator)(size_t bytes);
enum { CACHE_LINE = 64 };

typedef struct {
    Published shelf; /* the newest block of records */
    Allocator allocate;
    ptrdiff_t count;
    size_t record_size;
    Published records[]; /* NULL for one not yet made */
} Store;

/* NULL if there is no memory. */
Store *polhode_core_new_store(ptrdiff_t count, size_t record_size, Allocator allocate);
void polhode_core_free_store(Store *store);

/* The store that `place` holds, which is made if there is none yet. NULL if there is no memory. */
Store *polhode_core_store_at(Published *place, ptrdiff_t count, size_t record_size, Allocator allocate);

/* Keeps a copy of the record, and returns it. NULL if there is no memory. */
const void *polhode_core_keep(Store *store, ptrdiff_t number, const void *record);

INLINE char *aligned_up(char *address) { return address + (CACHE_LINE - (uintptr_t)address % CACHE_LINE) % CACHE_LINE; }

#endif
