/* Cutting time into cells. _reference/grid.py says the same in numpy. */
#include <stdlib.h>

#include "table.h"

/* Returns the number of edges, and writes them unless `edges_ns` is NULL. Each knot of either spline is an edge, and
 * a longer gap is cut into equal parts. */
INLINE ptrdiff_t walk_edges(const Spline *rotation, const Spline *offsets, int64_t longest_ns, int64_t *edges_ns) {
    ptrdiff_t count = 0, other = 0;
    int64_t start_ns = rotation->tai_ns[0];
    for (ptrdiff_t row = 1; row < rotation->rows;) {
        while (other < offsets->rows && offsets->tai_ns[other] <= start_ns) other++;
        int64_t stop_ns = rotation->tai_ns[row];
        if (other < offsets->rows && offsets->tai_ns[other] < stop_ns) stop_ns = offsets->tai_ns[other];
        else row++;
        uint64_t width_ns = (uint64_t)stop_ns - (uint64_t)start_ns, longest = (uint64_t)longest_ns;
        if (width_ns > longest) {
            uint64_t parts = (width_ns - 1) / longest + 1;
            for (uint64_t part = 0; edges_ns && part < parts; part++)
                edges_ns[count + (ptrdiff_t)part] = (int64_t)((uint64_t)start_ns + part * (width_ns / parts));
            count += (ptrdiff_t)parts;
        } else if (width_ns) {
            if (edges_ns) edges_ns[count] = start_ns;
            count++;
        }
        start_ns = stop_ns;
    }
    if (edges_ns) edges_ns[count] = start_ns;
    return count + 1;
}

bool polhode_core_make_grid(const Spline *rotation, const Spline *offsets, int64_t longest_ns, Grid *grid) {
    grid->count = walk_edges(rotation, offsets, longest_ns, NULL) - 1;
    int64_t *edges = grid->edges_ns = malloc((size_t)(grid->count + 1) * sizeof *edges);
    if (!edges) return false;
    walk_edges(rotation, offsets, longest_ns, edges);
    uint64_t buckets = (((uint64_t)edges[grid->count] - (uint64_t)edges[0]) >> BUCKET_BITS) + 2;
    if (!(grid->buckets = malloc((size_t)buckets * sizeof *grid->buckets))) return false;
    int32_t cell = 0;
    for (uint64_t bucket = 0; bucket < buckets; bucket++) {
        while (cell + 1 < grid->count && (uint64_t)edges[cell + 1] - (uint64_t)edges[0] <= bucket << BUCKET_BITS)
            cell++;
        grid->buckets[bucket] = cell;
    }
    return true;
}
