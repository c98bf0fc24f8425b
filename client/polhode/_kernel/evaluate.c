/* Finds each epoch's cell, runs the arithmetic of lanes.h on batches, and writes the results out. */
#include <math.h>
#include <string.h>

#include "lanes.h"

#define NOT_A_TIME INT64_MIN
static const double DAYS_PER_NS = 1 / 86400e9;

int width_of(Quantity quantity) {
    return quantity < HARMONICS ? 9 : quantity < MOTION ? 3 : quantity == MOTION ? 12 : 1;
}

INLINE int order_of(Quantity quantity) { return quantity == MOTION ? 1 : quantity == ANGLE ? 0 : quantity % 3; }

/* The ready cell that holds an epoch, or -1. The last edge belongs to the last cell. */
INLINE ptrdiff_t find_cell(const Table *table, int64_t tai_ns) {
    const int64_t *edges = table->edges_ns;
    if (tai_ns < edges[0] || tai_ns > edges[table->count]) return -1;
    uint64_t bucket = ((uint64_t)tai_ns - (uint64_t)edges[0]) >> BUCKET_BITS;
    ptrdiff_t low = table->buckets[bucket], high = table->buckets[bucket + 1];
    while (high - low > 1) {
        ptrdiff_t middle = (low + high) / 2;
        if (edges[middle] <= tai_ns) low = middle;
        else high = middle - 1;
    }
    low += (high - low) & (edges[high] <= tai_ns);
    return is_raised(table->ready + low) ? low : -1;
}

INLINE int64_t middle_ns(const Table *table, ptrdiff_t cell) {
    return table->edges_ns[cell] + (table->edges_ns[cell + 1] - table->edges_ns[cell]) / 2;
}

INLINE void prefetch(const void *start, size_t size) {
    UNROLLED for (size_t offset = 0; offset < size; offset += 64) PREFETCH((const char *)start + offset);
}

INLINE bool read_batch(Batch *restrict b, const Table *table, const int64_t *tai_ns, int order, int lanes) {
    ptrdiff_t cell = lanes > 1 ? find_cell(table, tai_ns[0]) : -1;
    int64_t strays = cell < 0;
    if (!strays) {
        int64_t start = table->edges_ns[cell], stop = table->edges_ns[cell + 1];
        EACH_LANE strays |= (tai_ns[i] < start) | (tai_ns[i] >= stop);
    }
    if (!strays) {
        int64_t middle = middle_ns(table, cell);
        EACH_LANE b->days[i] = (double)(tai_ns[i] - middle) * DAYS_PER_NS;
        EACH_LANE b->days_single[i] = (float)b->days[i];
        UNROLLED for (int each = 0; each <= order; each++) read_cell(b, table, cell, each, lanes);
        return true;
    }
    ptrdiff_t cells[LANES];
    EACH_LANE {
        bool known = tai_ns[i] != NOT_A_TIME;
        cells[i] = known ? find_cell(table, tai_ns[i]) : 0;
        if (cells[i] < 0) return false;
        b->days[i] = known ? (double)(tai_ns[i] - middle_ns(table, cells[i])) * DAYS_PER_NS : NAN;
        b->days_single[i] = (float)b->days[i];
    }
    EACH_LANE {
        enum { AHEAD = 4 };
        if (i + AHEAD < lanes) {
            prefetch(table->slow + cells[i + AHEAD], sizeof(SlowCell));
            if (table->waves) prefetch(table->waves + cells[i + AHEAD], sizeof(WaveCell));
        }
        UNROLLED for (int each = 0; each <= order; each++) read_lane(b, table, cells[i], each, i);
    }
    return true;
}

