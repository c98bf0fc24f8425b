/* Finds each epoch's cell, runs the arithmetic of lanes.h on batches, and writes the results out. */
#include "evaluate.h"

#include "instructions.h"
#include "lanes.h"

static const double DAYS_PER_NS = 1 / 86400e9;
static const Cell NO_CELL; /* for NaT */

static const struct { int width, order; } FORMS[QUANTITIES] = {
    [MATRIX] = {9, 0},    [MATRIX_RATE] = {9, 1},    [MATRIX_ACCELERATION] = {9, 2},
    [HARMONICS] = {3, 0}, [HARMONICS_RATE] = {3, 1}, [HARMONICS_ACCELERATION] = {3, 2},
    [MOTION] = {12, 1},   [ACCELERATED_MOTION] = {15, 2},
    [ANGLE] = {1, 0},     [QUATERNION] = {4, 0},     [JACOBIAN] = {WIDEST, 1}};

int width_of(Quantity quantity) { return FORMS[quantity].width; }

INLINE void prefetch(const Cell *cell, bool has_waves) {
    UNROLLED for (size_t at = 0; at < sizeof cell->slow; at += 64) PREFETCH((const char *)cell->slow + at);
    if (has_waves) UNROLLED for (size_t at = 0; at < sizeof cell->waves; at += 64) PREFETCH((const char *)cell->waves + at);
}

INLINE bool read_batch(Batch *restrict b, const Table *table, const int64_t *tai_ns, int order, int lanes) {
    const Grid *grid = &table->grid;
    bool has_waves = table->waves.powers;
    ptrdiff_t first = lanes > 1 ? find_cell(grid, tai_ns[0]) : -1;
    int64_t strays = first < 0;
    if (!strays) {
        int64_t start = grid->edges_ns[first], stop = grid->edges_ns[first + 1];
        EACH_LANE strays |= (tai_ns[i] < start) | (tai_ns[i] >= stop);
    }
    if (!strays) {
        const Cell *cell = published(table->cells + first);
        if (!cell) return false;
        int64_t middle = middle_ns(grid, first);
        EACH_LANE b->days[i] = ns_between(middle, tai_ns[i]) * DAYS_PER_NS;
        EACH_LANE b->days_single[i] = (float)b->days[i];
        UNROLLED for (int each = 0; each <= order; each++) read_cell(b, cell, has_waves, each, lanes);
        return true;
    }
    const Cell *cells[LANES];
    EACH_LANE {
        cells[i] = &NO_CELL;
        b->days[i] = NAN;
        if (tai_ns[i] != NOT_A_TIME) {
            ptrdiff_t number = find_cell(grid, tai_ns[i]);
            if (number < 0 || !(cells[i] = published(table->cells + number))) return false;
            b->days[i] = ns_between(middle_ns(grid, number), tai_ns[i]) * DAYS_PER_NS;
        }
        b->days_single[i] = (float)b->days[i];
    }
    EACH_LANE {
        enum { AHEAD = 4 };
        if (i + AHEAD < lanes) prefetch(cells[i + AHEAD], has_waves);
        UNROLLED for (int each = 0; each <= order; each++) read_lane(b, cells[i], has_waves, each, i);
    }
    return true;
}

/* Each matrix goes `width` after the last, and its rows `row_step` apart. */
INLINE void write_matrices(const Batch *restrict b, bool inverse, int width, int row_step, int lanes, double *restrict out) {
    if (inverse) EACH_LANE UNROLLED for (int k = 0; k < 9; k++)
        out[width * i + k / 3 * row_step + k % 3] = b->matrix[k % 3 * 3 + k / 3][i];
    else EACH_LANE UNROLLED for (int k = 0; k < 9; k++) out[width * i + k / 3 * row_step + k % 3] = b->matrix[k][i];
}

INLINE void write_motions(Batch *restrict b, bool inverse, int order, int lanes, double *restrict out) {
    int width = 9 + 3 * order;
    write_matrices(b, inverse, width, 3, lanes, out);
    UNROLLED for (int each = 0; each < order; each++) {
        if (inverse) invert_omega(b, each, lanes);
        EACH_LANE for (int axis = 0; axis < 3; axis++) out[width * i + 9 + 3 * each + axis] = b->omega[each][axis][i];
    }
}

