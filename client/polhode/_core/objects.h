/* What the files of the Python face share. Every size is checked there, so the arithmetic can trust its tables. */
#ifndef POLHODE_KERNEL_OBJECTS_H
#define POLHODE_KERNEL_OBJECTS_H

#define PY_SSIZE_T_CLEAN
#define NPY_NO_DEPRECATED_API NPY_1_22_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL polhode_kernel_numpy
#ifndef IMPORTS_NUMPY
#define NO_IMPORT_ARRAY
#endif
#include <Python.h>
#include <numpy/arrayobject.h>

#include "api.h"
#include "../../core/eop.h"
#include "../../core/table.h"

/* An Earth's table for one route. */
typedef struct {
    PyObject_HEAD
    Table table;
    PyObject *owners; /* a list that keeps alive all that `table` points to */
    char *shelf;      /* where the next cell goes */
    ptrdiff_t room, built;
} Cells;

extern PyType_Spec grid_spec, cells_spec, gate_spec, stepper_spec;
extern PyTypeObject *grid_type, *cells_type, *gate_type;
extern const TimeApi *time_api;
extern const KernelApi kernel_api;

/* The data of a plain array of `size` items, or NULL with an exception set. */
void *data_of(PyObject *object, int type, npy_intp size, bool writable, const char *name);
npy_intp size_of(PyObject *object);
void free_object(PyObject *self);

/* From None, or the arrays of a `TableArrays`. */
bool read_spline(PyObject *arrays, int columns, Spline *out);

/* Builds the cells that it needs. Returns `count`, the index of an epoch that can have no cell, or -1 with an
 * exception. */
ptrdiff_t run_cells(Cells *cells, Quantity quantity, bool inverse, const int64_t *tai_ns, ptrdiff_t count, double *out);

/* An empty array for a quantity at so many epochs. A SINGLE_EPOCH has no axis. */
enum { SINGLE_EPOCH = -1 };
PyObject *new_results(Quantity quantity, npy_intp epochs);

/* A new array of the quantity at one epoch (a float for ANGLE), None if it has no cell, or NULL. */
PyObject *quantity_at(Rotation rotation, Quantity quantity, int64_t tai_ns);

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

PyObject *fill_eop(PyObject *module, PyObject *args);
PyObject *register_eop(PyObject *module, PyObject *args);
/* A new Eop for one epoch, None if it is outside the data or the classes are not registered, or NULL. */
PyObject *new_eop(EopJob job, double tai_utc_s, PyObject *time);

#endif
