/* The type Core: a handle of the core, and its functions on plain arrays. */
#include "binding.h"

#include <stdlib.h>
#include <structmember.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "../../core/handle.h"

/* ---- From a message's tables ---- */

/* As numpy does for a large array: scattered epochs then miss the processor's table of pages less often. */
static void *allocate_with_huge_pages(size_t bytes) {
    char *memory = malloc(bytes);
#ifdef MADV_HUGEPAGE
    enum { PAGE = 4096, LARGE = 1 << 22 };
    size_t skipped = PAGE - (uintptr_t)memory % PAGE;
    if (memory && bytes >= LARGE) madvise(memory + skipped, bytes - skipped, MADV_HUGEPAGE);
#endif
    return memory;
}

/* An attribute as a plain array of `*rows` times `width` items, which the Core keeps alive. If `*rows` is negative,
 * the array sets it. NULL with an exception set. */
static const void *column(Core *self, PyObject *table, const char *name, int type, ptrdiff_t *rows, int width) {
    PyObject *given = PyObject_GetAttrString(table, name);
    PyObject *array = given ? PyArray_FROMANY(given, type, 0, 0, NPY_ARRAY_IN_ARRAY | NPY_ARRAY_FORCECAST) : NULL;
    bool is_kept = array && !PyList_Append(self->arrays, array);
    if (is_kept && *rows < 0) *rows = size_of(array);
    const void *data = is_kept ? data_of(array, type, *rows * width, false, name) : NULL;
    Py_XDECREF(given);
    Py_XDECREF(array);
    return data;
}

static bool number(PyObject *table, const char *name, double *out) {
    PyObject *given = PyObject_GetAttrString(table, name);
    *out = given ? PyFloat_AsDouble(given) : 0;
    Py_XDECREF(given);
    return !PyErr_Occurred();
}

static bool read_table(Core *self, PyObject *table, int columns, polhode_core_table *out) {
    if (table == Py_None) return true;
    out->rows = -1;
    return (out->tai_ns = column(self, table, "tai_ns", NPY_INT64, &out->rows, 1)) &&
           (out->values_rad = column(self, table, "values_rad", NPY_DOUBLE, &out->rows, columns)) &&
           (out->sigma_rad = column(self, table, "sigma_rad", NPY_DOUBLE, &out->rows, columns)) &&
           (out->status = column(self, table, "status", NPY_UINT8, &out->rows, 1));
}

static bool read_harmonics(Core *self, PyObject *table, polhode_core_harmonics *out) {
    double includes_nutation;
    if (table == Py_None) return true;
    if (!number(table, "includes_nutation", &includes_nutation)) return false;
    *out = (polhode_core_harmonics){.terms = -1, .includes_nutation = includes_nutation != 0};
    return (out->phase_rad = column(self, table, "phase_rad", NPY_DOUBLE, &out->terms, 1)) &&
           (out->frequency_rad_s = column(self, table, "frequency_rad_s", NPY_DOUBLE, &out->terms, 1)) &&
           (out->acceleration_rad_s2 = column(self, table, "acceleration_rad_s2", NPY_DOUBLE, &out->terms, 1)) &&
           (out->amplitude_rad = column(self, table, "amplitude_rad", NPY_DOUBLE, &out->terms, 4)) &&
           (out->amplitude_rate_rad_s = column(self, table, "amplitude_rate_rad_s", NPY_DOUBLE, &out->terms, 4)) &&
           number(table, "reference_tt_s", &out->reference_tt_s);
}

static bool read_leaps(Core *self, PyObject *table, polhode_core_leaps *out) {
    ptrdiff_t one = 1;
    const int64_t *expires_mjd = column(self, table, "expires_mjd", NPY_INT64, &one, 1);
    *out = (polhode_core_leaps){.entries = -1, .expires_mjd = expires_mjd ? *expires_mjd : 0};
    return expires_mjd && (out->start_mjd = column(self, table, "start_mjd", NPY_INT64, &out->entries, 1)) &&
           (out->offset_s = column(self, table, "offset_s", NPY_DOUBLE, &out->entries, 1)) &&
           (out->drift_s_per_day = column(self, table, "drift_s_per_day", NPY_DOUBLE, &out->entries, 1));
}

