/* How another compiled module reads one Python time. Include it after Python.h. */
#pragma once
#include "instant.h"

typedef struct {
    /* Reads a single Time, datetime, date, datetime64 or ISO string; one that names no scale is in UTC.
       1 if read, -1 with an exception, and 0 for anything else, which `as_time` will read or explain:
       an array, NaT, a leap second, a subclass, unusual text. */
    int (*read_one)(PyObject *value, Instant *out);
} TimeApi;

#define TIME_MODULE "polhode._time.compiled"
#define TIME_CAPSULE TIME_MODULE ".api"

/* NULL, with an exception set, if the module was not built. */
static inline const TimeApi *import_time_api(void) {
    PyObject *module = PyImport_ImportModule(TIME_MODULE);
    PyObject *capsule = module ? PyObject_GetAttrString(module, "api") : NULL;
    const TimeApi *api = capsule ? PyCapsule_GetPointer(capsule, TIME_CAPSULE) : NULL;
    Py_XDECREF(capsule);
    Py_XDECREF(module);
    return api;
}
