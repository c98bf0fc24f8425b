/* E(t) and the pole offsets in the units of the IERS tables. _reference/parameters.py says the same in numpy. */
#include <math.h>

#include "handle.h"

typedef struct {
    Instructions instructions;
    const Spline *rotation, *offsets;
    double absent_offsets; /* dX and dY where their table has no rows */
    const int64_t *tai_ns;
    const double *harmonics_rad, *harmonics_rad_s; /* three for each epoch, to be added to E(t); or NULL */
    double *columns;                               /* that of TAI - UTC comes filled */
    ptrdiff_t stride;
    uint8_t *status;
} EopJob;

static const double LOD_SCATTER_S = 4e-4; /* about how far the length of day strays from its seasonal course */

/* Where some epochs lie in a table: all on one row, or all strictly between two. */
typedef struct {
    ptrdiff_t row, left, right; /* the interval's start, and the rows whose sigma and status count */
    int64_t start_ns, first_ns, last_ns;
    double width_ns;
} Place;

INLINE Place place_of(const Spline *spline, int64_t tai_ns) {
    ptrdiff_t row = find_row(spline, tai_ns);
    int64_t start_ns = spline->tai_ns[row], stop_ns = spline->tai_ns[row + 1];
    double width_ns = ns_between(start_ns, stop_ns);
    if (tai_ns > start_ns && tai_ns < stop_ns)
        return (Place){row, row, row + 1, start_ns, start_ns + 1, stop_ns - 1, width_ns};
    ptrdiff_t own = row + (tai_ns >= stop_ns);
    return (Place){row, own, own, start_ns, tai_ns, tai_ns, width_ns};
}

/* A straight line, in the share of its interval that has passed. */
typedef struct { double start, rise; } Line;

INLINE Line sigma_of(const Spline *spline, Place place, int column, double per_rad) {
    const double *sigmas = spline->sigmas + column;
    double left = sigmas[place.left * spline->columns], right = sigmas[place.right * spline->columns];
    return (Line){left * per_rad, (right - left) * per_rad};
}

/* Neighbouring errors count as independent, which in a forecast they are not: hence the cap. NaN passes. */
INLINE double lod_sigma_s(const Spline *rotation, Place place) {
    double before = rotation->sigmas[3 * place.row + 2], after = rotation->sigmas[3 * place.row + 5];
    double days = place.width_ns / (double)DAY_NS, cap = LOD_SCATTER_S * ROTATION_RAD_S;
    double independent = sqrt(before * before + after * after) / (days > 1 ? days : 1);
    double growth = rotation->status[place.row] >= POLHODE_CORE_PREDICTED ? fabs(after - before) / days : 0;
    independent = independent > cap ? cap : independent;
    return (growth > independent ? growth : independent) / ROTATION_RAD_S;
}

enum { RUN = 64 }; /* epochs at a time: enough for vectors, and few enough for the stack */

#define EACH_EPOCH for (int n = 0; n < count; n++)
#define COLUMN(name) (job->columns + (name) * job->stride + first)

INLINE void measure(Place place, const int64_t *restrict tai_ns, int count, double *restrict since_s,
                    double *restrict share) {
    double per_width = 1 / place.width_ns;
    EACH_EPOCH {
        double since_ns = ns_between(place.start_ns, tai_ns[n]);
        since_s[n] = since_ns / 1e9;
        share[n] = since_ns * per_width;
    }
}

INLINE void write_line(Line line, const double *restrict share, int count, double *restrict out) {
    EACH_EPOCH out[n] = line.start + share[n] * line.rise;
}

/* `added` holds every third double, or is NULL. */
INLINE void write_cubic(Cubic c, const double *restrict since_s, const double *restrict added, double unit_rad,
                        int count, double *restrict out) {
    if (added) EACH_EPOCH out[n] = (value_at(c, since_s[n]) + added[3 * n]) / unit_rad;
    else EACH_EPOCH out[n] = value_at(c, since_s[n]) / unit_rad;
}

