/* The functions of polhode.h that compute: each checks its arguments and calls the core. */
#include "earth.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../../core/core.h"

enum { BATCH = 64 }; /* epochs at a time, where the core lays its results out otherwise than polhode.h */

struct polhode_earth {
    polhode_core *core;
    polhode_core_span span;
    polhode_info info;
    Tables tables; /* the core borrows from them */
};

const char *polhode_status_text(polhode_status status) {
    static const char *const TEXTS[] = {
        [POLHODE_OK] = "There is no error.",
        [POLHODE_BAD_ARGUMENT] = "An argument is NULL or out of range. A satellite's position must be in metres.",
        [POLHODE_BAD_TIME] = "That is not a time such as 2024-03-01T06:00:00, or UTC never showed it.",
        [POLHODE_OUT_OF_RANGE] = "The time is outside the message's data.",
        [POLHODE_UNKNOWN_LEAPS] = "The time is past the leap second table. The result assumes no new leap second.",
        [POLHODE_BAD_MESSAGE] = "The message is damaged, or its data swing impossibly between epochs.",
        [POLHODE_BAD_SIGNATURE] = "No trusted key has signed the message.",
        [POLHODE_UNAVAILABLE] = "A file or a server could not be read or written.",
        [POLHODE_STALE] = "The message is too old, or could not be refreshed.",
        [POLHODE_NO_MEMORY] = "There is not enough memory.",
    };
    return (unsigned)status <= POLHODE_NO_MEMORY ? TEXTS[status] : "That is not a status of polhode.";
}

static polhode_status from_core(polhode_core_status status) {
    switch (status) {
    case POLHODE_CORE_OK: return POLHODE_OK;
    case POLHODE_CORE_NO_MEMORY: return POLHODE_NO_MEMORY;
    case POLHODE_CORE_OUTSIDE_DATA:
    case POLHODE_CORE_BEFORE_UTC: return POLHODE_OUT_OF_RANGE;
    case POLHODE_CORE_NO_SUCH_SECOND: return POLHODE_BAD_TIME;
    case POLHODE_CORE_DATA_SWING:
    case POLHODE_CORE_OFF_BAND_TERMS: return POLHODE_BAD_MESSAGE;
    default: return POLHODE_BAD_ARGUMENT;
    }
}

/* ---- The handle ---- */

static polhode_core_table core_table(const Table *table) {
    void *const *columns = table->columns;
    return (polhode_core_table){(ptrdiff_t)table->rows, columns[TAI_NS], columns[VALUES], columns[SIGMAS],
                                columns[STATUS]};
}

static int64_t last_observed_ns(polhode_core_table rotation) {
    ptrdiff_t row = rotation.rows - 1;
    while (row && rotation.status[row] >= POLHODE_PREDICTED) row--;
    return rotation.tai_ns[row];
}

const char *polhode_earth_make(Tables *tables, const polhode_info *head, polhode_earth **made) {
    const char *fault = polhode_tables_check(tables);
    if (fault) return fault;
    const Table *terms = &tables->of[HARMONICS], *leaps = &tables->of[LEAPS];
    polhode_core_tables given = {
        .rotation = core_table(&tables->of[ROTATION]),
        .offsets = core_table(&tables->of[OFFSETS]),
        .harmonics = {(ptrdiff_t)terms->rows, terms->columns[PHASE], terms->columns[FREQUENCY],
                      terms->columns[ACCELERATION], terms->columns[AMPLITUDE], terms->columns[AMPLITUDE_RATE],
                      terms->number, terms->includes_nutation},
        .leaps = {(ptrdiff_t)leaps->rows, leaps->columns[START_MJD], leaps->columns[OFFSET_S], leaps->columns[DRIFT],
                  (int64_t)leaps->number},
    };
    polhode_earth *earth = calloc(1, sizeof *earth);
    polhode_core_status status = earth ? polhode_core_create(&given, &earth->core) : POLHODE_CORE_NO_MEMORY;
    if (status) {
        free(earth);
        return status == POLHODE_CORE_NO_MEMORY        ? polhode_out_of_memory
               : status == POLHODE_CORE_OFF_BAND_TERMS ? "H(t) has impossibly large terms between the tidal bands"
                                                       : "its tables cannot be interpolated";
    }
    earth->span = polhode_core_span_of(earth->core);
    earth->info = *head;
    earth->info.first_tai_ns = earth->span.first_ns;
    earth->info.last_tai_ns = earth->span.last_ns;
    earth->info.last_observed_tai_ns = last_observed_ns(given.rotation);
    earth->info.leaps_expire_tai_ns = earth->span.leaps_expire_ns;
    earth->tables = *tables;
    memset(tables, 0, sizeof *tables);
    *made = earth;
    return NULL;
}

