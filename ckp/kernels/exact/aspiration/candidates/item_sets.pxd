from ckp.kernels.exact.aspiration.bound.completion cimport CompletionBound
from ckp.kernels.exact.aspiration.states cimport State
from ckp.kernels.exact.aspiration.store cimport CandidateStore, Status
from ckp.kernels.exact.scaled_table cimport ScaledTable
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64, u64


cdef struct Lot:
    # 1, 2, 4 and so on of an item. The lots of an item follow each other.
    i64 item, width, count
    double value
    i64 left            # of the item, in this lot and its later ones
    i64 after           # the first lot of the next item
    u64 dominators      # a bit for each earlier item that is no wider and worth as much
    u64 bit             # its own, if it has one and its whole limit may fit
    double upper        # a bound on every solution that holds the lot


cdef struct LotTables:
    # For each lot and one past the last, a table over the width and the knives that the group has
    # left: a bound on what the lots from there on, and all outside the group, can add.
    ScaledTable first
    Lot* lots
    i64 lot_count
    i64 n               # they are for up to so many compartments; 0 if they are not built
    i64 top, knives     # what those compartments hold at the most
    i64 handle


cdef struct SetNode:
    State state
    u64 spent           # the bits of the items that it holds all of
    i64 lot, copies     # the item being tried, by its first lot, and how many were tried last


cdef class ItemSets:
    cdef Problem problem
    cdef CompletionBound bound
    cdef CandidateStore store
    cdef LotTables* tables  # two for each group: of one compartment, and of more
    cdef SetNode* stack
    cdef i64 state_handle
    cdef bint doubtful      # in the last frontier, some set is known to need more width
    cdef i64 cells          # that a table may have
    cdef i64 node_limit     # the steps that a list may take

    cdef void reset(self, i64 node_limit, i64 cells) noexcept nogil
    cdef LotTables* prepare(self, i64 g, i64 n) noexcept nogil
    cdef bint list_lots(self, i64 g, LotTables* tables) noexcept nogil
    cdef void fill_last_table(self, i64 g, i64 n, const LotTables* tables,
                              ScaledTable* table) noexcept nogil
    cdef State demanded(self, i64 g) noexcept nogil
    cdef bint list_frontier(self, i64 g, i64 n, double target) noexcept nogil
    cdef void find_dominators(self, LotTables* tables) noexcept nogil
    cdef bint list_all(self, i64 g, i64 n, double target, bint undominated) noexcept nogil
    cdef bint add_candidates(self, i64 g, i64 most, const State* state, double target,
                             Status many) noexcept nogil
