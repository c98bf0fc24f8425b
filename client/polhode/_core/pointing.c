/* The Python face of sight.c. Each task is a generalised ufunc, so that numpy does the broadcasting, and also
 * a function of one item, which spares a single call numpy's own cost. */
#define PY_SSIZE_T_CLEAN
#define NPY_NO_DEPRECATED_API NPY_1_22_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL polhode_kernel_numpy
#define NO_IMPORT_ARRAY
#include <Python.h>
#include <fenv.h>
#include <math.h>
#include <numpy/arrayobject.h>
#include <numpy/ufuncobject.h>
#include <stdbool.h>
#include <string.h>

#include "api.h"
#include "../../core/pointing/sight.h"

enum { MOST_ARGUMENTS = 8 };

typedef struct {
    Task task;
    const char *name, *signature;
    int arguments, outputs;
    struct { int column, width; } argument[MOST_ARGUMENTS]; /* a width of 1 is a plain number */
} Shape;

#define SITE_AND_AIR {LATITUDE, 1}, {LONGITUDE, 1}, {HEIGHT, 1}, {AIR, 5}
static const Shape shapes[TASKS] = {
    {OBSERVE, "observe", "(12),(6),(),(),(),(5),(),()->(),(),(),(),(),(),(),()", 8, 8,
     {{TO_ITRS, 12}, {ORBIT, 6}, SITE_AND_AIR, {SOURCE, 1}, {SOURCE + 1, 1}}},
    {DIRECTION, "direction", "(12),(6),(),(),(),(5),(),()->(),()", 8, 2,
     {{TO_ITRS, 12}, {ORBIT, 6}, SITE_AND_AIR, {SOURCE, 1}, {SOURCE + 1, 1}}},
    {LOOK, "look", "(9),(),(),(),(5),(3)->(),(),()", 6, 3, {{TO_ITRS, 9}, SITE_AND_AIR, {BODY, 3}}},
    {LOOK_WITH_RATES, "look_with_rates", "(12),(),(),(),(5),(3),(3)->(),(),(),(),(),()", 7, 6,
     {{TO_ITRS, 12}, SITE_AND_AIR, {BODY, 3}, {BODY + 3, 3}}},
};

static void ufunc_loop(char **args, const npy_intp *size, const npy_intp *steps, void *data) {
    const Shape *shape = data;
    const npy_intp *inner_step = steps + shape->arguments + shape->outputs;
    Column in[INPUTS] = {{0}}, out[OUTPUTS] = {{0}};
    for (int k = 0; k < shape->arguments; k++) {
        npy_intp inner = shape->argument[k].width > 1 ? *inner_step++ : 0;
        for (int part = 0; part < shape->argument[k].width; part++)
            in[shape->argument[k].column + part] = (Column){args[k] + part * inner, steps[k]};
    }
    for (int k = 0; k < shape->outputs; k++) out[k] = (Column){args[shape->arguments + k], steps[shape->arguments + k]};
    run_task(shape->task, in, out, size[0]);
    feclearexcept(FE_ALL_EXCEPT); /* NaN in gives NaN out, and numpy is not to warn of it */
}

/* The data of a plain array of `size` items, or NULL. A subclass may carry a unit or a mask. */
static void *plain_data(PyObject *object, int type, npy_intp size) {
    PyArrayObject *array = (PyArrayObject *)object;
    bool plain = PyArray_CheckExact(object) && PyArray_EquivTypenums(PyArray_TYPE(array), type) && PyArray_ISCARRAY_RO(array);
    return plain && PyArray_SIZE(array) == size ? PyArray_DATA(array) : NULL;
}

static bool read_table(PyObject *cells, PyObject *ready, Orbit *table) {
    table->cells = plain_data(cells, NPY_DOUBLE, (npy_intp)ORBIT_CELLS * ORBIT_TERMS * ORBIT_CHANNELS);
    table->ready = plain_data(ready, NPY_BOOL, ORBIT_CELLS);
    return table->cells && table->ready;
}

static bool read_number(PyObject *object, double *number) {
    int overflow = 0;
    if (PyFloat_Check(object)) *number = PyFloat_AsDouble(object);
    else if (PyLong_CheckExact(object)) *number = (double)PyLong_AsLongLongAndOverflow(object, &overflow);
    else return false;
    return !overflow;
}

static bool read_numbers(PyObject *object, int width, double *numbers) {
    if (width == 1) return read_number(object, numbers);
    bool list = PyList_CheckExact(object);
    if (list || PyTuple_CheckExact(object)) {
        if (PyObject_Size(object) != width) return false;
        for (int k = 0; k < width; k++)
            if (!read_number(list ? PyList_GetItem(object, k) : PyTuple_GetItem(object, k), numbers + k)) return false;
        return true;
    }
    const double *data = plain_data(object, NPY_DOUBLE, width);
    if (!data || PyArray_NDIM((PyArrayObject *)object) != 1) return false; /* results keep the axis of a (1, 3) */
    memcpy(numbers, data, width * sizeof *numbers);
    return true;
}

static PyArray_Descr *float64;
static PyObject *ufuncs[TASKS];
static const KernelApi *const kernel = &kernel_api;

/* The arguments of one(), after which come those of the ufunc, less the rotation and the orbit. */
enum { UFUNC, GATE, EPOCH, FROM_FRAME, TO_FRAME, WITH_HARMONICS, ORBIT_TABLE, ORBIT_READY, OWN_ARGUMENTS };

