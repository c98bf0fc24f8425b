/* What the files of the extension share. It reads Python's objects, calls the core and makes the results; the
 * arithmetic is all in the core. _reference/core.py offers the same names, and says what they mean. */
#ifndef POLHODE_BINDING_H
#define POLHODE_BINDING_H

#define PY_SSIZE_T_CLEAN
#define NPY_NO_DEPRECATED_API NPY_1_22_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL polhode_numpy
#ifndef IMPORTS_NUMPY
#define NO_IMPORT_ARRAY
#endif
#include <Python.h>
#include <numpy/arrayobject.h>

#include "../../core/angles.h"
#include "../../core/instructions.h"

/* The headers of Python 3.12 and later let these return a singleton with no new reference, whichever stable ABI is
 * asked for. On 3.11 that frees None in the end. Undefined, they cannot be used by mistake. */
#undef Py_RETURN_NONE
#undef Py_RETURN_TRUE
#undef Py_RETURN_FALSE
#undef Py_RETURN_NOTIMPLEMENTED
#undef Py_RETURN_RICHCOMPARE

#define MODULE_NAME "polhode._core.compiled"
#define FAST(name, function) {name, (PyCFunction)(void (*)(void))function, METH_FASTCALL, NULL}

/* A reader returns 1 if it is done, -1 with an exception, and 0 for what is unusual or wrong. The method then answers
 * None, and the Python code puts the arguments in order or explains the fault. */
#define LEFT_TO_PYTHON(step) ((step) < 0 ? NULL : Py_NewRef(Py_None))

/* Runs a call of the core, and lets other threads run meanwhile if that is worth its cost. */
#define WITHOUT_GIL_IF_LONG(items, statement)                                                    \
    do {                                                                                         \
        PyThreadState *thread = HAS_ATOMICS && (items) >= 512 ? PyEval_SaveThread() : NULL;      \
        statement;                                                                               \
        if (thread) PyEval_RestoreThread(thread);                                                \
    } while (0)

/* ---- module.c ---- */

/* The Python classes that the extension makes or reads, and their fields' names. NULL until `remember` is called. */
enum { TIME, EOP, SIGMAS_OF_EOP, POINTING, LOOK, SITE, WEATHER, PANDAS_TIME, SKYFIELD_TIME, ASTROPY_TIME, CLASSES };
extern PyObject *classes[CLASSES], *field_names[CLASSES];
extern PyObject *frame_numbers, *frame_names[POLHODE_CORE_FRAMES]; /* a dict by any name, and its first keys */
extern PyObject *status_names, *status_words; /* by code: an array of text, and the same as a tuple */
extern Instructions instruction_limit;

/* The data of a plain array of `size` items, or NULL with an exception set. */
void *data_of(PyObject *object, int type, npy_intp size, bool writable, const char *name);
npy_intp size_of(PyObject *object);
bool takes(Py_ssize_t count, Py_ssize_t wanted);
void free_object(PyObject *self);

/* An empty array of doubles. With the type at hand, numpy makes it sooner. */
extern PyArray_Descr *float64;
INLINE PyObject *new_doubles(int axes, const npy_intp *length) {
    Py_INCREF((PyObject *)float64);
    return PyArray_NewFromDescr(&PyArray_Type, float64, axes, length, NULL, NULL, 0, NULL);
}

/* A float or an int as a double. False for anything else. */
INLINE bool read_number(PyObject *object, double *out) {
    if (PyFloat_CheckExact(object) || Py_TYPE(object) == &PyDoubleArrType_Type) {
        *out = PyFloat_AsDouble(object);
        return true;
    }
    int overflow = !PyLong_CheckExact(object);
    if (!overflow) *out = (double)PyLong_AsLongLongAndOverflow(object, &overflow);
    return !overflow;
}

/* ---- handle.c ---- */

typedef struct {
    PyObject_HEAD
    polhode_core *core;
    polhode_core_span span;
    PyObject *arrays; /* a list that keeps alive all that the core has borrowed */
    /* From these epochs in TAI on, UTC or H(t) is due a warning. Python gives it, and then moves the epoch. */
    long long quiet_utc_ns, quiet_harmonics_ns;
} Core;

extern PyType_Spec core_spec, stepper_spec;
extern PyTypeObject *core_type;

/* As a reader returns. Only the lack of memory is an exception. */
INLINE int step_of(polhode_core_status status) {
    return status == POLHODE_CORE_NO_MEMORY ? (PyErr_NoMemory(), -1) : status == POLHODE_CORE_OK;
}

/* ---- times.c ---- */

#define FIRST_NS (-94963 * DAY_NS) /* of a Time: 1710 */
#define LAST_NS (105920 * DAY_NS)  /* 2260 */
typedef polhode_core_reading Reading;

enum { MOST_AXES = 8, FEW_TIMES = 32 };
enum { MOST_TIMES = 1 << 15 }; /* Python cuts a longer array into pieces of this length, for its threads */
typedef struct {
    int axes;
    npy_intp length[MOST_AXES], size;
} Shape;

/* One time or an array, on one scale. Whatever `read_times` returns, `release_times` must follow. */
typedef struct {
    Shape shape;
    polhode_core_scale scale;
    int64_t *count_ns, *tai_ns, few[2 * FEW_TIMES]; /* `tai_ns` is room, for the caller to fill */
} Times;

bool prepare_times(void);
bool prepare_time_class(void);
/* A single time of any usual kind, other than NaT or a leap second. One that names no scale is in UTC. */
int read_time(PyObject *value, Reading *out);
int read_times(PyObject *value, Times *out);
void release_times(Times *times);
int read_duration(PyObject *value, int64_t *span_ns);
/* -1 for anything but the own name of a scale. */
int scale_named(PyObject *name);
/* A new Time. It takes over the reference to `counts`, an int or an array, which may be NULL. */
PyObject *new_time(PyObject *counts, polhode_core_scale scale);
PyObject *read_one(PyObject *module, PyObject *const *args, Py_ssize_t count);
PyObject *read_many(PyObject *module, PyObject *args);

/* ---- Methods of a Core: instants.c and calls.c ---- */

typedef PyObject *Method(PyObject *self, PyObject *const *args, Py_ssize_t count);
Method time_converted, time_plus, time_minus, time_order, time_text;
Method call_quantity, call_sidereal_time, call_transform, call_partials, call_eop, call_point;

/* ---- ufuncs.c ---- */

bool add_ufuncs(PyObject *module);

#endif
