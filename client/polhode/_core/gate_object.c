/* The one way from a single Python time, or a few, into the kernel. twin/gate.py gives each method's meaning.
 *
 * A gate remembers what Python has told it: the table between two frames, and the spans in which a clock differs from
 * TAI by a constant. For anything unusual or wrong it answers None, and the Python code computes or explains. */
#include "objects.h"

#include <string.h>

#include "../../core/evaluate.h"
#include "../../core/states.h"

typedef struct {
    int64_t start_ns, stop_ns, tai_less_clock_ns;
    int kind; /* the scale, and whether the rotation needs data */
} Span;

enum { SPANS = 256, SPAN_BITS = 53 }; /* a place for every 104 days of 73 years */
enum { KINDS_APART = 37 };            /* so that two kinds of span at one date do not evict each other */

typedef struct {
    PyObject_HEAD
    PyObject *arguments, *find_cells, *steady_span, *clocks; /* the first owns the others */
    PyObject *rotations[2];                                  /* by harmonics: {source: {target: (cells, inverse)}} */
    Spline rotation, offsets[2];
    double absent_offsets[2];
    Span spans[SPANS];
} Gate;

/* The arguments that every method starts with, and the place of the first of its own. */
enum { TIME, SOURCE, TARGET, WITH_HARMONICS, OWN };

/* Each step returns 1 if it is done, 0 to decline, or -1 with an exception. This answers for the last two. */
#define LEFT_TO_PYTHON(step) ((step) ? NULL : Py_NewRef(Py_None))

/* ---- Frames ---- */

static PyObject *ask_for_rotation(Gate *gate, PyObject *source, PyObject *target, bool harmonics) {
    PyObject *found =
        PyObject_CallFunctionObjArgs(gate->find_cells, source, target, harmonics ? Py_True : Py_False, NULL);
    PyObject *cells, *inverse, *targets = NULL;
    if (found && PyArg_ParseTuple(found, "O!O", cells_type, &cells, &inverse)) {
        targets = Py_XNewRef(PyDict_GetItem(gate->rotations[harmonics], source));
        if (!targets && (targets = PyDict_New()) && PyDict_SetItem(gate->rotations[harmonics], source, targets))
            Py_CLEAR(targets);
    }
    /* Another thread may have asked meanwhile, and be using its answer. */
    PyObject *kept = targets ? PyDict_GetItem(targets, target) : NULL;
    if (targets && !kept && !PyDict_SetItem(targets, target, found)) kept = found;
    Py_XDECREF(targets);
    Py_XDECREF(found);
    return kept;
}

static int find(PyObject *object, PyObject *source, PyObject *target, bool harmonics, Rotation *out) {
    if (Py_TYPE(object) != gate_type || !PyUnicode_CheckExact(source) || !PyUnicode_CheckExact(target)) return 0;
    PyObject *targets = PyDict_GetItemWithError(((Gate *)object)->rotations[harmonics], source);
    PyObject *found = targets ? PyDict_GetItemWithError(targets, target) : NULL;
    if (!found && !(found = ask_for_rotation((Gate *)object, source, target, harmonics))) return -1;
    *out = (Rotation){PyTuple_GetItem(found, 0), PyTuple_GetItem(found, 1) == Py_True};
    return 1;
}

/* ---- Clocks ---- */

static int find_span(Gate *gate, Instant instant, bool needs_data, Span *out) {
    int kind = 2 * instant.scale + needs_data;
    Span *kept = gate->spans + (((uint64_t)instant.count_ns >> SPAN_BITS) + KINDS_APART * (unsigned)kind) % SPANS;
    *out = *kept;
    if (out->kind == kind && out->start_ns <= instant.count_ns && instant.count_ns < out->stop_ns) return 1;
    long long start_ns, stop_ns, offset_ns;
    PyObject *span =
        PyObject_CallFunction(gate->steady_span, "Lii", (long long)instant.count_ns, instant.scale, (int)needs_data);
    bool is_read = span && PyArg_ParseTuple(span, "LLL", &start_ns, &stop_ns, &offset_ns);
    Py_XDECREF(span);
    if (!is_read) return -1;
    *kept = *out = (Span){start_ns, stop_ns, offset_ns, kind};
    return start_ns <= instant.count_ns && instant.count_ns < stop_ns;
}

static int to_tai(Gate *gate, Instant instant, bool needs_data, int64_t *out) {
    if (instant.scale == SCALE_UT1 && !needs_data) return 0; /* past the data, that is another clock */
    if (instant.scale != SCALE_UTC && instant.scale != SCALE_GLONASS)
        return time_api->to_tai(gate->clocks, instant, out);
    Span span;
    int found = find_span(gate, instant, needs_data, &span);
    return found == 1 ? add_checked(instant.count_ns, span.tai_less_clock_ns, out) : found;
}

static int read_tai_ns(PyObject *gate, PyObject *t, int64_t *out) {
    Instant instant;
    int read = Py_TYPE(gate) == gate_type ? time_api->read_one(t, &instant) : 0;
    return read == 1 ? to_tai((Gate *)gate, instant, true, out) : read;
}

