/* The Python face of the kernel. Every size is checked here, so evaluation can trust its table. */
#define PY_SSIZE_T_CLEAN
#define NPY_NO_DEPRECATED_API NPY_1_22_API_VERSION
#include <Python.h>
#include <math.h>
#include <numpy/arrayobject.h>
#include <numpy/ufuncobject.h>

#include "evaluate.h"

static const int64_t LIMIT_NS = INT64_C(8000000000000000000), LONGEST_CELL_NS = INT64_C(86410000000000);

/* The data of a plain array of `size` items, or NULL with an exception set. */
static void *data_of(PyObject *object, int type, npy_intp size, bool writable, const char *name) {
    PyArrayObject *array = (PyArrayObject *)object;
    if (PyArray_Check(object) && PyArray_EquivTypenums(PyArray_TYPE(array), type) && PyArray_ISCARRAY_RO(array) &&
        PyArray_SIZE(array) == size && (!writable || PyArray_ISWRITEABLE(array)))
        return PyArray_DATA(array);
    PyErr_Format(PyExc_ValueError, "%s has the wrong type, size or layout", name);
    return NULL;
}

static npy_intp size_of(PyObject *object) { return PyArray_Check(object) ? PyArray_SIZE((PyArrayObject *)object) : 0; }

static void release(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(self);
    Py_DECREF((PyObject *)type);
}

/* ---- Cells ---- */

typedef struct {
    PyObject_HEAD
    Table table;
    PyObject *arrays; /* keeps the coefficients alive */
} Cells;

static PyTypeObject *cells_type;

static void cells_dealloc(PyObject *object) {
    Cells *self = (Cells *)object;
    PyMem_Free((void *)self->table.edges_ns);
    PyMem_Free((void *)self->table.buckets);
    PyMem_Free((void *)self->table.ready);
    Py_XDECREF(self->arrays);
    release(object);
}

/* Takes its own copy of the edges, so that they stay as checked. */
static bool index_cells(Table *table, const int64_t *given_ns) {
    ptrdiff_t count = table->count;
    int64_t *edges = PyMem_Calloc(count + 1, sizeof *edges);
    if (!(table->edges_ns = edges)) return PyErr_NoMemory();
    for (ptrdiff_t i = 0; i <= count; i++) {
        edges[i] = given_ns[i];
        if (edges[i] < -LIMIT_NS || edges[i] > LIMIT_NS ||
            (i && (edges[i] <= edges[i - 1] || edges[i] > edges[i - 1] + LONGEST_CELL_NS)))
            return PyErr_Format(PyExc_ValueError, "cell edges must increase by at most a day");
    }
    size_t bucket_count = (((uint64_t)edges[count] - (uint64_t)edges[0]) >> BUCKET_BITS) + 2;
    int32_t *buckets = PyMem_Calloc(bucket_count, sizeof *buckets), cell = 0;
    table->ready = PyMem_Calloc(count, 1);
    if (!(table->buckets = buckets) || !table->ready) return PyErr_NoMemory();
    for (uint64_t bucket = 0; bucket < bucket_count; bucket++) {
        while (cell + 1 < count && (uint64_t)edges[cell + 1] - (uint64_t)edges[0] <= bucket << BUCKET_BITS) cell++;
        buckets[bucket] = cell;
    }
    return true;
}

static PyObject *cells_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    PyObject *edges, *slow, *waves;
    int spins, polar;
    if (!PyArg_ParseTuple(args, "OOOpp", &edges, &slow, &waves, &spins, &polar)) return NULL;
    npy_intp count = size_of(edges) - 1;
    if (count < 1 || count > INT32_MAX / 1024) return PyErr_Format(PyExc_ValueError, "too few or too many cells");
    Table table = {.count = count, .spins = spins, .polar = polar};
    const int64_t *edges_ns = data_of(edges, NPY_INT64, count + 1, false, "edges");
    if (!edges_ns || !(table.slow = data_of(slow, NPY_DOUBLE, count * SLOW_TERMS * SLOW_CHANNELS, false, "slow")))
        return NULL;
    if (waves != Py_None && !(table.waves = data_of(waves, NPY_FLOAT, count * WAVE_TERMS * WAVE_CHANNELS, false, "waves")))
        return NULL;
    Cells *self = (Cells *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->table = table;
    self->arrays = Py_NewRef(args);
    if (!index_cells(&self->table, edges_ns)) Py_CLEAR(self);
    return (PyObject *)self;
}

static PyObject *cells_mark_ready(PyObject *self, PyObject *args) {
    Table *table = &((Cells *)self)->table;
    Py_ssize_t start, stop;
    if (!PyArg_ParseTuple(args, "nn", &start, &stop)) return NULL;
    if (start < 0 || stop > table->count) return PyErr_Format(PyExc_ValueError, "no such cells");
    for (Py_ssize_t cell = start; cell < stop; cell++) raise_flag(table->ready + cell);
    Py_RETURN_NONE;
}

