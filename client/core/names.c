/* Frames and time scales by name. The Python tests compare these with polhode's own lists. */
#include "core.h"

/* In the order of their numbers. An entry's other names follow its first, after commas. */
static const char *const FRAME_NAMES[POLHODE_CORE_FRAMES] = {
    "itrf93", "itrs,itrf,ecef", "pef", "tirs", "", "tod", "teme", "cirs", "tod76", "mod76", "fk5",
    "mod", "eme2000,j2000", "dgrs", "gcrs,gcrf,icrf"};
static const char *const SCALE_NAMES[POLHODE_CORE_SCALES] = {
    "utc", "tai", "tt", "tdb", "gps,gpst", "ut1", "bdt", "galileo,gal", "glonass", "tcg", "tcb"};

static int lower(char letter) { return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter; }

static int number_of(const char *name, const char *const *entries, int count) {
    for (int number = 0; number < count; number++)
        for (const char *known = entries[number]; *known; known += *known == ',') {
            const char *given = name;
            while (*known && *known != ',' && *known == lower(*given)) known++, given++;
            if (!*given && (!*known || *known == ',')) return number;
            while (*known && *known != ',') known++;
        }
    return -1;
}

int polhode_core_frame_named(const char *name) { return number_of(name, FRAME_NAMES, POLHODE_CORE_FRAMES); }
int polhode_core_scale_named(const char *name) { return number_of(name, SCALE_NAMES, POLHODE_CORE_SCALES); }
