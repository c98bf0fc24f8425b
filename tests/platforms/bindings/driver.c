/* Answers requests with the C library, a line for a line. tests/support/c_library.py describes the lines. */
#include <inttypes.h>
#include <polhode.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define NAMED(name) {#name, POLHODE_##name}
static const struct {
    const char *name;
    int number;
} NAMES[] = {
    NAMED(ITRF93), NAMED(ITRS), NAMED(PEF), NAMED(TIRS), NAMED(TOD), NAMED(TEME), NAMED(CIRS), NAMED(TOD76),
    NAMED(MOD76), NAMED(FK5), NAMED(MOD), NAMED(EME2000), NAMED(DGRS), NAMED(GCRS), NAMED(UTC), NAMED(TAI),
    NAMED(TT), NAMED(TDB), NAMED(GPS), NAMED(UT1), NAMED(BDT), NAMED(GALILEO), NAMED(GLONASS), NAMED(TCG),
    NAMED(TCB), NAMED(APPARENT), NAMED(MEAN), {"rotation angle", POLHODE_ROTATION_ANGLE},
};

static polhode_earth *earth;
static char call[20], texts[4][1000];
static double numbers[14];

static int named(int text) {
    for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++)
        if (!strcasecmp(NAMES[i].name, texts[text])) return NAMES[i].number;
    return -1;
}

static const char *optional(int text) { return strcmp(texts[text], "-") ? texts[text] : NULL; }

static void load(void) {
    polhode_options options = {optional(1), optional(2), optional(3), numbers[0], numbers[1], (int)numbers[2]};
    polhode_error why;
    polhode_close(earth);
    polhode_status status = polhode_load(texts[0], &options, &earth, &why);
    printf("%d %s %s\n", status, earth ? polhode_get_info(earth)->id : "-", why.message);
}

static polhode_status compute(int64_t tai_ns, double *out, size_t *count) {
    polhode_flags flags = (polhode_flags)numbers[0];
    polhode_site site = {numbers[1], numbers[2], numbers[3]};
    polhode_air weather = {numbers[4], numbers[5], numbers[6], numbers[7]}, *air = numbers[4] ? &weather : NULL;
    if (!strcmp(call, "matrix") && numbers[1])
        return *count = 9, polhode_matrix_rate(earth, named(1), named(2), flags, (int)numbers[1], 1, &tai_ns, out);
    if (!strcmp(call, "matrix")) return *count = 9, polhode_matrix(earth, named(1), named(2), flags, 1, &tai_ns, out);
    if (!strcmp(call, "transform"))
        return *count = 6, polhode_transform(earth, named(1), named(2), flags, 1, &tai_ns, numbers + 1, out);
    if (!strcmp(call, "sidereal_time"))
        return *count = 1, polhode_sidereal_time(earth, named(1), flags, 1, &tai_ns, out);
    if (!strcmp(call, "observe"))
        return *count = 8, polhode_observe(earth, &site, air, numbers[8], numbers[9], flags, 1, &tai_ns, (void *)out);
    if (!strcmp(call, "look"))
        return *count = 6, polhode_look(earth, &site, air, named(1), flags, 1, &tai_ns, numbers + 8, (void *)out);
    polhode_eop_row row;
    polhode_status status = polhode_eop(earth, flags, 1, &tai_ns, &row);
    memcpy(out, &row, 15 * sizeof *out);
    out[15] = row.status;
    return *count = 16, status;
}

static void answer(void) {
    int64_t tai_ns;
    char text[POLHODE_TIME_SIZE] = "";
    double out[16];
    size_t count = 0;
    polhode_status status = polhode_parse_time(earth, texts[0], &tai_ns), later = POLHODE_OK;
    if (!status || status == POLHODE_UNKNOWN_LEAPS)
        later =
            strcmp(call, "time") ? compute(tai_ns, out, &count) : polhode_format_time(earth, named(1), tai_ns, text);
    printf("%d", later ? later : status);
    if (*text) printf(" %" PRId64 " %s", tai_ns, text);
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &out[i], sizeof bits);
        printf(" %016" PRIx64, bits);
    }
    puts("");
}

int main(void) {
    while (scanf("%19s", call) == 1) {
        for (int i = 0; i < 4; i++)
            if (scanf(" \"%999[^\"]\"", texts[i]) != 1) return 2;
        for (int i = 0; i < 14; i++)
            if (scanf("%lf", &numbers[i]) != 1) return 2;
        if (!strcmp(call, "load")) load();
        else answer();
        fflush(stdout);
    }
    polhode_close(earth);
    return 0;
}
