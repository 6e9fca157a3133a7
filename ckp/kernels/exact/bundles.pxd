from ckp.kernels.exact.options cimport Option, Options
from ckp.kernels.exact.outline cimport Outline
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport Ranked, i64


cdef struct Bundle:
    Option option   # the compartments so far
    i64 place       # of the one to try next


cdef class Bundles:
    cdef Problem problem
    cdef Outline outline
    cdef Options store
    cdef i64* used
    cdef i64 handle

    cdef bint extend(self, i64 g, i64 first, i64 most, double aim, i64 patience) noexcept nogil
    cdef bint draw(self, i64 at, i64 sign) noexcept nogil
    cdef i64 join(self, i64 at, i64 tail) noexcept nogil