static bool open_core(Core *self, PyObject *args) {
    PyObject *leaps, *rotation = Py_None, *offsets = Py_None, *harmonics = Py_None;
    polhode_core_tables tables = {.instructions = instruction_limit, .allocate = allocate_with_huge_pages};
    if (!PyArg_ParseTuple(args, "O|OOO", &leaps, &rotation, &offsets, &harmonics) || !(self->arrays = PyList_New(0)) ||
        !read_leaps(self, leaps, &tables.leaps) || !read_table(self, rotation, 3, &tables.rotation) ||
        !read_table(self, offsets, 2, &tables.offsets) || !read_harmonics(self, harmonics, &tables.harmonics))
        return false;
    polhode_core_status status = polhode_core_create(&tables, &self->core);
    if (status == POLHODE_CORE_OFF_BAND_TERMS) return PyErr_Format(PyExc_ArithmeticError, "no cell is short enough");
    if (status == POLHODE_CORE_NO_MEMORY) return PyErr_NoMemory();
    if (status) return PyErr_Format(PyExc_ValueError, "a table is out of order or out of range");
    self->span = polhode_core_span_of(self->core);
    self->quiet_utc_ns = self->span.leaps_expire_ns;
    self->quiet_harmonics_ns = INT64_MAX;
    return true;
}

static PyObject *core_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    PyObject *self = PyType_GenericAlloc(type, 0);
    if (self && !open_core((Core *)self, args)) Py_CLEAR(self);
    return self;
}

/* Nothing that a Core holds leads back to it, so it needs no garbage collection. */
static void core_dealloc(PyObject *self) {
    polhode_core_destroy(((Core *)self)->core);
    Py_XDECREF(((Core *)self)->arrays);
    free_object(self);
}

/* ---- Functions on plain arrays ---- */

#define HANDLE(self) (((Core *)(self))->core)

static PyObject *new_like(PyObject *array, int type) {
    return PyArray_SimpleNew(PyArray_NDIM((PyArrayObject *)array), PyArray_DIMS((PyArrayObject *)array), type);
}

/* None if all went well, and else the index of the epoch that was refused. */
static PyObject *verdict(polhode_core_status status, ptrdiff_t refused) {
    int step = step_of(status);
    return step < 0 ? NULL : step ? Py_NewRef(Py_None) : PyLong_FromSsize_t(refused);
}

static PyObject *to_tai(PyObject *self, PyObject *args) {
    PyObject *counts, *marks;
    int scale;
    if (!PyArg_ParseTuple(args, "iOO", &scale, &counts, &marks)) return NULL;
    npy_intp size = size_of(counts);
    const int64_t *count_ns = data_of(counts, NPY_INT64, size, false, "count_ns");
    const bool *in_leap = NULL;
    if (!count_ns || (marks != Py_None && !(in_leap = data_of(marks, NPY_BOOL, size, false, "in_leap")))) return NULL;
    PyObject *tai = new_like(counts, NPY_INT64);
    if (!tai) return NULL;
    int64_t *tai_ns = PyArray_DATA((PyArrayObject *)tai);
    polhode_core_status status;
    WITHOUT_GIL_IF_LONG(size, status = polhode_core_to_tai(HANDLE(self), scale, size, count_ns, in_leap, tai_ns, NULL));
    if (!status) return tai;
    Py_DECREF(tai);
    return LEFT_TO_PYTHON(step_of(status));
}

static PyObject *from_tai(PyObject *self, PyObject *args) {
    PyObject *epochs, *pair = NULL;
    int scale;
    if (!PyArg_ParseTuple(args, "iO", &scale, &epochs)) return NULL;
    npy_intp size = size_of(epochs);
    const int64_t *tai_ns = data_of(epochs, NPY_INT64, size, false, "tai_ns");
    PyObject *counts = tai_ns ? new_like(epochs, NPY_INT64) : NULL, *marks = counts ? new_like(epochs, NPY_BOOL) : NULL;
    if (marks) {
        int64_t *count_ns = PyArray_DATA((PyArrayObject *)counts);
        bool *in_leap = PyArray_DATA((PyArrayObject *)marks);
        polhode_core_status status;
        WITHOUT_GIL_IF_LONG(size,
                            status = polhode_core_from_tai(HANDLE(self), scale, size, tai_ns, count_ns, in_leap, NULL));
        pair = status ? LEFT_TO_PYTHON(step_of(status)) : PyTuple_Pack(2, counts, marks);
    }
    Py_XDECREF(counts);
    Py_XDECREF(marks);
    return pair;
}

