from ckp.kernels.exact.aspiration.multiple_choice cimport Ending, MultipleChoiceSearch
from ckp.kernels.exact.aspiration.store cimport CandidateStore
from ckp.kernels.exact.rules cimport RuleTracker
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64, u64


cdef struct ClassRange:
    # A class as it was before a node narrowed it.
    i64 first
    bint demanded


cdef class PairBranching:
    cdef Problem problem
    cdef CandidateStore store
    cdef RuleTracker rules
    cdef MultipleChoiceSearch knapsack
    cdef u64* homed         # for each class, the bundles that have an item in it
    cdef ClassRange* saved  # a row of classes for each depth
    cdef i64 handle
    cdef double target
    cdef bint any_one       # the search ends at its first solution
    cdef i64 nodes_left

    cdef Ending find_best(self, double target) noexcept nogil
    cdef Ending find_any(self, double target, i64 nodes) noexcept nogil
    cdef Ending start(self, double target) noexcept nogil
    cdef Ending visit(self, u64 held, u64 barred, i64 depth) noexcept nogil
    cdef u64 narrow(self, u64 held, u64 barred) noexcept nogil
    cdef Ending explore(self, u64 held, u64 barred, i64 depth) noexcept nogil
    cdef Ending search(self, double cutoff, double upper, i64 nodes) noexcept nogil
    cdef u64 broken_bundles(self) noexcept nogil
