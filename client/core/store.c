/* Records lie in the order in which they were wanted, on shelves that grow: a few cost little memory, and many lie
 * close enough together for huge pages. */
#include "store.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_SHELF = 64, GROWTH = 7 };

typedef struct Shelf {
    struct Shelf *older;
    ptrdiff_t room_so_far; /* in records, on this shelf and the older ones */
    char *end;
    Published next; /* where the next record goes */
} Shelf;

Store *polhode_core_new_store(ptrdiff_t count, size_t record_size, Allocator allocate) {
    Store *store = calloc(1, sizeof *store + (size_t)count * sizeof *store->records);
    if (store) store->allocate = allocate, store->count = count, store->record_size = record_size;
    return store;
}

void polhode_core_free_store(Store *store) {
    for (Shelf *shelf = store ? published(&store->shelf) : NULL, *older; shelf; shelf = older) {
        older = shelf->older;
        free(shelf);
    }
    free(store);
}

Store *polhode_core_store_at(Published *place, ptrdiff_t count, size_t record_size, Allocator allocate) {
    if (!published(place)) {
        Store *store = polhode_core_new_store(count, record_size, allocate);
        if (store && !replace(place, NULL, store)) free(store);
    }
    return published(place);
}

/* False if there is no memory. If another thread has added one meanwhile, that serves. */
static bool add_shelf(Store *store, Shelf *full) {
    ptrdiff_t so_far = full ? full->room_so_far : 0, room = full ? GROWTH * so_far : FIRST_SHELF;
    if (so_far + room > store->count) room = so_far < store->count ? store->count - so_far : FIRST_SHELF;
    size_t bytes = (size_t)room * store->record_size;
    Shelf *shelf = store->allocate(sizeof *shelf + CACHE_LINE + bytes);
    if (!shelf) return false;
    char *start = aligned_up((char *)(shelf + 1));
    shelf->older = full, shelf->room_so_far = so_far + room, shelf->end = start + bytes;
    publish(&shelf->next, start);
    if (!replace(&store->shelf, full, shelf)) free(shelf);
    return true;
}

const void *polhode_core_keep(Store *store, ptrdiff_t number, const void *record) {
    for (;;) {
        Shelf *shelf = published(&store->shelf);
        char *place = shelf ? published(&shelf->next) : NULL;
        if (!shelf || place == shelf->end) {
            if (!add_shelf(store, shelf)) return NULL;
        } else if (replace(&shelf->next, place, place + store->record_size)) {
            publish(store->records + number, memcpy(place, record, store->record_size));
            return place;
        }
    }
}
