from ckp.kernels.exact.coarse cimport Coarse, Gains
from ckp.kernels.loops cimport Loops, Move
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef class Spreader:
    cdef Problem problem
    cdef const Loops* loops
    cdef Move* moves
    cdef i64 count
    cdef double* source     # with a block of minus infinity before it, and two after it
    cdef double* target
    cdef Gains gains        # to be noted in, and then taken
    cdef i64 length, handle

    cdef bint reserve(self, i64 length) noexcept nogil
    cdef void choose(self, const Coarse* table, const Gains* gains) noexcept nogil
    cdef void take_gains(self, const Coarse* table) noexcept nogil
    cdef void spread(self, double* target, i64 length, const double* source, i64 size) noexcept nogil
    cdef void add_once(self, const Coarse* table, const double* source, i64 pieces) noexcept nogil
    cdef void add_freely(self, const Coarse* table) noexcept nogil