void polhode_close(polhode_earth *earth) {
    if (!earth) return;
    polhode_core_destroy(earth->core);
    polhode_tables_free(&earth->tables);
    free(earth);
}

const polhode_info *polhode_get_info(const polhode_earth *earth) { return earth ? &earth->info : NULL; }

/* ---- What the functions share ---- */

/* The core would give NaN for a missing epoch, and call that success. */
static polhode_status check(const polhode_earth *earth, size_t count, const int64_t *epochs_ns, const void *out) {
    if (!earth || (count && !(epochs_ns && out))) return POLHODE_BAD_ARGUMENT;
    for (size_t i = 0; i < count; i++)
        if (epochs_ns[i] == POLHODE_NOT_A_TIME) return POLHODE_OUT_OF_RANGE;
    return POLHODE_OK;
}

static bool is_error(polhode_status status) { return status && status != POLHODE_UNKNOWN_LEAPS; }

static polhode_status blank_on_error(polhode_status status, double *out, size_t count) {
    if (is_error(status))
        for (size_t i = 0; out && i < count; i++) out[i] = NAN;
    return status;
}

/* Unknown numbers give a frame that the core refuses. Its list has one private frame, before TOD. */
static polhode_core_frame core_frame(polhode_frame frame, polhode_flags flags) {
    if ((unsigned)frame > POLHODE_GCRS || (unsigned)flags > POLHODE_WITHOUT_HARMONICS) return POLHODE_CORE_FRAMES;
    return (polhode_core_frame)(frame + (frame >= POLHODE_TOD));
}

static ptrdiff_t next_batch(size_t done, size_t count) {
    return count - done < BATCH ? (ptrdiff_t)(count - done) : BATCH;
}

/* ---- Time ---- */

/* UT1 needs the data, and UTC the leap seconds. Before the first of them, civil time is UT1. */
static polhode_status check_known(const polhode_earth *earth, polhode_scale scale, size_t count,
                                  const int64_t *tai_ns) {
    polhode_status status = POLHODE_OK;
    bool is_civil = scale == POLHODE_UTC || scale == POLHODE_GLONASS;
    for (size_t i = 0; i < count; i++) {
        bool is_ut1 = scale == POLHODE_UT1 || (is_civil && tai_ns[i] < earth->span.first_utc_ns);
        if (is_ut1 && (tai_ns[i] < earth->span.first_ns || tai_ns[i] > earth->span.last_ns))
            return POLHODE_OUT_OF_RANGE;
        if (is_civil && tai_ns[i] >= earth->span.leaps_expire_ns) status = POLHODE_UNKNOWN_LEAPS;
    }
    return status;
}

static polhode_status blank_times_on_error(polhode_status status, int64_t *out_ns, size_t count) {
    if (is_error(status))
        for (size_t i = 0; out_ns && i < count; i++) out_ns[i] = POLHODE_NOT_A_TIME;
    return status;
}

static polhode_status to_tai(const polhode_earth *earth, polhode_scale scale, size_t count, const int64_t *clock_ns,
                             const bool *in_leap, int64_t *tai_ns) {
    polhode_status status = check(earth, count, clock_ns, tai_ns);
    if (!status)
        status = from_core(polhode_core_to_tai(earth->core, (polhode_core_scale)scale, (ptrdiff_t)count, clock_ns,
                                               in_leap, tai_ns, NULL));
    if (!status) status = check_known(earth, scale, count, tai_ns);
    return blank_times_on_error(status, tai_ns, count);
}

static polhode_status from_tai(const polhode_earth *earth, polhode_scale scale, size_t count, const int64_t *tai_ns,
                               int64_t *clock_ns, bool *in_leap) {
    polhode_status status = check(earth, count, tai_ns, clock_ns);
    if (!status) status = check_known(earth, scale, count, tai_ns);
    if (!is_error(status)) {
        polhode_core_status own = polhode_core_from_tai(earth->core, (polhode_core_scale)scale, (ptrdiff_t)count,
                                                        tai_ns, clock_ns, in_leap, NULL);
        if (own) status = from_core(own);
    }
    return blank_times_on_error(status, clock_ns, count);
}

polhode_status polhode_to_tai(const polhode_earth *earth, polhode_scale scale, size_t count, const int64_t *clock_ns,
                              int64_t *tai_ns) {
    return to_tai(earth, scale, count, clock_ns, NULL, tai_ns);
}

