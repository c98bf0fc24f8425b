/* The arithmetic of observe, direction and look. _reference/pointing.py says the same in numpy. */
#ifndef POLHODE_CORE_SIGHT_H
#define POLHODE_CORE_SIGHT_H

#include "../instructions.h"

typedef polhode_core_task Task;

/* Where each input starts among the columns. A source is two angles; a body is r, and then v. */
enum { AIR_TERMS = 5 };
enum { TO_ITRS = 0, OMEGA = 9, LATITUDE = 12, LONGITUDE, HEIGHT, AIR, ORBIT = AIR + AIR_TERMS, SOURCE = ORBIT + 6 };
enum { BODY = ORBIT, INPUTS = SOURCE + 2, OUTPUTS = 8 };

enum { AZIMUTH, ELEVATION, HOUR_ANGLE, DECLINATION, RATES }; /* the outputs of observe */
enum { RANGE = 2, LOOK_RATES };                              /* look has azimuth and elevation too */

/* A task needs a matrix, or one with its angular velocity: `rotation` numbers. Its own inputs, each of `width` numbers,
 * fill the columns from `first` on. */
typedef struct { int rotation, first, inputs, width, results; } TaskForm;
static const TaskForm TASK_FORMS[POLHODE_CORE_TASKS] = {
    [POLHODE_CORE_OBSERVE] = {12, SOURCE, 2, 1, 8},  [POLHODE_CORE_DIRECTION] = {12, SOURCE, 2, 1, 2},
    [POLHODE_CORE_APPARENT] = {12, SOURCE, 2, 1, 2}, [POLHODE_CORE_LOOK] = {9, BODY, 1, 3, 3},
    [POLHODE_CORE_LOOK_WITH_RATES] = {12, BODY, 2, 3, 6}};

INLINE bool is_distant(Task task) { return TASK_FORMS[task].first == SOURCE; }

/* For the apparent place, the axes of date stand in for those of the ITRS. H(t) is left out, since a model of it may
 * hold dX and dY, and would then take them from these axes. */
INLINE polhode_core_route route_of(const polhode_core_sighting *s) {
    if (s->task == POLHODE_CORE_APPARENT) return (polhode_core_route){POLHODE_CORE_GCRS, POLHODE_CORE_TOD, false};
    return (polhode_core_route){is_distant(s->task) ? POLHODE_CORE_GCRS : s->frame, POLHODE_CORE_ITRS, s->harmonics};
}

/* One double for each item, `step` bytes apart. `data` is NULL in a column that the task does not use. */
typedef struct {
    char *data;
    ptrdiff_t step;
} Column;

void polhode_core_run_task(Instructions set, Task task, const Column in[INPUTS], const Column out[OUTPUTS],
                           ptrdiff_t count);

/* The coefficients of refraction.h. NULL gives those of no refraction. */
void polhode_core_refraction(const polhode_core_air *air, double out[AIR_TERMS]);

#endif