INLINE void write_matrices(const Batch *restrict b, bool inverse, int width, int lanes, double *restrict out) {
    if (inverse) EACH_LANE UNROLLED for (int k = 0; k < 9; k++) out[width * i + k] = b->matrix[k % 3 * 3 + k / 3][i];
    else EACH_LANE UNROLLED for (int k = 0; k < 9; k++) out[width * i + k] = b->matrix[k][i];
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
    if (!read_batch(b, table, tai_ns, order, lanes)) return false;
    if (quantity != ANGLE || table->waves) turn_carrier(b, lanes);
    if (table->waves) UNROLLED for (int each = 0; each <= order; each++) {
        sum_waves(b, each, lanes);
        add_harmonics(b, table, each, lanes);
    }
    if (quantity == ANGLE) {
        write_angles(b, table->spins, lanes, out);
    } else if (quantity >= HARMONICS && quantity < MOTION) {
        double unit = order == 0 ? 1 : order == 1 ? DAYS_PER_S : DAYS_PER_S * DAYS_PER_S;
        EACH_LANE for (int axis = 0; axis < 3; axis++)
            out[3 * i + axis] = table->waves ? unit * b->harmonic[order][axis][i] : 0;
    } else {
        assemble(b, table->spins, lanes);
        if (order) find_omega(b, table->spins, order, lanes);
        if (order == 1 && quantity == MOTION) {
            if (inverse) invert_omega(b, lanes);
            write_matrices(b, inverse, 12, lanes, out);
            EACH_LANE for (int axis = 0; axis < 3; axis++) out[12 * i + 9 + axis] = b->omega[0][axis][i];
        } else {
            if (order) differentiate(b, order, lanes);
            write_matrices(b, inverse, 9, lanes, out);
        }
    }
    return true;
}

/* Spelling out the order lets the compiler drop the rates where they are not wanted. */
INLINE bool run(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, double *out, int lanes) {
    switch (order_of(quantity)) {
    case 0: return run_order(table, quantity, inverse, tai_ns, out, 0, lanes);
    case 1: return run_order(table, quantity, inverse, tai_ns, out, 1, lanes);
    default: return run_order(table, quantity, inverse, tai_ns, out, 2, lanes);
    }
}

typedef bool Runner(const Table *, Quantity, bool, const int64_t *, double *);

#define RUNNER(name, attributes, lanes)                                                                        \
    attributes static bool name(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns,    \
                                double *out) {                                                                 \
        return run(table, quantity, inverse, tai_ns, out, lanes);                                              \
    }
RUNNER(run_one_baseline, , 1)
RUNNER(run_baseline, , LANES)
#if WIDE_VECTORS
RUNNER(run_one_avx2, FOR_AVX2, 1)
RUNNER(run_avx2, FOR_AVX2, LANES)
RUNNER(run_avx512, FOR_AVX512, LANES)
#endif

static Runner *run_single = run_one_baseline, *run_batch = run_baseline;

const char *select_instructions(const char *limit) {
    run_single = run_one_baseline;
    run_batch = run_baseline;
    if (limit && !strcmp(limit, "baseline")) return "baseline";
#if WIDE_VECTORS
    if (has_avx2()) run_single = run_one_avx2;
    if (!(limit && !strcmp(limit, "avx2")) && has_avx512()) {
        run_batch = run_avx512;
        return "avx512";
    }
    if (has_avx2()) {
        run_batch = run_avx2;
        return "avx2";
    }
#endif
    return "baseline"; /* SSE2 on x86-64 and NEON on arm64, which every such processor has */
}

bool evaluate_one(const Table *table, Quantity quantity, bool inverse, int64_t tai_ns, double *out) {
    return run_single(table, quantity, inverse, &tai_ns, out);
}

bool evaluate_many(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, ptrdiff_t count,
                   double *out) {
    ptrdiff_t done = 0, width = width_of(quantity);
    for (; done + LANES <= count; done += LANES)
        if (!run_batch(table, quantity, inverse, tai_ns + done, out + done * width)) return false;
    for (; done < count; done++)
        if (!run_single(table, quantity, inverse, tai_ns + done, out + done * width)) return false;
    return true;
}
