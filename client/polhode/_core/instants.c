/* The operations of a single Time. */
#include "binding.h"

static bool is_quiet(const Core *self, polhode_core_scale scale, int64_t tai_ns) {
    if (scale == POLHODE_CORE_UT1) return tai_ns >= self->span.first_ns && tai_ns <= self->span.last_ns;
    return !follows_utc(scale) || tai_ns < self->quiet_utc_ns;
}

static int in_tai(Core *self, Reading reading, int64_t *tai_ns) {
    int step = step_of(polhode_core_to_tai(self->core, reading.scale, 1, &reading.count_ns, NULL, tai_ns, NULL));
    return step == 1 ? is_quiet(self, reading.scale, *tai_ns) : step;
}

static PyObject *on_scale(Core *self, int64_t tai_ns, polhode_core_scale scale) {
    int64_t count_ns;
    bool in_leap;
    int step = step_of(polhode_core_from_tai(self->core, scale, 1, &tai_ns, &count_ns, &in_leap, NULL));
    if (step == 1) step = !in_leap && is_quiet(self, scale, tai_ns) && count_ns >= FIRST_NS && count_ns < LAST_NS;
    return step == 1 ? new_time(PyLong_FromLongLong(count_ns), scale) : LEFT_TO_PYTHON(step);
}

/* UT1 does not count SI seconds. */
static int read_elapsing(Core *self, PyObject *value, Reading *reading, int64_t *tai_ns) {
    int step = read_time(value, reading);
    return step != 1 ? step : reading->scale == POLHODE_CORE_UT1 ? 0 : in_tai(self, *reading, tai_ns);
}

PyObject *time_converted(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    Reading reading;
    int64_t tai_ns;
    if (!takes(count, 2)) return NULL;
    int scale = scale_named(args[1]), step = scale < 0 ? 0 : read_time(args[0], &reading);
    if (step == 1 && (int)reading.scale == scale) return Py_NewRef(args[0]);
    if (step == 1) step = in_tai((Core *)self, reading, &tai_ns);
    return step == 1 ? on_scale((Core *)self, tai_ns, scale) : LEFT_TO_PYTHON(step);
}

static PyObject *later(Core *self, PyObject *time, int64_t span_ns) {
    Reading reading;
    int64_t tai_ns;
    int step = read_elapsing(self, time, &reading, &tai_ns);
    if (step == 1) step = add_checked(tai_ns, span_ns, &tai_ns) && tai_ns >= FIRST_NS && tai_ns < LAST_NS;
    return step == 1 ? on_scale(self, tai_ns, reading.scale) : LEFT_TO_PYTHON(step);
}

PyObject *time_plus(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    int64_t span_ns;
    int step = takes(count, 2) ? read_duration(args[1], &span_ns) : -1;
    return step == 1 ? later((Core *)self, args[0], span_ns) : LEFT_TO_PYTHON(step);
}

static PyObject *new_timedelta64(int64_t span_ns) {
    static PyArray_Descr *nanoseconds;
    if (!nanoseconds) {
        PyObject *name = PyUnicode_FromString("timedelta64[ns]");
        PyArray_Descr *type = NULL;
        bool is_made = name && PyArray_DescrConverter(name, &type);
        Py_XDECREF(name);
        if (!is_made) return NULL;
        nanoseconds = type;
    }
    return PyArray_Scalar(&span_ns, nanoseconds, NULL);
}

PyObject *time_minus(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    Reading reading;
    int64_t span_ns, stop_ns, start_ns;
    int step = takes(count, 2) ? read_duration(args[1], &span_ns) : -1;
    if (step) return step == 1 ? later((Core *)self, args[0], -span_ns) : NULL;
    step = read_elapsing((Core *)self, args[0], &reading, &stop_ns);
    if (step == 1) step = read_elapsing((Core *)self, args[1], &reading, &start_ns);
    if (step == 1) step = add_checked(stop_ns, -start_ns, &span_ns) && span_ns != NOT_A_TIME;
    return step == 1 ? new_timedelta64(span_ns) : LEFT_TO_PYTHON(step);
}

PyObject *time_order(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    Reading one, two;
    int step = takes(count, 2) ? read_time(args[0], &one) : -1;
    if (step == 1) step = read_time(args[1], &two);
    if (step == 1 && one.scale != two.scale) {
        step = in_tai((Core *)self, one, &one.count_ns);
        if (step == 1) step = in_tai((Core *)self, two, &two.count_ns);
    }
    return step == 1 ? PyLong_FromLong((one.count_ns > two.count_ns) - (one.count_ns < two.count_ns))
                     : LEFT_TO_PYTHON(step);
}

PyObject *time_text(PyObject *Py_UNUSED(self), PyObject *const *args, Py_ssize_t count) {
    Reading reading;
    char text[POLHODE_CORE_TIME_TEXT];
    int step = takes(count, 1) ? read_time(args[0], &reading) : -1;
    if (step != 1) return LEFT_TO_PYTHON(step);
    return PyUnicode_FromStringAndSize(text, (Py_ssize_t)polhode_core_format_time(reading, text));
}
