/* polhode: the Earth's orientation, from a message that a polhode server or `polhode export` wrote.
 *
 *     polhode_earth *earth;
 *     polhode_error why;
 *     int64_t tai_ns;
 *     double m[9];
 *     if (polhode_load("eop.polhode", NULL, &earth, &why)) return puts(why.message);
 *     polhode_parse_time(earth, "2024-03-01T06:00:00", &tai_ns);
 *     polhode_matrix(earth, POLHODE_ITRS, POLHODE_GCRS, POLHODE_DEFAULT, 1, &tai_ns, m);
 *     polhode_close(earth);
 *
 * An epoch is a count of nanoseconds of TAI since 1970-01-01T00:00:00 TAI. A function with a `count` takes
 * that many epochs and fills one result for each. It returns 0 for success. After an error its floating-point
 * results are all NaN, so that a program which ignores the status cannot go on with a wrong number.
 *
 * Threads may share a polhode_earth, and so may a forked child. Only polhode_load does any I/O. Nothing here
 * prints, aborts or keeps a global setting. The results have the same bits as those of the Python library. */
#ifndef POLHODE_H
#define POLHODE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One message, ready for use. Its data never change: load again to get newer ones. */
typedef struct polhode_earth polhode_earth;

typedef enum {
    POLHODE_OK = 0,
    POLHODE_BAD_ARGUMENT = 1,
    POLHODE_BAD_TIME = 2,      /* the text is not a time, or UTC never showed that time */
    POLHODE_OUT_OF_RANGE = 3,  /* an epoch is outside the data */
    POLHODE_UNKNOWN_LEAPS = 4, /* UTC past the leap second table: the results hold unless a leap second is added */
    POLHODE_BAD_MESSAGE = 5,   /* the message is cut, altered, foreign or beyond the format's limits */
    POLHODE_BAD_SIGNATURE = 6, /* no trusted key has signed it */
    POLHODE_UNAVAILABLE = 7,   /* a file or a server could not be read or written */
    POLHODE_STALE = 8,         /* the message is older than max_age_s, or could not be refreshed */
    POLHODE_NO_MEMORY = 9
} polhode_status;

/* A sentence that explains a status. It is a constant. */
const char *polhode_status_text(polhode_status status);

/* ---- Loading ---- */

typedef struct {
    polhode_status status;
    char message[508]; /* a sentence that names the file and the cause; empty if all is well */
} polhode_error;

/* Zero or NULL in any field gives its default. */
typedef struct {
    const char *keys;    /* public keys ("ed25519:" and 64 hex digits) or a file of them; one must have signed */
    const char *cache;   /* the file that keeps a URL's message between runs; by default there is none */
    const char *ca_file; /* certificates to trust for HTTPS, in place of the system's */
    double timeout_s;    /* for the whole download: by default 5 s with a cached message, else 30 s */
    double max_age_s;    /* a message made longer ago is an error; by default there is no limit */
    int offline;         /* if not zero, use the cache file and open no connection */
} polhode_options;

/* Reads and checks the message at `source`: a file, a folder that `polhode-server publish` wrote, or the http
 * or https URL of a server, a mirror or a message. `options` and `why` may be NULL. On failure *earth is NULL.
 *
 * With a cache file, the server is asked only when its next message is due, and the file is never replaced by
 * an older message. If the server fails, the cached message is used and the call succeeds. After a success,
 * a `why->message` that is not empty is a warning, of that or of a server that has stopped advancing: show it. */
polhode_status polhode_load(const char *source, const polhode_options *options, polhode_earth **earth,
                            polhode_error *why);

/* The same for a message in memory, which may be freed afterwards. Only `keys` and `max_age_s` apply. */
polhode_status polhode_load_bytes(const void *data, size_t size, const polhode_options *options,
                                  polhode_earth **earth, polhode_error *why);

/* Frees an Earth that no thread is using. NULL is allowed. */
void polhode_close(polhode_earth *earth);

typedef struct {
    char id[72];            /* 64 hex digits that name the data: record them with a result */
    double made_unix_s;     /* when the message was made */
    double next_due_unix_s; /* when its successor is due, or NaN if it does not say */
    int64_t first_tai_ns, last_tai_ns; /* the span of the data */
    int64_t last_observed_tai_ns;      /* later epochs are predicted */
    int64_t leaps_expire_tai_ns;       /* from here on, the leap second table may lack a leap second */
} polhode_info;

