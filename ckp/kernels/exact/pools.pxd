from libc.stdint cimport uint64_t

from ckp.kernels.exact.coarse cimport Coarse
from ckp.kernels.exact.frontier cimport Pool
from ckp.kernels.exact.options cimport Options, Standing
from ckp.kernels.exact.outline cimport Outline
from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.runtime cimport i64


cdef struct Lot:
    # 1, 2, 4 and so on of an item. The lots of an item follow each other.
    i64 item, width, count
    double value
    i64 left            # of the item, in this lot and its later ones
    i64 after           # the first lot of the next item
    uint64_t betters    # a bit for each earlier item that is no wider and worth as much
    uint64_t bit        # its own, if it has one and its whole limit may fit
    double promise      # a bound on every solution that holds the lot


cdef struct Rows:
    # For each lot and one past the last, a table over the width and the knives that the group has
    # left: a bound on what the lots from there on, and all outside the group, can add.
    Coarse first
    Lot* lots
    i64 lot_count
    i64 n               # they are for up to so many compartments; 0 if they are not built
    i64 top, knives     # what those compartments hold at the most
    i64 handle


cdef struct Visit:
    Pool pool
    uint64_t spent      # the bits of the items that it holds all of
    i64 lot, copies     # the item being tried, by its first lot, and how many were tried last


cdef class Pools:
    cdef Problem problem
    cdef Outline outline
    cdef Options store
    cdef Rows* rows         # two for each group: of one compartment, and of more
    cdef Visit* visits
    cdef i64 state_handle
    cdef bint doubtful      # some set that was offered is known not to split as hoped
    cdef i64 cells          # that a row may have
    cdef i64 patience       # the steps that a list may take

    cdef void forget(self) noexcept nogil
    cdef Rows* prepare(self, i64 g, i64 n) noexcept nogil
    cdef bint list_lots(self, i64 g, Rows* rows) noexcept nogil
    cdef void fill_last_row(self, i64 g, i64 n, const Rows* rows, Coarse* row) noexcept nogil
    cdef Pool demanded(self, i64 g) noexcept nogil
    cdef bint frontier(self, i64 g, i64 n, double aim) noexcept nogil
    cdef void compare(self, i64 g, Rows* rows) noexcept nogil
    cdef bint every(self, i64 g, i64 n, double aim, bint undominated) noexcept nogil
    cdef bint propose(self, i64 g, i64 parts, const Pool* pool, double aim,
                      Standing many) noexcept nogil
