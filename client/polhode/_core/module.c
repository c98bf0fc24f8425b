/* The module, and what it is told of Python's classes. */
#define IMPORTS_NUMPY
#include "binding.h"

#include <string.h>

PyTypeObject *core_type;
PyArray_Descr *float64;
PyObject *classes[CLASSES], *field_names[CLASSES], *frame_numbers, *frame_names[POLHODE_CORE_FRAMES];
PyObject *status_names, *status_words;
Instructions instruction_limit = POLHODE_CORE_WIDEST;

void *data_of(PyObject *object, int type, npy_intp size, bool writable, const char *name) {
    PyArrayObject *array = (PyArrayObject *)object;
    if (PyArray_Check(object) && PyArray_EquivTypenums(PyArray_TYPE(array), type) && PyArray_ISCARRAY_RO(array) &&
        PyArray_SIZE(array) == size && (!writable || PyArray_ISWRITEABLE(array)))
        return PyArray_DATA(array);
    return PyErr_Format(PyExc_ValueError, "%s has the wrong type, size or layout", name);
}

npy_intp size_of(PyObject *object) { return PyArray_Check(object) ? PyArray_SIZE((PyArrayObject *)object) : 0; }

bool takes(Py_ssize_t count, Py_ssize_t wanted) {
    return count == wanted || PyErr_Format(PyExc_TypeError, "%zd arguments are needed", wanted);
}

void free_object(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(self);
    Py_DECREF((PyObject *)type);
}

/* The first that is given under a name stays, so that no thread sees one change. */
static PyObject *remember(PyObject *Py_UNUSED(module), PyObject *args) {
    static const struct { const char *name; int fields; } known[CLASSES] = {
        {"Time", 0}, {"Eop", 11}, {"Parameters", 7}, {"Pointing", 8}, {"Look", 6}, {"Site", 3}, {"Air", 4},
        {"pandas", 0}, {"skyfield", 0}, {"astropy", 0}};
    const char *name;
    PyObject *object;
    if (!PyArg_ParseTuple(args, "sO", &name, &object)) return NULL;
    if (!strcmp(name, "frames") && PyDict_CheckExact(object)) {
        if (frame_numbers) return Py_NewRef(Py_None);
        PyObject *key;
        Py_ssize_t place = 0;
        for (int frame = 0; frame < POLHODE_CORE_FRAMES && PyDict_Next(object, &place, &key, NULL); frame++)
            frame_names[frame] = Py_NewRef(key);
        frame_numbers = Py_NewRef(object);
        return Py_NewRef(Py_None);
    }
    if (!strcmp(name, "statuses")) {
        if (!data_of(object, NPY_UNICODE, POLHODE_CORE_NO_STATUS + 1, false, name)) return NULL;
        if (status_names) return Py_NewRef(Py_None);
        PyObject *words = PyArray_ToList((PyArrayObject *)object);
        if (words && (status_words = PyList_AsTuple(words))) status_names = Py_NewRef(object);
        Py_XDECREF(words);
        return status_names ? Py_NewRef(Py_None) : NULL;
    }
    for (int kind = 0; kind < CLASSES && PyType_Check(object); kind++) {
        if (strcmp(name, known[kind].name)) continue;
        if (classes[kind]) return Py_NewRef(Py_None);
        if (known[kind].fields) {
            if (!(field_names[kind] = PyObject_GetAttrString(object, "__match_args__"))) return NULL;
            if (PyTuple_Size(field_names[kind]) != known[kind].fields) break;
        }
        classes[kind] = Py_NewRef(object);
        return kind != TIME || prepare_time_class() ? Py_NewRef(Py_None) : NULL;
    }
    return PyErr_Format(PyExc_ValueError, "%s is not what the extension expects", name);
}

/* For tests: the limit holds for the ufuncs, and for each Core that is made afterwards. */
static PyObject *select_instructions(PyObject *Py_UNUSED(module), PyObject *args) {
    static const char *const names[] = {
        [POLHODE_CORE_WIDEST] = "avx512", [POLHODE_CORE_AVX2] = "avx2", [POLHODE_CORE_BASELINE] = "baseline"};
    const char *limit = names[POLHODE_CORE_WIDEST];
    if (!PyArg_ParseTuple(args, "|s", &limit)) return NULL;
    for (int set = 0; set < COUNT(names); set++)
        if (!strcmp(limit, names[set])) instruction_limit = (Instructions)set;
    return PyUnicode_FromString(names[usable(instruction_limit)]);
}

/* For callers through ctypes. The module exports no symbol of the core, so it cannot clash with the C library. */
static PyObject *addresses(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(none)) {
    return Py_BuildValue("{sKsKsK}", "to_tai", (unsigned long long)(uintptr_t)polhode_core_to_tai, "rotation",
                         (unsigned long long)(uintptr_t)polhode_core_rotation, "eop",
                         (unsigned long long)(uintptr_t)polhode_core_eop);
}

static PyMethodDef functions[] = {FAST("read_one", read_one),
                                  {"read_many", read_many, METH_VARARGS, NULL},
                                  {"remember", remember, METH_VARARGS, NULL},
                                  {"select_instructions", select_instructions, METH_VARARGS, NULL},
                                  {"addresses", addresses, METH_NOARGS, NULL},
                                  {0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "compiled", .m_size = -1, .m_methods = functions};

PyMODINIT_FUNC PyInit_compiled(void) {
    import_array();
    float64 = PyArray_DescrFromType(NPY_DOUBLE);
    PyObject *module = prepare_times() ? PyModule_Create(&definition) : NULL;
    PyObject *stepper = module ? PyType_FromSpec(&stepper_spec) : NULL;
    core_type = stepper ? (PyTypeObject *)PyType_FromSpec(&core_spec) : NULL;
    if (!core_type || PyModule_AddObjectRef(module, "Core", (PyObject *)core_type) ||
        PyModule_AddObjectRef(module, "Stepper", stepper) || !add_ufuncs(module))
        Py_CLEAR(module);
    Py_XDECREF(stepper);
#if defined(Py_GIL_DISABLED) && HAS_ATOMICS
    if (module && PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED)) Py_CLEAR(module);
#endif
    return module;
}
