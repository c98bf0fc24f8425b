/* How another compiled module reads, converts and makes one Python time. Include it after Python.h. */
#pragma once
#include "../../core/instant.h"

enum { FEW_TIMES = 64 }; /* past this, Python's overhead for an array no longer matters */

typedef struct {
    /* Reads a single Time, datetime, date, datetime64 or ISO string; one that names no scale is in UTC.
       1 if read, -1 with an exception, and 0 for anything else, which `as_time` will read or explain:
       an array, NaT, a leap second, a subclass, unusual text. */
    int (*read_one)(PyObject *value, Instant *out);
    /* Reads a flat Time, list, tuple or array of up to FEW_TIMES such values, all on one scale.
       Returns how many, or as `read_one` does. */
    int (*read_few)(PyObject *values, Instant out[FEW_TIMES]);
    /* A new single Time, or NULL with an exception. */
    PyObject *(*new_time)(Instant instant);
    /* TAI by a Clocks, bit for bit as its `to_tai` gives it, for an instant that `read_one` has read.
       1 if converted, -1 with an exception, and 0 where `to_tai` must do it: for a scale with leap
       seconds (see `steady_span`), and for TDB or UT1 until `to_tai` has filled the table. */
    int (*to_tai)(PyObject *clocks, Instant instant, int64_t *tai_ns);
} TimeApi;

const TimeApi *add_times(PyObject *module);
