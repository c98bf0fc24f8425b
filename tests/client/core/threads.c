/* Threads race to fill every cache of one handle. Each must get the bits that a handle of its own gives. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "../../../client/core/core.h"

enum { THREADS = 4, ROWS = 120, EPOCHS = 200 };
#define DAY_NS INT64_C(86400000000000)
#define FIRST_NS (19000 * DAY_NS)

typedef struct {
    polhode_core *core;
    int64_t tai_ns[EPOCHS];
    double matrices[EPOCHS][9], seen[EPOCHS][8];
    int status;
} Job;

static void *work(void *argument) {
    Job *job = argument;
    double ra_deg = 101.3, dec_deg = -16.7;
    for (int n = 0; n < EPOCHS; n++) job->tai_ns[n] = FIRST_NS + DAY_NS + n * (DAY_NS / 2);
    polhode_core_route route = {POLHODE_CORE_ITRS, POLHODE_CORE_DGRS, true};
    polhode_core_sighting star = {.task = POLHODE_CORE_OBSERVE, .site = {48, 11, 500}, .epochs = {job->tai_ns, 1},
                                  .given = {{&ra_deg, 0}, {&dec_deg, 0}}};
    job->status = polhode_core_to_tai(job->core, POLHODE_CORE_TDB, EPOCHS, job->tai_ns, NULL, job->tai_ns, NULL) ||
                  polhode_core_evaluate(job->core, route, POLHODE_CORE_MATRIX, EPOCHS, job->tai_ns, *job->matrices, NULL) ||
                  polhode_core_point(job->core, &star, EPOCHS, *job->seen, 8, 1, NULL);
    return NULL;
}

int main(void) {
    static int64_t tai_ns[ROWS], start_mjd[] = {57754};
    static double values[3 * ROWS], sigmas[3 * ROWS], offset_s[] = {37}, drift[] = {0};
    static uint8_t status[ROWS];
    static Job alone, jobs[THREADS];
    for (int row = 0; row < ROWS; row++) tai_ns[row] = FIRST_NS + row * DAY_NS, values[3 * row] = 1e-9 * (row % 7);
    polhode_core_tables tables = {.rotation = {ROWS, tai_ns, values, sigmas, status},
                                  .leaps = {1, start_mjd, offset_s, drift, 61584}};
    polhode_core *shared;
    pthread_t threads[THREADS];
    if (polhode_core_create(&tables, &alone.core) || polhode_core_create(&tables, &shared)) return 2;
    for (int k = 0; k < THREADS; k++) jobs[k].core = shared, pthread_create(threads + k, NULL, work, jobs + k);
    work(&alone);
    int faults = alone.status;
    for (int k = 0; k < THREADS; k++) {
        pthread_join(threads[k], NULL);
        faults |= jobs[k].status || memcmp(jobs[k].matrices, alone.matrices, sizeof alone.matrices) ||
                  memcmp(jobs[k].seen, alone.seen, sizeof alone.seen);
    }
    polhode_core_destroy(shared);
    polhode_core_destroy(alone.core);
    return faults;
}
