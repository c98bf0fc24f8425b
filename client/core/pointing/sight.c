/* Takes columns through the stages of stages.h, a batch at a time. */
#include <float.h>
#include <string.h>

#include "stages.h"

INLINE void read_column(double *restrict lane, Column column, ptrdiff_t start, int lanes) {
    const char *data = column.data + start * column.step;
    if (column.step == sizeof(double)) EACH_LANE lane[i] = ((const double *)data)[i];
    else EACH_LANE lane[i] = *(const double *)(data + i * column.step);
}

/* Whether four columns are neighbours in each item, as the numbers of a matrix are. */
INLINE bool are_interleaved(const Column *columns) {
    uintptr_t first = (uintptr_t)columns->data;
    for (size_t k = 1; k < 4; k++)
        if (columns[k].step != columns->step || (uintptr_t)columns[k].data != first + k * sizeof(double)) return false;
    return true;
}

INLINE void read_four_columns(Lane *restrict four, Column first, ptrdiff_t start) {
    for (int i = 0; i < LANES; i += 4) {
        const double *items[4];
        UNROLLED for (int n = 0; n < 4; n++) items[n] = (const double *)(first.data + (start + i + n) * first.step);
        transpose_four(items[0], items[1], items[2], items[3], (double *)four + i, LANES);
    }
}

INLINE void read_columns(Batch *restrict b, const Column *in, ptrdiff_t start, int lanes) {
    for (int k = 0; k < INPUTS; k++) {
        if (!in[k].data || (start && !in[k].step)) continue;
        if (lanes == LANES && k + 4 <= INPUTS && are_interleaved(in + k)) {
            read_four_columns(b->in + k, in[k], start);
            k += 3;
        } else {
            read_column(b->in[k], in[k], start, lanes);
        }
    }
}

INLINE void write_column(const double *restrict lane, Column column, ptrdiff_t start, int lanes) {
    char *data = column.data + start * column.step;
    if (column.step == sizeof(double)) EACH_LANE ((double *)data)[i] = lane[i];
    else EACH_LANE *(double *)(data + i * column.step) = lane[i];
}

INLINE bool any_varies(const Column *columns, int start, int stop) {
    for (int k = start; k < stop; k++)
        if (columns[k].step) return true;
    return false;
}

/* What is the same for all items is read, and worked out, for the first batch alone. */
INLINE void run(Task task, const Column *in, const Column *out, ptrdiff_t count) {
    Batch batch, *b = &batch;
    bool sites = any_varies(in, LATITUDE, AIR), sources = any_varies(in, SOURCE, INPUTS);
    bool motions = sites || any_varies(in, TO_ITRS, LATITUDE) || any_varies(in, ORBIT, SOURCE);
    bool has_air = false;
    for (ptrdiff_t start = 0; start < count; start += LANES) {
        int lanes = count - start < LANES ? (int)(count - start) : LANES;
        read_columns(b, in, start, lanes);
        for (int k = 0; lanes == LANES && k < OUTPUTS && out[k].data; k++) /* they come while the arithmetic runs */
            for (int i = 0; i < LANES; i += 8) PREFETCH_TO_WRITE(out[k].data + (start + i) * out[k].step);
        if (in[AIR].step || !start) has_air = any(b->in[AIR], lanes);
        if (sites || !start) place_site(b, lanes);
        if (task == LOOK) {
            look(b, has_air, false, lanes);
        } else if (task == LOOK_WITH_RATES) {
            look(b, has_air, true, lanes);
        } else {
            if (sources || !start) place_source(b, lanes);
            if (motions || !start) move_site(b, lanes);
            if (task == OBSERVE) observe(b, has_air, lanes);
            else direction(b, has_air, lanes);
        }
        for (int k = 0; k < OUTPUTS && out[k].data; k++) write_column(b->out[k], out[k], start, lanes);
    }
}

/* Flipping the sign bit orders the int64s from 0. */
INLINE uint64_t orbit_cell(int64_t tai_ns) { return ((uint64_t)tai_ns ^ UINT64_C(1) << 63) >> ORBIT_CELL_BITS; }

/* From -1 to 1 across its cell. Before AVX-512 no vector instruction converts an int64, so its low bits are made
 * the fraction of a double from 2 to 4. */
INLINE double place_in_cell(int64_t tai_ns) {
    union { double value; uint64_t bits; } place = {2};
    place.bits |= (uint64_t)tai_ns << (64 - ORBIT_CELL_BITS) >> (64 - (DBL_MANT_DIG - 1));
    return place.value - 3;
}

INLINE double orbit_at(const OrbitCell *cell, int channel, double x) {
    double sum = cell->term[ORBIT_TERMS - 1][channel];
    UNROLLED for (int power = ORBIT_TERMS - 2; power >= 0; power--) sum = sum * x + cell->term[power][channel];
    return sum;
}

INLINE bool orbit(Orbit table, const int64_t *epochs_ns, ptrdiff_t count, double *restrict out) {
    for (ptrdiff_t start = 0; start < count; start += LANES) {
        const int64_t *tai_ns = epochs_ns + start;
        int lanes = count - start < LANES ? (int)(count - start) : LANES;
        uint64_t first = orbit_cell(tai_ns[0]), strays = 0;
        double x[LANES];
        EACH_LANE {
            x[i] = place_in_cell(tai_ns[i]);
            strays |= orbit_cell(tai_ns[i]) ^ first;
        }
        if (!table.ready[first]) return false;
        if (strays) EACH_LANE {
            if (!table.ready[orbit_cell(tai_ns[i])]) return false;
            for (int channel = 0; channel < ORBIT_CHANNELS; channel++)
                out[channel * count + start + i] = orbit_at(table.cells + orbit_cell(tai_ns[i]), channel, x[i]);
        }
        else for (int channel = 0; channel < ORBIT_CHANNELS; channel++)
            EACH_LANE out[channel * count + start + i] = orbit_at(table.cells + first, channel, x[i]);
    }
    return true;
}

typedef struct {
    const char *name;
    void (*run)(Task, const Column *, const Column *, ptrdiff_t);
    bool (*orbit)(Orbit, const int64_t *, ptrdiff_t, double *);
} Build;

#define BUILD(name, attributes)                                                                                  \
    attributes static void run_##name(Task task, const Column *in, const Column *out, ptrdiff_t count) {         \
        run(task, in, out, count);                                                                               \
    }                                                                                                            \
    attributes static bool orbit_##name(Orbit table, const int64_t *tai_ns, ptrdiff_t count, double *out) {      \
        return orbit(table, tai_ns, count, out);                                                                 \
    }                                                                                                            \
    static const Build name = {#name, run_##name, orbit_##name};
BUILD(baseline, )
#if WIDE_VECTORS
BUILD(avx2, FOR_AVX2)
BUILD(avx512, FOR_AVX512)
#endif

static const Build *selected = &baseline;

const char *select_sight_instructions(const char *limit) {
    selected = &baseline;
#if WIDE_VECTORS
    if (has_avx2() && !(limit && !strcmp(limit, "baseline"))) selected = &avx2;
    if (has_avx512() && (!limit || !strcmp(limit, "avx512"))) selected = &avx512;
#else
    (void)limit;
#endif
    return selected->name;
}

void run_task(Task task, const Column in[INPUTS], const Column out[OUTPUTS], ptrdiff_t count) {
    if (count == 1) run(task, in, out, 1); /* compiled without its loops */
    else selected->run(task, in, out, count);
}

bool read_orbit(Orbit table, const int64_t *tai_ns, ptrdiff_t count, double *out) {
    return selected->orbit(table, tai_ns, count, out);
}
