from ckp.kernels.exact.options cimport Options
from ckp.kernels.loops cimport Loops, Move, WidthTable
from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.runtime cimport i64


cdef struct Totals:
    # The best value of a group's items in one compartment.
    WidthTable table
    bint within     # by the width that they fit within. Otherwise by their exact width.
    i64 handle


cdef class DenseSingles:
    cdef Problem problem
    cdef Options store
    cdef const Loops* loops
    cdef Totals* sums
    cdef Move* moves
    cdef i64* counts

    cdef double effort(self, i64 g) noexcept nogil
    cdef bint tabulate(self, i64 g) noexcept nogil
    cdef void add_unbounded(self, const Group* group, double* cells, i64 length) noexcept nogil
    cdef i64 content(self, i64 g, i64 width) noexcept nogil
    cdef void raise_widths(self, i64 g, double* widths) noexcept nogil
    cdef bint holds(self, i64 g, i64 width, double value) noexcept nogil
    cdef i64 trace(self, i64 g, i64 width) noexcept nogil
