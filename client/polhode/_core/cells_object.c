/* Grid and Cells. A cell is built and stored only while the GIL is held, and published only once it is whole. So
 * there is no lock, and a forked child finds each cell either whole or absent. */
#include "objects.h"

#include <string.h>

#include "../../core/build.h"
#include "../../core/evaluate.h"

#define EARLIEST_NS (-94970 * DAY_NS) /* a week more than a Time can hold */
#define LATEST_NS (105927 * DAY_NS)
#define LONGEST_CELL_NS (DAY_NS + 10 * SECOND_NS)
enum { MOST_CELLS = INT32_MAX / 1024, FIRST_SHELF = 64, BUILT_AT_ONCE = 256, WORTH_RELEASING_THE_GIL = 512 };

/* ---- Grid ---- */

typedef struct {
    PyObject_HEAD
    Grid grid;
} GridObject;

static void grid_dealloc(PyObject *self) {
    PyMem_Free((void *)((GridObject *)self)->grid.edges_ns);
    PyMem_Free((void *)((GridObject *)self)->grid.buckets);
    free_object(self);
}

/* Takes its own copy of the edges, so that they stay as checked. */
static bool index_cells(Grid *grid, const int64_t *given_ns) {
    int64_t *edges = PyMem_Malloc((size_t)(grid->count + 1) * sizeof *edges);
    if (!(grid->edges_ns = edges)) return PyErr_NoMemory();
    for (ptrdiff_t i = 0; i <= grid->count; i++) {
        edges[i] = given_ns[i];
        if (edges[i] < EARLIEST_NS || edges[i] > LATEST_NS ||
            (i && (edges[i] <= edges[i - 1] || edges[i] > edges[i - 1] + LONGEST_CELL_NS)))
            return PyErr_Format(PyExc_ValueError, "cell edges must increase by at most a day");
    }
    int32_t *buckets = PyMem_Malloc(count_buckets(grid) * sizeof *buckets);
    if (!(grid->buckets = buckets)) return PyErr_NoMemory();
    fill_buckets(grid, buckets);
    return true;
}

static PyObject *grid_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    PyObject *edges;
    if (!PyArg_ParseTuple(args, "O", &edges)) return NULL;
    npy_intp count = size_of(edges) - 1;
    if (count < 1 || count > MOST_CELLS) return PyErr_Format(PyExc_ValueError, "too few or too many cells");
    const int64_t *edges_ns = data_of(edges, NPY_INT64, count + 1, false, "edges");
    GridObject *self = edges_ns ? (GridObject *)PyType_GenericAlloc(type, 0) : NULL;
    if (!self) return NULL;
    self->grid.count = count;
    if (!index_cells(&self->grid, edges_ns)) Py_CLEAR(self);
    return (PyObject *)self;
}

static PyType_Slot grid_slots[] = {{Py_tp_new, grid_new}, {Py_tp_dealloc, grid_dealloc}, {0}};
PyType_Spec grid_spec = {KERNEL_MODULE ".Grid", sizeof(GridObject), 0, Py_TPFLAGS_DEFAULT, grid_slots};

/* ---- What a table is made from ---- */

bool read_spline(PyObject *arrays, int columns, Spline *out) {
    PyObject *epochs, *values, *curvatures, *sigmas, *status;
    *out = (Spline){.columns = columns};
    if (arrays == Py_None) return true;
    if (!PyTuple_Check(arrays)) return PyErr_Format(PyExc_ValueError, "a table must be a tuple of arrays");
    if (!PyArg_ParseTuple(arrays, "OOOOO", &epochs, &values, &curvatures, &sigmas, &status)) return false;
    npy_intp rows = out->rows = size_of(epochs);
    if (rows < 2) return PyErr_Format(PyExc_ValueError, "a table needs two rows");
    return (out->tai_ns = data_of(epochs, NPY_INT64, rows, false, "epochs")) &&
           (out->values = data_of(values, NPY_DOUBLE, rows * columns, false, "values")) &&
           (out->curvatures = data_of(curvatures, NPY_DOUBLE, rows * columns, false, "curvatures")) &&
           (out->sigmas = data_of(sigmas, NPY_DOUBLE, rows * columns, false, "sigmas")) &&
           (out->status = data_of(status, NPY_UINT8, rows, false, "status"));
}

