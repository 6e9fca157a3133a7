from ckp.kernels.support.numbers cimport i64


cdef struct Ranked:
    double key
    i64 index


cdef void rank(Ranked* entries, i64 count) noexcept nogil
cdef void select_first(Ranked* entries, i64 count, i64 kept) noexcept nogil