INLINE void write_rotation(const EopJob *job, Place place, ptrdiff_t first, int count) {
    static const int column_of[] = {POLHODE_CORE_Y_ARCSEC, POLHODE_CORE_X_ARCSEC, POLHODE_CORE_UT1_TAI_S};
    static const double unit_rad[] = {RAD_PER_ARCSEC, RAD_PER_ARCSEC, -ROTATION_RAD_S};
    const Spline *rotation = job->rotation;
    double since_s[RUN], share[RUN];
    measure(place, job->tai_ns + first, count, since_s, share);
    UNROLLED for (int axis = 0; axis < 3; axis++) {
        const double *added = job->harmonics_rad ? job->harmonics_rad + 3 * first + axis : NULL;
        write_cubic(cubic_of(rotation, place.row, axis), since_s, added, unit_rad[axis], count,
                    COLUMN(column_of[axis]));
        write_line(sigma_of(rotation, place, axis, 1 / fabs(unit_rad[axis])), share, count,
                   COLUMN(POLHODE_CORE_SIGMAS + column_of[axis]));
    }
    write_line(sigma_of(rotation, place, 2, 1 / ROTATION_RAD_S), share, count,
               COLUMN(POLHODE_CORE_SIGMAS + POLHODE_CORE_UT1_UTC_S));
    write_line((Line){lod_sigma_s(rotation, place), 0}, share, count, COLUMN(POLHODE_CORE_SIGMAS + POLHODE_CORE_LOD_S));
    double *restrict lod_s = COLUMN(POLHODE_CORE_LOD_S), *restrict ut1_utc_s = COLUMN(POLHODE_CORE_UT1_UTC_S);
    const double *restrict ut1_tai_s = COLUMN(POLHODE_CORE_UT1_TAI_S), *restrict tai_utc_s =
                                                                           COLUMN(POLHODE_CORE_TAI_UTC_S);
    const double *restrict added = job->harmonics_rad_s ? job->harmonics_rad_s + 3 * first + 2 : NULL;
    Cubic spin = cubic_of(rotation, place.row, 2);
    if (added) EACH_EPOCH lod_s[n] = (rate_at(spin, since_s[n]) + added[3 * n]) * (DAY_S / ROTATION_RAD_S);
    else EACH_EPOCH lod_s[n] = rate_at(spin, since_s[n]) * (DAY_S / ROTATION_RAD_S);
    EACH_EPOCH ut1_utc_s[n] = ut1_tai_s[n] + tai_utc_s[n];
    uint8_t left = rotation->status[place.left], right = rotation->status[place.right], *status = job->status + first;
    EACH_EPOCH status[n] = left > right ? left : right;
}

INLINE void write_offsets(const EopJob *job, Place place, ptrdiff_t first, int count) {
    double since_s[RUN], share[RUN];
    measure(place, job->tai_ns + first, count, since_s, share);
    UNROLLED for (int axis = 0; axis < 2; axis++) {
        write_cubic(cubic_of(job->offsets, place.row, axis), since_s, NULL, RAD_PER_ARCSEC, count,
                    COLUMN(POLHODE_CORE_DX_ARCSEC + axis));
        write_line(sigma_of(job->offsets, place, axis, 1 / RAD_PER_ARCSEC), share, count,
                   COLUMN(POLHODE_CORE_SIGMAS + POLHODE_CORE_DX_ARCSEC + axis));
    }
}

INLINE void write_run(const EopJob *job, Place place, Place other, ptrdiff_t first, int count) {
    write_rotation(job, place, first, count);
    if (job->offsets->rows) write_offsets(job, other, first, count);
    else for (int column = POLHODE_CORE_DX_ARCSEC; column <= POLHODE_CORE_DY_ARCSEC; column++) EACH_EPOCH {
        COLUMN(column)[n] = job->absent_offsets;
        COLUMN(POLHODE_CORE_SIGMAS + column)[n] = NAN;
    }
}