/* What is known of a message. The result lives as long as `earth`. It is NULL if `earth` is. */
const polhode_info *polhode_get_info(const polhode_earth *earth);

/* ---- Time ---- */

typedef enum {
    POLHODE_UTC = 0,
    POLHODE_TAI = 1,
    POLHODE_TT = 2,
    POLHODE_TDB = 3,
    POLHODE_GPS = 4,
    POLHODE_UT1 = 5,
    POLHODE_BDT = 6,
    POLHODE_GALILEO = 7,
    POLHODE_GLONASS = 8,
    POLHODE_TCG = 9,
    POLHODE_TCB = 10
} polhode_scale;

#define POLHODE_NOT_A_TIME INT64_MIN /* what a failed conversion gives; as an epoch, it is out of range */
#define POLHODE_TIME_SIZE 40         /* room for the text of any time */

/* Reads ISO 8601, such as "2016-12-31T23:59:60.5". It is UTC unless a scale follows: "2024-03-01T06:00 TT". */
polhode_status polhode_parse_time(const polhode_earth *earth, const char *text, int64_t *tai_ns);

/* Writes what a scale's clock reads at an epoch, as "2016-12-31T23:59:60.500": with 0, 3, 6 or 9 decimals. */
polhode_status polhode_format_time(const polhode_earth *earth, polhode_scale scale, int64_t tai_ns,
                                   char text[POLHODE_TIME_SIZE]);

/* Convert clock readings: nanoseconds since 1970-01-01T00:00:00 on `scale`, with days of 86400 s. On UTC
 * that is POSIX time, as clock_gettime gives it, and a leap second reads as the second that follows it. */
polhode_status polhode_to_tai(const polhode_earth *earth, polhode_scale scale, size_t count,
                              const int64_t *clock_ns, int64_t *tai_ns);
polhode_status polhode_from_tai(const polhode_earth *earth, polhode_scale scale, size_t count,
                                const int64_t *tai_ns, int64_t *clock_ns);

/* ---- Rotations ---- */

/* docs/conventions.md defines each frame. */
typedef enum {
    POLHODE_ITRF93 = 0,   /* the terrestrial frame of SPICE's kernels */
    POLHODE_ITRS = 1,     /* the terrestrial frame, or ECEF */
    POLHODE_PEF = 2,      /* pseudo Earth-fixed: without polar motion */
    POLHODE_TIRS = 3,     /* terrestrial intermediate */
    POLHODE_TOD = 4,      /* true equator and equinox of date, IAU 2006/2000A */
    POLHODE_TEME = 5,     /* the frame of SGP4 */
    POLHODE_CIRS = 6,     /* celestial intermediate */
    POLHODE_TOD76 = 7,    /* true of date, IAU 1976/1980 */
    POLHODE_MOD76 = 8,    /* mean of date, IAU 1976 */
    POLHODE_FK5 = 9,      /* J2000.0 by the IAU 1976/1980 theory */
    POLHODE_MOD = 10,     /* mean of date, IAU 2006 */
    POLHODE_EME2000 = 11, /* mean equator and equinox of J2000.0 */
    POLHODE_DGRS = 12,    /* dynamically non-rotating */
    POLHODE_GCRS = 13     /* the celestial frame, which SPICE calls J2000 */
} polhode_frame;

/* Whether to include H(t), the daily and half-daily terms of a few nanoradians. By default rotations and
 * pointing include them, while EOP and sidereal time, like the published tables, do not. */
typedef enum { POLHODE_DEFAULT = 0, POLHODE_WITH_HARMONICS = 1, POLHODE_WITHOUT_HARMONICS = 2 } polhode_flags;

/* Nine numbers an epoch, by rows: r_target[i] = sum over j of m[3 * i + j] * r_source[j]. */
polhode_status polhode_matrix(const polhode_earth *earth, polhode_frame source, polhode_frame target,
                              polhode_flags flags, size_t count, const int64_t *tai_ns, double *m);