static PyObject *evaluate(PyObject *self, PyObject *args) {
    PyObject *epochs, *results;
    int source, target, harmonics, quantity;
    if (!PyArg_ParseTuple(args, "iipiOO", &source, &target, &harmonics, &quantity, &epochs, &results)) return NULL;
    if (quantity < 0 || quantity >= POLHODE_CORE_QUANTITIES) return PyErr_Format(PyExc_ValueError, "no such quantity");
    ptrdiff_t size = size_of(epochs), refused = 0;
    const int64_t *tai_ns = data_of(epochs, NPY_INT64, size, false, "tai_ns");
    double *out = tai_ns ? data_of(results, NPY_DOUBLE, size * width_of(quantity), true, "out") : NULL;
    if (!out) return NULL;
    polhode_core_route route = {source, target, harmonics};
    polhode_core_status status;
    WITHOUT_GIL_IF_LONG(size,
                        status = polhode_core_evaluate(HANDLE(self), route, quantity, size, tai_ns, out, &refused));
    return verdict(status, refused);
}

static PyObject *fill_eop(PyObject *self, PyObject *args) {
    PyObject *epochs, *results, *codes;
    int harmonics;
    Py_ssize_t start;
    if (!PyArg_ParseTuple(args, "pOOnO", &harmonics, &epochs, &results, &start, &codes)) return NULL;
    ptrdiff_t size = size_of(epochs), stride = size_of(results) / POLHODE_CORE_EOP_COLUMNS, refused = 0;
    if (start < 0 || start > stride - size) return PyErr_Format(PyExc_ValueError, "no such rows");
    const int64_t *tai_ns = data_of(epochs, NPY_INT64, size, false, "tai_ns");
    double *columns = tai_ns ? data_of(results, NPY_DOUBLE, POLHODE_CORE_EOP_COLUMNS * stride, true, "columns") : NULL;
    uint8_t *statuses = columns ? data_of(codes, NPY_UINT8, size, true, "status") : NULL;
    if (!statuses) return NULL;
    polhode_core_status status;
    WITHOUT_GIL_IF_LONG(size, status = polhode_core_eop(HANDLE(self), harmonics, size, tai_ns, columns + start, stride,
                                                        statuses, &refused));
    return verdict(status, refused);
}

static PyObject *orbit(PyObject *self, PyObject *epochs) {
    npy_intp shape[] = {ORBIT_CHANNELS, size_of(epochs)};
    const int64_t *tai_ns = data_of(epochs, NPY_INT64, shape[1], false, "tai_ns");
    PyObject *states = tai_ns ? new_doubles(2, shape) : NULL;
    if (!states) return NULL;
    double *out = PyArray_DATA((PyArrayObject *)states);
    polhode_core_status status;
    WITHOUT_GIL_IF_LONG(shape[1], status = polhode_core_orbit(HANDLE(self), shape[1], tai_ns, out));
    if (step_of(status) < 0) Py_CLEAR(states);
    return states;
}

static PyObject *address(PyObject *self, PyObject *Py_UNUSED(none)) { return PyLong_FromVoidPtr(HANDLE(self)); }

static PyMethodDef methods[] = {
    {"to_tai", to_tai, METH_VARARGS, NULL},     {"from_tai", from_tai, METH_VARARGS, NULL},
    {"evaluate", evaluate, METH_VARARGS, NULL}, {"fill_eop", fill_eop, METH_VARARGS, NULL},
    {"orbit", orbit, METH_O, NULL},             {"address", address, METH_NOARGS, NULL},
    FAST("converted", time_converted), FAST("plus", time_plus), FAST("minus", time_minus), FAST("order", time_order),
    FAST("text", time_text), FAST("quantity", call_quantity), FAST("sidereal_time", call_sidereal_time),
    FAST("transform", call_transform), FAST("partials", call_partials), FAST("eop", call_eop),
    FAST("point", call_point), {0}};
static PyMemberDef members[] = {{"quiet_utc_ns", T_LONGLONG, offsetof(Core, quiet_utc_ns), 0, NULL},
                                {"quiet_harmonics_ns", T_LONGLONG, offsetof(Core, quiet_harmonics_ns), 0, NULL},
                                {0}};
static PyType_Slot slots[] = {
    {Py_tp_new, core_new}, {Py_tp_dealloc, core_dealloc}, {Py_tp_methods, methods}, {Py_tp_members, members}, {0}};
PyType_Spec core_spec = {MODULE_NAME ".Core", sizeof(Core), 0, Py_TPFLAGS_DEFAULT, slots};