static bool read_waves(PyObject *terms, WaveTerms *out) {
    PyObject *phases, *weights, *stops;
    if (terms == Py_None) return true;
    if (!PyTuple_Check(terms)) return PyErr_Format(PyExc_ValueError, "the terms of H(t) must be a tuple");
    if (!PyArg_ParseTuple(terms, "OOOd", &phases, &weights, &stops, &out->reference_tt_s)) return false;
    npy_intp count = out->count = size_of(phases) / 3;
    out->powers = size_of(weights) > 12 * count ? 2 : 1;
    const int64_t *band_stops = data_of(stops, NPY_INT64, BANDS + 1, false, "band stops");
    if (!band_stops) return false;
    for (int band = 0; band <= BANDS; band++) {
        int64_t stop = band_stops[band];
        if (stop < (band ? out->band_stops[band - 1] : 0) || stop > count || stop % WAVE_LANES)
            return PyErr_Format(PyExc_ValueError, "bands must hold whole rows of terms");
        out->band_stops[band] = (ptrdiff_t)stop;
    }
    return (out->phase_turns = data_of(phases, NPY_DOUBLE, 3 * count, false, "phases")) &&
           (out->weights_rad = data_of(weights, NPY_DOUBLE, 12 * out->powers * count, false, "weights"));
}

/* ---- Cells ---- */

static void cells_dealloc(PyObject *self) {
    PyMem_Free((void *)((Cells *)self)->table.cells);
    Py_XDECREF(((Cells *)self)->owners);
    free_object(self);
}

static PyObject *cells_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    PyObject *grid, *rotation, *offsets, *waves;
    int source, target, spins, polar;
    if (!PyArg_ParseTuple(args, "O!(ii)ppOOO", grid_type, &grid, &source, &target, &spins, &polar, &rotation, &offsets,
                          &waves))
        return NULL;
    if (source < 0 || source > OTHER_FRAME || target < 0 || target > OTHER_FRAME)
        return PyErr_Format(PyExc_ValueError, "no such frame");
    Table table = {
        .grid = ((GridObject *)grid)->grid, .source = source, .target = target, .spins = spins, .polar = polar};
    if (!read_spline(rotation, 3, &table.rotation) || !read_spline(offsets, 2, &table.offsets) ||
        !read_waves(waves, &table.waves))
        return NULL;
    Cells *self = (Cells *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->table = table;
    if (!(self->table.cells = PyMem_Calloc((size_t)table.grid.count, sizeof *table.cells))) PyErr_NoMemory();
    else if ((self->owners = PySequence_List(args))) return (PyObject *)self;
    Py_DECREF(self);
    return NULL;
}

static size_t cell_size(const Cells *self) { return self->table.waves.powers ? sizeof(Cell) : offsetof(Cell, waves); }

static bool builds_itself(const Table *table) { return table->source != OTHER_FRAME && table->target != OTHER_FRAME; }

/* Cells lie in the order in which they were wanted, on shelves that grow: a few cost little, and numpy asks for huge
 * pages under many. */
static bool keep_cell(Cells *self, ptrdiff_t number, const Cell *cell) {
    size_t size = cell_size(self);
    if (!self->room) {
        ptrdiff_t room = self->built ? 7 * self->built : FIRST_SHELF, left = self->table.grid.count - self->built;
        if (left > 0 && left < room) room = left;
        npy_intp bytes = (npy_intp)((size_t)room * size + 64);
        PyObject *shelf = PyArray_SimpleNew(1, &bytes, NPY_UINT8);
        bool is_owned = shelf && !PyList_Append(self->owners, shelf);
        Py_XDECREF(shelf);
        if (!is_owned) return false;
        char *start = PyArray_DATA((PyArrayObject *)shelf);
        self->shelf = start + (64 - (uintptr_t)start % 64) % 64;
        self->room = room;
    }
    publish(self->table.cells + number, memcpy(self->shelf, cell, size));
    self->shelf += size;
    self->room--;
    self->built++;
    return true;
}

ptrdiff_t run_cells(Cells *self, Quantity quantity, bool inverse, const int64_t *tai_ns, ptrdiff_t count, double *out) {
    const Table *table = &self->table;
    for (ptrdiff_t done = 0;;) {
        PyThreadState *thread = count - done >= WORTH_RELEASING_THE_GIL ? PyEval_SaveThread() : NULL;
        done += evaluate_built(table, quantity, inverse, tai_ns + done, count - done, out + done * width_of(quantity));
        if (thread) PyEval_RestoreThread(thread);
        if (done == count) return count;
        if (PyErr_CheckSignals()) return -1;
        for (ptrdiff_t n = done; n < count && n < done + BUILT_AT_ONCE; n++) {
            if (tai_ns[n] == NOT_A_TIME) continue;
            ptrdiff_t number = find_cell(&table->grid, tai_ns[n]);
            if (number >= 0 && published(table->cells + number)) continue;
            Cell cell;
            if (number < 0 || !builds_itself(table) || !build_cell(table, number, &cell)) return n;
            if (!keep_cell(self, number, &cell)) return -1;
        }
    }
}

