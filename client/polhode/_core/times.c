/* Reading Python's times and durations. What is unusual or wrong is left to the Python code. */
#include "binding.h"

#include <math.h>
#include <numpy/arrayscalars.h>
#include <string.h>

#include "../../core/time/calendar.h"

#define UNNAMED POLHODE_CORE_SCALES /* the value does not say */
enum { UNREAD = UNNAMED + 1, LONGEST_TEXT = 64 };

/* ---- Attributes. The limited API hides the fields of a datetime; calling a descriptor skips its look-up. ---- */

typedef struct {
    PyObject *descriptor;
    descrgetfunc get;
    descrsetfunc set;
} Field;

enum { YEAR, MONTH, DAY, HOUR, MINUTE, SECOND, MICROSECOND, TZINFO, DATETIME_FIELDS };
enum { DAYS, SECONDS, MICROSECONDS, TIMEDELTA_FIELDS };
enum { COUNT_NS, SCALE, IN_LEAP, TIME_FIELDS };

static Field datetime_fields[DATETIME_FIELDS], timedelta_fields[TIMEDELTA_FIELDS], time_fields[TIME_FIELDS];
static PyObject *date_type, *datetime_type, *timedelta_type, *utc_zone;

enum { UTCOFFSET, VALUE, WHOLE, TT_FRACTION, FORMAT, JD1, JD2, OWN_SCALE, NAMES };
static PyObject *names[NAMES], *scale_names[POLHODE_CORE_SCALES];

static bool find_fields(PyObject *type, const char *const *wanted, int count, Field *fields) {
    for (int n = 0; n < count; n++) {
        if (!(fields[n].descriptor = PyObject_GetAttrString(type, wanted[n]))) return false;
        fields[n].get = (descrgetfunc)PyType_GetSlot(Py_TYPE(fields[n].descriptor), Py_tp_descr_get);
        fields[n].set = (descrsetfunc)PyType_GetSlot(Py_TYPE(fields[n].descriptor), Py_tp_descr_set);
        if (!fields[n].get || !fields[n].set) {
            PyErr_Format(PyExc_ImportError, "%s is not a descriptor", wanted[n]);
            return false;
        }
    }
    return true;
}

static inline PyObject *field_of(PyObject *object, const Field *field) {
    return field->get(field->descriptor, object, NULL);
}

static inline bool small_numbers_of(PyObject *object, const Field *fields, int count, int *numbers) {
    for (int n = 0; n < count; n++) {
        PyObject *number = field_of(object, fields + n);
        if (!number) return false;
        numbers[n] = (int)PyLong_AsLong(number);
        Py_DECREF(number);
    }
    return true;
}

/* ---- One value ---- */

static bool parse_text(const char *text, size_t length, Reading *out) {
    return polhode_core_parse_time(text, length, out) && !out->in_leap;
}

static int read_text(PyObject *value, Reading *out) {
    Py_ssize_t length;
    const char *text = PyUnicode_AsUTF8AndSize(value, &length);
    if (text) return parse_text(text, (size_t)length, out);
    PyErr_Clear(); /* a lone surrogate */
    return 0;
}

static int read_date(PyObject *value, Reading *out) {
    int part[DAY + 1];
    if (!small_numbers_of(value, datetime_fields, DAY + 1, part)) return -1;
    out->scale = UNNAMED;
    return start_of_day_ns(part[YEAR], part[MONTH], part[DAY], &out->count_ns);
}

static int move_to_utc(PyObject *value, Reading *out) {
    int part[TIMEDELTA_FIELDS];
    PyObject *offset = PyObject_CallMethodObjArgs(value, names[UTCOFFSET], NULL);
    if (!offset) return -1;
    int read = (PyObject *)Py_TYPE(offset) == timedelta_type;
    if (read && !small_numbers_of(offset, timedelta_fields, TIMEDELTA_FIELDS, part)) read = -1;
    Py_DECREF(offset);
    if (read == 1) out->count_ns -= part[DAYS] * DAY_NS + part[SECONDS] * SECOND_NS + part[MICROSECONDS] * 1000;
    return read;
}

