from ckp.kernels.exact.pattern_lp.dive cimport Dive
from ckp.kernels.exact.pattern_lp.master cimport Master
from ckp.kernels.exact.pattern_lp.model cimport PatternModel
from ckp.kernels.exact.pattern_lp.parameters cimport MOST_RANGES
from ckp.kernels.exact.pattern_lp.rounds cimport OpenRange, Rounds
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef class PatternLP:
    cdef Problem problem
    cdef PatternModel model
    cdef Master master
    cdef Rounds rounds
    cdef Dive dive
    cdef OpenRange[MOST_RANGES] ranges
    cdef i64 range_count
    cdef double last_slack      # that the last proof needed, as a share of its bound
    # Of the current call:
    cdef bint begun
    cdef double listed, branched, dived     # the work of each, at its price
    cdef double steps                       # that the next round of listing may take
    cdef bint branching                     # its last round was complete
    cdef i64 attempts, failures             # of dives; in a row

    cdef void forget(self) noexcept nogil
    cdef bint solve(self, double work) noexcept nogil
    cdef bint solve_each_group(self) noexcept nogil
    cdef bint separable(self) noexcept nogil
    cdef bint begin(self, i64 first, i64 end, double cutoff) noexcept nogil
    cdef bint go_on(self, double work) noexcept nogil
    cdef void take_step(self, OpenRange* own) noexcept nogil
    cdef bint bound_ranges(self) noexcept nogil
    cdef OpenRange* highest(self) noexcept nogil
