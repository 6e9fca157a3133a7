from ckp.kernels.exact.scaled_table cimport Gains, ScaledTable, note_gain
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.loops cimport Term
from ckp.kernels.support.numbers cimport i64


cdef enum:
    LANES = 4   # doubles in the widest vector


cdef class Convolution:
    cdef Problem problem
    cdef Term* terms
    cdef Term* unsorted
    cdef i64 sweeps
    cdef i64[LANES + 1] starts  # of each sweep's terms, which come by rising length
    cdef double* source         # with a block of minus infinity before it, and two after it
    cdef double* tail           # a block for the end of a table
    cdef Gains collected        # since they were last chosen
    cdef i64 length, handle

    cdef bint reserve(self, i64 length) noexcept nogil
    cdef void choose(self, const ScaledTable* table, const Gains* gains) noexcept nogil
    cdef void divide(self, i64 count) noexcept nogil
    cdef void choose_collected(self, const ScaledTable* table) noexcept nogil
    cdef void apply(
        self, double* target, i64 length, const double* source, i64 size) noexcept nogil
    cdef void sweep(
        self, double* target, i64 length, i64 size, const Term* first, const Term* last
    ) noexcept nogil
    cdef void add_once(self, const ScaledTable* table, const double* source,
                       i64 pieces) noexcept nogil
    cdef void add_freely(self, const ScaledTable* table) noexcept nogil


cdef inline void collect(
    Convolution convolution, const ScaledTable* table, i64 width, double value
) noexcept nogil:
    note_gain(table, &convolution.collected, width, width, value - table.multiplier * width)


cdef inline void collect_gains(Convolution convolution, const Gains* gains) noexcept nogil:
    cdef Gains* own = &convolution.collected
    if gains.low <= gains.high:
        convolution.problem.loops.rising(own.cells + gains.low, gains.cells + gains.low,
                                         gains.high + 1 - gains.low, 0)
        own.low, own.high = min(own.low, gains.low), max(own.high, gains.high)
