/* The Python face of the compiled readers and clocks. What is unusual or wrong is left to the Python code. */
#define PY_SSIZE_T_CLEAN
#define NPY_NO_DEPRECATED_API NPY_1_22_API_VERSION
#include <Python.h>
#include <numpy/arrayobject.h>
#include <numpy/arrayscalars.h>
#include <string.h>

#include "api.h"
#include "cubics.h"

#define FIRST_NS (-94963 * NS_IN_DAY) /* 1710 */
#define LAST_NS (105920 * NS_IN_DAY)  /* 2260 */

/* ---- Attributes. The limited API hides the fields of a datetime; calling a descriptor skips its look-up. ---- */

typedef struct {
    PyObject *descriptor;
    descrgetfunc get;
} Field;

enum { YEAR, MONTH, DAY, HOUR, MINUTE, SECOND, MICROSECOND, TZINFO, DATETIME_FIELDS };
enum { DAYS, SECONDS, MICROSECONDS, TIMEDELTA_FIELDS };
enum { COUNT_NS, SCALE, IN_LEAP, TIME_FIELDS };

static Field datetime_fields[DATETIME_FIELDS], timedelta_fields[TIMEDELTA_FIELDS], time_fields[TIME_FIELDS];
static PyObject *date_type, *datetime_type, *timedelta_type, *time_type, *utc_zone, *utcoffset_name;
static PyObject *scale_names[SCALE_COUNT];