static int read_datetime(PyObject *value, Reading *out) {
    int part[MICROSECOND + 1];
    if (!small_numbers_of(value, datetime_fields, MICROSECOND + 1, part)) return -1;
    if (!start_of_day_ns(part[YEAR], part[MONTH], part[DAY], &out->count_ns)) return 0;
    out->count_ns += (part[HOUR] * 3600 + part[MINUTE] * 60 + part[SECOND]) * SECOND_NS + part[MICROSECOND] * 1000;
    PyObject *zone = field_of(value, datetime_fields + TZINFO);
    if (!zone) return -1;
    bool is_naive = zone == Py_None, is_utc = zone == utc_zone;
    Py_DECREF(zone);
    out->scale = is_naive ? UNNAMED : POLHODE_CORE_UTC;
    return is_naive || is_utc ? 1 : move_to_utc(value, out);
}

static inline int read_count(int64_t count, int64_t unit_ns, int64_t *count_ns) {
    if (!unit_ns || count < FIRST_NS / unit_ns || count >= LAST_NS / unit_ns) return 0;
    *count_ns = count * unit_ns;
    return 1;
}

/* 0 for a unit that is left to Python. */
static inline int64_t unit_ns_of(PyArray_DatetimeMetaData unit) {
    switch (unit.num == 1 ? unit.base : NPY_FR_GENERIC) {
    case NPY_FR_D: return DAY_NS;
    case NPY_FR_h: return 3600 * SECOND_NS;
    case NPY_FR_m: return 60 * SECOND_NS;
    case NPY_FR_s: return SECOND_NS;
    case NPY_FR_ms: return 1000000;
    case NPY_FR_us: return 1000;
    case NPY_FR_ns: return 1;
    default: return 0;
    }
}

/* Only a name from a pickle needs the second search. */
int scale_named(PyObject *name) {
    for (int scale = 0; scale < POLHODE_CORE_SCALES; scale++)
        if (name == scale_names[scale]) return scale;
    for (int scale = 0; scale < POLHODE_CORE_SCALES; scale++)
        if (PyUnicode_CheckExact(name) && !PyUnicode_Compare(name, scale_names[scale])) return scale;
    return -1;
}

/* The counts of a Time that has no leap second, as a new reference. */
static int open_time(PyObject *time, PyObject **counts, polhode_core_scale *scale) {
    PyObject *name = field_of(time, time_fields + SCALE),
             *in_leap = name ? field_of(time, time_fields + IN_LEAP) : NULL;
    int number = in_leap == Py_None ? scale_named(name) : -1, step = in_leap ? number >= 0 : -1;
    Py_XDECREF(name);
    Py_XDECREF(in_leap);
    *scale = (polhode_core_scale)number;
    *counts = step == 1 ? field_of(time, time_fields + COUNT_NS) : NULL;
    return step == 1 && !*counts ? -1 : step;
}

static int read_int(PyObject *count, int64_t *count_ns) {
    int overflow;
    return PyLong_CheckExact(count) && read_count(PyLong_AsLongLongAndOverflow(count, &overflow), 1, count_ns) &&
           !overflow;
}

static int read_own(PyObject *time, Reading *out) {
    PyObject *count;
    int step = open_time(time, &count, &out->scale);
    if (step == 1) step = read_int(count, &out->count_ns);
    Py_XDECREF(count);
    return step;
}

/* Another package's attribute, or NULL. If it is missing or fails, the Python code takes the public way. */
static PyObject *foreign(PyObject *object, int name) {
    PyObject *value = object ? PyObject_GetAttr(object, names[name]) : NULL;
    if (!value) PyErr_Clear();
    return value;
}

static int read_pandas(PyObject *value, Reading *out) {
    PyObject *count = foreign(value, VALUE), *zone = field_of(value, datetime_fields + TZINFO);
    int step = !zone ? -1 : count && read_int(count, &out->count_ns);
    out->scale = zone == Py_None ? UNNAMED : POLHODE_CORE_UTC;
    Py_XDECREF(count);
    Py_XDECREF(zone);
    return step;
}

/* A float, or a plain array with no axes. */
static bool read_days(PyObject *object, int name, double *days) {
    PyObject *value = foreign(object, name);
    PyArrayObject *array = (PyArrayObject *)value;
    bool is_array = value && PyArray_CheckExact(value) && !PyArray_NDIM(array) && PyArray_TYPE(array) == NPY_DOUBLE &&
                    PyArray_ISBEHAVED_RO(array);
    if (is_array) *days = *(const double *)PyArray_DATA(array);
    bool is_read = is_array || (value && read_number(value, days));
    Py_XDECREF(value);
    return is_read && fabs(*days) < 1e7;
}

