/* What the JavaScript needs beyond polhode.h. An instance of the module holds one Earth. */
#include <math.h>
#include <stdlib.h>

#include "../../c/src/earth.h"

#define EXPORT(name) __attribute__((export_name(#name))) name

static Tables tables;
static Piece piece;
static polhode_earth *earth;

void *EXPORT(allocate)(size_t size) { return malloc(size + 1); }

/* `data` comes from allocate, and add_piece frees it. */
void EXPORT(set_column)(int index, const uint8_t *data, size_t size) { piece.columns[index] = (Bytes){data, size}; }

const char *EXPORT(add_piece)(Section section, double number, bool includes_nutation) {
    piece.number = number;
    piece.includes_nutation = includes_nutation;
    const char *fault = polhode_tables_add(&tables, section, &piece);
    for (int index = 0; index < MAX_COLUMNS; index++) free((void *)piece.columns[index].data);
    piece = (Piece){0};
    return fault;
}

const char *EXPORT(make_earth)(void) {
    const char *fault = polhode_earth_make(&tables, &(polhode_info){0}, &earth);
    polhode_tables_free(&tables);
    return fault;
}

polhode_earth *EXPORT(get_earth)(void) { return earth; }

void EXPORT(write_span)(int64_t tai_ns[3]) {
    const polhode_info *info = polhode_get_info(earth);
    tai_ns[0] = info->first_tai_ns, tai_ns[1] = info->last_tai_ns, tai_ns[2] = info->last_observed_tai_ns;
}

/* The time of a Date. Making a bigint of it in JavaScript would take longer than the matrix does. */
polhode_status EXPORT(from_unix_ms)(double unix_ms, int64_t *tai_ns) {
    if (isnan(unix_ms)) return POLHODE_BAD_TIME;
    if (fabs(unix_ms) > INT64_MAX / 1000000) return POLHODE_OUT_OF_RANGE;
    int64_t utc_ns = (int64_t)unix_ms * 1000000;
    return polhode_to_tai(earth, POLHODE_UTC, 1, &utc_ns, tai_ns);
}
