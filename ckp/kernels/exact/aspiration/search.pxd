from ckp.kernels.exact.aspiration.bound.builder cimport BoundBuilder
from ckp.kernels.exact.aspiration.bound.completion cimport CompletionBound
from ckp.kernels.exact.aspiration.candidates.generator cimport CandidateGenerator
from ckp.kernels.exact.aspiration.multiple_choice cimport Ending, MultipleChoiceSearch
from ckp.kernels.exact.aspiration.pair_branching cimport PairBranching
from ckp.kernels.exact.aspiration.verifier cimport Verifier
from ckp.kernels.exact.rules cimport RuleTracker
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef class AspirationSearch:
    cdef Problem problem
    cdef RuleTracker rules
    cdef CompletionBound bound
    cdef BoundBuilder builder
    cdef CandidateGenerator generator
    cdef Verifier verifier
    cdef MultipleChoiceSearch knapsack  # over the candidates
    cdef PairBranching pairs
    cdef bint ready         # the bound and its multipliers still stand, after a proof
    cdef bint loaded        # the knapsack has candidates that were listed under this bound
    cdef bint refined       # more cells for this bound have been tried
    cdef i64 level          # of the effort that a list may take
    cdef double upper       # no solution is worth more
    cdef double step        # from there to the next target
    cdef double last_gap    # between the completion bound and the last optimum

    cdef bint solve(self) noexcept nogil
    cdef bint list_all(self, double threshold) noexcept nogil
    cdef void end(self) noexcept nogil
    cdef bint load_candidates(self, double target) noexcept nogil

    cdef bint begin(self) noexcept nogil
    cdef void take_new_bound(self) noexcept nogil
    cdef void restart_steps(self) noexcept nogil
    cdef double choose_target(self) noexcept nogil
    cdef bint try_target(self, double target) noexcept nogil
    cdef bint raise_level(self) noexcept nogil
    cdef bint tighten_relaxation(self) noexcept nogil
    cdef Ending search_candidates(self, double target, bint complete) noexcept nogil
    cdef Ending search_downwards(self, double* upper, double target, i64 nodes) noexcept nogil
