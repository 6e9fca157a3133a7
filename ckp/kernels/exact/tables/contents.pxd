from ckp.kernels.exact.splitter cimport Splitter
from ckp.kernels.exact.width_table cimport WidthTable
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct ContentTables:
    # For each slot and one past the last, a table: the most that the slots from it on can earn
    # in exactly each width.
    WidthTable first
    i64 handle
    i64 n           # they are large enough for so many compartments; 0 if they are not built


cdef struct ContentLevel:
    i64 count
    i64 width, knives   # still to fill
    double value


cdef class Contents:
    cdef Problem problem
    cdef Splitter splitter
    cdef ContentTables* rows
    cdef ContentLevel* levels
    cdef i64* best
    cdef double need        # what a set must exceed to be of interest
    cdef double value       # of the items found
    cdef i64 width          # that their compartments take
    cdef i64 padding
    cdef bint failed        # time or memory ran out since `reset`

    cdef void reset(self) noexcept nogil
    cdef double* table(self, i64 g, i64 n, i64 reserve) noexcept nogil
    cdef bint find(self, i64 g, i64 n, i64 room, double least, double ceiling) noexcept nogil
    cdef void search(
        self, i64 g, i64 n, i64 width, i64 room, double ceiling, double margin) noexcept nogil
    cdef bint write(self, i64 g, i64 n, i64 room, double value) noexcept nogil
