from ckp.kernels.runtime cimport i64
from ckp.kernels.loops cimport Loops, WidthTable
from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.exact.split cimport Splitter


cdef struct Contained:
    # For each slot and one past the last, a table: the most that the slots from it on can earn
    # in exactly each width.
    WidthTable first
    i64 handle
    i64 n           # they are large enough for so many compartments; 0 if they are not built


cdef struct Storey:
    i64 count
    i64 width, knives   # still to fill
    double value


cdef class Contents:
    cdef Problem problem
    cdef Splitter splitter
    cdef const Loops* loops
    cdef Contained* rows
    cdef Storey* levels
    cdef i64* best
    cdef double need        # what a set must exceed to be of interest
    cdef double value       # of the items found
    cdef i64 width          # that their compartments take
    cdef i64 padding

    cdef void forget(self) noexcept nogil
    cdef double* table(self, i64 g, i64 n, i64 reserve) noexcept nogil
    cdef bint find(self, i64 g, i64 n, i64 room, double floor, double ceiling) noexcept nogil
    cdef void search(
        self, i64 g, i64 n, i64 width, i64 room, double ceiling, double margin) noexcept nogil
    cdef bint write(self, i64 g, i64 n, i64 room, double value) noexcept nogil
