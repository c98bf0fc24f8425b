/* The core of polhode: from a message's tables to times, rotations, Earth orientation parameters and pointing.
 *
 * Every language's binding calls these functions, and so gives the same bits. The core needs C11 and, of libm, only
 * functions whose results are exact, such as sqrt. Compile it with -ffp-contract=off and without -ffast-math.
 * It does no I/O, has no global settings, and never aborts or prints.
 *
 * Threads may share a handle. It fills its caches without locks, so a forked child can go on using it.
 *
 * An epoch is a count of nanoseconds from 1970-01-01T00:00:00 on its own scale, with days of 86400 s, from 1710 to
 * 2259. POLHODE_CORE_NOT_A_TIME is a missing epoch, whose results are NaN. A function that takes `count` epochs
 * stops at the first that it refuses, and writes that epoch's index to `*refused` unless this is NULL. Its results
 * are then incomplete. */
#ifndef POLHODE_CORE_H
#define POLHODE_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define POLHODE_CORE_NOT_A_TIME INT64_MIN

typedef enum {
    POLHODE_CORE_OK,
    POLHODE_CORE_NO_MEMORY,
    POLHODE_CORE_BAD_ARGUMENT,   /* an unknown number, a value out of range, or a table out of order */
    POLHODE_CORE_OUTSIDE_DATA,   /* or outside the years 1710 to 2259 */
    POLHODE_CORE_BEFORE_UTC,     /* before the leap second table, and E(t) does not start earlier */
    POLHODE_CORE_NO_SUCH_SECOND, /* a second 60 where there was none, or a second that UTC left out */
    POLHODE_CORE_DATA_SWING,     /* the spline leaves the small-angle bounds between two rows */
    POLHODE_CORE_OFF_BAND_TERMS, /* H(t) has impossibly large terms between the tidal bands */
    POLHODE_CORE_BODY_TOO_DEEP   /* within 1000 km of the geocentre, and so likely given in kilometres */
} polhode_core_status;

/* ---- The handle ---- */

typedef struct polhode_core polhode_core;

/* E(t), with 3 columns, or dX and dY, with 2. An absent table has no rows. */
typedef struct {
    ptrdiff_t rows;
    const int64_t *tai_ns;
    const double *values_rad, *sigma_rad; /* row after row */
    const uint8_t *status;
} polhode_core_table;

typedef struct {
    ptrdiff_t terms;
    const double *phase_rad, *frequency_rad_s, *acceleration_rad_s2;
    const double *amplitude_rad, *amplitude_rate_rad_s; /* four for each term */
    double reference_tt_s;
    bool includes_nutation;
} polhode_core_harmonics;

typedef struct {
    ptrdiff_t entries; /* at least one */
    const int64_t *start_mjd;
    const double *offset_s, *drift_s_per_day;
    int64_t expires_mjd;
} polhode_core_leaps;

/* The baseline is SSE2 on x86-64 and NEON on arm64. The choice changes the speed, and no bit of a result. */
typedef enum { POLHODE_CORE_WIDEST, POLHODE_CORE_AVX2, POLHODE_CORE_BASELINE } polhode_core_instructions;

/* The tables of a message, as docs/message-format.md defines them. With leap seconds alone, a handle converts times
 * and gives the rotations that need no data. The last two fields may be left zero. */
typedef struct {
    polhode_core_table rotation, offsets;
    polhode_core_harmonics harmonics;
    polhode_core_leaps leaps;
    polhode_core_instructions instructions; /* the widest that may be used */
    void *(*allocate)(size_t bytes);        /* stands in for malloc where cells are kept, to ask for huge pages */
} polhode_core_tables;

/* The arrays of `rotation` and `offsets` are borrowed until the handle is destroyed; all else is copied.
 * The format's limits on values are for the reader of a message to check. */
polhode_core_status polhode_core_create(const polhode_core_tables *tables, polhode_core **core);
/* NULL is allowed. */
void polhode_core_destroy(polhode_core *core);

/* All in TAI. */
typedef struct {
    int64_t first_ns, last_ns; /* of E(t), both included */
    int64_t first_utc_ns;      /* where the leap second table starts */
    int64_t leaps_expire_ns;   /* from when a leap second may be missing from it; INT64_MAX for never */
} polhode_core_span;

polhode_core_span polhode_core_span_of(const polhode_core *core);

/* ---- Time scales ---- */

typedef enum {
    POLHODE_CORE_UTC, POLHODE_CORE_TAI, POLHODE_CORE_TT, POLHODE_CORE_TDB, POLHODE_CORE_GPS, POLHODE_CORE_UT1,
    POLHODE_CORE_BDT, POLHODE_CORE_GALILEO, POLHODE_CORE_GLONASS, POLHODE_CORE_TCG, POLHODE_CORE_TCB,
    POLHODE_CORE_SCALES /* how many there are; as the scale of a reading, that its text names none */
} polhode_core_scale;

/* What a clock reads. 23:59:60.5 has the count of the next 00:00:00.5, and `in_leap` to tell them apart. */
typedef struct {
    int64_t count_ns;
    polhode_core_scale scale;
    bool in_leap;
} polhode_core_reading;