static bool is_distant(Task task) { return task == OBSERVE || task == DIRECTION; }

/* The rotation and the orbit at the one epoch. The result is as in the kernel's api.h. */
static int read_epoch(Task task, PyObject *const *args, double given[INPUTS]) {
    Rotation rotation;
    Orbit table;
    int64_t tai_ns;
    int harmonics = PyObject_IsTrue(args[WITH_HARMONICS]);
    int done = harmonics < 0 ? -1 : kernel->read_tai_ns(args[GATE], args[EPOCH], &tai_ns);
    if (done > 0) done = kernel->find(args[GATE], args[FROM_FRAME], args[TO_FRAME], harmonics, &rotation);
    if (done > 0) done = kernel->evaluate(rotation, task == LOOK ? MATRIX : MOTION, &tai_ns, 1, given + TO_ITRS);
    if (done <= 0 || !is_distant(task)) return done;
    return read_table(args[ORBIT_TABLE], args[ORBIT_READY], &table) && read_orbit(table, &tai_ns, 1, given + ORBIT);
}

/* A task's results as numpy floats. None unless every argument is one plain, valid item: tasks.py then takes the
 * general way, which computes or explains. */
static PyObject *one(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
    const Shape *shape = NULL;
    for (Task task = 0; count && task < TASKS; task++)
        if (args[UFUNC] == ufuncs[task] && count == OWN_ARGUMENTS + shapes[task].arguments - 1 - is_distant(task))
            shape = shapes + task;
    if (!shape) return PyErr_Format(PyExc_TypeError, "one() takes a task and its arguments");
    double given[INPUTS], found[OUTPUTS];
    Column in[INPUTS] = {{0}}, out[OUTPUTS] = {{0}};
    bool distant = is_distant(shape->task);
    PyObject *const *next = args + OWN_ARGUMENTS;
    for (int k = 0; k < shape->arguments; k++) {
        int column = shape->argument[k].column, width = shape->argument[k].width;
        bool from_epoch = column == TO_ITRS || (distant && column == ORBIT);
        if (!from_epoch && !read_numbers(*next++, width, given + column)) Py_RETURN_NONE;
        for (int part = column; part < column + width; part++) in[part].data = (char *)(given + part);
    }
    if (distant && (fabs(given[SOURCE]) > 360 || fabs(given[SOURCE + 1]) > 90)) Py_RETURN_NONE;
    int done = read_epoch(shape->task, args, given);
    if (done <= 0) return done ? NULL : Py_NewRef(Py_None);
    for (int k = 0; k < shape->outputs; k++) out[k].data = (char *)(found + k);
    run_task(shape->task, in, out, 1);
    if (!distant && found[RANGE] < 0) Py_RETURN_NONE;
    PyObject *results = PyTuple_New(shape->outputs);
    for (int k = 0; results && k < shape->outputs; k++) {
        PyObject *number = PyArray_Scalar(found + k, float64, NULL);
        if (!number || PyTuple_SetItem(results, k, number)) Py_CLEAR(results);
    }
    return results;
}

/* read_orbit(cells, ready, tai_ns): (channel, epoch), or None if a cell is not ready. */
static PyObject *read_orbit_array(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
    Orbit table;
    bool whole = count == 3 && read_table(args[0], args[1], &table) && PyArray_Check(args[2]);
    npy_intp shape[] = {ORBIT_CHANNELS, whole ? PyArray_SIZE((PyArrayObject *)args[2]) : 0};
    const int64_t *tai_ns = whole ? plain_data(args[2], NPY_INT64, shape[1]) : NULL;
    if (!tai_ns) return PyErr_Format(PyExc_ValueError, "read_orbit() takes a whole table, and epochs as plain int64");
    PyObject *states = PyArray_SimpleNew(2, shape, NPY_DOUBLE);
    if (!states || read_orbit(table, tai_ns, shape[1], PyArray_DATA((PyArrayObject *)states))) return states;
    Py_DECREF(states);
    Py_RETURN_NONE;
}

static PyObject *select_instructions_by_name(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *limit = NULL;
    return PyArg_ParseTuple(args, "|z", &limit) ? PyUnicode_FromString(select_sight_instructions(limit)) : NULL;
}

static PyMethodDef functions[] = {
    {"one", (PyCFunction)(void (*)(void))one, METH_FASTCALL, NULL},
    {"read_orbit", (PyCFunction)(void (*)(void))read_orbit_array, METH_FASTCALL, NULL},
    {"select_sight_instructions", select_instructions_by_name, METH_VARARGS, NULL},
    {0}};

bool add_pointing(PyObject *module) {
    static PyUFuncGenericFunction loop[] = {ufunc_loop};
    static char doubles[MOST_ARGUMENTS + OUTPUTS];
    static void *data[TASKS];
    if (_import_umath() < 0) return false;
    select_sight_instructions(NULL);
    memset(doubles, NPY_DOUBLE, sizeof doubles);
    float64 = PyArray_DescrFromType(NPY_DOUBLE);
    for (int task = 0; task < TASKS; task++) {
        const Shape *shape = data[task] = (void *)(shapes + task);
        ufuncs[task] = PyUFunc_FromFuncAndDataAndSignature(loop, data + task, doubles, 1, shape->arguments, shape->outputs,
                                                           PyUFunc_None, shape->name, NULL, 0, shape->signature);
        if (PyModule_AddObjectRef(module, shape->name, ufuncs[task])) return false;
    }
    return !PyModule_AddFunctions(module, functions);
}
