/* Between TAI and the other time scales. _reference/scales.py says the same in numpy. */
#include <math.h>

#include "../handle.h"
#include "../theory/poisson.h"
#include "tdb_terms.h"

enum { RUN = 1024 }; /* epochs that are tried together for one constant difference */

/* GPS time was UTC on 1980-01-06 and BeiDou's on 2006-01-01; Galileo's is kept on GPS time. GLONASS counts from UTC. */
static const int64_t BEHIND_NS[POLHODE_CORE_SCALES] = {
    [POLHODE_CORE_TT] = -TT_MINUS_TAI_NS,    [POLHODE_CORE_GPS] = 19 * SECOND_NS,
    [POLHODE_CORE_GALILEO] = 19 * SECOND_NS, [POLHODE_CORE_BDT] = 33 * SECOND_NS,
    [POLHODE_CORE_GLONASS] = -3 * 3600 * SECOND_NS};

/* IAU 2000 resolution B1.9 and 2006 resolution B3: TT = TCG - L_G (TCG - T0), TDB = TCB - L_B (TCB - T0) + TDB0. */
typedef struct { double rate, origin_ns; } CoordinateTime;
static const CoordinateTime TCG = {6.969290134e-10, 0}, TCB = {1.550519768e-8, -65500};
#define T0_NS (2557 * DAY_NS + TT_MINUS_TAI_NS) /* 1977-01-01T00:00:32.184 */

static int64_t from_coordinate_time(CoordinateTime clock, int64_t count_ns) {
    return count_ns - llrint((double)(count_ns - T0_NS) * clock.rate - clock.origin_ns);
}

static int64_t to_coordinate_time(CoordinateTime clock, int64_t count_ns) {
    return count_ns + llrint(((double)(count_ns - T0_NS) * clock.rate - clock.origin_ns) / (1 - clock.rate));
}

/* ---- TDB and UT1 lead TT and TAI by a cubic, piece by piece ---- */

/* Nanoseconds, by powers of the nanoseconds since its first. A conversion keeps its last piece at hand. */
typedef struct {
    int64_t first_ns, last_ns;
    double cubic[4];
} Piece;

INLINE bool holds(const Piece *piece, int64_t count_ns) {
    return count_ns >= piece->first_ns && count_ns <= piece->last_ns;
}

INLINE int64_t lead_ns(const Piece *piece, int64_t count_ns) {
    return llrint(polynomial(piece->cubic, 4, ns_between(piece->first_ns, count_ns)));
}

enum { TDB_PIECE_BITS = 46 }; /* 19.5 hours, over which a cubic holds the series to 0.05 ns */
#define TDB_PIECE_NS (INT64_C(1) << TDB_PIECE_BITS)

/* The cubic passes through the series at the piece's own ends and those of its neighbours, so pieces meet. */
static void fit_tdb(Instructions set, int64_t middle_ns, double cubic[4]) {
    const double millennium_ns = MILLENNIUM_DAYS * (double)DAY_NS, piece_ns = (double)TDB_PIECE_NS;
    double taylor_s[TAYLOR_TERMS], lead_ns[4];
    polhode_core_sum_poisson(set, TDB_LESS_TT, COUNT(TDB_LESS_TT), ns_between(J2000_NS, middle_ns) / millennium_ns,
                             piece_ns / millennium_ns, taylor_s);
    for (int node = 0; node < 4; node++) lead_ns[node] = 1e9 * polynomial(taylor_s, TAYLOR_TERMS, node - 1.5);
    double before = lead_ns[0], start = lead_ns[1], end = lead_ns[2], after = lead_ns[3];
    double square = (before + end) / 2 - start, cube = (after - before) / 6 + (start - end) / 2;
    cubic[0] = start;
    cubic[1] = (end - start - square - cube) / piece_ns;
    cubic[2] = square / (piece_ns * piece_ns);
    cubic[3] = cube / (piece_ns * piece_ns * piece_ns);
}

static bool find_tdb_piece(polhode_core *core, int64_t tt_ns, Piece *piece) {
    Store *store = polhode_core_store_at(&core->tdb, 1 << (64 - TDB_PIECE_BITS), sizeof piece->cubic, core->allocate);
    if (!store) return false;
    ptrdiff_t number = block_of(tt_ns, TDB_PIECE_BITS);
    int64_t middle_ns = middle_of_block(tt_ns, TDB_PIECE_BITS), start_ns = middle_ns - TDB_PIECE_NS / 2;
    const double *cubic = published(store->records + number);
    if (!cubic) {
        fit_tdb(core->theory.instructions, middle_ns, piece->cubic);
        if (!(cubic = polhode_core_keep(store, number, piece->cubic))) return false;
    }
    *piece = (Piece){start_ns, start_ns + TDB_PIECE_NS - 1, {cubic[0], cubic[1], cubic[2], cubic[3]}};
    return true;
}