static PyObject *cells_evaluate(PyObject *self, PyObject *args) {
    PyObject *epochs, *results;
    int quantity, inverse;
    if (!PyArg_ParseTuple(args, "ipOO", &quantity, &inverse, &epochs, &results)) return NULL;
    if (quantity < 0 || quantity >= QUANTITIES) return PyErr_Format(PyExc_ValueError, "no such quantity");
    npy_intp count = size_of(epochs);
    const int64_t *tai_ns = data_of(epochs, NPY_INT64, count, false, "tai_ns");
    double *out = tai_ns ? data_of(results, NPY_DOUBLE, count * width_of(quantity), true, "out") : NULL;
    if (!out) return NULL;
    bool done;
    Py_BEGIN_ALLOW_THREADS
    done = evaluate_many(&((Cells *)self)->table, quantity, inverse, tai_ns, count, out);
    Py_END_ALLOW_THREADS
    return PyBool_FromLong(done);
}

/* ---- Single: one matrix for each call, with as little as possible in between ---- */

typedef struct {
    PyObject_HEAD
    Cells *cells;
    int quantity, inverse;
    long long origin_ns, start_ns, stop_ns;
} Single;

static void single_dealloc(PyObject *self) {
    Py_XDECREF((PyObject *)((Single *)self)->cells);
    release(self);
}

static int single_init(PyObject *object, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    Single *self = (Single *)object;
    PyObject *cells, *former = (PyObject *)self->cells;
    int quantity, inverse;
    long long origin_ns, start_ns = 0, stop_ns = 0;
    if (!PyArg_ParseTuple(args, "O!ipL|LL", cells_type, &cells, &quantity, &inverse, &origin_ns, &start_ns, &stop_ns))
        return -1;
    if (quantity < MATRIX || quantity > MATRIX_ACCELERATION) {
        PyErr_SetString(PyExc_ValueError, "no such quantity");
        return -1;
    }
    self->cells = (Cells *)Py_NewRef(cells);
    self->quantity = quantity;
    self->inverse = inverse;
    self->origin_ns = origin_ns;
    self->start_ns = start_ns;
    self->stop_ns = stop_ns;
    Py_XDECREF(former);
    return 0;
}

/* A new (3, 3) array, or None if the epoch has no ready cell. */
static PyObject *matrix_at(Single *self, int64_t since_ns) {
    int64_t tai_ns;
    if (!self->cells || !add_checked(self->origin_ns, since_ns, &tai_ns)) Py_RETURN_NONE;
    PyObject *matrix = PyArray_SimpleNew(2, ((npy_intp[]){3, 3}), NPY_DOUBLE);
    if (!matrix || evaluate_one(&self->cells->table, self->quantity, self->inverse, tai_ns, PyArray_DATA((PyArrayObject *)matrix)))
        return matrix;
    Py_DECREF(matrix);
    Py_RETURN_NONE;
}

static PyObject *single_at(PyObject *object, PyObject *count) {
    Single *self = (Single *)object;
    int overflow = !PyLong_CheckExact(count);
    long long since_ns = overflow ? 0 : PyLong_AsLongLongAndOverflow(count, &overflow);
    if (overflow || since_ns < self->start_ns || since_ns >= self->stop_ns) Py_RETURN_NONE;
    return matrix_at(self, since_ns);
}

/* A float or an int, else NaN. */
static double plain_number(PyObject *object) {
    if (PyFloat_Check(object)) return PyFloat_AsDouble(object);
    int overflow = !PyLong_CheckExact(object);
    long long whole = overflow ? 0 : PyLong_AsLongLongAndOverflow(object, &overflow);
    return overflow ? NAN : (double)whole;
}

static PyObject *single_call(PyObject *object, PyObject *args, PyObject *keywords) {
    Single *self = (Single *)object;
    PyObject *first = !keywords && PyTuple_Size(args) == 1 ? PyTuple_GetItem(args, 0) : NULL;
    double seconds = first ? plain_number(first) : NAN;
    if (fabs(seconds) < 8e9) {
        int64_t whole = (int64_t)seconds, since_ns = whole * 1000000000 + llrint((seconds - (double)whole) * 1e9);
        PyObject *matrix = matrix_at(self, since_ns);
        if (matrix != Py_None) return matrix;
        Py_DECREF(matrix);
    }
    PyObject *general = PyObject_GetAttrString(object, "_general");
    PyObject *result = general ? PyObject_Call(general, args, keywords) : NULL;
    Py_XDECREF(general);
    return result;
}

/* ---- Rotating vectors, as generalised ufuncs so that numpy does the broadcasting ---- */

