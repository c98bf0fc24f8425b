/* How another compiled module gets the Earth's rotation. Include it after Python.h, and call with the GIL held.
 *
 * `gate` is an Earth's `_gate`. Each function returns 1 if done, and -1 with an exception set. It returns 0 for
 * what is left to the Python code, which will compute or explain it. */
#ifndef POLHODE_KERNEL_API_H
#define POLHODE_KERNEL_API_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "times.h"
#include "../../core/quantity.h"

/* From one frame to another. `cells` is borrowed, and lives as long as the gate. */
typedef struct {
    PyObject *cells;
    bool inverse;
} Rotation;

typedef struct {
    /* The frames are Python strings, in any accepted spelling. */
    int (*find)(PyObject *gate, PyObject *source, PyObject *target, bool harmonics, Rotation *out);
    /* One time of any kind, as TAI. 0 for an array, NaT, a leap second, or where a warning is due. */
    int (*read_tai_ns)(PyObject *gate, PyObject *t, int64_t *out);
    /* Builds the cells that it needs. NaT gives NaN; 0 if an epoch is outside the data. Batches of 32 epochs are
       the fastest, and from 512 on the GIL is released meanwhile. */
    int (*evaluate)(Rotation rotation, Quantity quantity, const int64_t *tai_ns, ptrdiff_t count, double *out);
} KernelApi;

#define KERNEL_MODULE "polhode._core.compiled"

extern const KernelApi kernel_api;
bool add_pointing(PyObject *module);

#endif