/* [[M, 0], [M', M]]. The zeros are NaN for NaT. */
INLINE void write_jacobians(Batch *restrict b, bool inverse, int lanes, double *restrict out) {
    write_matrices(b, inverse, 36, 6, lanes, out);
    write_matrices(b, inverse, 36, 6, lanes, out + 21);
    EACH_LANE UNROLLED for (int k = 0; k < 9; k++) out[36 * i + k / 3 * 6 + 3 + k % 3] = b->days[i] - b->days[i];
    differentiate(b, 1, lanes);
    write_matrices(b, inverse, 36, 6, lanes, out + 18);
}

INLINE void write_angles(const Batch *restrict b, bool spins, int lanes, double *restrict out) {
    EACH_LANE {
        double angle = b->slow[0][SPIN0][i] + (spins ? SPIN_RAD_DAY : 0) * b->days[i] + b->slow[0][SPIN][i];
        if (spins) {
            angle += angle < 0 ? TURN : 0;
            angle -= angle >= TURN ? TURN : 0;
        }
        out[i] = angle;
    }
}

INLINE bool run_order(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, double *out,
                      int order, int lanes) {
    Batch batch, *b = &batch;
    bool has_waves = table->waves.powers;
    if (!read_batch(b, table, tai_ns, order, lanes)) return false;
    if (quantity != ANGLE || has_waves) turn_carrier(b, lanes);
    if (has_waves) UNROLLED for (int each = 0; each <= order; each++) {
        sum_waves(b, each, lanes);
        add_harmonics(b, table, each, lanes);
    }
    if (order == 0 && quantity == ANGLE) {
        write_angles(b, table->spins, lanes, out);
        return true;
    }
    if ((int)quantity == HARMONICS + order) {
        double unit = order == 0 ? 1 : order == 1 ? DAYS_PER_S : DAYS_PER_S * DAYS_PER_S;
        EACH_LANE for (int axis = 0; axis < 3; axis++) out[3 * i + axis] = has_waves ? unit * b->harmonic[order][axis][i] : 0;
        return true;
    }
    assemble(b, table->spins, lanes);
    if (order) find_omega(b, table->spins, order, lanes);
    if ((int)quantity == MATRIX + order) {
        if (order) differentiate(b, order, lanes);
        write_matrices(b, inverse, 9, 3, lanes, out);
    } else if (order == 0) {
        find_quaternions(b, inverse, lanes);
        EACH_LANE for (int k = 0; k < 4; k++) out[4 * i + k] = b->quaternion[k][i];
    } else if (order == 1 && quantity == JACOBIAN) {
        write_jacobians(b, inverse, lanes, out);
    } else {
        write_motions(b, inverse, order, lanes, out);
    }
    return true;
}

/* Spelling out the order lets the compiler drop the rates where they are not wanted. */
INLINE bool run(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, double *out, int lanes) {
    switch (FORMS[quantity].order) {
    case 0: return run_order(table, quantity, inverse, tai_ns, out, 0, lanes);
    case 1: return run_order(table, quantity, inverse, tai_ns, out, 1, lanes);
    default: return run_order(table, quantity, inverse, tai_ns, out, 2, lanes);
    }
}

#define RUNNER(name, lanes)                                                                                        \
    ON_WIDEST(bool, name, (const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, double *out), \
              (table, quantity, inverse, tai_ns, out), run(table, quantity, inverse, tai_ns, out, lanes))
RUNNER(run_single, 1)
RUNNER(run_batch, LANES)

ptrdiff_t evaluate_built(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, ptrdiff_t count,
                         double *out) {
    ptrdiff_t done = 0, width = width_of(quantity);
    for (; done + LANES <= count; done += LANES)
        if (!run_batch(table, quantity, inverse, tai_ns + done, out + done * width)) return done;
    while (done < count && run_single(table, quantity, inverse, tai_ns + done, out + done * width)) done++;
    return done;
}
