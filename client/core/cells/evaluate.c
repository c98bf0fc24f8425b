/* Finds each epoch's cell, runs the arithmetic of lanes.h on batches, and writes the results out.
 * _reference/cells.py says the same in numpy. */
#include "lanes.h"

static const double DAYS_PER_NS = 1 / 86400e9;
static const Cell NO_CELL; /* for NaT */

/* For epochs within 26 days. Before AVX-512 no vector instruction converts an int64, but a count added to the bits
 * of NO_FRACTION is added to its value. */
INLINE double days_between(int64_t middle_ns, int64_t tai_ns) {
    union { double value; uint64_t bits; } sum = {NO_FRACTION};
    sum.bits += (uint64_t)tai_ns - (uint64_t)middle_ns;
    return (sum.value - NO_FRACTION) * DAYS_PER_NS;
}

INLINE void prefetch(const Cell *cell, int waves) {
    UNROLLED for (size_t at = 0; at < sizeof cell->slow; at += 64) PREFETCH((const char *)cell->slow + at);
    if (waves) UNROLLED for (int power = 0; power < WAVE_TERMS; power++) PREFETCH(cell->waves[power]);
    if (waves > FEW_WAVES)
        UNROLLED for (int power = 0; power < WAVE_TERMS; power++) PREFETCH(cell->waves[power] + FEW_WAVES);
}

INLINE bool read_batch(Batch *restrict b, const Table *table, const int64_t *tai_ns, bool spin_only, int order,
                       int lanes) {
    const Grid own = table->grid, *grid = &own; /* a copy need not be read again after each atomic load */
    int waves = count_waves(&table->waves);
    ptrdiff_t first = lanes > 1 ? find_cell(grid, tai_ns[0]) : -1;
    int64_t strays = first < 0;
    if (!strays) {
        int64_t start = edge_ns(grid, first), stop = edge_ns(grid, first + 1);
        EACH_LANE strays |= (tai_ns[i] < start) | (tai_ns[i] >= stop);
    }
    if (!strays) {
        const Cell *cell = cell_of(table, first);
        if (!cell) return false;
        int64_t middle = middle_ns(grid, first);
        EACH_LANE b->days[i] = days_between(middle, tai_ns[i]);
        EACH_LANE b->days_single[i] = (float)b->days[i];
        UNROLLED for (int each = 0; each <= order; each++) read_cell(b, cell, spin_only, waves, each, lanes);
        return true;
    }
    const Cell *cells[LANES];
    EACH_LANE {
        cells[i] = &NO_CELL;
        b->days[i] = NAN;
        if (tai_ns[i] != NOT_A_TIME) {
            ptrdiff_t number = find_cell(grid, tai_ns[i]);
            if (number < 0 || !(cells[i] = cell_of(table, number))) return false;
            b->days[i] = days_between(middle_ns(grid, number), tai_ns[i]);
        }
        b->days_single[i] = (float)b->days[i];
    }
    EACH_LANE {
        enum { AHEAD = 4 };
        if (i + AHEAD < lanes) prefetch(cells[i + AHEAD], waves);
        UNROLLED for (int each = 0; each <= order; each++) read_lane(b, cells[i], waves, each, i);
    }
    return true;
}

/* Each lane's `width` numbers, one from each of the rows, go out together. */
INLINE void write_rows(const double *const *rows, int width, int lanes, double *restrict out) {
    int fours = lanes % 4 ? 0 : width - width % 4;
    for (int i = 0; fours && i < lanes; i += 4) UNROLLED for (int k = 0; k < fours; k += 4)
        transpose_four(rows[k] + i, rows[k + 1] + i, rows[k + 2] + i, rows[k + 3] + i, out + width * i + k, width);
    EACH_LANE UNROLLED for (int k = fours; k < width; k++) out[width * i + k] = rows[k][i];
}

/* The matrix, then the first `omegas` of the angular velocity and its rate. */
INLINE void write_matrices(Batch *restrict b, bool inverse, int omegas, int lanes, double *restrict out) {
    const double *rows[15];
    UNROLLED for (int k = 0; k < 9; k++) rows[k] = b->matrix[inverse ? k % 3 * 3 + k / 3 : k];
    UNROLLED for (int each = 0; each < omegas; each++) {
        if (inverse) invert_omega(b, each, lanes);
        UNROLLED for (int axis = 0; axis < 3; axis++) rows[9 + 3 * each + axis] = b->omega[each][axis];
    }
    write_rows(rows, 9 + 3 * omegas, lanes, out);
}

