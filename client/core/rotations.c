/* Rotations between frames: finds a route's table, builds the cells that its epochs need, and evaluates them. */
#include <math.h>
#include <stdlib.h>

#include "handle.h"
#include "states.h"

enum { BUILT_AT_ONCE = 256 };
enum { CARRIED_AT_ONCE = 128 }; /* epochs whose matrices stay in the processor's cache */

/* Within a family, the rotations follow from theory alone. */
static const char FAMILY[POLHODE_CORE_FRAMES] = {
    [POLHODE_CORE_ITRF93] = 1,       [POLHODE_CORE_ITRS] = 1,
    [POLHODE_CORE_PEF] = 2,          [POLHODE_CORE_TIRS] = 2,
    [POLHODE_CORE_MEAN_EQUINOX] = 3, [POLHODE_CORE_TOD] = 3,     [POLHODE_CORE_CIRS] = 3,
    [POLHODE_CORE_TEME] = 4,         [POLHODE_CORE_TOD76] = 4,   [POLHODE_CORE_MOD76] = 4, [POLHODE_CORE_FK5] = 4,
    [POLHODE_CORE_MOD] = 5,          [POLHODE_CORE_EME2000] = 5, [POLHODE_CORE_DGRS] = 5,  [POLHODE_CORE_GCRS] = 5};

INLINE bool is_known(polhode_core_route route) {
    return (unsigned)route.source < POLHODE_CORE_FRAMES && (unsigned)route.target < POLHODE_CORE_FRAMES;
}

bool polhode_core_needs_data(polhode_core_route route) {
    return is_known(route) && FAMILY[route.source] != FAMILY[route.target];
}

/* ---- Tables ---- */

/* The route runs from the ground up. NULL if there is no memory. */
static const Table *add_table(polhode_core *core, Published *place, polhode_core_route route, bool of_angles) {
    Table *table = calloc(1, sizeof *table);
    if (!table) return NULL;
    *table = (Table){.grid = {.count = (LATEST_NS / DAY_NS) - (EARLIEST_NS / DAY_NS)}, .theory = core->theory,
                     .source = route.source, .target = route.target, .of_angles = of_angles,
                     .spins = route.source <= POLHODE_CORE_TIRS && route.target > POLHODE_CORE_TIRS,
                     .polar = route.source <= POLHODE_CORE_ITRS && route.target > POLHODE_CORE_ITRS};
    if (polhode_core_needs_data(route)) {
        table->grid = core->grid;
        table->rotation = core->rotation;
        if (!(route.harmonics && core->includes_nutation)) table->offsets = core->offsets;
        if (route.harmonics && (table->spins || table->polar) && !of_angles) table->waves = core->waves;
    }
    size_t cell_size = table->waves.powers ? sizeof(Cell) : offsetof(Cell, waves);
    table->store = polhode_core_new_store(table->grid.count, cell_size, core->allocate);
    if (table->store) table->cells = table->store->records;
    if (!table->store || !replace(place, NULL, table)) {
        free(table->store);
        free(table);
    }
    return published(place);
}

/* Builds what the next epochs lack. */
static polhode_core_status build_cells(const Table *table, ptrdiff_t start, ptrdiff_t count, const int64_t *tai_ns,
                                       ptrdiff_t *refused) {
    for (ptrdiff_t n = start; n < at_most(start + BUILT_AT_ONCE, count); n++) {
        if (tai_ns[n] == NOT_A_TIME) continue;
        ptrdiff_t number = find_cell(&table->grid, tai_ns[n]);
        if (number < 0) return refuse(POLHODE_CORE_OUTSIDE_DATA, n, refused);
        if (cell_of(table, number)) continue;
        Cell cell;
        if (!polhode_core_build_cell(table, number, &cell)) return refuse(POLHODE_CORE_DATA_SWING, n, refused);
        if (!polhode_core_keep(table->store, number, &cell)) return refuse(POLHODE_CORE_NO_MEMORY, n, refused);
    }
    return POLHODE_CORE_OK;
}

/* ---- Quantities ---- */

static polhode_core_status euler_angles(const polhode_core *core, int derivative, ptrdiff_t count,
                                        const int64_t *tai_ns, double *out, ptrdiff_t *refused) {
    const Spline *rotation = &core->rotation;
    int64_t start_ns = 0, stop_ns = 0;
    Cubic cubics[3] = {{0}};
    for (ptrdiff_t n = 0; n < count; n++, out += 3) {
        if (tai_ns[n] == NOT_A_TIME) {
            out[0] = out[1] = out[2] = NAN;
            continue;
        }
        if (tai_ns[n] < start_ns || tai_ns[n] >= stop_ns) {
            if (tai_ns[n] < core->span.first_ns || tai_ns[n] > core->span.last_ns)
                return refuse(POLHODE_CORE_OUTSIDE_DATA, n, refused);
            ptrdiff_t row = find_row(rotation, tai_ns[n]);
            start_ns = rotation->tai_ns[row], stop_ns = rotation->tai_ns[row + 1];
            for (int axis = 0; axis < 3; axis++) cubics[axis] = cubic_of(rotation, row, axis);
        }
        double since_s = ns_between(start_ns, tai_ns[n]) / 1e9;
        for (int axis = 0; axis < 3; axis++) {
            Cubic c = cubics[axis];
            out[axis] = !derivative       ? value_at(c, since_s)
                        : derivative == 1 ? rate_at(c, since_s)
                                          : curvature_at(c, since_s);
        }
    }
    return POLHODE_CORE_OK;
}