#define ITEM(base, offset) (*(double *)((base) + (offset)))

static inline void product(char *matrix, const npy_intp *steps, char *vector, npy_intp step, double result[3]) {
    double x = ITEM(vector, 0), y = ITEM(vector, step), z = ITEM(vector, 2 * step);
    for (int row = 0; row < 3; row++, matrix += steps[0])
        result[row] = ITEM(matrix, 0) * x + ITEM(matrix, steps[1]) * y + ITEM(matrix, 2 * steps[1]) * z;
}

static void rotate_loop(char **args, const npy_intp *size, const npy_intp *steps, void *Py_UNUSED(data)) {
    for (npy_intp n = 0; n < size[0]; n++) {
        double r[3];
        product(args[0] + n * steps[0], steps + 3, args[1] + n * steps[1], steps[5], r);
        for (int k = 0; k < 3; k++) ITEM(args[2], n * steps[2] + k * steps[6]) = r[k];
    }
}

static void carry_loop(char **args, const npy_intp *size, const npy_intp *steps, void *Py_UNUSED(data)) {
    for (npy_intp n = 0; n < size[0]; n++) {
        char *motion = args[0] + n * steps[0];
        double r[3], v[3], omega[3];
        product(motion, steps + 5, args[1] + n * steps[1], steps[7], r);
        product(motion, steps + 5, args[2] + n * steps[2], steps[8], v);
        for (int k = 0; k < 3; k++) omega[k] = ITEM(motion, 3 * steps[5] + k * steps[6]);
        for (int k = 0; k < 3; k++) {
            int next = (k + 1) % 3, last = (k + 2) % 3;
            ITEM(args[3], n * steps[3] + k * steps[9]) = r[k];
            ITEM(args[4], n * steps[4] + k * steps[10]) = v[k] + (omega[next] * r[last] - omega[last] * r[next]);
        }
    }
}

/* ---- The module ---- */

static PyObject *select_instructions_by_name(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *limit = NULL;
    return PyArg_ParseTuple(args, "|z", &limit) ? PyUnicode_FromString(select_instructions(limit)) : NULL;
}

static PyMethodDef cells_methods[] = {
    {"mark_ready", cells_mark_ready, METH_VARARGS, NULL}, {"evaluate", cells_evaluate, METH_VARARGS, NULL}, {0}};
static PyType_Slot cells_slots[] = {
    {Py_tp_new, cells_new}, {Py_tp_dealloc, cells_dealloc}, {Py_tp_methods, cells_methods}, {0}};
static PyType_Spec cells_spec = {"polhode._kernel.compiled.Cells", sizeof(Cells), 0, Py_TPFLAGS_DEFAULT, cells_slots};

static PyMethodDef single_methods[] = {{"_at", single_at, METH_O, NULL}, {0}};
static PyType_Slot single_slots[] = {
    {Py_tp_new, PyType_GenericNew}, {Py_tp_init, single_init},       {Py_tp_dealloc, single_dealloc},
    {Py_tp_call, single_call},      {Py_tp_methods, single_methods}, {0}};
static PyType_Spec single_spec = {
    "polhode._kernel.compiled.Single", sizeof(Single), 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, single_slots};

static PyMethodDef functions[] = {{"select_instructions", select_instructions_by_name, METH_VARARGS, NULL}, {0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "compiled", .m_size = -1, .m_methods = functions};

static bool add(PyObject *module, const char *name, PyObject *object) {
    bool added = PyModule_AddObjectRef(module, name, object) == 0;
    Py_XDECREF(object);
    return added;
}

static PyObject *vector_ufunc(PyUFuncGenericFunction *loop, int inputs, int outputs, const char *name, const char *signature) {
    static char doubles[] = {NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE};
    static void *no_data[] = {NULL};
    return PyUFunc_FromFuncAndDataAndSignature(loop, no_data, doubles, 1, inputs, outputs, PyUFunc_None, name, NULL, 0, signature);
}

PyMODINIT_FUNC PyInit_compiled(void) {
    static PyUFuncGenericFunction loops[] = {rotate_loop, carry_loop};
    import_array();
    import_umath();
    select_instructions(NULL);
    PyObject *module = PyModule_Create(&definition);
    if (module && (cells_type = (PyTypeObject *)PyType_FromSpec(&cells_spec)) &&
        add(module, "Cells", Py_NewRef((PyObject *)cells_type)) && add(module, "Single", PyType_FromSpec(&single_spec)) &&
        add(module, "rotate", vector_ufunc(loops, 2, 1, "rotate", "(3,3),(3)->(3)")) &&
        add(module, "carry", vector_ufunc(loops + 1, 3, 2, "carry", "(4,3),(3),(3)->(3),(3)")))
        return module;
    Py_XDECREF(module);
    return NULL;
}