/* [[M, 0], [M', M]]. The zeros are NaN for NaT. */
INLINE void write_jacobians(Batch *restrict b, bool inverse, int lanes, double *restrict out) {
    double matrix[9][LANES], zero[LANES];
    const double *rows[WIDEST_QUANTITY];
    UNROLLED for (int k = 0; k < 9; k++) {
        int own = inverse ? k % 3 * 3 + k / 3 : k, at = k / 3 * 6 + k % 3;
        EACH_LANE matrix[k][i] = b->matrix[k][i];
        rows[at] = rows[at + 21] = matrix[own], rows[at + 3] = zero, rows[at + 18] = b->matrix[own];
    }
    EACH_LANE zero[i] = b->days[i] - b->days[i];
    differentiate(b, 1, lanes);
    write_rows(rows, WIDEST_QUANTITY, lanes, out);
}

INLINE void write_angles(const Batch *restrict b, bool spins, int lanes, double *restrict out) {
    EACH_LANE {
        double angle = b->slow[0][SPIN0][i] + (spins ? SPIN_RAD_DAY : 0) * b->days[i] + b->slow[0][SPIN][i];
        out[i] = spins ? within_turn(angle) : angle;
    }
}

INLINE bool run_order(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, double *out,
                      int order, int lanes) {
    Batch batch, *b = &batch;
    bool has_waves = table->waves.powers, spin_only = order == 0 && quantity == POLHODE_CORE_ANGLE;
    if (!read_batch(b, table, tai_ns, spin_only, order, lanes)) return false;
    if (lanes > 1) /* the output is then on its way to the cache while the arithmetic runs */
        for (int at = 0; at < lanes * FORMS[quantity].width; at += 8) PREFETCH_TO_WRITE(out + at);
    if (!spin_only || has_waves) turn_carrier(b, lanes);
    if (has_waves) UNROLLED for (int each = 0; each <= order; each++) {
        if (count_waves(&table->waves) == FEW_WAVES) sum_waves(b, FEW_BANDS, each, lanes);
        else sum_waves(b, BANDS, each, lanes);
        add_harmonics(b, table->polar && !spin_only, table->spins, each, lanes);
    }
    if (spin_only) {
        write_angles(b, table->spins, lanes, out);
        return true;
    }
    if ((int)quantity == POLHODE_CORE_HARMONICS + order) {
        double unit = order == 0 ? 1 : order == 1 ? DAYS_PER_S : DAYS_PER_S * DAYS_PER_S;
        EACH_LANE for (int axis = 0; axis < 3; axis++)
            out[3 * i + axis] = has_waves ? unit * b->harmonic[order][axis][i] : 0;
        return true;
    }
    assemble(b, table->spins, lanes);
    if (order) find_omega(b, table->spins, order, lanes);
    if ((int)quantity == POLHODE_CORE_MATRIX + order) {
        if (order) differentiate(b, order, lanes);
        write_matrices(b, inverse, 0, lanes, out);
    } else if (order == 0) {
        find_quaternions(b, inverse, lanes);
        const double *rows[] = {b->quaternion[0], b->quaternion[1], b->quaternion[2], b->quaternion[3]};
        write_rows(rows, 4, lanes, out);
    } else if (order == 1 && quantity == POLHODE_CORE_JACOBIAN) {
        write_jacobians(b, inverse, lanes, out);
    } else {
        write_matrices(b, inverse, order, lanes, out);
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

#define PARAMETERS (const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, double *out)
#define ARGUMENTS (table, quantity, inverse, tai_ns, out)
UP_TO_AVX2(bool, run_single, table->theory.instructions, PARAMETERS, ARGUMENTS,
           run(table, quantity, inverse, tai_ns, out, 1))
ON_WIDEST(bool, run_batch, table->theory.instructions, PARAMETERS, ARGUMENTS,
          run(table, quantity, inverse, tai_ns, out, LANES))

static bool read_celestial_angles(const Table *table, int64_t tai_ns, double *out) {
    for (int k = 0; k < CELESTIAL_ANGLES; k++) out[k] = NAN;
    if (tai_ns == NOT_A_TIME) return true;
    ptrdiff_t number = find_cell(&table->grid, tai_ns);
    const Cell *cell = number < 0 ? NULL : cell_of(table, number);
    if (!cell) return false;
    double days = days_between(middle_ns(&table->grid, number), tai_ns), *s1 = out + CELESTIAL_ANGLES - 1;
    for (int k = 0; k < CELESTIAL_ANGLES; k++) out[k] = slow_at(cell, k, 0, days);
    *s1 = within_turn(TURN * within_half_turn(steady_rotation_turns(tai_ns)) + *s1);
    return true;
}

ptrdiff_t polhode_core_read_cells(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns,
                                  ptrdiff_t count, double *out) {
    if (count == 1 && !table->of_angles) return run_single(table, quantity, inverse, tai_ns, out);
    ptrdiff_t done = 0, width = width_of(quantity);
    if (table->of_angles) {
        while (done < count && read_celestial_angles(table, tai_ns[done], out + done * width)) done++;
        return done;
    }
    for (; done + LANES <= count; done += LANES)
        if (!run_batch(table, quantity, inverse, tai_ns + done, out + done * width)) return done;
    while (done < count && run_single(table, quantity, inverse, tai_ns + done, out + done * width)) done++;
    return done;
}
