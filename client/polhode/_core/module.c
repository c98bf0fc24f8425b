/* The Python face of the kernel. twin/ offers the same names, and says what they mean. */
#define IMPORTS_NUMPY
#include "objects.h"

#include <numpy/ufuncobject.h>

#include "../../core/build.h"
#include "../../core/instructions.h"
#include "../../core/states.h"

PyTypeObject *grid_type, *cells_type, *gate_type;
const TimeApi *time_api;

/* ---- Helpers of the objects ---- */

void *data_of(PyObject *object, int type, npy_intp size, bool writable, const char *name) {
    PyArrayObject *array = (PyArrayObject *)object;
    if (PyArray_Check(object) && PyArray_EquivTypenums(PyArray_TYPE(array), type) && PyArray_ISCARRAY_RO(array) &&
        PyArray_SIZE(array) == size && (!writable || PyArray_ISWRITEABLE(array)))
        return PyArray_DATA(array);
    return PyErr_Format(PyExc_ValueError, "%s has the wrong type, size or layout", name);
}

npy_intp size_of(PyObject *object) { return PyArray_Check(object) ? PyArray_SIZE((PyArrayObject *)object) : 0; }

void free_object(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(self);
    Py_DECREF((PyObject *)type);
}

/* ---- Carrying vectors, as generalised ufuncs so that numpy does the broadcasting ---- */

#define ITEM(base, offset) (*(double *)((base) + (offset)))

/* The operands are the motion, `count` vectors and `count` results. */
INLINE void carry_all(char **args, npy_intp size, const npy_intp *steps, int count) {
    const npy_intp *motion_steps = steps + 1 + 2 * count, *vector_steps = motion_steps + 2;
    for (npy_intp n = 0; n < size; n++) {
        double motion[15], given[3][3], moved[3][3];
        UNROLLED for (int k = 0; k < 6 + 3 * count; k++)
            motion[k] = ITEM(args[0], n * steps[0] + k / 3 * motion_steps[0] + k % 3 * motion_steps[1]);
        UNROLLED for (int each = 0; each < count; each++) UNROLLED for (int k = 0; k < 3; k++)
            given[each][k] = ITEM(args[1 + each], n * steps[1 + each] + k * vector_steps[each]);
        carry(motion, count, given, moved);
        UNROLLED for (int each = count; each < 2 * count; each++) UNROLLED for (int k = 0; k < 3; k++)
            ITEM(args[1 + each], n * steps[1 + each] + k * vector_steps[each]) = moved[each - count][k];
    }
}

#define CARRY_LOOP(name, count) \
    static void name(char **args, const npy_intp *size, const npy_intp *steps, void *Py_UNUSED(data)) { \
        carry_all(args, size[0], steps, count); \
    }
CARRY_LOOP(carry_position, 1)
CARRY_LOOP(carry_velocity, 2)
CARRY_LOOP(carry_acceleration, 3)

static PyObject *new_carriers(void) {
    static PyUFuncGenericFunction loops[] = {carry_position, carry_velocity, carry_acceleration};
    static const char *const signatures[] = {"(3,3),(3)->(3)", "(4,3),(3),(3)->(3),(3)",
                                             "(5,3),(3),(3),(3)->(3),(3),(3)"};
    static char doubles[] = {NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE};
    static void *no_data[] = {NULL};
    PyObject *carriers = PyTuple_New(3);
    for (int n = 0; carriers && n < 3; n++) {
        PyObject *ufunc = PyUFunc_FromFuncAndDataAndSignature(loops + n, no_data, doubles, 1, n + 2, n + 1,
                                                              PyUFunc_None, "carry", NULL, 0, signatures[n]);
        if (!ufunc || PyTuple_SetItem(carriers, n, ufunc)) Py_CLEAR(carriers);
    }
    return carriers;
}

/* ---- Splines ---- */

static PyObject *curvatures(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *epochs, *table;
    if (!PyArg_ParseTuple(args, "OO", &epochs, &table)) return NULL;
    npy_intp rows = size_of(epochs), shape[] = {rows, size_of(table) == 2 * rows ? 2 : 3};
    const int64_t *tai_ns = data_of(epochs, NPY_INT64, rows, false, "epochs");
    const double *values = tai_ns ? data_of(table, NPY_DOUBLE, rows * shape[1], false, "values") : NULL;
    if (!values) return NULL;
    double *scratch = PyMem_Malloc((size_t)rows * sizeof *scratch);
    PyObject *result = scratch ? PyArray_SimpleNew(2, shape, NPY_DOUBLE) : PyErr_NoMemory();
    if (result) find_curvatures(tai_ns, values, rows, (int)shape[1], scratch, PyArray_DATA((PyArrayObject *)result));
    PyMem_Free(scratch);
    return result;
}

/* ---- The module ---- */

static PyObject *select_instructions_by_name(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *limit = NULL;
    return PyArg_ParseTuple(args, "|z", &limit) ? PyUnicode_FromString(select_instructions(limit)) : NULL;
}

static PyMethodDef functions[] = {{"select_instructions", select_instructions_by_name, METH_VARARGS, NULL},
                                  {"curvatures", curvatures, METH_VARARGS, NULL},
                                  {"fill_eop", fill_eop, METH_VARARGS, NULL},
                                  {"register_eop", register_eop, METH_VARARGS, NULL},
                                  {0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "compiled", .m_size = -1, .m_methods = functions};

static bool add(PyObject *module, const char *name, PyObject *object) {
    bool added = PyModule_AddObjectRef(module, name, object) == 0;
    Py_XDECREF(object);
    return added;
}

static bool add_type(PyObject *module, const char *name, PyType_Spec *spec, PyTypeObject **kept) {
    return add(module, name, Py_XNewRef((PyObject *)(*kept = (PyTypeObject *)PyType_FromSpec(spec))));
}

PyMODINIT_FUNC PyInit_compiled(void) {
    import_array();
    import_umath();
    select_instructions(NULL);
    prepare_building();
    PyObject *module = PyModule_Create(&definition);
    if (module && (time_api = add_times(module)) && add_type(module, "Grid", &grid_spec, &grid_type) &&
        add_type(module, "Cells", &cells_spec, &cells_type) && add_type(module, "Gate", &gate_spec, &gate_type) &&
        add(module, "Stepper", PyType_FromSpec(&stepper_spec)) && add(module, "CARRIERS", new_carriers()) &&
        add_pointing(module))
        return module;
    Py_XDECREF(module);
    return NULL;
}
