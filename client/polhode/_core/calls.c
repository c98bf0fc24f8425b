/* The calls of an Earth, straight from a caller's arguments to its results. One epoch and an array go the same way. */
#include "binding.h"

#include <string.h>

#include "../../core/cells/table.h"
#include "../../core/pointing/sight.h"

enum { MOST_ITEMS = 1 << 21 }; /* results of more are not cut from one block, so that each can be freed alone */

/* ---- Arguments ---- */

/* An int from 0 to below `stop`, or -1. */
static long small_int(PyObject *object, long stop) {
    int overflow;
    long number = object && PyLong_CheckExact(object) ? PyLong_AsLongAndOverflow(object, &overflow) : -1;
    return number < stop ? number : -1;
}

/* Its number, or -1. */
INLINE int frame_of(PyObject *name) {
    for (int frame = 0; frame < POLHODE_CORE_FRAMES; frame++) /* a literal is the very same object */
        if (name == frame_names[frame]) return frame;
    PyObject *found = frame_numbers && PyUnicode_CheckExact(name) ? PyDict_GetItemWithError(frame_numbers, name) : NULL;
    return (int)small_int(found, POLHODE_CORE_FRAMES);
}

/* 1 or 0, and -1 for what is not plainly true or false. */
INLINE int switch_of(PyObject *object) {
    if (PyBool_Check(object)) return object == Py_True;
    return PyLong_CheckExact(object) || Py_TYPE(object) == &PyBoolArrType_Type ? PyObject_IsTrue(object) : -1;
}

/* False unless all three are known. Filled in one piece, the route can stay in registers. */
INLINE bool make_route(int source, int target, int harmonics, polhode_core_route *route) {
    *route = (polhode_core_route){(Frame)source, (Frame)target, harmonics > 0};
    return source >= 0 && target >= 0 && harmonics >= 0;
}

/* From three arguments in a row. */
INLINE bool read_route(PyObject *const *args, polhode_core_route *route) {
    return make_route(frame_of(args[0]), frame_of(args[1]), switch_of(args[2]), route);
}

/* Fills in the times' TAI, unless they are due a warning. Without data no warning is due, and Python has its own ways
 * to read UT1 and early civil time. */
INLINE int find_tai(Core *self, Times *times, bool needs_data, bool harmonics, bool reports_utc) {
    if (!needs_data && times->scale == POLHODE_CORE_UT1) return 0;
    int64_t first_ns = !needs_data && follows_utc(times->scale) ? self->span.first_utc_ns : INT64_MIN;
    int64_t stop_ns = needs_data && (reports_utc || follows_utc(times->scale)) ? self->quiet_utc_ns : INT64_MAX;
    if (needs_data && harmonics && self->quiet_harmonics_ns < stop_ns) stop_ns = self->quiet_harmonics_ns;
    int step = step_of(
        polhode_core_to_tai(self->core, times->scale, times->shape.size, times->count_ns, NULL, times->tai_ns, NULL));
    bool has_limit = first_ns != INT64_MIN || stop_ns != INT64_MAX;
    for (npy_intp n = 0; step == 1 && has_limit && n < times->shape.size; n++)
        step = times->tai_ns[n] >= first_ns && times->tai_ns[n] < stop_ns;
    return step;
}

/* Numbers, or vectors of three. Whatever `read_numbers` returns, `owner` must be released. */
typedef struct {
    Shape shape; /* without a vector's own axis */
    const double *values;
    PyObject *owner;
    double few[3];
} Numbers;

INLINE bool is_sequence(PyObject *object) { return PyList_CheckExact(object) || PyTuple_CheckExact(object); }

/* A list or tuple of `count` plain numbers, or with a `width` of 3, of as many such vectors. */
static int read_items(PyObject *object, npy_intp count, int width, double *values) {
    int step = is_sequence(object) && Py_SIZE(object) == count;
    for (npy_intp n = 0; step == 1 && n < count; n++) {
        PyObject *item = PySequence_GetItem(object, n);
        step = !item ? -1 : width == 1 ? read_number(item, values + n) : read_items(item, width, 1, values + n * width);
        Py_XDECREF(item);
    }
    return step;
}

