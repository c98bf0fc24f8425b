/* The limits on a message's tables: those that polhode_shared/message applies in Python. */
#include <math.h>

#include "tables.h"

#define SECOND_NS INT64_C(1000000000)
#define DAY_NS (86400 * SECOND_NS)
#define FIRST_TAI_NS (-3287 * DAY_NS)     /* 1961 */
#define EARLIEST_TAI_NS (-94964 * DAY_NS) /* of extrapolated rows: a day before 1710 */
#define LAST_TAI_NS (84006 * DAY_NS)      /* 2200 */
#define MAX_POLE_RAD 2e-5
#define MAX_E3_RAD 0.1
#define MAX_FREQUENCY_RAD_S (4.5 * (1.00273781191135448 * 6.283185307179586 / 86400))

enum { MAX_EPOCHS = 500000, MAX_SPLINES = 64, MAX_TERMS = 20000, MAX_EARLY_EPOCHS = 60000, EXTRAPOLATED = 3 };
enum { MJD_1800 = -21504, MJD_1960 = 36934, MJD_1962 = 37665, MJD_2200 = 124593 };

static bool all_within(const double *values, size_t count, double limit) {
    for (size_t i = 0; i < count; i++)
        if (!(fabs(values[i]) <= limit)) return false;
    return true;
}

/* NaN stands for an unknown sigma. */
static bool are_sigmas(const double *sigmas_rad, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (sigmas_rad[i] < 0 || sigmas_rad[i] > 1) return false;
    return true;
}

static const char *check_epochs(const Table *table) {
    const int64_t *tai_ns = table->columns[TAI_NS];
    const uint8_t *status = table->columns[STATUS];
    size_t splines = 1, spline_start = 0;
    if (table->rows < 2 || table->rows > MAX_EPOCHS) return "a table needs from 2 to 500000 epochs";
    for (size_t row = 0; row < table->rows; row++) {
        if (status[row] > EXTRAPOLATED) return "a table holds an unknown status";
        if (tai_ns[row] < (status[row] == EXTRAPOLATED ? EARLIEST_TAI_NS : FIRST_TAI_NS) || tai_ns[row] > LAST_TAI_NS)
            return "a table has epochs outside 1961 to 2200, or extrapolated ones before 1710";
        if (!row || tai_ns[row] >= tai_ns[row - 1] + SECOND_NS) continue;
        if (tai_ns[row] != tai_ns[row - 1]) return "the epochs of a table must increase by a second or more";
        if (++splines > MAX_SPLINES || row - spline_start < 2 || table->rows - row < 2)
            return "a table must have at most 64 pieces, of two or more epochs each";
        spline_start = row;
    }
    return NULL;
}

static const char *check_angles(const Table *table, size_t width) {
    const double *values_rad = table->columns[VALUES];
    const char *fault = check_epochs(table);
    if (fault) return fault;
    for (size_t i = 0; i < table->rows * width; i++)
        if (!(fabs(values_rad[i]) <= (i % width == 2 ? MAX_E3_RAD : MAX_POLE_RAD)))
            return "a table holds a missing or impossibly large angle";
    return are_sigmas(table->columns[SIGMAS], table->rows * width) ? NULL : "a table holds an impossible sigma";
}

static const char *check_offsets(const Table *offsets, const Table *rotation) {
    const int64_t *own_ns = offsets->columns[TAI_NS], *needed_ns = rotation->columns[TAI_NS];
    const char *fault = check_angles(offsets, 2);
    if (fault) return fault;
    bool covers = own_ns[0] <= needed_ns[0] && own_ns[offsets->rows - 1] >= needed_ns[rotation->rows - 1];
    return covers ? NULL : "the table of dX, dY does not cover the span of E(t)";
}

static const char *check_harmonics(const Table *table) {
    size_t terms = table->rows;
    if (terms > MAX_TERMS) return "H(t) has more than 20000 terms";
    bool is_possible = all_within(table->columns[PHASE], terms, 1e4) &&
                       all_within(table->columns[FREQUENCY], terms, MAX_FREQUENCY_RAD_S) &&
                       all_within(table->columns[ACCELERATION], terms, 1e-19) &&
                       all_within(table->columns[AMPLITUDE], 4 * terms, 1e-6) &&
                       all_within(table->columns[AMPLITUDE_RATE], 4 * terms, 1e-15) &&
                       all_within(&table->number, 1, 1e10);
    return is_possible ? NULL : "H(t) holds a number that is beyond the format's limits";
}

static const char *check_leaps(const Table *table) {
    const int64_t *start_mjd = table->columns[START_MJD];
    const double *offset_s = table->columns[OFFSET_S], *drift_s_per_day = table->columns[DRIFT];
    if (!table->rows) return "the leap second table is empty";
    if (table->number < MJD_1960 || table->number > MJD_2200)
        return "the leap second table must expire between 1960 and 2200";
    for (size_t row = 0; row < table->rows; row++) {
        if (start_mjd[row] < (row ? start_mjd[row - 1] + 1 : MJD_1960) || start_mjd[row] > MJD_2200)
            return "leap second dates must increase and lie between 1960 and 2200";
        if (!(fabs(offset_s[row]) < 1000 && fabs(drift_s_per_day[row]) < 0.01))
            return "the leap second table holds an impossible TAI - UTC";
        if (!row) continue;
        double held_ns = (double)((start_mjd[row] - start_mjd[row - 1]) * DAY_NS);
        double before_ns = rint(offset_s[row - 1] * 1e9) + rint(held_ns * drift_s_per_day[row - 1] / 86400);
        if (fabs(rint(offset_s[row] * 1e9) - before_ns) > 1e9) return "TAI - UTC steps by more than one second";
    }
    return NULL;
}

static const char *check_early_pole(const Table *table) {
    const double *mjd_ut1 = table->columns[0];
    if (table->pieces > 1 || table->rows < 2 || table->rows > MAX_EARLY_EPOCHS)
        return "a message has at most one early pole, of 2 to 60000 rows";
    for (size_t row = 0; row < table->rows; row++)
        if (!(mjd_ut1[row] >= MJD_1800 && mjd_ut1[row] < MJD_1962) || (row && mjd_ut1[row] - mjd_ut1[row - 1] < 1))
            return "the epochs of the early pole must increase by a day or more, in 1800 to 1961";
    bool is_possible = all_within(table->columns[VALUES], 2 * table->rows, MAX_POLE_RAD) &&
                       are_sigmas(table->columns[SIGMAS], 2 * table->rows);
    return is_possible ? NULL : "the early pole holds a missing or impossible angle or sigma";
}

const char *polhode_tables_check(const Tables *tables) {
    const Table *of = tables->of;
    if (!of[ROTATION].pieces || of[HARMONICS].pieces != 1 || of[LEAPS].pieces != 1)
        return "a message needs E(t), one H(t) table and one leap second table";
    const char *fault = check_angles(&of[ROTATION], 3);
    if (!fault && of[OFFSETS].pieces) fault = check_offsets(&of[OFFSETS], &of[ROTATION]);
    if (!fault) fault = check_harmonics(&of[HARMONICS]);
    if (!fault) fault = check_leaps(&of[LEAPS]);
    if (!fault && of[EARLY_POLE].pieces) fault = check_early_pole(&of[EARLY_POLE]);
    return fault;
}
