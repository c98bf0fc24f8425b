/* Evaluation of a table of cells. twin.py says the same in numpy, and cell_format.py describes the table. */
#ifndef POLHODE_EVALUATE_H
#define POLHODE_EVALUATE_H

#include "../portable.h"

enum { SLOW_TERMS = 6, SLOW_CHANNELS = 8, WAVE_TERMS = 5, WAVE_CHANNELS = 32, BANDS = 4 };
enum { BUCKET_BITS = 46 }; /* 0.81 days in nanoseconds */

typedef enum {
    MATRIX, MATRIX_RATE, MATRIX_ACCELERATION,
    HARMONICS, HARMONICS_RATE, HARMONICS_ACCELERATION,
    MOTION, ANGLE, QUANTITIES
} Quantity;

typedef struct { double term[SLOW_TERMS][SLOW_CHANNELS]; } SlowCell;
typedef struct { float term[WAVE_TERMS][WAVE_CHANNELS]; } WaveCell;

typedef struct {
    ptrdiff_t count;
    const int64_t *edges_ns; /* count + 1, increasing */
    const int32_t *buckets;  /* the cell in which each bucket starts, and one more */
    const SlowCell *slow;
    const WaveCell *waves; /* NULL without H(t) */
    Flag *ready;
    bool spins, polar;
} Table;

/* Doubles written for each epoch. */
int width_of(Quantity quantity);

/* Both return false, with `out` undefined, if an epoch is outside the table or in a cell not yet ready. */
bool evaluate_one(const Table *table, Quantity quantity, bool inverse, int64_t tai_ns, double *out);
bool evaluate_many(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns, ptrdiff_t count,
                   double *out);

/* Selects the widest instruction set that this processor has, up to `limit` if given; returns its name. */
const char *select_instructions(const char *limit);

#endif
