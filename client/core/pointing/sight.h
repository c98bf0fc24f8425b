/* The arithmetic of observe, direction and look. twin.py says the same in numpy. */
#ifndef POLHODE_SIGHT_H
#define POLHODE_SIGHT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { OBSERVE, DIRECTION, LOOK, LOOK_WITH_RATES, TASKS } Task;

/* Where each input starts among the columns. A source is two angles; a body is r, and then v. */
enum { TO_ITRS = 0, OMEGA = 9, LATITUDE = 12, LONGITUDE, HEIGHT, AIR, ORBIT = AIR + 5, SOURCE = ORBIT + 6 };
enum { BODY = ORBIT, INPUTS = SOURCE + 2, OUTPUTS = 8 };

enum { AZIMUTH, ELEVATION, HOUR_ANGLE, DECLINATION, RATES }; /* the outputs of observe */
enum { RANGE = 2, LOOK_RATES };                              /* look has azimuth and elevation too */

/* One double for each item, `step` bytes apart. `data` is NULL in a column that the task does not use. */
typedef struct {
    char *data;
    ptrdiff_t step;
} Column;

void run_task(Task task, const Column in[INPUTS], const Column out[OUTPUTS], ptrdiff_t count);

/* orbit.py describes the table. It has a cell for every int64, so no epoch can fall outside. */
enum { ORBIT_CELL_BITS = 49, ORBIT_CELLS = 1 << (64 - ORBIT_CELL_BITS), ORBIT_TERMS = 8, ORBIT_CHANNELS = 6 };
typedef struct { double term[ORBIT_TERMS][ORBIT_CHANNELS]; } OrbitCell;
typedef struct {
    const OrbitCell *cells;
    const uint8_t *ready; /* read and written only while Python's lock is held */
} Orbit;

/* Writes ORBIT_CHANNELS rows of `count` values. False if a cell is not ready. */
bool read_orbit(Orbit table, const int64_t *tai_ns, ptrdiff_t count, double *out);

/* Selects the widest instruction set that this processor has, up to `limit` if given; returns its name. */
const char *select_sight_instructions(const char *limit);

#endif