/* Epochs in a row that share their places share their coefficients. */
INLINE bool write_runs(const EopJob *job, ptrdiff_t total) {
    const Spline *rotation = job->rotation;
    for (ptrdiff_t first = 0; first < total;) {
        const int64_t *tai_ns = job->tai_ns + first;
        if (*tai_ns == NOT_A_TIME) {
            for (int column = 0; column < POLHODE_CORE_EOP_COLUMNS; column++) *COLUMN(column) = NAN;
            job->status[first++] = POLHODE_CORE_NO_STATUS;
            continue;
        }
        Place place = place_of(rotation, *tai_ns), other = job->offsets->rows ? place_of(job->offsets, *tai_ns) : place;
        int64_t first_ns = place.first_ns > other.first_ns ? place.first_ns : other.first_ns;
        int64_t last_ns = place.last_ns < other.last_ns ? place.last_ns : other.last_ns;
        int count = 1;
        while (count < RUN && first + count < total && tai_ns[count] >= first_ns && tai_ns[count] <= last_ns) count++;
        /* A known count spares the compiler the ends of its loops. */
        if (count == 1) write_run(job, place, other, first, 1);
        else write_run(job, place, other, first, count);
        first += count;
    }
    return true;
}
ON_WIDEST(bool, write_all, job->instructions, (const EopJob *job, ptrdiff_t count), (job, count),
          write_runs(job, count))

enum { AT_ONCE = 512 }; /* epochs, whose H(t) stays in the processor's cache */

/* Where civil time is UT1, this is TAI - UT1. It also refuses the epochs outside the data. */
static polhode_core_status write_tai_less_utc(polhode_core *core, ptrdiff_t count, const int64_t *tai_ns, double *out_s,
                                              ptrdiff_t *refused) {
    Steady span = polhode_core_steady_utc(&core->leaps, *tai_ns, true);
    span.first_ns = span.first_ns > core->span.first_ns ? span.first_ns : core->span.first_ns;
    span.last_ns = span.last_ns < core->span.last_ns ? span.last_ns : core->span.last_ns;
    if (are_within(span, tai_ns, count)) {
        for (ptrdiff_t n = 0; n < count; n++) out_s[n] = (double)span.tai_less_clock_ns / 1e9;
        return POLHODE_CORE_OK;
    }
    for (ptrdiff_t n = 0; n < count; n++)
        if (tai_ns[n] != NOT_A_TIME && (tai_ns[n] < core->span.first_ns || tai_ns[n] > core->span.last_ns))
            return refuse(POLHODE_CORE_OUTSIDE_DATA, n, refused);
    int64_t utc_ns[AT_ONCE];
    polhode_core_status status = polhode_core_from_tai(core, POLHODE_CORE_UTC, count, tai_ns, utc_ns, NULL, refused);
    for (ptrdiff_t n = 0; !status && n < count; n++) out_s[n] = ns_between(utc_ns[n], tai_ns[n]) / 1e9;
    return status;
}

polhode_core_status polhode_core_eop(polhode_core *core, bool harmonics, ptrdiff_t count, const int64_t *tai_ns,
                                     double *columns, ptrdiff_t stride, uint8_t *statuses, ptrdiff_t *refused) {
    static const Spline NO_OFFSETS = {0};
    bool holds_offsets = harmonics && core->includes_nutation;
    double waves[2][3 * AT_ONCE];
    for (ptrdiff_t start = 0, index; start < count; start += AT_ONCE) {
        ptrdiff_t epochs = at_most(AT_ONCE, count - start);
        EopJob job = {.instructions = core->theory.instructions,
                      .rotation = &core->rotation,
                      .offsets = holds_offsets ? &NO_OFFSETS : &core->offsets,
                      .absent_offsets = holds_offsets ? 0 : NAN,
                      .harmonics_rad = harmonics ? waves[0] : NULL,
                      .harmonics_rad_s = harmonics ? waves[1] : NULL,
                      .tai_ns = tai_ns + start,
                      .columns = columns + start,
                      .stride = stride,
                      .status = statuses + start};
        polhode_core_status status =
            write_tai_less_utc(core, epochs, job.tai_ns, job.columns + POLHODE_CORE_TAI_UTC_S * stride, &index);
        for (int order = 0; !status && harmonics && order < 2; order++)
            status = polhode_core_evaluate(core, (polhode_core_route){0}, (Quantity)(POLHODE_CORE_HARMONICS + order),
                                           epochs, job.tai_ns, waves[order], &index);
        if (status) return refuse(status, start + index, refused);
        write_all(&job, epochs);
    }
    return POLHODE_CORE_OK;
}