static int read_sequence(PyObject *object, int width, Numbers *out) {
    npy_intp count = Py_SIZE(object), size = count * width;
    int step = width > 1 ? read_items(object, width, 1, out->few) : 0; /* a single vector */
    if (step || count > MOST_ITEMS) return step;
    if (!(out->owner = new_doubles(1, &size))) return -1;
    double *values = PyArray_DATA((PyArrayObject *)out->owner);
    out->values = values, out->shape = (Shape){1, {count}, count};
    return read_items(object, count, width, values);
}

/* A subclass of an array may carry a unit or a mask. */
INLINE int read_numbers(PyObject *object, int width, Numbers *out) {
    out->shape.axes = 0, out->shape.size = 1, out->values = out->few;
    if (is_sequence(object)) return read_sequence(object, width, out);
    if (!PyArray_CheckExact(object)) return width == 1 && read_number(object, out->few);
    PyArrayObject *array = (PyArrayObject *)object;
    int axes = PyArray_NDIM(array) - (width > 1);
    if (axes < 0 || axes > MOST_AXES || (width > 1 && PyArray_DIM(array, axes) != width) ||
        !(PyArray_ISFLOAT(array) || PyArray_ISINTEGER(array)))
        return 0;
    for (out->shape.axes = 0; out->shape.axes < axes; out->shape.axes++)
        out->shape.size *= out->shape.length[out->shape.axes] = PyArray_DIM(array, out->shape.axes);
    if (out->shape.size > MOST_ITEMS) return 0;
    bool is_plain = PyArray_TYPE(array) == NPY_DOUBLE && PyArray_ISCARRAY_RO(array);
    out->owner = is_plain ? Py_NewRef(object)
                          : PyArray_FROMANY(object, NPY_DOUBLE, 0, 0, NPY_ARRAY_IN_ARRAY | NPY_ARRAY_FORCECAST);
    if (!out->owner) return -1;
    out->values = PyArray_DATA((PyArrayObject *)out->owner);
    return 1;
}

/* Each argument must be single, or have the common shape. Python does any other broadcasting. */
static bool join_shape(const Shape *own, const Shape **common) {
    if (!(*common)->axes) *common = own;
    return !own->axes || (own->axes == (*common)->axes &&
                          !memcmp(own->length, (*common)->length, (size_t)own->axes * sizeof(npy_intp)));
}

INLINE int read_inputs(PyObject *const *args, int count, int width, Numbers *numbers, polhode_core_numbers *given,
                       const Shape **common) {
    for (int k = 0; k < count; k++) {
        int step = read_numbers(args[k], width, numbers + k);
        if (step != 1) return step;
        if (!join_shape(&numbers[k].shape, common)) return 0;
        given[k] = (polhode_core_numbers){numbers[k].values, numbers[k].shape.axes ? width : 0};
    }
    return (*common)->size > 0;
}

/* The fields of a Site or an Air, if they are single numbers. */
static int read_record(PyObject *record, int kind, double *const *fields) {
    int step = (PyObject *)Py_TYPE(record) == classes[kind];
    for (Py_ssize_t k = 0; step == 1 && k < Py_SIZE(field_names[kind]); k++) {
        PyObject *value = PyObject_GetAttr(record, PyTuple_GetItem(field_names[kind], k));
        step = value ? read_number(value, fields[k]) : -1;
        Py_XDECREF(value);
    }
    return step;
}

/* ---- Results ---- */

#define VECTOR POLHODE_CORE_EULER /* a quantity that has the axis of a vector */

/* Returns how many axes the results have. */
static int add_axes(const Shape *shape, Quantity quantity, npy_intp length[MOST_AXES + 2]) {
    int axes = 0, width = width_of(quantity);
    for (; axes < shape->axes; axes++) length[axes] = shape->length[axes];
    if (width >= 9) length[axes++] = quantity == POLHODE_CORE_JACOBIAN ? 6 : width / 3;
    if (width > 1) length[axes++] = quantity == POLHODE_CORE_JACOBIAN ? 6 : width >= 9 ? 3 : width;
    return axes;
}

