/* Pointing from one site: checks the inputs, and feeds each epoch's rotation and orbit to the stages. */
#include <math.h>

#include "../handle.h"
#include "sight.h"

enum { AT_ONCE = 256 }; /* epochs, whose rotations stay in the processor's cache */

/* NaN passes, and gives NaN. */
static bool is_outside(double number, double low, double high) { return number < low || number > high; }

static bool has_valid_place(const polhode_core_sighting *s) {
    const polhode_core_air *air = s->air;
    if (air && (is_outside(air->pressure_hpa, 0, 1200) || is_outside(air->temperature_c, -100, 70) ||
                is_outside(air->relative_humidity, 0, 1) || air->wavelength_um < 0.1))
        return false;
    return !is_outside(s->site.latitude_deg, -90, 90) && !is_outside(s->site.longitude_deg, -360, 360);
}

/* The index of the first angle out of range, or `count`. A mount's azimuth runs past a turn, as its cables allow. */
static ptrdiff_t first_wrong_angle(const polhode_core_sighting *s, ptrdiff_t count) {
    double around_deg = s->task == POLHODE_CORE_DIRECTION ? 720 : 360;
    const polhode_core_numbers *given = s->given;
    ptrdiff_t n = 0;
    while (n < count && !(fabs(given[0].values[n * given[0].step]) > around_deg) &&
           !(fabs(given[1].values[n * given[1].step]) > 90))
        n++;
    return n;
}

static Column column_of(const double *values, ptrdiff_t step) {
    return (Column){(char *)values, step * (ptrdiff_t)sizeof *values};
}

polhode_core_status polhode_core_point(polhode_core *core, const polhode_core_sighting *s, ptrdiff_t count, double *out,
                                       ptrdiff_t item_step, ptrdiff_t result_step, ptrdiff_t *refused) {
    ptrdiff_t index = 0, each = s->epochs.step;
    if ((unsigned)s->task >= POLHODE_CORE_TASKS || (size_t)each > 1 || !has_valid_place(s) ||
        (is_distant(s->task) && (index = first_wrong_angle(s, count)) < count))
        return refuse(POLHODE_CORE_BAD_ARGUMENT, index, refused);
    const TaskForm form = TASK_FORMS[s->task];
    polhode_core_route route = route_of(s);
    Quantity quantity = s->task == POLHODE_CORE_LOOK ? POLHODE_CORE_MATRIX : POLHODE_CORE_MOTION;
    double motions[AT_ONCE * 12], orbit[AT_ONCE * ORBIT_CHANNELS], air[AIR_TERMS];
    Column in[INPUTS] = {[LATITUDE] = column_of(&s->site.latitude_deg, 0),
                         [LONGITUDE] = column_of(&s->site.longitude_deg, 0),
                         [HEIGHT] = column_of(&s->site.height_m, 0)};
    Column results[OUTPUTS] = {{0}};
    polhode_core_refraction(s->air, air);
    for (int k = 0; k < AIR_TERMS; k++) in[AIR + k] = column_of(air + k, 0);
    for (int k = 0; k < width_of(quantity); k++) in[TO_ITRS + k] = column_of(motions + k, each * width_of(quantity));

    for (ptrdiff_t start = 0, items; start < count; start += items) {
        items = each ? at_most(AT_ONCE, count - start) : count;
        ptrdiff_t epochs = each ? items : 1;
        const int64_t *tai_ns = s->epochs.tai_ns + start;
        polhode_core_status status = polhode_core_evaluate(core, route, quantity, epochs, tai_ns, motions, &index);
        if (status) return refuse(status, start + index, refused);
        if (is_distant(s->task)) {
            if ((status = polhode_core_orbit(core, epochs, tai_ns, orbit))) return refuse(status, start, refused);
            for (int k = 0; k < ORBIT_CHANNELS; k++) in[ORBIT + k] = column_of(orbit + k * epochs, each);
        }
        for (int k = 0; k < form.inputs * form.width; k++) {
            polhode_core_numbers given = s->given[k / form.width];
            in[form.first + k] = column_of(given.values + start * given.step + k % form.width, given.step);
        }
        for (int k = 0; k < form.results; k++)
            results[k] = column_of(out + start * item_step + k * result_step, item_step);
        polhode_core_run_task(core->theory.instructions, s->task, in, results, items);
        for (ptrdiff_t n = start; !is_distant(s->task) && n < start + items; n++)
            if (out[n * item_step + RANGE * result_step] < 0) return refuse(POLHODE_CORE_BODY_TOO_DEEP, n, refused);
    }
    return POLHODE_CORE_OK;
}
