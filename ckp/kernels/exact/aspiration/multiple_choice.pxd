from ckp.kernels.exact.aspiration.blocks cimport CandidateBlocks
from ckp.kernels.exact.aspiration.bound.completion cimport CompletionBound
from ckp.kernels.exact.aspiration.bound.convolution cimport Convolution
from ckp.kernels.exact.aspiration.bound.multipliers cimport LimitMultipliers, Multiplier
from ckp.kernels.exact.aspiration.store cimport Candidate, CandidateClass, CandidateStore
from ckp.kernels.exact.aspiration.verifier cimport Verifier
from ckp.kernels.exact.rules cimport RuleTracker
from ckp.kernels.exact.scaled_table cimport ScaledTable
from ckp.kernels.exact.solution_pool cimport SolutionPool
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64, u64


cdef struct SearchClass:
    # A class of candidates, as the search sees it.
    i64 first, active, end  # it tries those from `active` on
    bint repeats, demanded
    const Multiplier* multiplier  # or NULL
    i64 due                 # the first demanded class from this one on, or the number of classes
    u64 open_rules          # the bits of those that name an item of this class or a later one
    ScaledTable onward      # a bound on this class and all later ones
    i64 blocked             # its candidates from here on are in blocks, unless that is -1


cdef struct SearchNode:
    # A solution, and where the search for its next candidate stands.
    i64 room, pieces
    double value, penalty
    u64 allowance       # the copies of items with multipliers that it may still take
    i64 taken           # its last candidate
    i64 place, next     # a class, and a candidate of it. They are tried from the class's end.
    i64 due             # the last class that it may go on with


cdef struct Memo:
    i64 room, pieces
    u64 key
    int place, stamp
    double value


cdef enum Wanted:
    THE_BEST, ANY_GOOD_ONE, ALL_OF_THEM


cdef enum Ending:
    COMPLETE, NODE_LIMIT, STOPPED


cdef class MultipleChoiceSearch:
    cdef Problem problem
    cdef CandidateStore store
    cdef CompletionBound bound
    cdef LimitMultipliers multipliers
    cdef Verifier verifier
    cdef RuleTracker rules
    cdef SolutionPool pool
    cdef Convolution convolution
    cdef CandidateBlocks blocks

    # Set by `load` and `build`:
    cdef SearchClass* classes   # and an empty one after the last
    cdef i64 class_count
    cdef const i64* homes
    cdef bint ruled
    cdef bint judged            # the rules have been applied to each candidate
    cdef bint built             # the tables are those of the classes, under the present bound
    cdef i64 table_work
    cdef double multiplier      # of the capacity, in the next tables

    # Of the current search:
    cdef Wanted wanted
    cdef double cutoff          # only solutions worth more are of interest, valid or not
    cdef double infeasible_value  # of the best invalid solution, if it beats the valid ones
    cdef i64 nodes_left
    cdef u64 clashes            # the bundles of the candidates that a pair has ruled out
    cdef SearchNode* stack
    cdef Memo* memos
    cdef i64 memo_credit    # nodes until the table of memos grows
    cdef i64 memo_count, memo_mask
    cdef int stamp
    cdef i64 table_handle, stack_handle, memo_handle

    cdef void load(
        self, const CandidateClass* classes, i64 count, const i64* homes) noexcept nogil
    cdef void forget_tables(self) noexcept nogil
    cdef void forget_infeasible(self) noexcept nogil
    cdef bint build(self, i64 cells) noexcept nogil
    cdef bint tune(self, i64 cells, double cutoff) noexcept nogil
    cdef double upper(self) noexcept nogil
    cdef double reached(self) noexcept nogil
    cdef void reduce(self, double cutoff) noexcept nogil
    cdef void drop_forbidden(self) noexcept nogil
    cdef void drop(self, double cutoff) noexcept nogil
    cdef Ending find_best(self, double cutoff, i64 nodes) noexcept nogil
    cdef Ending find_all(self, double threshold, i64 nodes) noexcept nogil
    cdef void find_good(self, double lowest, double upper, i64 nodes, double tries) noexcept nogil

    cdef void tabulate(self, SearchClass* own) noexcept nogil
    cdef void bound_candidates(self, SearchClass* own) noexcept nogil
    cdef void activate(self, double cutoff) noexcept nogil
    cdef void apply_rules(self) noexcept nogil
    cdef void judge(self, i64 index, i64 place) noexcept nogil
    cdef bint has_barred_item(self, i64 at) noexcept nogil
    cdef Ending search(self, Wanted wanted, double cutoff, i64 nodes) noexcept nogil
    cdef bint begin(self) noexcept nogil
    cdef bint start_memos(self, i64 size) noexcept nogil
    cdef void find_open_rules(self) noexcept nogil
    cdef bint find_blocks(self) noexcept nogil
    cdef i64 pass_over(self, const SearchClass* own, const SearchNode* node, i64 at, double need,
                       i64* steps) noexcept nogil
    cdef inline i64 advance(self, SearchNode* node) noexcept nogil
    cdef inline bint enter(self, SearchNode* node) noexcept nogil
    cdef inline bint is_dominated(self, const SearchNode* node, u64 key) noexcept nogil
    cdef inline double tell_rules(self, i64 index, i64 sign) noexcept nogil
    cdef inline double gross_value(self, const Candidate* candidate) noexcept nogil
    cdef i64 first_due(self, const SearchNode* node) noexcept nogil
    cdef bint is_valid(self, const SearchNode* last) noexcept nogil
    cdef bint accept(self, const SearchNode* last) noexcept nogil
    cdef bint write(self, const SearchNode* last) noexcept nogil