static PyObject *new_results(const Shape *shape, Quantity quantity) {
    npy_intp length[MOST_AXES + 2];
    int axes = add_axes(shape, quantity, length);
    return new_doubles(axes, length);
}

static PyObject *new_float64(double value) { return PyArray_Scalar(&value, float64, NULL); }

/* Several results of one shape, one after another: in `few` for a single item, and else in one array. */
typedef struct {
    const Shape *shape;
    PyObject *array;
    double *values, few[POLHODE_CORE_EOP_COLUMNS];
} Block;

static int make_block(Block *block, const Shape *shape, int results) {
    npy_intp size = results * shape->size;
    block->shape = shape, block->values = block->few;
    if (!shape->axes) return 1;
    if (!(block->array = new_doubles(1, &size))) return -1;
    block->values = PyArray_DATA((PyArrayObject *)block->array);
    return 1;
}

static PyObject *result_of(const Block *block, int number, PyObject *(*new_single)(double)) {
    double *values = block->values + number * block->shape->size;
    if (!block->array) return new_single(*values);
    PyObject *view = PyArray_SimpleNewFromData(block->shape->axes, block->shape->length, NPY_DOUBLE, values);
    if (view && PyArray_SetBaseObject((PyArrayObject *)view, Py_NewRef(block->array))) Py_CLEAR(view);
    return view;
}

/* As a frozen dataclass sets its own fields. It takes over the references to `values`, which may be NULL. */
static PyObject *new_record(int kind, PyObject **values) {
    PyTypeObject *type = (PyTypeObject *)classes[kind];
    PyObject *no_arguments = PyTuple_New(0);
    PyObject *record = no_arguments ? ((newfunc)PyType_GetSlot(type, Py_tp_new))(type, no_arguments, NULL) : NULL;
    Py_XDECREF(no_arguments);
    for (Py_ssize_t k = 0, count = Py_SIZE(field_names[kind]); k < count; k++) {
        if (record && (!values[k] || PyObject_GenericSetAttr(record, PyTuple_GetItem(field_names[kind], k), values[k])))
            Py_CLEAR(record);
        Py_XDECREF(values[k]);
    }
    return record;
}

/* Likewise. */
static PyObject *new_tuple(int count, PyObject **values) {
    PyObject *tuple = PyTuple_New(count);
    for (int k = 0; k < count; k++) {
        if (!values[k]) Py_CLEAR(tuple);
        if (tuple) PyTuple_SetItem(tuple, k, values[k]);
        else Py_XDECREF(values[k]);
    }
    return tuple;
}

/* ---- Calls ---- */

static bool fits(PyObject *out, const Shape *shape, Quantity quantity) {
    PyArrayObject *array = (PyArrayObject *)out;
    npy_intp length[MOST_AXES + 2];
    int axes = add_axes(shape, quantity, length);
    return PyArray_Check(out) && PyArray_TYPE(array) == NPY_DOUBLE && PyArray_ISCARRAY(array) &&
           PyArray_NDIM(array) == axes && PyArray_CompareLists(PyArray_DIMS(array), length, axes);
}

/* With a longitude, the quantity is the angle of sidereal time. */
static PyObject *quantity_at(Core *self, PyObject *t, polhode_core_route route, Quantity quantity,
                             const double *longitude_deg, PyObject *out) {
    Times times;
    PyObject *array = NULL;
    double angle;
    int step = read_times(t, &times);
    if (step == 1) step = find_tai(self, &times, polhode_core_needs_data(route), route.harmonics, false);
    if (step == 1 && out != Py_None) {
        if ((step = fits(out, &times.shape, quantity))) array = Py_NewRef(out);
    } else if (step == 1 && (times.shape.axes || quantity != POLHODE_CORE_ANGLE)) {
        step = (array = new_results(&times.shape, quantity)) ? 1 : -1;
    }
    if (step == 1) {
        double *values = array ? PyArray_DATA((PyArrayObject *)array) : &angle;
        npy_intp size = times.shape.size;
        polhode_core_status status;
        WITHOUT_GIL_IF_LONG(
            size, status = longitude_deg
                               ? polhode_core_sidereal_time(self->core, route.target, route.harmonics, *longitude_deg,
                                                            size, times.tai_ns, values, NULL)
                               : polhode_core_evaluate(self->core, route, quantity, size, times.tai_ns, values, NULL));
        step = step_of(status);
    }
    release_times(&times);
    if (step == 1) return array ? array : new_float64(angle);
    Py_XDECREF(array);
    return LEFT_TO_PYTHON(step);
}

