from ckp.kernels.exact.pattern_lp.master cimport Master
from ckp.kernels.exact.pattern_lp.model cimport PatternModel
from ckp.kernels.exact.pattern_lp.rounds cimport OpenRange, Rounds
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64, u64


cdef class Dive:
    cdef Problem problem
    cdef PatternModel model
    cdef Master master
    cdef Rounds rounds
    cdef OpenRange rest     # the solutions of what the fixed compartments leave
    cdef u64 draws

    cdef void run(self, const OpenRange* own, i64 attempt) noexcept nogil
    cdef bint finish(self, double steps) noexcept nogil
    cdef bint fix_some(self, i64 attempt) noexcept nogil
    cdef i64 choose(self, double least, double noise) noexcept nogil
