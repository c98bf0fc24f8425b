/* The base of a rotator: from seconds to a matrix, with as little as possible in between. */
#include "objects.h"

#include <math.h>

static const double LONGEST_S = 8e9; /* as in rotator.py: further out, a count of nanoseconds overflows */

typedef struct {
    PyObject_HEAD
    Rotation rotation; /* owns its cells */
    Quantity quantity;
    int64_t origin_ns;
} Stepper;

static void stepper_dealloc(PyObject *self) {
    Py_XDECREF(((Stepper *)self)->rotation.cells);
    free_object(self);
}

static int stepper_init(PyObject *object, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    Stepper *self = (Stepper *)object;
    PyObject *cells;
    int derivative, inverse;
    long long origin_ns;
    if (!PyArg_ParseTuple(args, "O!piL", cells_type, &cells, &inverse, &derivative, &origin_ns)) return -1;
    if (derivative < 0 || derivative > 2 || self->rotation.cells) {
        PyErr_SetString(PyExc_ValueError, "a rotator is set up once, for a derivative from 0 to 2");
        return -1;
    }
    self->rotation = (Rotation){Py_NewRef(cells), inverse};
    self->quantity = (Quantity)(MATRIX + derivative);
    self->origin_ns = origin_ns;
    return 0;
}

static PyObject *stepper_call(PyObject *object, PyObject *args, PyObject *keywords) {
    Stepper *self = (Stepper *)object;
    double seconds;
    if (self->rotation.cells && !keywords && PyTuple_Size(args) == 1 &&
        read_number(PyTuple_GetItem(args, 0), &seconds) && fabs(seconds) < LONGEST_S) {
        int64_t whole = (int64_t)seconds, since_ns = whole * SECOND_NS + llrint((seconds - (double)whole) * 1e9),
                tai_ns;
        if (add_checked(self->origin_ns, since_ns, &tai_ns) && tai_ns != NOT_A_TIME) {
            PyObject *matrix = quantity_at(self->rotation, self->quantity, tai_ns);
            if (matrix != Py_None) return matrix;
            Py_DECREF(matrix);
        }
    }
    PyObject *general = PyObject_GetAttrString(object, "_general");
    PyObject *result = general ? PyObject_Call(general, args, keywords) : NULL;
    Py_XDECREF(general);
    return result;
}

static PyType_Slot stepper_slots[] = {{Py_tp_new, PyType_GenericNew},
                                      {Py_tp_init, stepper_init},
                                      {Py_tp_dealloc, stepper_dealloc},
                                      {Py_tp_call, stepper_call},
                                      {0}};
PyType_Spec stepper_spec = {KERNEL_MODULE ".Stepper", sizeof(Stepper), 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE,
                            stepper_slots};