static void find_ut1_piece(const Spline *rotation, int64_t tai_ns, Piece *piece) {
    const double ns_per_rad = -1e9 / ROTATION_RAD_S;
    ptrdiff_t row = find_row(rotation, tai_ns);
    Cubic c = cubic_of(rotation, row, 2);
    *piece = (Piece){rotation->tai_ns[row], rotation->tai_ns[row + 1] - 1,
                     {c.value * ns_per_rad, c.slope * (ns_per_rad / 1e9), c.curvature * (ns_per_rad / 2e18),
                      c.cubic * (ns_per_rad / 1e27)}};
}

/* UT1 - TAI. The sums that it enters are unsigned, so that no spline can make them overflow. */
INLINE uint64_t ut1_lead_ns(const polhode_core *core, Piece *piece, int64_t tai_ns) {
    if (!holds(piece, tai_ns)) {
        tai_ns = tai_ns < core->span.first_ns ? core->span.first_ns : tai_ns;
        tai_ns = tai_ns > core->span.last_ns ? core->span.last_ns : tai_ns;
        find_ut1_piece(&core->rotation, tai_ns, piece);
    }
    return (uint64_t)lead_ns(piece, tai_ns);
}

/* The lead changes by less than 1e-7 s/s, so a second pass at the TAI just found is exact. */
INLINE int64_t ut1_to_tai(const polhode_core *core, Piece *piece, int64_t ut1_ns) {
    uint64_t guess_ns = (uint64_t)ut1_ns - ut1_lead_ns(core, piece, ut1_ns);
    return (int64_t)((uint64_t)ut1_ns - ut1_lead_ns(core, piece, (int64_t)guess_ns));
}

/* ---- One epoch ---- */

static bool predates_utc(const polhode_core *core) {
    return core->rotation.rows && core->span.first_ns < core->leaps.entries->start_ns;
}

INLINE polhode_core_status one_to_tai(polhode_core *core, polhode_core_scale scale, Piece *piece, int64_t count_ns,
                                      bool in_leap, int64_t *tai_ns) {
    if (in_leap && !follows_utc(scale)) return POLHODE_CORE_NO_SUCH_SECOND;
    count_ns += BEHIND_NS[scale];
    if (follows_utc(scale)) {
        if (count_ns >= core->leaps.entries->start_ns || !predates_utc(core))
            return polhode_core_utc_to_tai(&core->leaps, count_ns, in_leap, tai_ns);
        if (in_leap) return POLHODE_CORE_NO_SUCH_SECOND;
        count_ns = ut1_to_tai(core, piece, count_ns);
    } else if (scale == POLHODE_CORE_UT1) {
        if (!core->rotation.rows) return POLHODE_CORE_OUTSIDE_DATA;
        count_ns = ut1_to_tai(core, piece, count_ns);
    } else if (scale == POLHODE_CORE_TCG) {
        count_ns = from_coordinate_time(TCG, count_ns) - TT_MINUS_TAI_NS;
    } else if (scale == POLHODE_CORE_TDB || scale == POLHODE_CORE_TCB) {
        if (scale == POLHODE_CORE_TCB) count_ns = from_coordinate_time(TCB, count_ns);
        /* TDB serves for TT as the series' argument: the result moves by under a picosecond. */
        if (!holds(piece, count_ns) && !find_tdb_piece(core, count_ns, piece)) return POLHODE_CORE_NO_MEMORY;
        count_ns -= lead_ns(piece, count_ns) + TT_MINUS_TAI_NS;
    }
    *tai_ns = count_ns;
    return POLHODE_CORE_OK;
}

INLINE polhode_core_status one_from_tai(polhode_core *core, polhode_core_scale scale, Piece *piece, int64_t tai_ns,
                                        int64_t *out_ns, bool *in_leap) {
    int64_t count_ns = tai_ns;
    if (follows_utc(scale) && (tai_ns >= core->span.first_utc_ns || !predates_utc(core))) {
        polhode_core_status status = polhode_core_tai_to_utc(&core->leaps, tai_ns, &count_ns, in_leap);
        if (status) return status;
    } else if (follows_utc(scale) || scale == POLHODE_CORE_UT1) {
        if (!core->rotation.rows) return POLHODE_CORE_OUTSIDE_DATA;
        count_ns = (int64_t)((uint64_t)tai_ns + ut1_lead_ns(core, piece, tai_ns));
    } else if (scale == POLHODE_CORE_TCG) {
        count_ns = to_coordinate_time(TCG, tai_ns + TT_MINUS_TAI_NS);
    } else if (scale == POLHODE_CORE_TDB || scale == POLHODE_CORE_TCB) {
        count_ns += TT_MINUS_TAI_NS;
        if (!holds(piece, count_ns) && !find_tdb_piece(core, count_ns, piece)) return POLHODE_CORE_NO_MEMORY;
        count_ns += lead_ns(piece, count_ns);
        if (scale == POLHODE_CORE_TCB) count_ns = to_coordinate_time(TCB, count_ns);
    }
    *out_ns = (int64_t)((uint64_t)count_ns - (uint64_t)BEHIND_NS[scale]);
    return POLHODE_CORE_OK;
}

