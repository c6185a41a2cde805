# The C twins of the functions in simrap/core/compiled.py, of those from `math`, and of Python's divisions.
cimport cython
from libc.math cimport ceil, floor, fmod, isnan

cdef extern from *:
    """
    #include <string.h>
    #ifdef SIMRAP_CHECKED
    #define simrap_entry(list, n) ((size_t) (n) < (size_t) PyList_GET_SIZE(list) ? PyList_GET_ITEM(list, n) : (abort(), Py_None))
    #else
    #define simrap_entry(list, n) (((PyListObject *) (list))->ob_item[n])
    #endif
    #define simrap_handle_of(item, n) ((long long) (Py_intptr_t) (item))
    #define simrap_by_handle(list, handle) ((void *) (Py_intptr_t) (handle))
    #ifdef __GNUC__
    #define simrap_prefetch(values, n) __builtin_prefetch((values).data + 8 * (n))
    #else
    #define simrap_prefetch(values, n)
    #endif
    static inline long long simrap_if_less(long long one, long long other, long long then, long long otherwise) {
    #if defined(__GNUC__) && defined(__x86_64__)  /* where compilers would make a branch of it */
        __asm__("cmpq %2, %1; cmovlq %3, %0" : "+r"(otherwise) : "r"(one), "r"(other), "r"(then) : "cc");
        return otherwise;
    #else
        return otherwise ^ ((otherwise ^ then) & -(long long) (one < other));
    #endif
    }
    static inline long long simrap_bits_of(double number) { long long bits; memcpy(&bits, &number, 8); return bits; }
    static inline double simrap_float_of(long long bits) { double number; memcpy(&number, &bits, 8); return number; }
    #define simrap_truncated(number) ((long long) (number))
    #define SIMRAP_FIELDS(item) ((char *) (item) + sizeof(PyObject))
    static inline Py_ssize_t simrap_copy_fields(PyObject *items, char *room, int back) {
        Py_ssize_t used = 0;
        for (Py_ssize_t n = 0; n < PyList_GET_SIZE(items); n++) {
            PyObject *item = PyList_GET_ITEM(items, n);
            size_t size = Py_TYPE(item)->tp_basicsize - sizeof(PyObject);
            if (room) back ? memcpy(SIMRAP_FIELDS(item), room + used, size) : memcpy(room + used, SIMRAP_FIELDS(item), size);
            used += size;
        }
        return used;
    }
    #define simrap_room_for_fields(items) PyByteArray_FromStringAndSize(NULL, simrap_copy_fields(items, NULL, 0))
    #define simrap_save_fields(items, room) simrap_copy_fields(items, PyByteArray_AS_STRING(room), 0)
    #define simrap_load_fields(items, room) simrap_copy_fields(items, PyByteArray_AS_STRING(room), 1)
    """
    double inf "INFINITY"
    void *_entry "simrap_entry"(list entries, long long index) noexcept nogil
    long long handle_of "simrap_handle_of"(object item, long long index) noexcept nogil
    void *_by_handle "simrap_by_handle"(list entries, long long handle) noexcept nogil
    Py_ssize_t _length "PyList_GET_SIZE"(list entries) noexcept nogil
    void prefetch "simrap_prefetch"(double[::1] values, long long index) noexcept nogil
    long long if_less "simrap_if_less"(long long, long long, long long, long long) noexcept nogil
    long long bits_of "simrap_bits_of"(double number) noexcept nogil
    double float_of "simrap_float_of"(long long bits) noexcept nogil
    long long truncated "simrap_truncated"(double number) noexcept nogil
    object room_for_fields "simrap_room_for_fields"(list items)
    void save_fields "simrap_save_fields"(list items, object room) noexcept nogil
    void load_fields "simrap_load_fields"(list items, object room) noexcept nogil

ctypedef fused _Number:
    long long
    double

# The remainder has the sign of the divisor, and the quotient of floats is the one that goes with that remainder.
cdef inline _Number _remainder(_Number dividend, _Number divisor) noexcept nogil:
    cdef _Number rest
    if _Number is double:
        rest = fmod(dividend, divisor)
    else:
        rest = dividend % divisor
    return rest + divisor if rest != 0 and (rest < 0) != (divisor < 0) else rest

cdef inline _Number _floor_divided(_Number dividend, _Number divisor) noexcept nogil:
    if _Number is double:
        return floor((dividend - _remainder(dividend, divisor)) / divisor + 0.5)
    else:
        return (dividend - _remainder(dividend, divisor)) // divisor
