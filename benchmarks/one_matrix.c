/* One matrix at a time from C, by polhode and by CSPICE. Prints the best nanoseconds a call of each, and the
 * largest difference between their matrices. Usage: one_matrix MESSAGE KERNEL... */
#include <math.h>
#include <polhode.h>
#include <stdio.h>
#include <time.h>

void furnsh_c(const char *file);
void pxform_c(const char *source, const char *target, double et_s, double *m);

enum { COUNT = 50000, ROUNDS = 15 };
static int64_t tai_ns[COUNT];
static double et_s[COUNT];

static double now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int count, char **arguments) {
    polhode_earth *earth;
    int64_t first_ns, tdb_ns;
    if (polhode_load(arguments[1], NULL, &earth, NULL) || polhode_parse_time(earth, "2024-01-01", &first_ns)) return 1;
    for (int i = 2; i < count; i++) furnsh_c(arguments[i]);
    double ours[9], theirs[9], apart = 0, best_ns[2] = {INFINITY, INFINITY};
    for (int i = 0; i < COUNT; i++) {
        tai_ns[i] = first_ns + i * (INT64_C(365) * 86400 * 1000000000 / COUNT);
        if (polhode_from_tai(earth, POLHODE_TDB, 1, &tai_ns[i], &tdb_ns)) return 1;
        et_s[i] = tdb_ns / 1e9 - 946728000; /* since J2000.0 */
        if (polhode_matrix(earth, POLHODE_ITRF93, POLHODE_GCRS, POLHODE_DEFAULT, 1, &tai_ns[i], ours)) return 1;
        pxform_c("ITRF93", "J2000", et_s[i], theirs);
        for (int k = 0; k < 9; k++) apart = fmax(apart, fabs(ours[k] - theirs[k]));
    }
    for (int round = 0; round < ROUNDS; round++) {
        double start_ns = now_ns();
        for (int i = 0; i < COUNT; i++)
            polhode_matrix(earth, POLHODE_ITRS, POLHODE_GCRS, POLHODE_DEFAULT, 1, &tai_ns[i], ours);
        double middle_ns = now_ns();
        for (int i = 0; i < COUNT; i++) pxform_c("ITRF93", "J2000", et_s[i], theirs);
        best_ns[0] = fmin(best_ns[0], middle_ns - start_ns);
        best_ns[1] = fmin(best_ns[1], now_ns() - middle_ns);
    }
    printf("%f %f %g\n", best_ns[0] / COUNT, best_ns[1] / COUNT, apart);
    polhode_close(earth);
    return 0;
}