/* The first or second `derivative` of those matrices, per SI second. */
polhode_status polhode_matrix_rate(const polhode_earth *earth, polhode_frame source, polhode_frame target,
                                   polhode_flags flags, int derivative, size_t count, const int64_t *tai_ns,
                                   double *rate);

/* States in another frame. Each is six numbers: a position in any unit of length, and the velocity as seen in
 * its frame, in that unit per second. `transformed` may be `states` itself. */
polhode_status polhode_transform(const polhode_earth *earth, polhode_frame source, polhode_frame target,
                                 polhode_flags flags, size_t count, const int64_t *tai_ns, const double *states,
                                 double *transformed);

/* ---- Earth orientation parameters ---- */

/* As in the IERS Conventions (2010), chapter 5. NaN means that the message does not say. */
typedef struct {
    double x_arcsec, y_arcsec;   /* the pole, towards Greenwich and towards 90 degrees west */
    double ut1_utc_s, ut1_tai_s; /* UT1 - UTC and UT1 - TAI */
    double lod_s;                /* the length of the day less 86400 s */
    double dx_arcsec, dy_arcsec; /* the celestial pole's offsets from IAU 2006/2000A */
} polhode_parameters;

typedef enum {
    POLHODE_FINAL = 0,
    POLHODE_RAPID = 1,
    POLHODE_PREDICTED = 2,
    POLHODE_EXTRAPOLATED = 3,
    POLHODE_NO_DATA = 4 /* after an error */
} polhode_eop_status;

typedef struct {
    polhode_parameters value;
    double tai_utc_s;          /* TAI - UTC */
    polhode_parameters sigma;  /* one-sigma errors */
    polhode_eop_status status; /* of the pole and UT1 */
} polhode_eop_row;

polhode_status polhode_eop(const polhode_earth *earth, polhode_flags flags, size_t count, const int64_t *tai_ns,
                           polhode_eop_row *rows);

typedef enum { POLHODE_APPARENT = 0, POLHODE_MEAN = 1, POLHODE_ROTATION_ANGLE = 2 } polhode_sidereal_kind;

/* Greenwich sidereal time by IAU 2006/2000A, or the Earth rotation angle: radians from 0 to 2 pi. */
polhode_status polhode_sidereal_time(const polhode_earth *earth, polhode_sidereal_kind kind, polhode_flags flags,
                                     size_t count, const int64_t *tai_ns, double *angle_rad);

/* ---- Pointing ---- */

/* WGS84 geodetic coordinates. Longitude is positive to the east, and height is above the ellipsoid. */
typedef struct {
    double latitude_deg, longitude_deg, height_m;
} polhode_site;

/* The weather at the site. Humidity is from 0 to 1. Visible light is 0.55 um, and radio anything over 100. */
typedef struct {
    double pressure_hpa, temperature_c, relative_humidity, wavelength_um;
} polhode_air;

/* Azimuth runs from north through east. The hour angle is positive to the west. */
typedef struct {
    double azimuth_deg, elevation_deg, hour_angle_deg, declination_deg;
    double azimuth_rate_deg_s, elevation_rate_deg_s, hour_angle_rate_deg_s, declination_rate_deg_s;
} polhode_pointing;

/* Where a distant source with these ICRS coordinates appears, by the steps of ERFA's atco13: light
 * deflection, aberration, the Earth's orientation and, unless `air` is NULL, refraction. */
polhode_status polhode_observe(const polhode_earth *earth, const polhode_site *site, const polhode_air *air,
                               double ra_deg, double dec_deg, polhode_flags flags, size_t count,
                               const int64_t *tai_ns, polhode_pointing *seen);

typedef struct {
    double azimuth_deg, elevation_deg, range_m;
    double azimuth_rate_deg_s, elevation_rate_deg_s, range_rate_m_s;
} polhode_sighting;

/* Where a satellite lies from a site, with no light time. `states` holds six numbers an epoch, in the frame
 * `source`: the geocentric position in metres and the velocity in m/s. `air` may be NULL. */
polhode_status polhode_look(const polhode_earth *earth, const polhode_site *site, const polhode_air *air,
                            polhode_frame source, polhode_flags flags, size_t count, const int64_t *tai_ns,
                            const double *states, polhode_sighting *seen);

#ifdef __cplusplus
}
#endif

#endif