/* ---- Many epochs ---- */

INLINE bool shift_inline(Steady span, int64_t shift_ns, ptrdiff_t count, const int64_t *given_ns, int64_t *out_ns) {
    if (!are_within(span, given_ns, count)) return false;
    for (ptrdiff_t n = 0; n < count; n++) out_ns[n] = given_ns[n] + shift_ns;
    return true;
}
ON_WIDEST(bool, shift, set,
          (Instructions set, Steady span, int64_t shift_ns, ptrdiff_t count, const int64_t *given_ns, int64_t *out_ns),
          (set, span, shift_ns, count, given_ns, out_ns),
          ((void)set, shift_inline(span, shift_ns, count, given_ns, out_ns)))

/* Converts a run by one addition, if that serves for all of it. */
static bool shift_run(const polhode_core *core, polhode_core_scale scale, bool is_tai, ptrdiff_t count,
                      const int64_t *given_ns, int64_t *out_ns) {
    Steady span = {*given_ns < 0 ? EARLIEST_NS : 0, *given_ns < 0 ? 0 : LATEST_NS, BEHIND_NS[scale]};
    if (!is_in_range(*given_ns) || (scale != POLHODE_CORE_TAI && !BEHIND_NS[scale] && !follows_utc(scale)))
        return false;
    if (follows_utc(scale)) {
        int64_t behind_ns = is_tai ? 0 : BEHIND_NS[scale];
        Steady utc = polhode_core_steady_utc(&core->leaps, *given_ns + behind_ns, is_tai);
        span = (Steady){utc.first_ns - behind_ns, utc.last_ns - behind_ns, utc.tai_less_clock_ns + BEHIND_NS[scale]};
    }
    int64_t shift_ns = is_tai ? -span.tai_less_clock_ns : span.tai_less_clock_ns;
    return shift(core->theory.instructions, span, shift_ns, count, given_ns, out_ns);
}

polhode_core_status polhode_core_to_tai(polhode_core *core, polhode_core_scale scale, ptrdiff_t count,
                                        const int64_t *count_ns, const bool *in_leap, int64_t *tai_ns,
                                        ptrdiff_t *refused) {
    if ((unsigned)scale >= POLHODE_CORE_SCALES) return refuse(POLHODE_CORE_BAD_ARGUMENT, 0, refused);
    const Leap *newest = core->leaps.entries + core->leaps.count - 1;
    if (count == 1 && scale == POLHODE_CORE_UTC && !(in_leap && *in_leap) && *count_ns >= newest->start_ns &&
        *count_ns < newest->end_ns && newest->drift_s_per_day == 0) { /* the commonest call of all */
        *tai_ns = *count_ns + newest->offset_ns;
        return POLHODE_CORE_OK;
    }
    Piece piece = {.first_ns = 1};
    for (ptrdiff_t start = 0; start < count; start += RUN) {
        ptrdiff_t stop = at_most(start + RUN, count);
        if (count > 1 && !in_leap && shift_run(core, scale, false, stop - start, count_ns + start, tai_ns + start))
            continue;
        for (ptrdiff_t n = start; n < stop; n++) {
            polhode_core_status status = POLHODE_CORE_OK;
            if (is_in_range(count_ns[n]))
                status = one_to_tai(core, scale, &piece, count_ns[n], in_leap && in_leap[n], tai_ns + n);
            else if (count_ns[n] == NOT_A_TIME) tai_ns[n] = NOT_A_TIME;
            else status = POLHODE_CORE_OUTSIDE_DATA;
            if (status) return refuse(status, n, refused);
        }
    }
    return POLHODE_CORE_OK;
}

polhode_core_status polhode_core_from_tai(polhode_core *core, polhode_core_scale scale, ptrdiff_t count,
                                          const int64_t *tai_ns, int64_t *count_ns, bool *in_leap, ptrdiff_t *refused) {
    if ((unsigned)scale >= POLHODE_CORE_SCALES) return refuse(POLHODE_CORE_BAD_ARGUMENT, 0, refused);
    Piece piece = {.first_ns = 1};
    for (ptrdiff_t n = 0; in_leap && n < count; n++) in_leap[n] = false;
    for (ptrdiff_t start = 0; start < count; start += RUN) {
        ptrdiff_t stop = at_most(start + RUN, count);
        if (count > 1 && shift_run(core, scale, true, stop - start, tai_ns + start, count_ns + start)) continue;
        for (ptrdiff_t n = start; n < stop; n++) {
            polhode_core_status status = POLHODE_CORE_OK;
            bool unwanted;
            if (is_in_range(tai_ns[n]))
                status = one_from_tai(core, scale, &piece, tai_ns[n], count_ns + n, in_leap ? in_leap + n : &unwanted);
            else if (tai_ns[n] == NOT_A_TIME) count_ns[n] = NOT_A_TIME;
            else status = POLHODE_CORE_OUTSIDE_DATA;
            if (status) return refuse(status, n, refused);
        }
    }
    return POLHODE_CORE_OK;
}
