/* The base of a rotator: from seconds to a matrix, with as little as possible in between. */
#include "binding.h"

#include <math.h>

static const double LONGEST_S = 8e9; /* as in rotator.py: further out, a count of nanoseconds overflows */

typedef struct {
    PyObject_HEAD
    Core *owner; /* NULL where the reference does the work */
    polhode_core_route route;
    polhode_core_quantity quantity;
    int64_t origin_ns;
} Stepper;

static void stepper_dealloc(PyObject *self) {
    Py_XDECREF((PyObject *)((Stepper *)self)->owner);
    free_object(self);
}

static int stepper_init(PyObject *object, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    Stepper *self = (Stepper *)object;
    PyObject *core;
    int source, target, harmonics, derivative;
    long long origin_ns;
    if (!PyArg_ParseTuple(args, "OiipiL", &core, &source, &target, &harmonics, &derivative, &origin_ns)) return -1;
    if (derivative < 0 || derivative > 2 || self->owner) {
        PyErr_SetString(PyExc_ValueError, "a rotator is set up once, for a derivative from 0 to 2");
        return -1;
    }
    self->route = (polhode_core_route){source, target, harmonics};
    self->quantity = (polhode_core_quantity)(POLHODE_CORE_MATRIX + derivative);
    self->origin_ns = origin_ns;
    if (Py_TYPE(core) == core_type) self->owner = (Core *)Py_NewRef(core);
    return 0;
}

/* False for anything but one plain number of seconds that is due no warning. */
static bool read_epoch(const Stepper *self, PyObject *args, int64_t *tai_ns) {
    double seconds;
    if (Py_SIZE(args) != 1 || !read_number(PyTuple_GetItem(args, 0), &seconds) || !(fabs(seconds) < LONGEST_S))
        return false;
    int64_t whole = (int64_t)seconds, since_ns = whole * SECOND_NS + llrint((seconds - (double)whole) * 1e9);
    return add_checked(self->origin_ns, since_ns, tai_ns) && *tai_ns != NOT_A_TIME &&
           (!self->route.harmonics || *tai_ns < self->owner->quiet_harmonics_ns);
}

static PyObject *stepper_call(PyObject *object, PyObject *args, PyObject *keywords) {
    Stepper *self = (Stepper *)object;
    int64_t tai_ns;
    if (self->owner && !keywords && read_epoch(self, args, &tai_ns)) {
        PyObject *matrix = new_doubles(2, (npy_intp[]){3, 3});
        if (!matrix || !polhode_core_evaluate(self->owner->core, self->route, self->quantity, 1, &tai_ns,
                                              PyArray_DATA((PyArrayObject *)matrix), NULL))
            return matrix;
        Py_DECREF(matrix);
    }
    PyObject *general = PyObject_GetAttrString(object, "_general");
    PyObject *result = general ? PyObject_Call(general, args, keywords) : NULL;
    Py_XDECREF(general);
    return result;
}

static PyType_Slot slots[] = {{Py_tp_new, PyType_GenericNew},
                              {Py_tp_init, stepper_init},
                              {Py_tp_dealloc, stepper_dealloc},
                              {Py_tp_call, stepper_call},
                              {0}};
PyType_Spec stepper_spec = {MODULE_NAME ".Stepper", sizeof(Stepper), 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE,
                            slots};
