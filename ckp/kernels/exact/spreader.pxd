from ckp.kernels.exact.coarse cimport Coarse, Gains
from ckp.kernels.loops cimport Loops, Move
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64

cdef enum:
    LANES = 4   # doubles in the widest vector


cdef class Spreader:
    cdef Problem problem
    cdef const Loops* loops
    cdef Move* moves
    cdef Move* unsorted
    cdef i64 sweeps
    cdef i64[LANES + 1] starts  # of each sweep's moves, which come by rising length
    cdef double* source     # with a block of minus infinity before it, and two after it
    cdef double* tail       # a block for the end of a table
    cdef Gains gains        # to be noted in, and then taken
    cdef i64 length, handle

    cdef bint reserve(self, i64 length) noexcept nogil
    cdef void choose(self, const Coarse* table, const Gains* gains) noexcept nogil
    cdef void divide(self, i64 count) noexcept nogil
    cdef void take_gains(self, const Coarse* table) noexcept nogil
    cdef void spread(
        self, double* target, i64 length, const double* source, i64 size) noexcept nogil
    cdef void sweep(
        self, double* target, i64 length, i64 size, const Move* first, const Move* last
    ) noexcept nogil
    cdef void add_once(self, const Coarse* table, const double* source, i64 pieces) noexcept nogil
    cdef void add_freely(self, const Coarse* table) noexcept nogil
