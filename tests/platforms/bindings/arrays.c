/* What polhode.h promises beyond the conformance set: arrays, threads, a fork, memory and bad arguments.
 * Usage: arrays fixtures/conformance/recent.polhode */
#include <assert.h>
#include <math.h>
#include <polhode.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { COUNT = 300, THREADS = 4 };
#define ROUTE POLHODE_TEME, POLHODE_ITRS, POLHODE_DEFAULT

typedef struct {
    double m[COUNT][9], states[COUNT][6], angle_rad[COUNT];
    polhode_pointing stars[COUNT];
    polhode_sighting bodies[COUNT];
    polhode_eop_row rows[COUNT];
} Results;

static const polhode_site SITE = {48, 11, 500};
static polhode_earth *earth;
static int64_t tai_ns[COUNT];
static double states[COUNT][6];
static Results singly, at_once[THREADS];

/* Gives how many of the six calls failed. The states are transformed in place. */
static int fill(Results *out, size_t first, size_t count) {
    const int64_t *at = tai_ns + first;
    double *own = (double *)out->states + 6 * first, *given = (double *)states + 6 * first;
    memcpy(own, given, count * sizeof *states);
    return !!polhode_matrix(earth, ROUTE, count, at, (double *)out->m + 9 * first) +
           !!polhode_transform(earth, ROUTE, count, at, own, own) +
           !!polhode_sidereal_time(earth, POLHODE_MEAN, POLHODE_DEFAULT, count, at, out->angle_rad + first) +
           !!polhode_observe(earth, &SITE, NULL, 10, 20, POLHODE_DEFAULT, count, at, out->stars + first) +
           !!polhode_look(earth, &SITE, NULL, POLHODE_TEME, POLHODE_DEFAULT, count, at, given, out->bodies + first) +
           !!polhode_eop(earth, POLHODE_DEFAULT, count, at, out->rows + first);
}

static void *fill_all(void *out) {
    assert(!fill(out, 0, COUNT));
    return NULL;
}

static void load_from_memory(const char *path) {
    static char bytes[1 << 16];
    FILE *file = fopen(path, "rb");
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    assert(polhode_load_bytes(bytes, size - 1, NULL, &earth, NULL) == POLHODE_BAD_MESSAGE && !earth);
    assert(polhode_load_bytes(bytes, size, &(polhode_options){.max_age_s = 60}, &earth, NULL) == POLHODE_STALE &&
           !earth);
    assert(!polhode_load_bytes(bytes, size, NULL, &earth, NULL));
    memset(bytes, 0, sizeof bytes);
}

static void check_arrays_threads_and_a_fork(void) {
    const polhode_info *info = polhode_get_info(earth);
    for (int i = 0; i < COUNT; i++) {
        tai_ns[i] = info->first_tai_ns + (info->last_observed_tai_ns - info->first_tai_ns) / COUNT * (i * 7 % COUNT);
        for (int k = 0; k < 6; k++) states[i][k] = (k < 3 ? 5e6 : 4e3) + i * k;
    }
    pthread_t threads[THREADS];
    for (int i = 1; i < THREADS; i++) assert(!pthread_create(&threads[i], NULL, fill_all, &at_once[i]));
    for (int i = 1; i < THREADS; i++) pthread_join(threads[i], NULL);
    for (size_t i = 0; i < COUNT; i++) assert(!fill(&singly, i, 1));
    for (int i = 1; i < THREADS; i++) assert(!memcmp(&singly, &at_once[i], sizeof singly));
    int ending;
    pid_t child = fork();
    if (!child) _exit(fill(at_once, 0, COUNT) || memcmp(&singly, at_once, sizeof singly));
    assert(waitpid(child, &ending, 0) == child && !ending);
}

static void check_that_one_bad_epoch_blanks_every_result(int64_t bad_ns) {
    assert(!fill(&singly, 0, COUNT - 1));
    tai_ns[COUNT - 1] = bad_ns;
    assert(fill(&singly, 0, COUNT) == 6);
    assert(isnan(singly.m[0][0]) && isnan(singly.states[0][0]) && isnan(singly.angle_rad[0]));
    assert(isnan(singly.stars[0].azimuth_deg) && isnan(singly.bodies[0].range_m));
    assert(isnan(singly.rows[0].sigma.dy_arcsec) && singly.rows[0].status == POLHODE_NO_DATA);
}

static void check_clocks(void) {
    int64_t clock_ns[2] = {INT64_C(1709251200000000000), INT64_MAX}; /* 2024-03-01 */
    assert(!polhode_to_tai(earth, POLHODE_UTC, 1, clock_ns, clock_ns));
    assert(!polhode_from_tai(earth, POLHODE_GPS, 1, clock_ns, clock_ns) && clock_ns[0] == INT64_C(1709251218000000000));
    assert(polhode_to_tai(earth, POLHODE_TT, 2, clock_ns, clock_ns) == POLHODE_OUT_OF_RANGE);
    assert(clock_ns[0] == POLHODE_NOT_A_TIME);
}

static void check_bad_arguments(void) {
    double m[9];
    char text[POLHODE_TIME_SIZE];
    polhode_earth *other;
    assert(!polhode_matrix(earth, ROUTE, 0, NULL, NULL));
    polhode_status refusals[] = {
        polhode_load(NULL, NULL, &other, NULL),
        polhode_load("x", NULL, NULL, NULL),
        polhode_load("x", &(polhode_options){.timeout_s = NAN}, &other, NULL),
        polhode_matrix(NULL, ROUTE, 1, tai_ns, m),
        polhode_matrix(earth, ROUTE, 1, NULL, m),
        polhode_matrix(earth, ROUTE, 1, tai_ns, NULL),
        polhode_matrix(earth, POLHODE_ITRS, 14, POLHODE_DEFAULT, 1, tai_ns, m),
        polhode_matrix(earth, POLHODE_ITRS, POLHODE_GCRS, 3, 1, tai_ns, m),
        polhode_transform(earth, ROUTE, 1, tai_ns, NULL, m),
        polhode_eop(earth, 3, 1, tai_ns, singly.rows),
        polhode_sidereal_time(earth, 3, POLHODE_DEFAULT, 1, tai_ns, m),
        polhode_observe(earth, NULL, NULL, 0, 0, POLHODE_DEFAULT, 1, tai_ns, singly.stars),
        polhode_look(earth, &SITE, NULL, POLHODE_ITRS, POLHODE_DEFAULT, 1, tai_ns, NULL, singly.bodies),
        polhode_parse_time(earth, NULL, tai_ns + 1),
        polhode_format_time(earth, 11, tai_ns[0], text),
        polhode_to_tai(earth, -1, 1, tai_ns, tai_ns + 1),
    };
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++) assert(refusals[i] == POLHODE_BAD_ARGUMENT);
    for (int status = -1; status < 12; status++) assert(strlen(polhode_status_text(status)) > 10);
    polhode_close(NULL);
}

int main(int count, char **arguments) {
    assert(count == 2);
    load_from_memory(arguments[1]);
    check_arrays_threads_and_a_fork();
    const int64_t bad_ns[] = {polhode_get_info(earth)->last_tai_ns + 1, POLHODE_NOT_A_TIME, INT64_MIN + 1, INT64_MAX};
    for (int i = 0; i < 4; i++) check_that_one_bad_epoch_blanks_every_result(bad_ns[i]);
    check_clocks();
    check_bad_arguments();
    polhode_close(earth);
    return 0;
}