PyObject *call_quantity(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    enum { T, ROUTE, QUANTITY = ROUTE + 3, DERIVATIVE, OUT, THREADS, ARGUMENTS };
    polhode_core_route route;
    if (!takes(count, ARGUMENTS)) return NULL;
    long base = small_int(args[QUANTITY], POLHODE_CORE_QUANTITIES);
    long derivative = small_int(args[DERIVATIVE], base <= POLHODE_CORE_EULER ? 3 : 1);
    bool has_a_thread = args[THREADS] == Py_None || small_int(args[THREADS], LONG_MAX) > 0;
    if (base < 0 || derivative < 0 || !has_a_thread || !read_route(args + ROUTE, &route)) return LEFT_TO_PYTHON(0);
    return quantity_at((Core *)self, args[T], route, (Quantity)(base + derivative), NULL, args[OUT]);
}

PyObject *call_sidereal_time(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    enum { T, ORIGIN, HARMONICS, LONGITUDE_DEG, ARGUMENTS };
    polhode_core_route route;
    double longitude_deg;
    if (!takes(count, ARGUMENTS)) return NULL;
    if (!make_route(POLHODE_CORE_TIRS, frame_of(args[ORIGIN]), switch_of(args[HARMONICS]), &route) ||
        !read_number(args[LONGITUDE_DEG], &longitude_deg))
        return LEFT_TO_PYTHON(0);
    return quantity_at((Core *)self, args[T], route, POLHODE_CORE_ANGLE, &longitude_deg, Py_None);
}

PyObject *call_transform(PyObject *object, PyObject *const *args, Py_ssize_t count) {
    enum { T, ROUTE, R = ROUTE + 3, V, A, ARGUMENTS };
    Core *self = (Core *)object;
    polhode_core_route route;
    if (!takes(count, ARGUMENTS)) return NULL;
    if (!read_route(args + ROUTE, &route)) return LEFT_TO_PYTHON(0);
    Times times;
    Numbers numbers[3];
    polhode_core_numbers given[3];
    PyObject *results[3] = {NULL};
    double *moved[3];
    int vectors = args[A] != Py_None ? 3 : args[V] != Py_None ? 2 : 1, step = read_times(args[T], &times);
    const Shape *shape = &times.shape;
    for (int k = 0; k < vectors; k++) numbers[k].owner = NULL;
    if (step == 1) step = read_inputs(args + R, vectors, 3, numbers, given, &shape);
    if (step == 1) step = find_tai(self, &times, polhode_core_needs_data(route), route.harmonics, false);
    for (int k = 0; step == 1 && k < vectors; k++) {
        step = (results[k] = new_results(shape, VECTOR)) ? 1 : -1;
        if (step == 1) moved[k] = PyArray_DATA((PyArrayObject *)results[k]);
    }
    if (step == 1) {
        polhode_core_epochs epochs = {times.tai_ns, times.shape.axes > 0};
        polhode_core_status status;
        WITHOUT_GIL_IF_LONG(shape->size, status = polhode_core_transform(self->core, route, shape->size, epochs,
                                                                         vectors, given, moved, NULL));
        step = step_of(status);
    }
    release_times(&times);
    for (int k = 0; k < vectors; k++) {
        Py_XDECREF(numbers[k].owner);
        if (step != 1) Py_XDECREF(results[k]);
    }
    return step != 1 ? LEFT_TO_PYTHON(step) : vectors == 1 ? results[0] : new_tuple(vectors, results);
}