/* A Julian Date in two attributes, to the same nanosecond as `from_days` in counts.py. */
static int read_julian_date(PyObject *object, int first_name, int second_name, int64_t *count_ns) {
    const int64_t day_before_1970 = 2440587;
    double first, second;
    if (!read_days(object, first_name, &first) || !read_days(object, second_name, &second)) return 0;
    double one = floor(first), two = floor(second);
    if (!read_count((int64_t)(one + two) - day_before_1970, DAY_NS, count_ns)) return 0;
    return read_count(*count_ns + llrint((first - one - 0.5 + (second - two)) * (double)DAY_NS), 1, count_ns);
}

/* astropy stretches a day of UTC that has a step. ERFA allows a leap second only at the end of June and December. */
static bool may_be_stretched(int64_t utc_ns) {
    Date next = date_of((int)day_of(utc_ns) + 1);
    return next.year < 1972 || (next.day == 1 && next.month % 6 == 1);
}

/* Its public jd1 and jd2 take longer than all the rest of a call. */
static int read_astropy(PyObject *value, Reading *out) {
    PyObject *format = foreign(value, FORMAT), *name = foreign(format, OWN_SCALE);
    int scale = name ? scale_named(name) : -1;
    bool is_read = scale >= 0 && scale <= POLHODE_CORE_UT1 && read_julian_date(format, JD1, JD2, &out->count_ns);
    out->scale = (polhode_core_scale)scale;
    Py_XDECREF(format);
    Py_XDECREF(name);
    return is_read && !(scale == POLHODE_CORE_UTC && may_be_stretched(out->count_ns));
}

static inline int read_value(PyObject *value, Reading *out) {
    PyObject *type = (PyObject *)Py_TYPE(value);
    *out = (Reading){0, UNNAMED, false};
    if (type == classes[TIME]) return read_own(value, out);
    if (type == (PyObject *)&PyUnicode_Type || type == (PyObject *)&PyUnicodeArrType_Type) return read_text(value, out);
    if (type == datetime_type) return read_datetime(value, out);
    if (type == (PyObject *)&PyDatetimeArrType_Type) {
        const PyDatetimeScalarObject *stamp = (PyDatetimeScalarObject *)value;
        return read_count(stamp->obval, unit_ns_of(stamp->obmeta), &out->count_ns);
    }
    if (type == date_type) return read_date(value, out);
    if (type == classes[PANDAS_TIME]) return read_pandas(value, out);
    if (type == classes[ASTROPY_TIME]) return read_astropy(value, out);
    out->scale = POLHODE_CORE_TT;
    return type == classes[SKYFIELD_TIME] ? read_julian_date(value, WHOLE, TT_FRACTION, &out->count_ns) : 0;
}

int read_time(PyObject *value, Reading *out) {
    int step = read_value(value, out);
    if (out->scale == UNNAMED) out->scale = POLHODE_CORE_UTC;
    return step;
}

PyObject *read_one(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
    Reading reading;
    if (count < 1 || count > 2) return PyErr_Format(PyExc_TypeError, "read_one takes a value and perhaps a scale");
    int step = read_value(args[0], &reading);
    if (step != 1) return LEFT_TO_PYTHON(step);
    PyObject *assumed = count == 2 ? args[1] : scale_names[POLHODE_CORE_UTC];
    return Py_BuildValue("LO", (long long)reading.count_ns,
                         reading.scale == UNNAMED ? assumed : scale_names[reading.scale]);
}

int read_duration(PyObject *value, int64_t *span_ns) {
    int part[TIMEDELTA_FIELDS];
    if (Py_TYPE(value) == &PyTimedeltaArrType_Type) {
        const PyTimedeltaScalarObject *span = (PyTimedeltaScalarObject *)value;
        return read_count(span->obval, unit_ns_of(span->obmeta), span_ns);
    }
    if ((PyObject *)Py_TYPE(value) != timedelta_type) return 0;
    if (!small_numbers_of(value, timedelta_fields, TIMEDELTA_FIELDS, part)) return -1;
    if (!read_count(part[DAYS], DAY_NS, span_ns)) return 0;
    *span_ns += part[SECONDS] * SECOND_NS + part[MICROSECONDS] * 1000;
    return 1;
}

PyObject *new_time(PyObject *counts, polhode_core_scale scale) {
    PyObject *time = counts ? PyType_GenericAlloc((PyTypeObject *)classes[TIME], 0) : NULL;
    PyObject *values[TIME_FIELDS] = {counts, scale_names[scale], Py_None};
    for (int n = 0; time && n < TIME_FIELDS; n++)
        if (time_fields[n].set(time_fields[n].descriptor, time, values[n])) Py_CLEAR(time);
    Py_XDECREF(counts);
    return time;
}

/* ---- Many values ---- */

