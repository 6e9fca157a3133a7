from ckp.kernels.exact.aspiration.bound.completion cimport CompletionBound
from ckp.kernels.exact.aspiration.multiple_choice cimport MultipleChoiceSearch
from ckp.kernels.exact.aspiration.search cimport AspirationSearch
from ckp.kernels.exact.branch_and_bound cimport BranchAndBound
from ckp.kernels.exact.solution_pool cimport SolutionPool
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef class DiverseColumns:
    cdef Problem problem
    cdef SolutionPool pool
    cdef AspirationSearch aspiration
    cdef CompletionBound bound
    cdef MultipleChoiceSearch knapsack  # over the candidates
    cdef BranchAndBound branching
    cdef bint* outdated     # for each group, whether its frontier must be built again
    cdef double threshold, best
    cdef bint wanted        # more columns are still wanted

    cdef void collect(self, double threshold) noexcept nogil
    cdef bint keep(self) noexcept nogil
    cdef void from_candidates(self) noexcept nogil
    cdef void by_pair_branching(self) noexcept nogil
    cdef void from_thinned_frontiers(self) noexcept nogil
    cdef bint find_one(self, i64 nodes, double tries) noexcept nogil
    cdef void by_branching(self) noexcept nogil
