/* The core's arithmetic on vectors and sites as generalised ufuncs, so that numpy does any broadcasting. */
#include "binding.h"

#include <fenv.h>
#include <numpy/ufuncobject.h>
#include <string.h>

#include "../../core/pointing/sight.h"
#include "../../core/states.h"

#define ITEM(base, offset) (*(double *)((base) + (offset)))

/* The operands are the motion, `count` vectors and `count` results. */
INLINE void carry_all(char **args, npy_intp size, const npy_intp *steps, int count) {
    const npy_intp *motion_steps = steps + 1 + 2 * count, *vector_steps = motion_steps + 2;
    for (npy_intp n = 0; n < size; n++) {
        double motion[15], given[3][3], moved[3][3];
        UNROLLED for (int k = 0; k < 6 + 3 * count; k++)
            motion[k] = ITEM(args[0], n * steps[0] + k / 3 * motion_steps[0] + k % 3 * motion_steps[1]);
        UNROLLED for (int each = 0; each < count; each++) UNROLLED for (int k = 0; k < 3; k++)
            given[each][k] = ITEM(args[1 + each], n * steps[1 + each] + k * vector_steps[each]);
        carry(motion, count, given, moved);
        UNROLLED for (int each = count; each < 2 * count; each++) UNROLLED for (int k = 0; k < 3; k++)
            ITEM(args[1 + each], n * steps[1 + each] + k * vector_steps[each]) = moved[each - count][k];
    }
}

#define CARRY_LOOP(name, count)                                                                         \
    static void name(char **args, const npy_intp *size, const npy_intp *steps, void *Py_UNUSED(data)) { \
        carry_all(args, size[0], steps, count);                                                         \
    }
CARRY_LOOP(carry_position, 1)
CARRY_LOOP(carry_velocity, 2)
CARRY_LOOP(carry_acceleration, 3)

static void refraction(char **args, const npy_intp *size, const npy_intp *steps, void *Py_UNUSED(data)) {
    for (npy_intp n = 0; n < size[0]; n++) {
        double terms[AIR_TERMS];
        polhode_core_air air = {ITEM(args[0], n * steps[0]), ITEM(args[1], n * steps[1]), ITEM(args[2], n * steps[2]),
                                ITEM(args[3], n * steps[3])};
        polhode_core_refraction(&air, terms);
        for (int k = 0; k < AIR_TERMS; k++) ITEM(args[4], n * steps[4] + k * steps[5]) = terms[k];
    }
    feclearexcept(FE_ALL_EXCEPT); /* NaN in gives NaN out, and numpy is not to warn of it */
}

/* The operands are the rotation, the orbit for a distant source, the site, the air, the task's own, and its results. */
static void sight(char **args, const npy_intp *size, const npy_intp *steps, void *data) {
    Task task = (Task)(uintptr_t)data;
    TaskForm form = TASK_FORMS[task];
    const struct { int column, width; } operands[] = {
        {TO_ITRS, form.rotation}, {ORBIT, is_distant(task) ? 6 : 0}, {LATITUDE, 1}, {LONGITUDE, 1}, {HEIGHT, 1},
        {AIR, AIR_TERMS}, {form.first, form.width}, {form.first + form.width, form.inputs > 1 ? form.width : 0}};
    int inputs = 5 + is_distant(task) + form.inputs, next = 0;
    const npy_intp *inner_step = steps + inputs + form.results;
    Column in[INPUTS] = {{0}}, out[OUTPUTS] = {{0}};
    for (int k = 0; k < COUNT(operands); next += operands[k++].width > 0) {
        npy_intp inner = operands[k].width > 1 ? *inner_step++ : 0;
        for (int part = 0; part < operands[k].width; part++)
            in[operands[k].column + part] = (Column){args[next] + part * inner, steps[next]};
    }
    for (int k = 0; k < form.results; k++) out[k] = (Column){args[inputs + k], steps[inputs + k]};
    polhode_core_run_task(usable(instruction_limit), task, in, out, size[0]);
    feclearexcept(FE_ALL_EXCEPT);
}

#define DISTANT "(12),(6),(),(),(),(5),(),()->"
static struct {
    const char *name, *signature;
    int inputs, outputs;
    PyUFuncGenericFunction loop;
    void *data;
} ufuncs[] = {{"carry_position", "(3,3),(3)->(3)", 2, 1, carry_position, NULL},
              {"carry_velocity", "(4,3),(3),(3)->(3),(3)", 3, 2, carry_velocity, NULL},
              {"carry_acceleration", "(5,3),(3),(3),(3)->(3),(3),(3)", 4, 3, carry_acceleration, NULL},
              {"refraction", "(),(),(),()->(5)", 4, 1, refraction, NULL},
              {"observe", DISTANT "(),(),(),(),(),(),(),()", 8, 8, sight, (void *)POLHODE_CORE_OBSERVE},
              {"direction", DISTANT "(),()", 8, 2, sight, (void *)POLHODE_CORE_DIRECTION},
              {"apparent", DISTANT "(),()", 8, 2, sight, (void *)POLHODE_CORE_APPARENT},
              {"look", "(9),(),(),(),(5),(3)->(),(),()", 6, 3, sight, (void *)POLHODE_CORE_LOOK},
              {"look_with_rates", "(12),(),(),(),(5),(3),(3)->(),(),(),(),(),()", 7, 6, sight,
               (void *)POLHODE_CORE_LOOK_WITH_RATES}};

bool add_ufuncs(PyObject *module) {
    static char doubles[2 * OUTPUTS];
    memset(doubles, NPY_DOUBLE, sizeof doubles);
    bool is_added = _import_umath() == 0;
    for (int k = 0; is_added && k < COUNT(ufuncs); k++) {
        PyObject *ufunc = PyUFunc_FromFuncAndDataAndSignature(&ufuncs[k].loop, &ufuncs[k].data, doubles, 1,
                                                              ufuncs[k].inputs, ufuncs[k].outputs, PyUFunc_None,
                                                              ufuncs[k].name, NULL, 0, ufuncs[k].signature);
        is_added = !PyModule_AddObjectRef(module, ufuncs[k].name, ufunc);
        Py_XDECREF(ufunc);
    }
    return is_added;
}