static int make_room(Times *times, int axes, const npy_intp *length, npy_intp size) {
    if (!axes || axes > MOST_AXES || !size || size > MOST_TIMES) return 0;
    times->shape.axes = axes, times->shape.size = size;
    memcpy(times->shape.length, length, (size_t)axes * sizeof *length);
    if (size <= FEW_TIMES) return 1;
    if (!(times->count_ns = PyMem_Malloc(2 * (size_t)size * sizeof(int64_t)))) return step_of(POLHODE_CORE_NO_MEMORY);
    times->tai_ns = times->count_ns + size;
    return 1;
}

void release_times(Times *times) {
    if (times->count_ns != times->few) PyMem_Free(times->count_ns);
}

/* An array of int64 or datetime64. NaT stays. */
static int read_counts(PyArrayObject *array, int64_t unit_ns, Times *out) {
    int step = unit_ns && PyArray_ISNOTSWAPPED(array)
                   ? make_room(out, PyArray_NDIM(array), PyArray_DIMS(array), PyArray_SIZE(array))
                   : 0;
    if (step != 1) return step;
    PyObject *plain = PyArray_ISCARRAY_RO(array) ? Py_NewRef((PyObject *)array) : PyArray_NewCopy(array, NPY_CORDER);
    if (!plain) return -1;
    const int64_t *counts = PyArray_DATA((PyArrayObject *)plain), first = FIRST_NS / unit_ns, stop = LAST_NS / unit_ns;
    for (npy_intp n = 0; step && n < out->shape.size; n++) {
        bool is_within = counts[n] >= first && counts[n] < stop;
        out->count_ns[n] = is_within ? counts[n] * unit_ns : NOT_A_TIME;
        step = is_within || counts[n] == NOT_A_TIME;
    }
    Py_DECREF(plain);
    return step;
}

/* Its first item tells its unit, which the stable interfaces of numpy do not. */
static int read_datetime64s(PyArrayObject *array, Times *out) {
    if (!PyArray_SIZE(array)) return 0;
    PyObject *first = PyArray_Scalar(PyArray_DATA(array), PyArray_DESCR(array), (PyObject *)array);
    int step = first ? read_counts(array, unit_ns_of(((PyDatetimeScalarObject *)first)->obmeta), out) : -1;
    Py_XDECREF(first);
    return step;
}

static int read_items(PyObject *values, npy_intp size, Times *out) {
    int step = make_room(out, 1, &size, size);
    for (npy_intp n = 0; step == 1 && n < size; n++) {
        Reading reading;
        PyObject *value = PySequence_GetItem(values, n);
        step = value ? read_time(value, &reading) : -1;
        Py_XDECREF(value);
        if (step != 1 || (n && reading.scale != out->scale)) return step == 1 ? 0 : step;
        out->count_ns[n] = reading.count_ns, out->scale = reading.scale;
    }
    return step;
}

int read_times(PyObject *value, Times *out) {
    out->shape.axes = 0, out->shape.size = 1, out->scale = POLHODE_CORE_UTC;
    out->count_ns = out->few, out->tai_ns = out->few + FEW_TIMES;
    if (!classes[TIME]) return 0;
    if ((PyObject *)Py_TYPE(value) == classes[TIME]) {
        PyObject *counts;
        int step = open_time(value, &counts, &out->scale);
        bool is_array = step == 1 && PyArray_CheckExact(counts) &&
                        PyArray_EquivTypenums(PyArray_TYPE((PyArrayObject *)counts), NPY_INT64);
        if (step == 1) step = is_array ? read_counts((PyArrayObject *)counts, 1, out) : read_int(counts, out->few);
        Py_XDECREF(counts);
        return step;
    }
    if (PyList_CheckExact(value) || PyTuple_CheckExact(value)) return read_items(value, Py_SIZE(value), out);
    if (PyArray_CheckExact(value)) {
        PyArrayObject *array = (PyArrayObject *)value;
        if (PyArray_TYPE(array) == NPY_DATETIME) return read_datetime64s(array, out);
        /* `read_many` takes a long array of text faster, since it makes no object of an item. */
        return PyArray_NDIM(array) == 1 && PyArray_SIZE(array) <= 4 * FEW_TIMES
                   ? read_items(value, PyArray_SIZE(array), out)
                   : 0;
    }
    Reading reading;
    int step = read_time(value, &reading);
    *out->few = reading.count_ns, out->scale = reading.scale;
    return step;
}