PyObject *new_results(Quantity quantity, npy_intp epochs) {
    npy_intp shape[3], width = width_of(quantity), columns = quantity == JACOBIAN ? 6 : width >= 9 ? 3 : width;
    int axes = 0;
    if (epochs != SINGLE_EPOCH) shape[axes++] = epochs;
    if (width > columns) shape[axes++] = width / columns;
    if (width > 1) shape[axes++] = columns;
    return PyArray_SimpleNew(axes, shape, NPY_DOUBLE);
}

PyObject *quantity_at(Rotation rotation, Quantity quantity, int64_t tai_ns) {
    PyObject *array = NULL;
    double angle;
    if (quantity != ANGLE && !(array = new_results(quantity, SINGLE_EPOCH))) return NULL;
    double *out = array ? PyArray_DATA((PyArrayObject *)array) : &angle;
    Cells *cells = (Cells *)rotation.cells;
    ptrdiff_t done = evaluate_one(&cells->table, quantity, rotation.inverse, &tai_ns, out);
    if (!done) done = run_cells(cells, quantity, rotation.inverse, &tai_ns, 1, out);
    if (done == 1 && array) return array;
    Py_XDECREF(array);
    if (done != 1) return done ? NULL : Py_NewRef(Py_None);
    PyArray_Descr *type = PyArray_DescrFromType(NPY_DOUBLE);
    PyObject *scalar = PyArray_Scalar(&angle, type, NULL);
    Py_DECREF((PyObject *)type);
    return scalar;
}

static PyObject *cells_evaluate(PyObject *self, PyObject *args) {
    PyObject *epochs, *results;
    int quantity, inverse;
    if (!PyArg_ParseTuple(args, "ipOO", &quantity, &inverse, &epochs, &results)) return NULL;
    if (quantity < 0 || quantity >= QUANTITIES) return PyErr_Format(PyExc_ValueError, "no such quantity");
    npy_intp count = size_of(epochs);
    const int64_t *tai_ns = data_of(epochs, NPY_INT64, count, false, "tai_ns");
    double *out = tai_ns ? data_of(results, NPY_DOUBLE, count * width_of(quantity), true, "out") : NULL;
    ptrdiff_t done = out ? run_cells((Cells *)self, quantity, inverse, tai_ns, count, out) : -1;
    return done < 0 ? NULL : done == count ? Py_NewRef(Py_None) : PyLong_FromSsize_t(done);
}

static PyObject *cells_store(PyObject *object, PyObject *args) {
    Cells *self = (Cells *)object;
    PyObject *places, *slow_rows, *wave_rows;
    if (!PyArg_ParseTuple(args, "OOO", &places, &slow_rows, &wave_rows)) return NULL;
    npy_intp count = size_of(places);
    const int64_t *numbers = data_of(places, NPY_INT64, count, false, "numbers");
    const char *slow =
        numbers ? data_of(slow_rows, NPY_DOUBLE, count * SLOW_TERMS * SLOW_CHANNELS, false, "slow") : NULL;
    const char *waves = NULL;
    if (!slow) return NULL;
    if (self->table.waves.powers &&
        !(waves = data_of(wave_rows, NPY_FLOAT, count * WAVE_TERMS * WAVE_CHANNELS, false, "waves")))
        return NULL;
    for (npy_intp n = 0; n < count; n++) {
        Cell cell;
        if (numbers[n] < 0 || numbers[n] >= self->table.grid.count)
            return PyErr_Format(PyExc_ValueError, "no such cell");
        if (published(self->table.cells + numbers[n])) continue;
        memcpy(cell.slow, slow + (size_t)n * sizeof cell.slow, sizeof cell.slow);
        if (waves) memcpy(cell.waves, waves + (size_t)n * sizeof cell.waves, sizeof cell.waves);
        if (!keep_cell(self, (ptrdiff_t)numbers[n], &cell)) return NULL;
    }
    Py_RETURN_NONE;
}

static PyObject *cells_builds_itself(PyObject *self, PyObject *Py_UNUSED(none)) {
    return PyBool_FromLong(builds_itself(&((Cells *)self)->table));
}

static PyObject *cells_count_built(PyObject *self, PyObject *Py_UNUSED(none)) {
    return PyLong_FromSsize_t(((Cells *)self)->built);
}

static PyMethodDef cells_methods[] = {{"evaluate", cells_evaluate, METH_VARARGS, NULL},
                                      {"store", cells_store, METH_VARARGS, NULL},
                                      {"builds_itself", cells_builds_itself, METH_NOARGS, NULL},
                                      {"count_built", cells_count_built, METH_NOARGS, NULL},
                                      {0}};
static PyType_Slot cells_slots[] = {
    {Py_tp_new, cells_new}, {Py_tp_dealloc, cells_dealloc}, {Py_tp_methods, cells_methods}, {0}};
PyType_Spec cells_spec = {KERNEL_MODULE ".Cells", sizeof(Cells), 0, Py_TPFLAGS_DEFAULT, cells_slots};
