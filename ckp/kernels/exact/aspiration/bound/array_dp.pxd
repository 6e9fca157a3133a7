from ckp.kernels.exact.aspiration.store cimport CandidateStore
from ckp.kernels.exact.width_table cimport WidthTable
from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.support.loops cimport Term
from ckp.kernels.support.numbers cimport i64


cdef struct GroupArray:
    # The best value of a group's items in one compartment.
    WidthTable table
    bint within     # by the width that they fit within. Otherwise by their exact width.
    i64 handle


cdef class ArrayProgram:
    cdef Problem problem
    cdef CandidateStore store
    cdef GroupArray* groups
    cdef Term* terms
    cdef i64* counts

    cdef double effort(self, i64 g) noexcept nogil
    cdef bint solve(self, i64 g) noexcept nogil
    cdef void add_unbounded(self, const Group* group, double* cells, i64 length) noexcept nogil
    cdef i64 content(self, i64 g, i64 width) noexcept nogil
    cdef void raise_values(self, i64 g, double* values) noexcept nogil
    cdef bint holds(self, i64 g, i64 width, double value) noexcept nogil
    cdef i64 trace(self, i64 g, i64 width) noexcept nogil