/* An item of a numpy array of text, which is padded with zeros to its width. */
static bool parse_padded(const char *item, npy_intp width, bool is_unicode, Reading *out) {
    if (!is_unicode) {
        while (width >= 8 && !memcmp(item + width - 8, (char[8]){0}, 8)) width -= 8;
        while (width && !item[width - 1]) width--;
        return parse_text(item, (size_t)width, out);
    }
    const uint32_t *wide = (const uint32_t *)item;
    uint32_t all_bits = 0;
    char text[LONGEST_TEXT];
    while (width && !wide[width - 1]) width--;
    if (width > LONGEST_TEXT) return false;
    for (npy_intp n = 0; n < width; n++) {
        all_bits |= wide[n];
        text[n] = (char)(wide[n] & 0x7F);
    }
    return all_bits <= 0x7F && parse_text(text, (size_t)width, out);
}

PyObject *read_many(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *values, *counts, *scales;
    if (!PyArg_ParseTuple(args, "OOO", &values, &counts, &scales)) return NULL;
    npy_intp size = size_of(counts);
    int64_t *count_ns = data_of(counts, NPY_INT64, size, true, "count_ns");
    uint8_t *scale = count_ns ? data_of(scales, NPY_UINT8, size, true, "scales") : NULL;
    if (!scale) return NULL;
    bool is_list = PyList_Check(values);
    int type = PyArray_Check(values) ? PyArray_TYPE((PyArrayObject *)values) : NPY_STRING;
    bool is_unicode = type == NPY_UNICODE, holds_objects = type == NPY_OBJECT;
    const char *items =
        is_list ? NULL : data_of(values, is_unicode || holds_objects ? type : NPY_STRING, size, false, "values");
    if (!is_list && !items) return NULL;
    npy_intp item_size = is_list ? 0 : PyArray_ITEMSIZE((PyArrayObject *)values);
    for (npy_intp n = 0; n < size; n++) {
        Reading reading;
        int read;
        if (is_list || holds_objects) {
            /* A reference of its own, since a time zone's code may change what holds it. */
            PyObject *value = is_list ? PySequence_GetItem(values, n) : Py_XNewRef(((PyObject *const *)items)[n]);
            read = value ? read_value(value, &reading) : is_list ? -1 : 0;
            Py_XDECREF(value);
        } else {
            read = parse_padded(items + n * item_size, is_unicode ? item_size / 4 : item_size, is_unicode, &reading);
        }
        if (read < 0) return NULL;
        count_ns[n] = read ? reading.count_ns : NOT_A_TIME;
        scale[n] = read ? (uint8_t)reading.scale : UNREAD;
    }
    return Py_NewRef(Py_None);
}

/* ---- Preparation ---- */

bool prepare_time_class(void) {
    static const char *const of_time[] = {"_count_ns", "_scale", "_in_leap"};
    if (!find_fields(classes[TIME], of_time, TIME_FIELDS, time_fields)) Py_CLEAR(classes[TIME]);
    return classes[TIME];
}

static bool intern(const char *const *texts, int count, PyObject **out) {
    for (int n = 0; n < count; n++)
        if (!(out[n] = PyUnicode_InternFromString(texts[n]))) return false;
    return true;
}

bool prepare_times(void) {
    static const char *const of_datetime[] = {"year",   "month",  "day",         "hour",
                                              "minute", "second", "microsecond", "tzinfo"};
    static const char *const of_timedelta[] = {"days", "seconds", "microseconds"};
    static const char *const attributes[NAMES] = {"utcoffset", "value", "whole", "tt_fraction",
                                                  "_time",     "jd1",   "jd2",   "_scale"};
    static const char *const scales[POLHODE_CORE_SCALES] = {"utc", "tai",     "tt",      "tdb", "gps", "ut1",
                                                            "bdt", "galileo", "glonass", "tcg", "tcb"};
    PyObject *module = PyImport_ImportModule("datetime");
    bool found = module && (date_type = PyObject_GetAttrString(module, "date")) &&
                 (datetime_type = PyObject_GetAttrString(module, "datetime")) &&
                 (timedelta_type = PyObject_GetAttrString(module, "timedelta")) &&
                 (utc_zone = PyObject_GetAttrString(module, "UTC")) &&
                 find_fields(datetime_type, of_datetime, DATETIME_FIELDS, datetime_fields) &&
                 find_fields(timedelta_type, of_timedelta, TIMEDELTA_FIELDS, timedelta_fields);
    Py_XDECREF(module);
    return found && intern(attributes, NAMES, names) && intern(scales, POLHODE_CORE_SCALES, scale_names);
}