/* The table that the arguments name, and the instants in TAI as that table reads them. */
static int enter(PyObject *gate, PyObject *const *args, const Instant *instants, int count, Rotation *rotation,
                 int64_t *tai_ns) {
    int harmonics = PyObject_IsTrue(args[WITH_HARMONICS]);
    int step = harmonics < 0 ? -1 : find(gate, args[SOURCE], args[TARGET], harmonics, rotation);
    for (int n = 0; step == 1 && n < count; n++)
        step = to_tai((Gate *)gate, instants[n], ((Cells *)rotation->cells)->table.rotation.rows > 0, tai_ns + n);
    return step;
}

static int evaluate(Rotation rotation, Quantity quantity, const int64_t *tai_ns, ptrdiff_t count, double *out) {
    ptrdiff_t done = run_cells((Cells *)rotation.cells, quantity, rotation.inverse, tai_ns, count, out);
    return done < 0 ? -1 : done == count;
}

const KernelApi kernel_api = {find, read_tai_ns, evaluate};

/* ---- Methods ---- */

static bool takes(Py_ssize_t count, Py_ssize_t wanted) {
    return count == wanted || PyErr_Format(PyExc_TypeError, "%zd arguments are needed", wanted);
}

/* An int from 0 to below `stop`, or -1. */
static long small_int(PyObject *object, long stop) {
    int overflow;
    long number = PyLong_CheckExact(object) ? PyLong_AsLongAndOverflow(object, &overflow) : -1;
    return number < stop ? number : -1;
}

static PyObject *quantity_of_few(PyObject *gate, PyObject *const *args, Quantity quantity) {
    Instant instants[FEW_TIMES];
    Rotation rotation;
    int64_t tai_ns[FEW_TIMES];
    int count = time_api->read_few(args[TIME], instants);
    int step = count > 0 ? enter(gate, args, instants, count, &rotation, tai_ns) : count;
    if (step != 1) return LEFT_TO_PYTHON(step);
    PyObject *array = new_results(quantity, count);
    step = array ? evaluate(rotation, quantity, tai_ns, count, PyArray_DATA((PyArrayObject *)array)) : -1;
    if (step == 1) return array;
    Py_XDECREF(array);
    return LEFT_TO_PYTHON(step);
}

static PyObject *gate_quantity(PyObject *gate, PyObject *const *args, Py_ssize_t count) {
    Instant instant;
    Rotation rotation;
    int64_t tai_ns;
    if (!takes(count, OWN + 2)) return NULL;
    long base = small_int(args[OWN], QUANTITIES);
    long derivative = small_int(args[OWN + 1], base == MATRIX || base == HARMONICS ? 3 : 1);
    if (base < 0 || derivative < 0) Py_RETURN_NONE;
    Quantity quantity = (Quantity)(base + derivative);
    int step = time_api->read_one(args[TIME], &instant);
    if (step == 0) return quantity_of_few(gate, args, quantity);
    if (step == 1) step = enter(gate, args, &instant, 1, &rotation, &tai_ns);
    return step == 1 ? quantity_at(rotation, quantity, tai_ns) : LEFT_TO_PYTHON(step);
}

/* Three plain numbers, in an array, a list or a tuple. */
static bool read_vector(PyObject *object, double out[3]) {
    if (PyArray_CheckExact(object)) {
        PyArrayObject *array = (PyArrayObject *)object;
        if (PyArray_NDIM(array) != 1 || PyArray_DIM(array, 0) != 3) return false;
        if (PyArray_TYPE(array) == NPY_DOUBLE && PyArray_ISNOTSWAPPED(array)) {
            for (int k = 0; k < 3; k++) memcpy(out + k, PyArray_GETPTR1(array, k), sizeof *out);
            return true;
        }
        PyObject *list = PyArray_ISNUMBER(array) ? PyArray_ToList(array) : NULL;
        bool is_read = list && read_vector(list, out);
        if (!list) PyErr_Clear(); /* the Python code will meet the same trouble */
        Py_XDECREF(list);
        return is_read;
    }
    bool is_list = PyList_CheckExact(object);
    if (!(is_list || PyTuple_CheckExact(object)) || Py_SIZE(object) != 3) return false;
    for (int k = 0; k < 3; k++)
        if (!read_number(is_list ? PyList_GetItem(object, k) : PyTuple_GetItem(object, k), out + k)) return false;
    return true;
}

static PyObject *new_vector(const double *vector) {
    npy_intp size = 3;
    PyObject *array = PyArray_SimpleNew(1, &size, NPY_DOUBLE);
    if (array) memcpy(PyArray_DATA((PyArrayObject *)array), vector, 3 * sizeof *vector);
    return array;
}

