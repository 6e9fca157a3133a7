from ckp.kernels.exact.aspiration.bound.completion cimport CompletionBound
from ckp.kernels.exact.aspiration.store cimport CandidateStore
from ckp.kernels.exact.splitter cimport Splitter
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct Faults:
    i64* counts     # of each item in a solution
    bint* groups    # whether each group's candidates do not split, or pass a limit together


cdef class Verifier:
    cdef Problem problem
    cdef CandidateStore store
    cdef CompletionBound bound
    cdef Splitter splitter
    cdef Faults checking    # of the solution that is being checked
    cdef Faults faults      # of the last infeasible optimum
    cdef bint failed        # time or memory ran out, so a False since `reset` proves nothing

    cdef void reset(self) noexcept nogil
    cdef bint split(self, i64 index) noexcept nogil
    cdef bint verify(self, i64 index) noexcept nogil
    cdef void begin_solution(self, i64 size) noexcept nogil
    cdef bint add(self, i64 index) noexcept nogil
    cdef void keep_faults(self) noexcept nogil
