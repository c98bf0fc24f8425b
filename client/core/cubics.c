/* Sums are unsigned, so that no table or count can make them overflow. */
#include "cubics.h"

#include <math.h>

#include "pieces.h"

static const uint64_t TT_MINUS_TAI_NS = NS_TT_MINUS_TAI;

static inline uint64_t lead_ns(const double *cubic, uint64_t since_ns) {
    double since = (double)(int64_t)since_ns;
    return (uint64_t)llrint(cubic[0] + since * (cubic[1] + since * (cubic[2] + since * cubic[3])));
}

bool convert_tdb(const double *cubics, const uint8_t *ready, bool to_tai, const int64_t *count_ns, ptrdiff_t size,
                 int64_t *out_ns) {
    for (ptrdiff_t n = 0; n < size; n++) {
        out_ns[n] = NS_NOT_A_TIME;
        if (count_ns[n] == NS_NOT_A_TIME) continue;
        /* TDB serves for TT as the series' argument: the result moves by under a picosecond. */
        uint64_t tt_ns = (uint64_t)count_ns[n] + (to_tai ? 0 : TT_MINUS_TAI_NS);
        uint64_t piece = (tt_ns - (uint64_t)INT64_MIN) >> TDB_PIECE_BITS;
        if (!ready[piece]) return false;
        uint64_t lead = lead_ns(cubics + 4 * piece, tt_ns & ((UINT64_C(1) << TDB_PIECE_BITS) - 1));
        out_ns[n] = (int64_t)(to_tai ? tt_ns - lead - TT_MINUS_TAI_NS : tt_ns + lead);
    }
    return true;
}

static inline uint64_t ut1_lead_ns(const double *cubics, const int64_t *knots_ns, ptrdiff_t pieces, ptrdiff_t *piece,
                                   int64_t tai_ns) {
    if (tai_ns < knots_ns[*piece] || tai_ns >= knots_ns[*piece + 1]) {
        tai_ns = tai_ns < knots_ns[0] ? knots_ns[0] : tai_ns > knots_ns[pieces] ? knots_ns[pieces] : tai_ns;
        *piece = find_piece(knots_ns, pieces, *piece, tai_ns);
    }
    return lead_ns(cubics + 4 * *piece, (uint64_t)tai_ns - (uint64_t)knots_ns[*piece]);
}

void convert_ut1(const double *cubics, const int64_t *knots_ns, ptrdiff_t pieces, bool to_tai,
                 const int64_t *count_ns, ptrdiff_t size, int64_t *out_ns) {
    ptrdiff_t piece = 0;
    for (ptrdiff_t n = 0; n < size; n++) {
        out_ns[n] = NS_NOT_A_TIME;
        if (count_ns[n] == NS_NOT_A_TIME) continue;
        uint64_t count = (uint64_t)count_ns[n], lead = ut1_lead_ns(cubics, knots_ns, pieces, &piece, count_ns[n]);
        /* The lead changes by less than 1e-7 s/s, so a second pass at the TAI just found is exact. */
        if (to_tai) lead = ut1_lead_ns(cubics, knots_ns, pieces, &piece, (int64_t)(count - lead));
        out_ns[n] = (int64_t)(to_tai ? count - lead : count + lead);
    }
}
