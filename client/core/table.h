/* A table of cells. cell_format.py describes what a cell holds. */
#ifndef POLHODE_KERNEL_TABLE_H
#define POLHODE_KERNEL_TABLE_H

#include "quantity.h"
#include "frames.h"
#include "spline.h"

enum { SLOW_TERMS = NODES, SLOW_CHANNELS = 8, WAVE_TERMS = 5, WAVE_CHANNELS = 32, BANDS = 4 };
enum { FEW_BANDS = 2, FEW_WAVES = 16 }; /* most H(t) hold only the tides of once and twice a day */
enum { POLE_X, POLE_Y, SPIN, POLAR_X, POLAR_Y, COS_SPIN0, SIN_SPIN0, SPIN0 };
enum { BUCKET_BITS = 46 }; /* 0.81 days in nanoseconds */
enum { LANES = 32 };       /* epochs that are evaluated side by side */
enum { WAVE_LANES = 8 };   /* terms of H(t) that are summed side by side */

/* In a table without H(t), a cell ends before `waves`. */
typedef struct {
    double slow[SLOW_TERMS][SLOW_CHANNELS];
    float waves[WAVE_TERMS][WAVE_CHANNELS];
} Cell;

typedef struct {
    ptrdiff_t count;
    const int64_t *edges_ns; /* count + 1, increasing */
    const int32_t *buckets;  /* the cell in which each bucket starts, and one more */
} Grid;

/* H(t), as WaveTerms in waves.py describes it. */
typedef struct {
    ptrdiff_t count, band_stops[BANDS + 1];
    int powers; /* 1, or 2 if the amplitudes change; 0 in a table without H(t) */
    const double *phase_turns, *weights_rad;
    double reference_tt_s;
} WaveTerms;

typedef struct {
    Grid grid;
    Frame source, target;
    bool spins, polar;
    Spline rotation, offsets;
    WaveTerms waves;
    Published *cells; /* NULL for a cell not yet built */
} Table;

/* The channel of a band's first envelope. Band 0 has three, of cosines; the others have three of sines too. */
INLINE int first_wave(int band) { return band ? 6 * band - 3 : 0; }

/* How many channels of `waves` can hold anything. */
INLINE int count_waves(const WaveTerms *terms) {
    return !terms->powers ? 0 : terms->band_stops[FEW_BANDS] == terms->band_stops[BANDS] ? FEW_WAVES : WAVE_CHANNELS;
}

/* The cell that holds an epoch, or -1. The last edge belongs to the last cell. */
INLINE ptrdiff_t find_cell(const Grid *grid, int64_t tai_ns) {
    const int64_t *edges = grid->edges_ns;
    if (tai_ns < edges[0] || tai_ns > edges[grid->count]) return -1;
    uint64_t bucket = ((uint64_t)tai_ns - (uint64_t)edges[0]) >> BUCKET_BITS;
    ptrdiff_t low = grid->buckets[bucket], high = grid->buckets[bucket + 1];
    while (high - low > 1) {
        ptrdiff_t middle = (low + high) / 2;
        if (edges[middle] <= tai_ns) low = middle;
        else high = middle - 1;
    }
    return low + ((high - low) & (edges[high] <= tai_ns));
}

INLINE int64_t middle_ns(const Grid *grid, ptrdiff_t cell) {
    return grid->edges_ns[cell] + (grid->edges_ns[cell + 1] - grid->edges_ns[cell]) / 2;
}

INLINE size_t count_buckets(const Grid *grid) {
    return (size_t)(((uint64_t)grid->edges_ns[grid->count] - (uint64_t)grid->edges_ns[0]) >> BUCKET_BITS) + 2;
}

INLINE void fill_buckets(const Grid *grid, int32_t *buckets) {
    const int64_t *edges = grid->edges_ns;
    int32_t cell = 0;
    for (uint64_t bucket = 0, count = count_buckets(grid); bucket < count; bucket++) {
        while (cell + 1 < grid->count && (uint64_t)edges[cell + 1] - (uint64_t)edges[0] <= bucket << BUCKET_BITS)
            cell++;
        buckets[bucket] = cell;
    }
}

#endif
