/* Making and destroying a handle. */
#include "handle.h"

#include <stdlib.h>

static bool is_in_order(const polhode_core_table *table) {
    if (!table->rows) return true;
    const int64_t *tai_ns = table->tai_ns;
    ptrdiff_t last = table->rows - 1;
    if (last < 1 || !is_in_range(tai_ns[0]) || !is_in_range(tai_ns[last])) return false;
    /* An epoch may be given twice, but each piece between such breaks needs a width. */
    bool holds = tai_ns[0] < tai_ns[1] && tai_ns[last - 1] < tai_ns[last];
    for (ptrdiff_t row = 1; row < last; row++)
        holds &= (tai_ns[row] <= tai_ns[row + 1]) & (tai_ns[row - 1] < tai_ns[row + 1]);
    return holds;
}

static polhode_core_status take_tables(polhode_core *core, const polhode_core_tables *tables) {
    if (!is_in_order(&tables->rotation) || !is_in_order(&tables->offsets) || tables->harmonics.terms < 0)
        return POLHODE_CORE_BAD_ARGUMENT;
    core->allocate = tables->allocate ? tables->allocate : malloc;
    core->includes_nutation = tables->harmonics.includes_nutation;
    core->span = (polhode_core_span){.first_ns = 1, .last_ns = 0}; /* empty, without E(t) */
    polhode_core_status status = polhode_core_take_leaps(&tables->leaps, &core->leaps, &core->span);
    if (status) return status;
    if (!polhode_core_prepare_theory(usable(tables->instructions), &core->theory)) return POLHODE_CORE_NO_MEMORY;
    if (!tables->rotation.rows) return POLHODE_CORE_OK;
    core->span.first_ns = tables->rotation.tai_ns[0];
    core->span.last_ns = tables->rotation.tai_ns[tables->rotation.rows - 1];
    int64_t longest_ns = polhode_core_longest_cell_ns(&tables->harmonics);
    if (!longest_ns) return POLHODE_CORE_OFF_BAND_TERMS;
    bool is_made = polhode_core_fit_spline(&tables->rotation, 3, &core->rotation) &&
                   polhode_core_fit_spline(&tables->offsets, 2, &core->offsets) &&
                   polhode_core_sort_waves(&tables->harmonics, &core->waves) &&
                   polhode_core_make_grid(&core->rotation, &core->offsets, longest_ns, &core->grid);
    return is_made ? POLHODE_CORE_OK : POLHODE_CORE_NO_MEMORY;
}

polhode_core_status polhode_core_create(const polhode_core_tables *tables, polhode_core **core) {
    *core = calloc(1, sizeof **core);
    polhode_core_status status = *core ? take_tables(*core, tables) : POLHODE_CORE_NO_MEMORY;
    if (status) {
        polhode_core_destroy(*core);
        *core = NULL;
    }
    return status;
}

static void free_tables(Published pair[2]) {
    for (int harmonics = 0; harmonics < 2; harmonics++) {
        Table *table = published(pair + harmonics);
        if (table) polhode_core_free_store(table->store);
        free(table);
    }
}

void polhode_core_destroy(polhode_core *core) {
    if (!core) return;
    for (int source = 0; source < POLHODE_CORE_FRAMES; source++)
        for (int target = source; target < POLHODE_CORE_FRAMES; target++) free_tables(core->routes[source][target]);
    free_tables(core->celestial_angles);
    polhode_core_free_store(published(&core->tdb));
    polhode_core_free_store(published(&core->orbit));
    free(core->rotation.curvatures);
    free(core->offsets.curvatures);
    free(core->leaps.entries);
    free(core->waves.phase_turns);
    free(core->grid.edges_ns);
    free(core->grid.buckets);
    free(core);
}

polhode_core_span polhode_core_span_of(const polhode_core *core) { return core->span; }
