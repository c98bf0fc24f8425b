/* The Python face of the compiled readers and clocks. What is unusual or wrong is left to the Python code. */
#define PY_SSIZE_T_CLEAN
#define NPY_NO_DEPRECATED_API NPY_1_22_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL polhode_kernel_numpy
#define NO_IMPORT_ARRAY
#include <Python.h>
#include <numpy/arrayobject.h>
#include <numpy/arrayscalars.h>
#include <math.h>
#include <string.h>

#include "times.h"
#include "../../core/cubics.h"

#define FIRST_NS (-94963 * NS_IN_DAY) /* 1710 */
#define LAST_NS (105920 * NS_IN_DAY)  /* 2260 */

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
static PyObject *date_type, *datetime_type, *timedelta_type, *time_type, *utc_zone, *utcoffset_name, *ut1_table_name;
static PyObject *tdb_table; /* the cubics and which are ready, once they exist */
static PyObject *scale_names[SCALE_COUNT];

static bool find_fields(PyObject *type, const char *const *names, int count, Field *fields) {
    for (int n = 0; n < count; n++) {
        if (!(fields[n].descriptor = PyObject_GetAttrString(type, names[n]))) return false;
        fields[n].get = (descrgetfunc)PyType_GetSlot(Py_TYPE(fields[n].descriptor), Py_tp_descr_get);
        fields[n].set = (descrsetfunc)PyType_GetSlot(Py_TYPE(fields[n].descriptor), Py_tp_descr_set);
        if (!fields[n].get || !fields[n].set) {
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

static PyObject *new_time(Instant instant) {
    PyObject *time = PyType_GenericAlloc((PyTypeObject *)time_type, 0);
    PyObject *values[TIME_FIELDS] = {PyLong_FromLongLong(instant.count_ns), scale_names[instant.scale], Py_None};
    for (int n = 0; time && n < TIME_FIELDS; n++)
        if (!values[n] || time_fields[n].set(time_fields[n].descriptor, time, values[n])) Py_CLEAR(time);
    Py_XDECREF(values[COUNT_NS]);
    return time;
}

/* ---- Many values ---- */

/* How many items a list, a tuple or a flat array has, or 0 if they are not few. */
static int count_few(PyObject *values) {
    PyArrayObject *array = (PyArrayObject *)values;
    Py_ssize_t count = 0;
    if (PyList_CheckExact(values) || PyTuple_CheckExact(values)) count = Py_SIZE(values);
    if (PyArray_CheckExact(values) && PyArray_NDIM(array) == 1) count = PyArray_DIM(array, 0);
    return count <= FEW_TIMES ? (int)count : 0;
}

static int read_few_of_time(PyObject *time, Instant *out) {
    PyObject *counts = field_of(time, time_fields + COUNT_NS);
    PyObject *name = counts ? field_of(time, time_fields + SCALE) : NULL;
    PyObject *in_leap = name ? field_of(time, time_fields + IN_LEAP) : NULL;
    PyArrayObject *array = (PyArrayObject *)counts;
    int count = in_leap ? 0 : -1, scale = in_leap == Py_None ? scale_named(name) : SCALE_UNREAD;
    if (scale != SCALE_UNREAD && PyArray_CheckExact(counts) && PyArray_TYPE(array) == NPY_INT64 &&
        PyArray_ISBEHAVED_RO(array))
        count = count_few(counts);
    for (int n = 0; n < count; n++) {
        out[n].scale = scale;
        if (!read_count(*(const int64_t *)PyArray_GETPTR1(array, n), 1, out + n)) count = 0;
    }
    Py_XDECREF(counts);
    Py_XDECREF(name);
    Py_XDECREF(in_leap);
    return count;
}

static int read_few(PyObject *values, Instant out[FEW_TIMES]) {
    if ((PyObject *)Py_TYPE(values) == time_type) return read_few_of_time(values, out);
    int count = count_few(values);
    for (int n = 0; n < count; n++) {
        PyObject *value = PySequence_GetItem(values, n);
        int read = value ? read_one_in_utc(value, out + n) : -1;
        Py_XDECREF(value);
        if (read != 1) return read;
        if (out[n].scale != out[0].scale) return 0;
    }
    return count;
}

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
        while (width >= 8 && !memcmp(item + width - 8, (char[8]){0}, 8)) width -= 8;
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
    int type = PyArray_Check(values) ? PyArray_TYPE((PyArrayObject *)values) : NPY_STRING;
    bool is_unicode = type == NPY_UNICODE, holds_objects = type == NPY_OBJECT;
    const char *items = is_list ? NULL : items_of(values, is_unicode || holds_objects ? type : NPY_STRING, size, false);
    if (!is_list && !items) return NULL;
    npy_intp item_size = is_list ? 0 : PyArray_ITEMSIZE((PyArrayObject *)values);
    for (npy_intp n = 0; n < size; n++) {
        Instant instant;
        int read;
        if (is_list || holds_objects) {
            PyObject *value = is_list ? PyList_GetItem(values, n) : ((PyObject *const *)items)[n];
            Py_XINCREF(value); /* a time zone's code may change what holds it */
            read = value ? read_value(value, &instant) : is_list ? -1 : 0;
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

/* A pair of arrays from cubics.py. The GIL must be kept while TDB's is in use: another thread may be filling it. */
typedef struct {
    const double *cubics;
    const void *index; /* TDB's flags, or UT1's knots */
    npy_intp pieces;
} Table;

static bool open_table(PyObject *pair, int scale, Table *table) {
    if (!PyTuple_Check(pair) || PyTuple_Size(pair) != 2) {
        PyErr_SetString(PyExc_ValueError, "a table is a pair of arrays");
        return false;
    }
    PyObject *index = PyTuple_GetItem(pair, 1);
    table->index = scale == SCALE_TDB ? items_of(index, NPY_BOOL, TDB_PIECES, false) : items_of(index, NPY_INT64, -1, false);
    if (!table->index) return false;
    table->pieces = PyArray_SIZE((PyArrayObject *)index) - (scale == SCALE_UT1);
    if (table->pieces < 1) {
        PyErr_SetString(PyExc_ValueError, "too few knots");
        return false;
    }
    return (table->cubics = items_of(PyTuple_GetItem(pair, 0), NPY_DOUBLE, 4 * table->pieces, false)) != NULL;
}

static PyObject *convert(PyObject *args, int scale) {
    PyObject *pair, *counts, *results;
    int to_tai;
    Table table;
    if (!PyArg_ParseTuple(args, "OpOO", &pair, &to_tai, &counts, &results) || !open_table(pair, scale, &table)) return NULL;
    const int64_t *count_ns = items_of(counts, NPY_INT64, -1, false);
    npy_intp size = count_ns ? PyArray_SIZE((PyArrayObject *)counts) : 0;
    int64_t *out_ns = count_ns ? items_of(results, NPY_INT64, size, true) : NULL;
    if (!out_ns) return NULL;
    if (scale == SCALE_TDB) return PyBool_FromLong(convert_tdb(table.cubics, table.index, to_tai, count_ns, size, out_ns));
    Py_BEGIN_ALLOW_THREADS
    convert_ut1(table.cubics, table.index, table.pieces, to_tai, count_ns, size, out_ns);
    Py_END_ALLOW_THREADS
    Py_RETURN_TRUE;
}

static PyObject *tdb(PyObject *Py_UNUSED(module), PyObject *args) { return convert(args, SCALE_TDB); }
static PyObject *ut1(PyObject *Py_UNUSED(module), PyObject *args) { return convert(args, SCALE_UT1); }

/* ---- One instant to TAI. The constants and their sources are in scales.py. ---- */

static int64_t less_lead_ns(int64_t count_ns, double rate, double origin_ns) {
    const int64_t t0_ns = 2557 * NS_IN_DAY + NS_TT_MINUS_TAI;
    return count_ns - llrint((double)(count_ns - t0_ns) * rate - origin_ns);
}

static int tdb_to_tai(int64_t tdb_ns, int64_t *tai_ns) {
    Table table;
    if (!tdb_table) return 0;
    return open_table(tdb_table, SCALE_TDB, &table) ? convert_tdb(table.cubics, table.index, true, &tdb_ns, 1, tai_ns) : -1;
}

static int ut1_to_tai(PyObject *clocks, int64_t ut1_ns, int64_t *tai_ns) {
    Table table;
    PyObject *pair = PyObject_GetAttr(clocks, ut1_table_name);
    int done = pair == Py_None ? 0 : pair && open_table(pair, SCALE_UT1, &table) ? 1 : -1;
    if (done == 1) convert_ut1(table.cubics, table.index, table.pieces, true, &ut1_ns, 1, tai_ns);
    Py_XDECREF(pair);
    return done;
}

static int instant_to_tai(PyObject *clocks, Instant instant, int64_t *tai_ns) {
    int64_t count_ns = instant.count_ns;
    switch (instant.scale) {
    case SCALE_TAI: *tai_ns = count_ns; return 1;
    case SCALE_TT: *tai_ns = count_ns - NS_TT_MINUS_TAI; return 1;
    case SCALE_GPS:
    case SCALE_GALILEO: *tai_ns = count_ns + 19 * NS_IN_SECOND; return 1;
    case SCALE_BDT: *tai_ns = count_ns + 33 * NS_IN_SECOND; return 1;
    case SCALE_TCG: *tai_ns = less_lead_ns(count_ns, 6.969290134e-10, 0) - NS_TT_MINUS_TAI; return 1;
    case SCALE_TCB: return tdb_to_tai(less_lead_ns(count_ns, 1.550519768e-8, -65500), tai_ns);
    case SCALE_TDB: return tdb_to_tai(count_ns, tai_ns);
    case SCALE_UT1: return ut1_to_tai(clocks, count_ns, tai_ns);
    default: return 0;
    }
}

/* Three of TimeApi's functions in a row: a single time as a Time in TAI, or None if one of them declines. */
static PyObject *one_in_tai(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
    Instant instant, tai = {0, SCALE_TAI};
    if (count != 2 || !time_type) return PyErr_Format(PyExc_TypeError, "one_in_tai takes clocks and a time");
    int done = read_one_in_utc(args[1], &instant);
    if (done == 1) done = instant_to_tai(args[0], instant, &tai.count_ns);
    return done == 1 ? new_time(tai) : done ? NULL : Py_NewRef(Py_None);
}

/* ---- The module ---- */

static PyObject *register_time(PyObject *Py_UNUSED(module), PyObject *type) {
    static const char *const names[] = {"_count_ns", "_scale", "_in_leap"};
    time_type = NULL;
    if (!find_fields(type, names, TIME_FIELDS, time_fields)) return NULL;
    time_type = Py_NewRef(type);
    Py_RETURN_NONE;
}

static PyObject *register_tdb(PyObject *Py_UNUSED(module), PyObject *pair) {
    PyObject *former = tdb_table;
    tdb_table = Py_NewRef(pair);
    Py_XDECREF(former);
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
    {"one_in_tai", (PyCFunction)(void (*)(void))one_in_tai, METH_FASTCALL, NULL},
    {"register_tdb", register_tdb, METH_O, NULL},
    {"register_time", register_time, METH_O, NULL},
    {0},
};

const TimeApi *add_times(PyObject *module) {
    static const char *const names[SCALE_COUNT] = {"utc", "tai",     "tt",      "tdb", "gps", "ut1",
                                                   "bdt", "galileo", "glonass", "tcg", "tcb"};
    static TimeApi api = {read_one_in_utc, read_few, new_time, instant_to_tai};
    if (!(ut1_table_name = PyUnicode_InternFromString("ut1_table"))) return NULL;
    for (int scale = 0; scale < SCALE_COUNT; scale++)
        if (!(scale_names[scale] = PyUnicode_InternFromString(names[scale]))) return NULL;
    return find_datetime() && !PyModule_AddFunctions(module, functions) ? &api : NULL;
}