polhode_core_status polhode_core_rotation(polhode_core *core, int source, int target, bool harmonics, int wanted,
                                          ptrdiff_t count, const int64_t *tai_ns, double *out, ptrdiff_t *refused) {
    polhode_core_route route = {(Frame)source, (Frame)target, harmonics};
    Quantity quantity = (Quantity)wanted;
    bool of_angles = quantity == POLHODE_CORE_CELESTIAL_ANGLES;
    if (quantity >= POLHODE_CORE_EULER && quantity <= POLHODE_CORE_EULER_ACCELERATION)
        return euler_angles(core, (int)quantity - POLHODE_CORE_EULER, count, tai_ns, out, refused);
    if (quantity >= POLHODE_CORE_HARMONICS && quantity <= POLHODE_CORE_HARMONICS_ACCELERATION)
        route = (polhode_core_route){POLHODE_CORE_ITRS, POLHODE_CORE_PEF, true}; /* the cheapest that holds H(t) */
    if (of_angles) route = (polhode_core_route){POLHODE_CORE_CIRS, POLHODE_CORE_GCRS, route.harmonics};
    if (!is_known(route) || (unsigned)quantity >= POLHODE_CORE_QUANTITIES || count < 0)
        return refuse(POLHODE_CORE_BAD_ARGUMENT, 0, refused);
    bool inverse = route.source > route.target, needs_data = polhode_core_needs_data(route);
    if (needs_data && !core->rotation.rows) return refuse(POLHODE_CORE_OUTSIDE_DATA, 0, refused);
    route = (polhode_core_route){inverse ? route.target : route.source, inverse ? route.source : route.target,
                                 route.harmonics && needs_data};
    Published *place =
        (of_angles ? core->celestial_angles : core->routes[route.source][route.target]) + route.harmonics;
    const Table *table = published(place);
    if (!table && !(table = add_table(core, place, route, of_angles)))
        return refuse(POLHODE_CORE_NO_MEMORY, 0, refused);
    for (ptrdiff_t done = 0;;) {
        done += polhode_core_read_cells(table, quantity, inverse, tai_ns + done, count - done,
                                        out + done * width_of(quantity));
        if (done == count) return POLHODE_CORE_OK;
        polhode_core_status status = build_cells(table, done, count, tai_ns, refused);
        if (status) return status;
    }
}

polhode_core_status polhode_core_sidereal_time(polhode_core *core, Frame origin, bool harmonics, double longitude_deg,
                                               ptrdiff_t count, const int64_t *tai_ns, double *out_rad,
                                               ptrdiff_t *refused) {
    if (origin < POLHODE_CORE_MEAN_EQUINOX || origin > POLHODE_CORE_CIRS || fabs(longitude_deg) > 360)
        return refuse(POLHODE_CORE_BAD_ARGUMENT, 0, refused);
    polhode_core_route route = {POLHODE_CORE_TIRS, origin, harmonics};
    polhode_core_status status =
        polhode_core_evaluate(core, route, POLHODE_CORE_ANGLE, count, tai_ns, out_rad, refused);
    double east_rad = within_turn(longitude_deg * (TURN / 360));
    for (ptrdiff_t n = 0; !status && east_rad != 0 && n < count; n++) out_rad[n] = within_turn(out_rad[n] + east_rad);
    return status;
}

/* ---- States ---- */

INLINE void carry_items(const double *motions, ptrdiff_t motion_step, ptrdiff_t start, ptrdiff_t stop, int vectors,
                        const polhode_core_numbers *given, double *const *moved) {
    for (ptrdiff_t n = start; n < stop; n++, motions += motion_step) {
        double before[3][3], after[3][3];
        UNROLLED for (int each = 0; each < vectors; each++) UNROLLED for (int k = 0; k < 3; k++)
            before[each][k] = given[each].values[n * given[each].step + k];
        carry(motions, vectors, before, after);
        UNROLLED for (int each = 0; each < vectors; each++) UNROLLED for (int k = 0; k < 3; k++)
            moved[each][3 * n + k] = after[each][k];
    }
}

polhode_core_status polhode_core_transform(polhode_core *core, polhode_core_route route, ptrdiff_t count,
                                           polhode_core_epochs epochs, int vectors, const polhode_core_numbers *given,
                                           double *const *moved, ptrdiff_t *refused) {
    static const Quantity needed[] = {POLHODE_CORE_MATRIX, POLHODE_CORE_MOTION, POLHODE_CORE_ACCELERATED_MOTION};
    if (vectors < 1 || vectors > 3 || (size_t)epochs.step > 1) return refuse(POLHODE_CORE_BAD_ARGUMENT, 0, refused);
    Quantity quantity = needed[vectors - 1];
    ptrdiff_t step = epochs.step * (6 + 3 * vectors), index;
    double motions[CARRIED_AT_ONCE * 15];
    for (ptrdiff_t start = 0, stop; start < count; start = stop) {
        stop = epochs.step ? at_most(start + CARRIED_AT_ONCE, count) : count;
        polhode_core_status status = polhode_core_evaluate(core, route, quantity, epochs.step ? stop - start : 1,
                                                           epochs.tai_ns + start, motions, &index);
        if (status) return refuse(status, start + index, refused);
        /* A known number of vectors lets the compiler keep them in registers. */
        if (vectors == 1) carry_items(motions, step, start, stop, 1, given, moved);
        else if (vectors == 2) carry_items(motions, step, start, stop, 2, given, moved);
        else carry_items(motions, step, start, stop, 3, given, moved);
    }
    return POLHODE_CORE_OK;
}
