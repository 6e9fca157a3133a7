from ckp.kernels.exact.aspiration.bound.completion cimport CompletionBound
from ckp.kernels.exact.aspiration.store cimport Candidate, CandidateStore
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct Combination:
    Candidate candidate     # the compartments so far
    i64 place               # of the one to try next


cdef class Combinations:
    cdef Problem problem
    cdef CompletionBound bound
    cdef CandidateStore store
    cdef i64* used
    cdef i64 handle

    cdef bint extend(self, i64 g, i64 first, i64 most, double target, i64 node_limit,
                     bint padded) noexcept nogil
    cdef bint count_items(self, i64 at, i64 sign) noexcept nogil
    cdef i64 join(self, i64 at, i64 tail) noexcept nogil