static PyObject *gate_transform(PyObject *gate, PyObject *const *args, Py_ssize_t count) {
    static const Quantity needed[] = {MATRIX, MOTION, ACCELERATED_MOTION};
    Instant instant;
    Rotation rotation;
    int64_t tai_ns;
    double motion[WIDEST], given[3][3], moved[3][3];
    if (!takes(count, OWN + 3)) return NULL;
    int vectors = args[OWN + 2] != Py_None ? 3 : args[OWN + 1] != Py_None ? 2 : 1;
    for (int n = 0; n < vectors; n++)
        if (!read_vector(args[OWN + n], given[n])) Py_RETURN_NONE;
    int step = time_api->read_one(args[TIME], &instant);
    if (step == 1) step = enter(gate, args, &instant, 1, &rotation, &tai_ns);
    if (step == 1) step = evaluate(rotation, needed[vectors - 1], &tai_ns, 1, motion);
    if (step != 1) return LEFT_TO_PYTHON(step);
    carry(motion, vectors, given, moved);
    if (vectors == 1) return new_vector(moved[0]);
    PyObject *state = PyTuple_New(vectors);
    for (int n = 0; state && n < vectors; n++) {
        PyObject *vector = new_vector(moved[n]);
        if (!vector || PyTuple_SetItem(state, n, vector)) Py_CLEAR(state);
    }
    return state;
}

/* TAI - UTC, where it is constant and no warning is due. TAI serves as a first guess at UTC. */
static int find_tai_less_utc(Gate *gate, Instant instant, int64_t tai_ns, double *out_s) {
    Span span;
    int found = find_span(gate, instant.scale == SCALE_UTC ? instant : (Instant){tai_ns, SCALE_UTC}, true, &span);
    if (found != 1) return found;
    int64_t utc_ns;
    *out_s = (double)span.tai_less_clock_ns / 1e9;
    return add_checked(tai_ns, -span.tai_less_clock_ns, &utc_ns) && span.start_ns <= utc_ns && utc_ns < span.stop_ns;
}

static PyObject *gate_eop(PyObject *object, PyObject *const *args, Py_ssize_t count) {
    Gate *gate = (Gate *)object;
    Instant instant;
    Rotation rotation;
    int64_t tai_ns;
    double tai_utc_s, waves[2][3];
    if (!takes(count, OWN)) return NULL;
    int harmonics = PyObject_IsTrue(args[WITH_HARMONICS]);
    int step = harmonics < 0 ? -1 : time_api->read_one(args[TIME], &instant);
    if (step == 1) step = to_tai(gate, instant, true, &tai_ns);
    if (step == 1)
        step = tai_ns >= gate->rotation.tai_ns[0] && tai_ns <= gate->rotation.tai_ns[gate->rotation.rows - 1];
    if (step == 1) step = find_tai_less_utc(gate, instant, tai_ns, &tai_utc_s);
    if (step == 1 && harmonics) step = find(object, args[SOURCE], args[TARGET], true, &rotation);
    for (int order = 0; step == 1 && harmonics && order < 2; order++)
        step = evaluate(rotation, (Quantity)(HARMONICS + order), &tai_ns, 1, waves[order]);
    if (step != 1) return LEFT_TO_PYTHON(step);
    EopJob job = {.rotation = &gate->rotation, .offsets = gate->offsets + harmonics, .tai_ns = &tai_ns,
                  .absent_offsets = gate->absent_offsets[harmonics],
                  .harmonics_rad = harmonics ? waves[0] : NULL, .harmonics_rad_s = harmonics ? waves[1] : NULL};
    PyObject *time = time_api->new_time(instant), *eop = time ? new_eop(job, tai_utc_s, time) : NULL;
    Py_XDECREF(time);
    return eop;
}

/* ---- The type. Nothing that a gate holds leads back to it, so it needs no garbage collection. ---- */

static void gate_dealloc(PyObject *self) {
    Py_XDECREF(((Gate *)self)->arguments);
    Py_XDECREF(((Gate *)self)->rotations[0]);
    Py_XDECREF(((Gate *)self)->rotations[1]);
    free_object(self);
}

static PyObject *gate_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    Gate *self = (Gate *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    PyObject *rotation, *offsets[2];
    self->arguments = Py_NewRef(args);
    if (PyArg_ParseTuple(args, "OOOO!OdOd", &self->find_cells, &self->steady_span, &self->clocks, &PyTuple_Type,
                         &rotation, offsets, self->absent_offsets, offsets + 1, self->absent_offsets + 1) &&
        read_spline(rotation, 3, &self->rotation) && read_spline(offsets[0], 2, self->offsets) &&
        read_spline(offsets[1], 2, self->offsets + 1) && (self->rotations[0] = PyDict_New()) &&
        (self->rotations[1] = PyDict_New()))
        return (PyObject *)self;
    Py_DECREF(self);
    return NULL;
}

#define FAST(name, function) {name, (PyCFunction)(void (*)(void))function, METH_FASTCALL, NULL}
static PyMethodDef gate_methods[] = {
    FAST("quantity", gate_quantity), FAST("transform", gate_transform), FAST("eop", gate_eop), {0}};
static PyType_Slot gate_slots[] = {
    {Py_tp_new, gate_new}, {Py_tp_dealloc, gate_dealloc}, {Py_tp_methods, gate_methods}, {0}};
PyType_Spec gate_spec = {KERNEL_MODULE ".Gate", sizeof(Gate), 0, Py_TPFLAGS_DEFAULT, gate_slots};
