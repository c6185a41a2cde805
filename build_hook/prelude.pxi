# The C twins of the functions in simrap/compiled.py, and of those from `math`.
cimport cython
from libc.math cimport ceil, isnan

cdef extern from *:
    """
    #include <string.h>
    #ifdef SIMRAP_CHECKED
    #define simrap_entry(list, n) ((size_t) (n) < (size_t) PyList_GET_SIZE(list) ? PyList_GET_ITEM(list, n) : (abort(), Py_None))
    #else
    #define simrap_entry(list, n) (((PyListObject *) (list))->ob_item[n])
    #endif
    static inline long long simrap_bits_of(double number) { long long bits; memcpy(&bits, &number, 8); return bits; }
    static inline double simrap_float_of(long long bits) { double number; memcpy(&number, &bits, 8); return number; }
    """
    double inf "INFINITY"
    void *_entry "simrap_entry"(list entries, long long index) noexcept nogil
    Py_ssize_t _length "PyList_GET_SIZE"(list entries) noexcept nogil
    long long bits_of "simrap_bits_of"(double number) noexcept nogil
    double float_of "simrap_float_of"(long long bits) noexcept nogil