PyObject *call_partials(PyObject *object, PyObject *const *args, Py_ssize_t count) {
    enum { T, ROUTE, R = ROUTE + 3, ARGUMENTS };
    Core *self = (Core *)object;
    polhode_core_route route;
    if (!takes(count, ARGUMENTS)) return NULL;
    if (!read_route(args + ROUTE, &route)) return LEFT_TO_PYTHON(0);
    Times times;
    Numbers numbers = {.owner = NULL};
    polhode_core_numbers r;
    PyObject *result = NULL;
    int step = read_times(args[T], &times);
    const Shape *shape = &times.shape;
    if (step == 1) step = read_inputs(args + R, 1, 3, &numbers, &r, &shape);
    if (step == 1) step = find_tai(self, &times, polhode_core_needs_data(route), route.harmonics, false);
    if (step == 1) {
        npy_intp length[MOST_AXES + 2];
        int axes = add_axes(shape, VECTOR, length);
        length[axes++] = 5;
        step = (result = new_doubles(axes, length)) ? 1 : -1;
    }
    if (step == 1) {
        polhode_core_epochs epochs = {times.tai_ns, times.shape.axes > 0};
        double *out = PyArray_DATA((PyArrayObject *)result);
        polhode_core_status status;
        WITHOUT_GIL_IF_LONG(shape->size,
                            status = polhode_core_partials(self->core, route, shape->size, epochs, r, out, NULL));
        step = step_of(status);
    }
    release_times(&times);
    Py_XDECREF(numbers.owner);
    if (step == 1) return result;
    Py_XDECREF(result);
    return LEFT_TO_PYTHON(step);
}

static PyObject *new_statuses(const Shape *shape, const uint8_t *codes) {
    PyArrayObject *names = (PyArrayObject *)status_names;
    if (!shape->axes) return Py_NewRef(PyTuple_GetItem(status_words, *codes));
    size_t size = (size_t)PyArray_ITEMSIZE(names);
    PyArray_Descr *type = (PyArray_Descr *)Py_NewRef((PyObject *)PyArray_DESCR(names));
    PyObject *array = PyArray_SimpleNewFromDescr(shape->axes, shape->length, type);
    for (npy_intp n = 0; array && n < shape->size; n++)
        memcpy(PyArray_BYTES((PyArrayObject *)array) + (size_t)n * size, PyArray_GETPTR1(names, codes[n]), size);
    return array;
}

static PyObject *time_of(PyObject *t, const Times *times) {
    if ((PyObject *)Py_TYPE(t) == classes[TIME]) return Py_NewRef(t);
    if (!times->shape.axes) return new_time(PyLong_FromLongLong(*times->count_ns), times->scale);
    PyObject *counts = PyArray_SimpleNew(times->shape.axes, times->shape.length, NPY_INT64);
    if (counts)
        memcpy(PyArray_DATA((PyArrayObject *)counts), times->count_ns, (size_t)times->shape.size * sizeof(int64_t));
    return new_time(counts, times->scale);
}

static PyObject *new_eop(const Block *block, const uint8_t *codes, PyObject *t, const Times *times) {
    enum { SIGMA = POLHODE_CORE_SIGMAS, STATUS, EPOCHS, FIELDS };
    PyObject *fields[FIELDS], *sigmas[POLHODE_CORE_EOP_COLUMNS - SIGMA];
    for (int k = 0; k < POLHODE_CORE_EOP_COLUMNS; k++)
        *(k < SIGMA ? fields + k : sigmas + k - SIGMA) = result_of(block, k, PyFloat_FromDouble);
    fields[SIGMA] = new_record(SIGMAS_OF_EOP, sigmas);
    fields[STATUS] = new_statuses(&times->shape, codes);
    fields[EPOCHS] = time_of(t, times);
    return new_record(EOP, fields);
}