polhode_status polhode_from_tai(const polhode_earth *earth, polhode_scale scale, size_t count, const int64_t *tai_ns,
                                int64_t *clock_ns) {
    return from_tai(earth, scale, count, tai_ns, clock_ns, NULL);
}

polhode_status polhode_parse_time(const polhode_earth *earth, const char *text, int64_t *tai_ns) {
    polhode_core_reading reading;
    if (!text || !polhode_core_parse_time(text, strlen(text), &reading))
        return blank_times_on_error(text ? POLHODE_BAD_TIME : POLHODE_BAD_ARGUMENT, tai_ns, 1);
    polhode_scale scale = reading.scale == POLHODE_CORE_SCALES ? POLHODE_UTC : (polhode_scale)reading.scale;
    return to_tai(earth, scale, 1, &reading.count_ns, &reading.in_leap, tai_ns);
}

polhode_status polhode_format_time(const polhode_earth *earth, polhode_scale scale, int64_t tai_ns,
                                   char text[POLHODE_TIME_SIZE]) {
    if (!text) return POLHODE_BAD_ARGUMENT;
    polhode_core_reading reading = {.scale = (polhode_core_scale)scale};
    polhode_status status = from_tai(earth, scale, 1, &tai_ns, &reading.count_ns, &reading.in_leap);
    if (is_error(status)) text[0] = 0;
    else polhode_core_format_time(reading, text);
    return status;
}

/* ---- Rotations ---- */

static polhode_status matrices(const polhode_earth *earth, polhode_frame source, polhode_frame target,
                               polhode_flags flags, int quantity, size_t count, const int64_t *tai_ns, double *m) {
    polhode_status status = check(earth, count, tai_ns, m);
    if (!status)
        status = from_core(polhode_core_rotation(earth->core, core_frame(source, flags), core_frame(target, flags),
                                                 flags != POLHODE_WITHOUT_HARMONICS, quantity, (ptrdiff_t)count,
                                                 tai_ns, m, NULL));
    return blank_on_error(status, m, 9 * count);
}

polhode_status polhode_matrix(const polhode_earth *earth, polhode_frame source, polhode_frame target,
                              polhode_flags flags, size_t count, const int64_t *tai_ns, double *m) {
    return matrices(earth, source, target, flags, POLHODE_CORE_MATRIX, count, tai_ns, m);
}

polhode_status polhode_matrix_rate(const polhode_earth *earth, polhode_frame source, polhode_frame target,
                                   polhode_flags flags, int derivative, size_t count, const int64_t *tai_ns,
                                   double *rate) {
    if (derivative != 1 && derivative != 2) return blank_on_error(POLHODE_BAD_ARGUMENT, rate, 9 * count);
    polhode_core_quantity quantity = derivative == 1 ? POLHODE_CORE_MATRIX_RATE : POLHODE_CORE_MATRIX_ACCELERATION;
    return matrices(earth, source, target, flags, quantity, count, tai_ns, rate);
}

polhode_status polhode_transform(const polhode_earth *earth, polhode_frame source, polhode_frame target,
                                 polhode_flags flags, size_t count, const int64_t *tai_ns, const double *states,
                                 double *transformed) {
    polhode_core_route route = {core_frame(source, flags), core_frame(target, flags),
                                flags != POLHODE_WITHOUT_HARMONICS};
    polhode_status status = count && !states ? POLHODE_BAD_ARGUMENT : check(earth, count, tai_ns, transformed);
    for (size_t done = 0; !status && done < count; done += BATCH) {
        double r[BATCH][3], v[BATCH][3], *moved[] = {(double *)r, (double *)v}, *out = transformed + 6 * done;
        polhode_core_numbers given[] = {{states + 6 * done, 6}, {states + 6 * done + 3, 6}};
        ptrdiff_t batch = next_batch(done, count);
        status = from_core(polhode_core_transform(earth->core, route, batch,
                                                  (polhode_core_epochs){tai_ns + done, 1}, 2, given, moved, NULL));
        for (ptrdiff_t i = 0; !status && i < batch; i++, out += 6) {
            memcpy(out, r[i], sizeof r[i]);
            memcpy(out + 3, v[i], sizeof v[i]);
        }
    }
    return blank_on_error(status, transformed, 6 * count);
}

/* ---- Earth orientation parameters ---- */

_Static_assert(offsetof(polhode_eop_row, status) == POLHODE_CORE_EOP_COLUMNS * sizeof(double),
               "a row holds the core's columns, in their order");