/* Reads 2024-03-01, 2024-061, 20240301, 2024/03/01 or 1 Mar 2024, then perhaps a time and a zone or a scale; and
 * 24:061:21600 or 2024:061:06:00:00. False for any other text, and outside the years 1711 to 2258. */
bool polhode_core_parse_time(const char *text, size_t length, polhode_core_reading *reading);

/* Writes 2024-03-01T06:00:00 with the 0, 3, 6 or 9 decimals that it needs, or NaT, and a final zero. The scale is
 * not written. Returns the length. */
enum { POLHODE_CORE_TIME_TEXT = 30 };
size_t polhode_core_format_time(polhode_core_reading reading, char text[POLHODE_CORE_TIME_TEXT]);

/* Between a scale's readings and TAI, to the nearest nanosecond. `in_leap` may be NULL, and the two arrays of counts
 * may be the same. Where E(t) starts before UTC does, the civil time of those years is UT1. Outside E(t), UT1 - TAI
 * keeps its last value, so check the TAI against the span. */
polhode_core_status polhode_core_to_tai(polhode_core *core, polhode_core_scale scale, ptrdiff_t count,
                                        const int64_t *count_ns, const bool *in_leap, int64_t *tai_ns,
                                        ptrdiff_t *refused);
polhode_core_status polhode_core_from_tai(polhode_core *core, polhode_core_scale scale, ptrdiff_t count,
                                          const int64_t *tai_ns, int64_t *count_ns, bool *in_leap, ptrdiff_t *refused);

/* ---- Rotations ---- */

/* From the ground up; docs/conventions.md defines them. Mean sidereal time counts from MEAN_EQUINOX. */
typedef enum {
    POLHODE_CORE_ITRF93, POLHODE_CORE_ITRS, POLHODE_CORE_PEF, POLHODE_CORE_TIRS,
    POLHODE_CORE_MEAN_EQUINOX, POLHODE_CORE_TOD, POLHODE_CORE_TEME, POLHODE_CORE_CIRS,
    POLHODE_CORE_TOD76, POLHODE_CORE_MOD76, POLHODE_CORE_FK5,
    POLHODE_CORE_MOD, POLHODE_CORE_EME2000, POLHODE_CORE_DGRS, POLHODE_CORE_GCRS,
    POLHODE_CORE_FRAMES
} polhode_core_frame;

/* The number for a name such as "itrs", "J2000" or "tdb", in any letter case, or -1. */
int polhode_core_frame_named(const char *name);
int polhode_core_scale_named(const char *name);

typedef struct {
    polhode_core_frame source, target;
    bool harmonics; /* whether H(t) is included */
} polhode_core_route;

/* If not, the rotation follows from theory alone, and holds outside the span too. */
bool polhode_core_needs_data(polhode_core_route route);

/* Each comment starts with the number of doubles for one epoch. Matrices go row by row, angles are in radians, and
 * rates are per SI second. HARMONICS and EULER ignore the route; of it, CELESTIAL_ANGLES use `harmonics` alone. */
typedef enum {
    /* 9: M, with r_target = M r_source; M'; M'' */
    POLHODE_CORE_MATRIX, POLHODE_CORE_MATRIX_RATE, POLHODE_CORE_MATRIX_ACCELERATION,
    /* 3: H(t) and its derivatives */
    POLHODE_CORE_HARMONICS, POLHODE_CORE_HARMONICS_RATE, POLHODE_CORE_HARMONICS_ACCELERATION,
    /* 3: E(t) and its derivatives */
    POLHODE_CORE_EULER, POLHODE_CORE_EULER_RATE, POLHODE_CORE_EULER_ACCELERATION,
    POLHODE_CORE_MOTION,             /* 12: M, then the angular velocity on the target's axes: M' r = omega x M r */
    POLHODE_CORE_ACCELERATED_MOTION, /* 15: the same, then the rate of omega */
    POLHODE_CORE_ANGLE,              /* 1: the turn about z, from the frame that is nearer to the ground */
    POLHODE_CORE_QUATERNION,         /* 4: x, y, z, w */
    POLHODE_CORE_JACOBIAN,           /* 36: of a position and a velocity */
    POLHODE_CORE_CELESTIAL_ANGLES,   /* 7: zeta, theta, z, epsilon0, delta psi, delta epsilon and S1 */
    POLHODE_CORE_QUANTITIES
} polhode_core_quantity;

/* A quantity at each epoch. It takes plain numbers, so that any language can call it. */
polhode_core_status polhode_core_rotation(polhode_core *core, int source, int target, bool harmonics, int quantity,
                                          ptrdiff_t count, const int64_t *tai_ns, double *out, ptrdiff_t *refused);

/* The same for a route. It is inline because gcc passes a route through memory, which costs a single call 20 ns. */
static inline polhode_core_status polhode_core_evaluate(polhode_core *core, polhode_core_route route,
                                                        polhode_core_quantity quantity, ptrdiff_t count,
                                                        const int64_t *tai_ns, double *out, ptrdiff_t *refused) {
    return polhode_core_rotation(core, route.source, route.target, route.harmonics, quantity, count, tai_ns, out,
                                 refused);
}