PyObject *call_eop(PyObject *object, PyObject *const *args, Py_ssize_t count) {
    enum { T, HARMONICS, ARGUMENTS };
    Core *self = (Core *)object;
    if (!takes(count, ARGUMENTS)) return NULL;
    int harmonics = switch_of(args[HARMONICS]);
    if (!classes[EOP] || !classes[SIGMAS_OF_EOP] || !status_names || harmonics < 0) return LEFT_TO_PYTHON(0);
    Times times;
    Block block;
    uint8_t few_codes[FEW_TIMES], *codes = few_codes;
    block.array = NULL;
    int step = read_times(args[T], &times);
    npy_intp size = times.shape.size;
    if (step == 1) step = find_tai(self, &times, true, harmonics, true);
    if (step == 1) step = make_block(&block, &times.shape, POLHODE_CORE_EOP_COLUMNS);
    if (step == 1 && size > FEW_TIMES && !(codes = PyMem_Malloc((size_t)size))) step = step_of(POLHODE_CORE_NO_MEMORY);
    if (step == 1) {
        polhode_core_status status;
        WITHOUT_GIL_IF_LONG(size, status = polhode_core_eop(self->core, harmonics, size, times.tai_ns, block.values,
                                                            size, codes, NULL));
        step = step_of(status);
    }
    PyObject *eop = step == 1 ? new_eop(&block, codes, args[T], &times) : LEFT_TO_PYTHON(step);
    if (codes != few_codes) PyMem_Free(codes);
    Py_XDECREF(block.array);
    release_times(&times);
    return eop;
}

static PyObject *new_sighting(const Block *block, Task task) {
    int results = TASK_FORMS[task].results, kind = task == POLHODE_CORE_OBSERVE ? POINTING : LOOK;
    PyObject *fields[OUTPUTS];
    for (int k = 0; k < results; k++) fields[k] = result_of(block, k, new_float64);
    if (results == 2) return new_tuple(results, fields);
    for (int k = results; kind == LOOK && k < 2 * LOOK_RATES; k++) fields[k] = Py_NewRef(Py_None);
    return new_record(kind, fields);
}

PyObject *call_point(PyObject *object, PyObject *const *args, Py_ssize_t count) {
    enum { TASK, T, PLACE, GIVEN, FRAME = GIVEN + 2, CONDITIONS, HARMONICS, ARGUMENTS };
    Core *self = (Core *)object;
    polhode_core_air air;
    if (!takes(count, ARGUMENTS)) return NULL;
    long task = small_int(args[TASK], POLHODE_CORE_TASKS);
    int frame = frame_of(args[FRAME]), harmonics = switch_of(args[HARMONICS]);
    if (task < 0 || frame < 0 || harmonics < 0 || !classes[POINTING] || !classes[LOOK]) return LEFT_TO_PYTHON(0);
    polhode_core_sighting s = {.task = (Task)task, .frame = (Frame)frame, .harmonics = harmonics,
                               .air = args[CONDITIONS] == Py_None ? NULL : &air};
    TaskForm form = TASK_FORMS[task];
    Times times;
    Block block;
    Numbers numbers[2];
    block.array = numbers[0].owner = numbers[1].owner = NULL;
    int step = read_times(args[T], &times);
    const Shape *shape = &times.shape;
    if (step == 1)
        step =
            read_record(args[PLACE], SITE, (double *[]){&s.site.latitude_deg, &s.site.longitude_deg, &s.site.height_m});
    if (step == 1 && s.air)
        step = read_record(
            args[CONDITIONS], WEATHER,
            (double *[]){&air.pressure_hpa, &air.temperature_c, &air.relative_humidity, &air.wavelength_um});
    if (step == 1) step = read_inputs(args + GIVEN, form.inputs, form.width, numbers, s.given, &shape);
    if (step == 1) step = find_tai(self, &times, polhode_core_needs_data(route_of(&s)), s.harmonics, false);
    if (step == 1) step = make_block(&block, shape, form.results);
    if (step == 1) {
        polhode_core_status status;
        s.epochs = (polhode_core_epochs){times.tai_ns, times.shape.axes > 0};
        WITHOUT_GIL_IF_LONG(
            shape->size, status = polhode_core_point(self->core, &s, shape->size, block.values, 1, shape->size, NULL));
        step = step_of(status);
    }
    PyObject *result = step == 1 ? new_sighting(&block, s.task) : LEFT_TO_PYTHON(step);
    Py_XDECREF(block.array);
    Py_XDECREF(numbers[0].owner);
    Py_XDECREF(numbers[1].owner);
    release_times(&times);
    return result;
}