polhode_status polhode_eop(const polhode_earth *earth, polhode_flags flags, size_t count, const int64_t *tai_ns,
                           polhode_eop_row *rows) {
    double numbers[POLHODE_CORE_EOP_COLUMNS];
    polhode_status status =
        (unsigned)flags > POLHODE_WITHOUT_HARMONICS ? POLHODE_BAD_ARGUMENT : check(earth, count, tai_ns, rows);
    for (size_t i = 0; !status && i < count; i++) {
        uint8_t code = POLHODE_NO_DATA;
        status = from_core(
            polhode_core_eop(earth->core, flags == POLHODE_WITH_HARMONICS, 1, tai_ns + i, numbers, 1, &code, NULL));
        memcpy(&rows[i], numbers, sizeof numbers);
        rows[i].status = (polhode_eop_status)code;
    }
    if (!status) return check_known(earth, POLHODE_UTC, count, tai_ns);
    blank_on_error(status, numbers, POLHODE_CORE_EOP_COLUMNS);
    for (size_t i = 0; rows && i < count; i++) {
        memcpy(&rows[i], numbers, sizeof numbers);
        rows[i].status = POLHODE_NO_DATA;
    }
    return status;
}

polhode_status polhode_sidereal_time(const polhode_earth *earth, polhode_sidereal_kind kind, polhode_flags flags,
                                     size_t count, const int64_t *tai_ns, double *angle_rad) {
    static const polhode_core_frame ORIGINS[] = {[POLHODE_APPARENT] = POLHODE_CORE_TOD,
                                                 [POLHODE_MEAN] = POLHODE_CORE_MEAN_EQUINOX,
                                                 [POLHODE_ROTATION_ANGLE] = POLHODE_CORE_CIRS};
    bool is_known = (unsigned)kind <= POLHODE_ROTATION_ANGLE && (unsigned)flags <= POLHODE_WITHOUT_HARMONICS;
    polhode_status status = is_known ? check(earth, count, tai_ns, angle_rad) : POLHODE_BAD_ARGUMENT;
    if (!status)
        status = from_core(polhode_core_sidereal_time(earth->core, ORIGINS[kind], flags == POLHODE_WITH_HARMONICS, 0,
                                                      (ptrdiff_t)count, tai_ns, angle_rad, NULL));
    return blank_on_error(status, angle_rad, count);
}

/* ---- Pointing ---- */

/* `sighting` holds the task and its inputs. Each epoch has `results` numbers. */
static polhode_status point(const polhode_earth *earth, const polhode_site *site, const polhode_air *air,
                            polhode_flags flags, polhode_core_sighting sighting, size_t count, double *out,
                            size_t results) {
    bool is_given = site && sighting.frame != POLHODE_CORE_FRAMES && (sighting.given[0].values || !count);
    polhode_status status = is_given ? check(earth, count, sighting.epochs.tai_ns, out) : POLHODE_BAD_ARGUMENT;
    if (status) return blank_on_error(status, out, results * count);
    polhode_core_air weather;
    if (air)
        weather = (polhode_core_air){air->pressure_hpa, air->temperature_c, air->relative_humidity, air->wavelength_um};
    sighting.air = air ? &weather : NULL;
    sighting.site = (polhode_core_site){site->latitude_deg, site->longitude_deg, site->height_m};
    sighting.harmonics = flags != POLHODE_WITHOUT_HARMONICS;
    status = from_core(polhode_core_point(earth->core, &sighting, (ptrdiff_t)count, out, (ptrdiff_t)results, 1, NULL));
    return blank_on_error(status, out, results * count);
}

polhode_status polhode_observe(const polhode_earth *earth, const polhode_site *site, const polhode_air *air,
                               double ra_deg, double dec_deg, polhode_flags flags, size_t count,
                               const int64_t *tai_ns, polhode_pointing *seen) {
    polhode_core_sighting sighting = {.task = POLHODE_CORE_OBSERVE, .frame = core_frame(POLHODE_GCRS, flags),
                                      .epochs = {tai_ns, 1}, .given = {{&ra_deg, 0}, {&dec_deg, 0}}};
    return point(earth, site, air, flags, sighting, count, (double *)seen, sizeof *seen / sizeof(double));
}

polhode_status polhode_look(const polhode_earth *earth, const polhode_site *site, const polhode_air *air,
                            polhode_frame source, polhode_flags flags, size_t count, const int64_t *tai_ns,
                            const double *states, polhode_sighting *seen) {
    polhode_core_sighting sighting = {.task = POLHODE_CORE_LOOK_WITH_RATES, .frame = core_frame(source, flags),
                                      .epochs = {tai_ns, 1}, .given = {{states, 6}, {states ? states + 3 : NULL, 6}}};
    return point(earth, site, air, flags, sighting, count, (double *)seen, sizeof *seen / sizeof(double));
}
