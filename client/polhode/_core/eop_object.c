/* Earth orientation parameters: the columns of many epochs, and the whole record of one. */
#include "objects.h"

PyObject *fill_eop(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *rotation_arrays, *offsets_arrays, *epochs, *harmonics, *columns, *status;
    Spline rotation, offsets;
    EopJob job = {.rotation = &rotation, .offsets = &offsets};
    Py_ssize_t start;
    if (!PyArg_ParseTuple(args, "OOdOOOnO", &rotation_arrays, &offsets_arrays, &job.absent_offsets, &epochs, &harmonics,
                          &columns, &start, &status) ||
        !read_spline(rotation_arrays, 3, &rotation) || !read_spline(offsets_arrays, 2, &offsets))
        return NULL;
    npy_intp count = size_of(epochs);
    job.stride = size_of(columns) / EOP_COLUMNS;
    if (!rotation.rows || start < 0 || start > job.stride - count)
        return PyErr_Format(PyExc_ValueError, "no such rows");
    if (!(job.tai_ns = data_of(epochs, NPY_INT64, count, false, "tai_ns")) ||
        !(job.columns = data_of(columns, NPY_DOUBLE, EOP_COLUMNS * job.stride, true, "columns")) ||
        !(job.status = data_of(status, NPY_UINT8, count, true, "status")))
        return NULL;
    if (harmonics != Py_None) {
        if (!(job.harmonics_rad = data_of(harmonics, NPY_DOUBLE, 6 * count, false, "harmonics"))) return NULL;
        job.harmonics_rad_s = job.harmonics_rad + 3 * count;
    }
    job.columns += start;
    bool done;
    Py_BEGIN_ALLOW_THREADS
    done = evaluate_eop(&job, count);
    Py_END_ALLOW_THREADS
    return PyBool_FromLong(done);
}

/* The classes Eop and Parameters, the names of Eop's fields in their order, and the words for a status. */
static PyObject *eop_class, *sigma_class, *field_names, *status_names;
enum { SIGMA_FIELD = SIGMAS, STATUS_FIELD, TIME_FIELD, FIELDS };

PyObject *register_eop(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *eop, *sigma, *fields, *words;
    if (!PyArg_ParseTuple(args, "O!O!O!O!", &PyType_Type, &eop, &PyType_Type, &sigma, &PyTuple_Type, &fields,
                          &PyTuple_Type, &words))
        return NULL;
    if (PyTuple_Size(fields) != FIELDS) return PyErr_Format(PyExc_ValueError, "Eop's fields are not those expected");
    eop_class = Py_NewRef(eop);
    sigma_class = Py_NewRef(sigma);
    field_names = Py_NewRef(fields);
    status_names = Py_NewRef(words);
    Py_RETURN_NONE;
}

/* As a frozen dataclass sets its own fields. */
static bool set_field(PyObject *record, int field, PyObject *value) {
    return value && !PyObject_GenericSetAttr(record, PyTuple_GetItem(field_names, field), value);
}

static PyObject *new_record(PyObject *type, const double *numbers, int count) {
    PyObject *no_arguments = PyTuple_New(0);
    PyObject *record =
        ((newfunc)PyType_GetSlot((PyTypeObject *)type, Py_tp_new))((PyTypeObject *)type, no_arguments, NULL);
    Py_XDECREF(no_arguments);
    for (int field = 0; record && field < count; field++) {
        PyObject *number = PyFloat_FromDouble(numbers[field]);
        if (!set_field(record, field, number)) Py_CLEAR(record);
        Py_XDECREF(number);
    }
    return record;
}

PyObject *new_eop(EopJob job, double tai_utc_s, PyObject *time) {
    double columns[EOP_COLUMNS];
    uint8_t status;
    columns[TAI_UTC_S] = tai_utc_s;
    job.columns = columns, job.stride = 1, job.status = &status;
    if (!eop_class || !evaluate_eop(&job, 1)) Py_RETURN_NONE;
    PyObject *sigma = new_record(sigma_class, columns + SIGMAS, EOP_COLUMNS - SIGMAS);
    PyObject *eop = sigma ? new_record(eop_class, columns, SIGMAS) : NULL;
    if (eop &&
        !(set_field(eop, SIGMA_FIELD, sigma) && set_field(eop, STATUS_FIELD, PyTuple_GetItem(status_names, status)) &&
          set_field(eop, TIME_FIELD, time)))
        Py_CLEAR(eop);
    Py_XDECREF(sigma);
    return eop;
}
