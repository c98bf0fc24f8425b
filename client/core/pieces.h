/* The search in a table of pieces, which `pieces` + 1 rising knots bound. */
#ifndef POLHODE_PIECES_H
#define POLHODE_PIECES_H

#include <stddef.h>
#include <stdint.h>

#include "instant.h"

/* The last piece that starts at or before an epoch. Most are a day long, which gives the first guess. */
static inline ptrdiff_t find_piece(const int64_t *knots_ns, ptrdiff_t pieces, ptrdiff_t near, int64_t tai_ns) {
    ptrdiff_t low = near + (ptrdiff_t)(tai_ns / NS_IN_DAY - knots_ns[near] / NS_IN_DAY);
    low = low < 0 ? 0 : low >= pieces ? pieces - 1 : low;
    ptrdiff_t high = low + 1;
    for (ptrdiff_t step = 1; low > 0 && knots_ns[low] > tai_ns; step *= 2) {
        high = low;
        low = low > step ? low - step : 0;
    }
    for (ptrdiff_t step = 1; high < pieces && knots_ns[high] <= tai_ns; step *= 2) {
        low = high;
        high = pieces - high > step ? high + step : pieces;
    }
    while (high - low > 1) {
        ptrdiff_t middle = low + (high - low) / 2;
        if (knots_ns[middle] <= tai_ns) low = middle;
        else high = middle;
    }
    return low;
}

#endif