/* The hour angle of a frame's origin at an east longitude (-360 to 360), from 0 to 2 pi. CIRS gives the Earth
 * rotation angle, MEAN_EQUINOX mean sidereal time and TOD apparent sidereal time. */
polhode_core_status polhode_core_sidereal_time(polhode_core *core, polhode_core_frame origin, bool harmonics,
                                               double longitude_deg, ptrdiff_t count, const int64_t *tai_ns,
                                               double *out_rad, ptrdiff_t *refused);

/* An input for each of `count` items. The next item's lies `step` elements on, so a step of 0 repeats the first. */
typedef struct { const double *values; ptrdiff_t step; } polhode_core_numbers;
typedef struct { const int64_t *tai_ns; ptrdiff_t step; /* 0 or 1 */ } polhode_core_epochs;

/* Carries `vectors` of these to the target frame: 1 for positions, 2 with velocities, 3 with accelerations. They are
 * in any one unit of length, and in seconds. Each array of `moved` takes 3 * count doubles, and may be the one
 * that is given. */
polhode_core_status polhode_core_transform(polhode_core *core, polhode_core_route route, ptrdiff_t count,
                                           polhode_core_epochs epochs, int vectors, const polhode_core_numbers *given,
                                           double *const *moved, ptrdiff_t *refused);

/* How a position in the target frame changes with x, y, UT1, dX and dY, per arcsecond or second. `r` is in the source
 * frame. Each item takes 15 doubles of `out`: a row of five for each coordinate. */
polhode_core_status polhode_core_partials(polhode_core *core, polhode_core_route route, ptrdiff_t count,
                                          polhode_core_epochs epochs, polhode_core_numbers r, double *out,
                                          ptrdiff_t *refused);

/* ---- Earth orientation parameters ---- */

/* Column SIGMAS + k holds the sigma of column k, for the columns before TAI_UTC_S. NaN means that it is not known. */
enum {
    POLHODE_CORE_X_ARCSEC, POLHODE_CORE_Y_ARCSEC, POLHODE_CORE_UT1_UTC_S, POLHODE_CORE_UT1_TAI_S, POLHODE_CORE_LOD_S,
    POLHODE_CORE_DX_ARCSEC, POLHODE_CORE_DY_ARCSEC, POLHODE_CORE_TAI_UTC_S, POLHODE_CORE_SIGMAS,
    POLHODE_CORE_EOP_COLUMNS = POLHODE_CORE_SIGMAS + POLHODE_CORE_TAI_UTC_S
};
enum {
    POLHODE_CORE_FINAL,
    POLHODE_CORE_RAPID,
    POLHODE_CORE_PREDICTED,
    POLHODE_CORE_EXTRAPOLATED,
    POLHODE_CORE_NO_STATUS
};

/* Column k of epoch n goes to columns[k * stride + n], so one epoch with a stride of 1 gives a plain row. */
polhode_core_status polhode_core_eop(polhode_core *core, bool harmonics, ptrdiff_t count, const int64_t *tai_ns,
                                     double *columns, ptrdiff_t stride, uint8_t *status, ptrdiff_t *refused);

/* ---- Pointing ---- */

/* WGS84: latitude -90 to 90, east longitude -360 to 360. */
typedef struct { double latitude_deg, longitude_deg, height_m; } polhode_core_site;
/* 0 to 1200 hPa, -100 to 70 C, 0 to 1, and 0.1 um or more. */
typedef struct { double pressure_hpa, temperature_c, relative_humidity, wavelength_um; } polhode_core_air;

/* Each comment gives the two inputs, and then the results. Angles are in degrees, and rates are per SI second. */
typedef enum {
    /* Right ascension and declination in the ICRS. 8: azimuth, elevation, hour angle, declination; their rates. */
    POLHODE_CORE_OBSERVE,
    /* Azimuth and elevation. 2: right ascension and declination in the ICRS. */
    POLHODE_CORE_DIRECTION,
    /* A position in metres, and nothing. 3: azimuth, elevation and range. */
    POLHODE_CORE_LOOK,
    /* A position and a velocity. 6: the same, and their rates. */
    POLHODE_CORE_LOOK_WITH_RATES,
    /* As OBSERVE. 2: the same angles from the geocentre, on the true equator and equinox of date. It ignores the site,
     * the air and H(t). */
    POLHODE_CORE_APPARENT,
    POLHODE_CORE_TASKS
} polhode_core_task;

typedef struct {
    polhode_core_task task;
    polhode_core_frame frame; /* of a position; the other tasks ignore it */
    bool harmonics;
    polhode_core_site site;
    const polhode_core_air *air; /* NULL for no refraction */
    polhode_core_epochs epochs;
    polhode_core_numbers given[2];
} polhode_core_sighting;

/* Result k of item n goes to out[n * item_step + k * result_step]. */
polhode_core_status polhode_core_point(polhode_core *core, const polhode_core_sighting *sighting, ptrdiff_t count,
                                       double *out, ptrdiff_t item_step, ptrdiff_t result_step, ptrdiff_t *refused);

#endif