static bool find_fields(PyObject *type, const char *const *names, int count, Field *fields) {
    for (int n = 0; n < count; n++) {
        if (!(fields[n].descriptor = PyObject_GetAttrString(type, names[n]))) return false;
        if (!(fields[n].get = (descrgetfunc)PyType_GetSlot(Py_TYPE(fields[n].descriptor), Py_tp_descr_get))) {
            PyErr_Format(PyExc_ImportError, "%s is not a descriptor", names[n]);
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

/* ---- One value. Each reader returns as TimeApi.read_one does. ---- */

static int read_text(PyObject *value, Instant *out) {
    Py_ssize_t length;
    const char *text = PyUnicode_AsUTF8AndSize(value, &length);
    if (text) return parse_iso(text, (size_t)length, out);
    PyErr_Clear(); /* a lone surrogate */
    return 0;
}

static int read_date(PyObject *value, Instant *out) {
    int part[DAY + 1];
    if (!small_numbers_of(value, datetime_fields, DAY + 1, part)) return -1;
    out->scale = SCALE_UNNAMED;
    return midnight_ns(part[YEAR], part[MONTH], part[DAY], &out->count_ns);
}

static int move_to_utc(PyObject *value, Instant *out) {
    int part[TIMEDELTA_FIELDS];
    PyObject *offset = PyObject_CallMethodObjArgs(value, utcoffset_name, NULL);
    if (!offset) return -1;
    int read = (PyObject *)Py_TYPE(offset) == timedelta_type;
    if (read && !small_numbers_of(offset, timedelta_fields, TIMEDELTA_FIELDS, part)) read = -1;
    Py_DECREF(offset);
    if (read == 1) out->count_ns -= part[DAYS] * NS_IN_DAY + part[SECONDS] * NS_IN_SECOND + part[MICROSECONDS] * 1000;
    return read;
}

static int read_datetime(PyObject *value, Instant *out) {
    int part[MICROSECOND + 1];
    if (!small_numbers_of(value, datetime_fields, MICROSECOND + 1, part)) return -1;
    if (!midnight_ns(part[YEAR], part[MONTH], part[DAY], &out->count_ns)) return 0;
    out->count_ns += (part[HOUR] * 3600 + part[MINUTE] * 60 + part[SECOND]) * NS_IN_SECOND + part[MICROSECOND] * 1000;
    PyObject *zone = field_of(value, datetime_fields + TZINFO);
    if (!zone) return -1;
    bool is_naive = zone == Py_None, is_utc = zone == utc_zone;
    Py_DECREF(zone);
    out->scale = is_naive ? SCALE_UNNAMED : SCALE_UTC;
    return is_naive || is_utc ? 1 : move_to_utc(value, out);
}

static inline int read_count(int64_t count, int64_t unit_ns, Instant *out) {
    if (count < FIRST_NS / unit_ns || count >= LAST_NS / unit_ns) return 0;
    out->count_ns = count * unit_ns;
    return 1;
}

static int read_datetime64(const PyDatetimeScalarObject *value, Instant *out) {
    out->scale = SCALE_UNNAMED;
    if (value->obmeta.num != 1) return 0;
    switch (value->obmeta.base) {
    case NPY_FR_D: return read_count(value->obval, NS_IN_DAY, out);
    case NPY_FR_h: return read_count(value->obval, 3600 * NS_IN_SECOND, out);
    case NPY_FR_m: return read_count(value->obval, 60 * NS_IN_SECOND, out);
    case NPY_FR_s: return read_count(value->obval, NS_IN_SECOND, out);
    case NPY_FR_ms: return read_count(value->obval, 1000000, out);
    case NPY_FR_us: return read_count(value->obval, 1000, out);
    case NPY_FR_ns: return read_count(value->obval, 1, out);
    default: return 0;
    }
}

/* SCALE_UNREAD for anything but the name of a scale. Only a name from a pickle needs the second search. */
static inline int scale_named(PyObject *name) {
    for (int scale = 0; scale < SCALE_COUNT; scale++)
        if (name == scale_names[scale]) return scale;
    for (int scale = 0; scale < SCALE_COUNT; scale++)
        if (PyUnicode_CheckExact(name) && !PyUnicode_Compare(name, scale_names[scale])) return scale;
    return SCALE_UNREAD;
}

static int read_time(PyObject *value, Instant *out) {
    PyObject *count = field_of(value, time_fields + COUNT_NS);
    PyObject *scale = count ? field_of(value, time_fields + SCALE) : NULL;
    PyObject *in_leap = scale ? field_of(value, time_fields + IN_LEAP) : NULL;
    int read = in_leap ? 0 : -1, overflow;
    if (in_leap == Py_None && PyLong_CheckExact(count) && (out->scale = scale_named(scale)) != SCALE_UNREAD)
        read = read_count(PyLong_AsLongLongAndOverflow(count, &overflow), 1, out) && !overflow;
    Py_XDECREF(count);
    Py_XDECREF(scale);
    Py_XDECREF(in_leap);
    return read;
}

static inline int read_value(PyObject *value, Instant *out) {
    PyTypeObject *type = Py_TYPE(value);
    if ((PyObject *)type == time_type) return read_time(value, out);
    if (type == &PyUnicode_Type || type == &PyUnicodeArrType_Type) return read_text(value, out);
    if ((PyObject *)type == datetime_type) return read_datetime(value, out);
    if (type == &PyDatetimeArrType_Type) return read_datetime64((PyDatetimeScalarObject *)value, out);
    return (PyObject *)type == date_type ? read_date(value, out) : 0;
}

static int read_one_in_utc(PyObject *value, Instant *out) {
    int read = read_value(value, out);
    if (read == 1 && out->scale == SCALE_UNNAMED) out->scale = SCALE_UTC;
    return read;
}

static PyObject *read_one(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
    Instant instant;
    if (count < 1 || count > 2) return PyErr_Format(PyExc_TypeError, "read_one takes a value and perhaps a scale");
    int read = read_value(args[0], &instant);
    if (read != 1) return read ? NULL : Py_NewRef(Py_None);
    PyObject *assumed = count == 2 ? args[1] : scale_names[SCALE_UTC], *count_ns = PyLong_FromLongLong(instant.count_ns);
    PyObject *scale = instant.scale == SCALE_UNNAMED ? assumed : scale_names[instant.scale];
    PyObject *pair = count_ns ? PyTuple_Pack(2, count_ns, scale) : NULL;
    Py_XDECREF(count_ns);
    return pair;
}

/* ---- Many values ---- */

/* The items of a plain array, or NULL with an exception set. A negative `size` stands for any. */
static void *items_of(PyObject *object, int type, npy_intp size, bool writable) {
    PyArrayObject *array = (PyArrayObject *)object;
    if (PyArray_Check(object) && PyArray_EquivTypenums(PyArray_TYPE(array), type) && PyArray_ISCARRAY_RO(array) &&
        (size < 0 || PyArray_SIZE(array) == size) && (!writable || PyArray_ISWRITEABLE(array)))
        return PyArray_DATA(array);
    return PyErr_Format(PyExc_ValueError, "an array has the wrong type, size or layout");
}

/* An item of a numpy array of text, which is padded with zeros to its width. */
static bool parse_padded(const char *item, npy_intp width, bool is_unicode, Instant *out) {
    if (!is_unicode) {
        while (width && !item[width - 1]) width--;
        return parse_iso(item, (size_t)width, out);
    }
    const uint32_t *wide = (const uint32_t *)item;
    uint32_t all_bits = 0;
    char text[LONGEST_ISO_TEXT];
    while (width && !wide[width - 1]) width--;
    if (width > LONGEST_ISO_TEXT) return false;
    for (npy_intp n = 0; n < width; n++) {
        all_bits |= wide[n];
        text[n] = (char)(wide[n] & 0x7F);
    }
    return all_bits <= 0x7F && parse_iso(text, (size_t)width, out);
}

static PyObject *read_many(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *values, *counts, *scales;
    if (!PyArg_ParseTuple(args, "OOO", &values, &counts, &scales)) return NULL;
    int64_t *count_ns = items_of(counts, NPY_INT64, -1, true);
    npy_intp size = count_ns ? PyArray_SIZE((PyArrayObject *)counts) : 0;
    uint8_t *scale = count_ns ? items_of(scales, NPY_UINT8, size, true) : NULL;
    if (!scale) return NULL;
    bool is_list = PyList_Check(values);
    bool is_unicode = PyArray_Check(values) && PyArray_TYPE((PyArrayObject *)values) == NPY_UNICODE;
    const char *items = is_list ? NULL : items_of(values, is_unicode ? NPY_UNICODE : NPY_STRING, size, false);
    if (!is_list && !items) return NULL;
    npy_intp item_size = is_list ? 0 : PyArray_ITEMSIZE((PyArrayObject *)values);
    for (npy_intp n = 0; n < size; n++) {
        Instant instant;
        int read;
        if (is_list) {
            PyObject *value = Py_XNewRef(PyList_GetItem(values, n)); /* a time zone's code may change the list */
            read = value ? read_value(value, &instant) : -1;
            Py_XDECREF(value);
        } else {
            read = parse_padded(items + n * item_size, is_unicode ? item_size / 4 : item_size, is_unicode, &instant);
        }
        if (read < 0) return NULL;
        count_ns[n] = read ? instant.count_ns : NS_NOT_A_TIME;
        scale[n] = (uint8_t)(read ? instant.scale : SCALE_UNREAD);
    }
    Py_RETURN_NONE;
}

/* ---- TDB and UT1 ---- */

/* The GIL is kept, since another thread may be filling the table. */
static PyObject *tdb(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *table, *flags, *counts, *results;
    int to_tai;
    if (!PyArg_ParseTuple(args, "OOpOO", &table, &flags, &to_tai, &counts, &results)) return NULL;
    const double *cubics = items_of(table, NPY_DOUBLE, 4 * TDB_PIECES, false);
    const uint8_t *ready = cubics ? items_of(flags, NPY_BOOL, TDB_PIECES, false) : NULL;
    const int64_t *count_ns = ready ? items_of(counts, NPY_INT64, -1, false) : NULL;
    npy_intp size = count_ns ? PyArray_SIZE((PyArrayObject *)counts) : 0;
    int64_t *out_ns = count_ns ? items_of(results, NPY_INT64, size, true) : NULL;
    return out_ns ? PyBool_FromLong(convert_tdb(cubics, ready, to_tai, count_ns, size, out_ns)) : NULL;
}

static PyObject *ut1(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *table, *knots, *counts, *results;
    int to_tai;
    if (!PyArg_ParseTuple(args, "OOpOO", &table, &knots, &to_tai, &counts, &results)) return NULL;
    const int64_t *knots_ns = items_of(knots, NPY_INT64, -1, false);
    if (!knots_ns) return NULL;
    npy_intp pieces = PyArray_SIZE((PyArrayObject *)knots) - 1;
    if (pieces < 1) return PyErr_Format(PyExc_ValueError, "too few knots");
    const double *cubics = items_of(table, NPY_DOUBLE, 4 * pieces, false);
    const int64_t *count_ns = cubics ? items_of(counts, NPY_INT64, -1, false) : NULL;
    npy_intp size = count_ns ? PyArray_SIZE((PyArrayObject *)counts) : 0;
    int64_t *out_ns = count_ns ? items_of(results, NPY_INT64, size, true) : NULL;
    if (!out_ns) return NULL;
    Py_BEGIN_ALLOW_THREADS
    convert_ut1(cubics, knots_ns, pieces, to_tai, count_ns, size, out_ns);
    Py_END_ALLOW_THREADS
    Py_RETURN_NONE;
}

/* ---- The module ---- */

static PyObject *register_time(PyObject *Py_UNUSED(module), PyObject *type) {
    static const char *const names[] = {"_count_ns", "_scale", "_in_leap"};
    time_type = NULL;
    if (!find_fields(type, names, TIME_FIELDS, time_fields)) return NULL;
    time_type = Py_NewRef(type);
    Py_RETURN_NONE;
}

static bool find_datetime(void) {
    static const char *const of_datetime[] = {"year", "month", "day", "hour", "minute", "second", "microsecond", "tzinfo"};
    static const char *const of_timedelta[] = {"days", "seconds", "microseconds"};
    PyObject *module = PyImport_ImportModule("datetime");
    bool found = module && (date_type = PyObject_GetAttrString(module, "date")) &&
                 (datetime_type = PyObject_GetAttrString(module, "datetime")) &&
                 (timedelta_type = PyObject_GetAttrString(module, "timedelta")) &&
                 (utc_zone = PyObject_GetAttrString(module, "UTC")) &&
                 (utcoffset_name = PyUnicode_InternFromString("utcoffset")) &&
                 find_fields(datetime_type, of_datetime, DATETIME_FIELDS, datetime_fields) &&
                 find_fields(timedelta_type, of_timedelta, TIMEDELTA_FIELDS, timedelta_fields);
    Py_XDECREF(module);
    return found;
}

static PyMethodDef functions[] = {
    {"read_one", (PyCFunction)(void (*)(void))read_one, METH_FASTCALL, NULL},
    {"read_many", read_many, METH_VARARGS, NULL},
    {"tdb", tdb, METH_VARARGS, NULL},
    {"ut1", ut1, METH_VARARGS, NULL},
    {"register_time", register_time, METH_O, NULL},
    {0},
};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "compiled", .m_size = -1, .m_methods = functions};

PyMODINIT_FUNC PyInit_compiled(void) {
    static const char *const names[SCALE_COUNT] = {"utc", "tai",     "tt",      "tdb", "gps", "ut1",
                                                   "bdt", "galileo", "glonass", "tcg", "tcb"};
    static TimeApi api = {read_one_in_utc};
    import_array();
    for (int scale = 0; scale < SCALE_COUNT; scale++)
        if (!(scale_names[scale] = PyUnicode_InternFromString(names[scale]))) return NULL;
    PyObject *module = find_datetime() ? PyModule_Create(&definition) : NULL;
    PyObject *capsule = module ? PyCapsule_New(&api, TIME_CAPSULE, NULL) : NULL;
    if (!capsule || PyModule_AddObjectRef(module, "api", capsule)) Py_CLEAR(module);
    Py_XDECREF(capsule);
    return module;
}
