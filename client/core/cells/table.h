/* A table of cells. _reference/cell_format.py describes what a cell holds. */
#ifndef POLHODE_CORE_TABLE_H
#define POLHODE_CORE_TABLE_H

#include "../spline.h"
#include "../store.h"
#include "../theory/frames.h"

typedef polhode_core_quantity Quantity;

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

/* With no arrays, the cells are all the days from EARLIEST_NS on. */
typedef struct {
    ptrdiff_t count;
    int64_t *edges_ns; /* count + 1, increasing */
    int32_t *buckets;  /* the cell in which each bucket starts, and one more */
} Grid;

/* H(t), as WaveTerms in _reference/waves.py describes it. */
typedef struct {
    ptrdiff_t count, band_stops[BANDS + 1];
    int powers; /* 1, or 2 if the amplitudes change; 0 in a table without H(t) */
    double *phase_turns, *weights_rad; /* one block of memory */
    double reference_tt_s;
} WaveTerms;

typedef struct {
    Grid grid;
    Frame source, target;
    bool spins, polar;
    bool of_angles; /* the channels are then the celestial angles, and the frames do not count */
    Theory theory;
    Spline rotation, offsets;
    WaveTerms waves;
    Store *store;
    Published *cells; /* its records */
} Table;

enum { WIDEST_QUANTITY = 36 };

/* Doubles written for each epoch, and the highest derivative that they need. */
static const struct { int width, order; } FORMS[POLHODE_CORE_QUANTITIES] = {
    [POLHODE_CORE_MATRIX] = {9, 0}, {9, 1}, {9, 2},
    [POLHODE_CORE_HARMONICS] = {3, 0}, {3, 1}, {3, 2},
    [POLHODE_CORE_EULER] = {3, 0}, {3, 1}, {3, 2},
    [POLHODE_CORE_MOTION] = {12, 1}, [POLHODE_CORE_ACCELERATED_MOTION] = {15, 2},
    [POLHODE_CORE_ANGLE] = {1, 0}, [POLHODE_CORE_QUATERNION] = {4, 0},
    [POLHODE_CORE_JACOBIAN] = {WIDEST_QUANTITY, 1}, [POLHODE_CORE_CELESTIAL_ANGLES] = {CELESTIAL_ANGLES, 0}};

INLINE int width_of(Quantity quantity) { return FORMS[quantity].width; }

/* How long a cell may be: terms of H(t) far from any band need shorter ones. 0 if none is short enough. */
int64_t polhode_core_longest_cell_ns(const polhode_core_harmonics *table);

/* Each returns false if there is no memory. */
bool polhode_core_sort_waves(const polhode_core_harmonics *table, WaveTerms *waves);
bool polhode_core_make_grid(const Spline *rotation, const Spline *offsets, int64_t longest_ns, Grid *grid);

/* False if the data swing too far within the cell for the short series of lanes.h. */
bool polhode_core_build_cell(const Table *table, ptrdiff_t number, Cell *out);

/* Returns how many epochs were done. If that is not all, one of the next LANES is outside the table, or in a cell
 * not yet built. */
ptrdiff_t polhode_core_read_cells(const Table *table, Quantity quantity, bool inverse, const int64_t *tai_ns,
                                  ptrdiff_t count, double *out);

/* NULL for a cell not yet built. */
INLINE const Cell *cell_of(const Table *table, ptrdiff_t number) { return published(table->cells + number); }

/* The channel of a band's first envelope. Band 0 has three, of cosines; the others have three of sines too. */
INLINE int first_wave(int band) { return band ? 6 * band - 3 : 0; }

/* How many channels of `waves` can hold anything. */
INLINE int count_waves(const WaveTerms *terms) {
    return !terms->powers ? 0 : terms->band_stops[FEW_BANDS] == terms->band_stops[BANDS] ? FEW_WAVES : WAVE_CHANNELS;
}

/* The cell that holds an epoch, or -1. The last edge belongs to the last cell. */
INLINE ptrdiff_t find_cell(const Grid *grid, int64_t tai_ns) {
    const int64_t *edges = grid->edges_ns;
    if (!edges) {
        if (tai_ns < EARLIEST_NS || tai_ns >= LATEST_NS) return -1;
        return (ptrdiff_t)(((uint64_t)tai_ns - (uint64_t)EARLIEST_NS) / DAY_NS);
    }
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

INLINE int64_t edge_ns(const Grid *grid, ptrdiff_t cell) {
    return grid->edges_ns ? grid->edges_ns[cell] : (EARLIEST_NS / DAY_NS + cell) * DAY_NS;
}

INLINE int64_t middle_ns(const Grid *grid, ptrdiff_t cell) {
    return edge_ns(grid, cell) + (edge_ns(grid, cell + 1) - edge_ns(grid, cell)) / 2;
}

#endif
