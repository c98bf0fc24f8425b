/* Takes columns through the stages of stages.h, a batch at a time. */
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
INLINE bool run(Task task, const Column *in, const Column *out, ptrdiff_t count) {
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
        if (task == POLHODE_CORE_APPARENT) EACH_LANE put(b->site_m, i, (Vector){0, 0, 0});
        else if (sites || !start) place_site(b, lanes);
        if (task == POLHODE_CORE_LOOK) {
            look(b, has_air, false, lanes);
        } else if (task == POLHODE_CORE_LOOK_WITH_RATES) {
            look(b, has_air, true, lanes);
        } else {
            if (sources || !start) place_source(b, lanes);
            if (motions || !start) move_site(b, lanes);
            if (task == POLHODE_CORE_OBSERVE) observe(b, has_air, lanes);
            else if (task == POLHODE_CORE_APPARENT) apparent(b, lanes);
            else direction(b, has_air, lanes);
        }
        for (int k = 0; k < OUTPUTS && out[k].data; k++) write_column(b->out[k], out[k], start, lanes);
    }
    return true;
}
ON_WIDEST(bool, run_many, set, (Instructions set, Task task, const Column *in, const Column *out, ptrdiff_t count),
          (set, task, in, out, count), ((void)set, run(task, in, out, count)))

void polhode_core_run_task(Instructions set, Task task, const Column in[INPUTS], const Column out[OUTPUTS],
                           ptrdiff_t count) {
    if (count == 1) run(task, in, out, 1); /* compiled without its loops */
    else run_many(set, task, in, out, count);
}
