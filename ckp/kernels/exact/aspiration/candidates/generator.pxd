from ckp.kernels.exact.aspiration.bound.completion cimport CompletionBound
from ckp.kernels.exact.aspiration.candidates.combinations cimport Combinations
from ckp.kernels.exact.aspiration.candidates.item_sets cimport ItemSets
from ckp.kernels.exact.aspiration.store cimport CandidateClass, CandidateStore
from ckp.kernels.exact.rules cimport RuleTracker
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct ListingChoice:
    # How a group's candidates are to be listed.
    bint verified_only  # in this call, an unverified set of its items has failed to split
    i64 item_set_lists  # for so many more lists, combinations are taken to be too many


cdef class CandidateGenerator:
    cdef Problem problem
    cdef CandidateStore store
    cdef CompletionBound bound
    cdef RuleTracker rules
    cdef ItemSets item_sets
    cdef Combinations combinations
    cdef ListingChoice* choices
    cdef i64 node_limit     # of each list

    # The result of `generate`:
    cdef CandidateClass* classes
    cdef i64 class_count
    cdef i64 size           # the candidates in all
    cdef i64* homes         # under rules, each item's class, or -1

    cdef void begin(self) noexcept nogil
    cdef void reset(self, i64 node_limit, i64 cells) noexcept nogil
    cdef void allow_unverified(self, i64 g, bint allowed) noexcept nogil
    cdef void prefer_item_sets(self, i64 g, bint preferred) noexcept nogil
    cdef bint generate(self, double target) noexcept nogil

    cdef void add_class(self, CandidateClass added) noexcept nogil
    cdef bint list_relaxed_groups(self, double target) noexcept nogil
    cdef bint copy_frontier(self, i64 g, double target) noexcept nogil
    cdef bint list_group(self, i64 g, double target) noexcept nogil
    cdef bint list_unverified(self, i64 g, i64 n, double target) noexcept nogil
    cdef bint list_exhaustively(self, i64 g, i64 n, double target) noexcept nogil
    cdef bint may_need_padding(self, i64 g) noexcept nogil
    cdef bint list_free_items(self, double target) noexcept nogil
