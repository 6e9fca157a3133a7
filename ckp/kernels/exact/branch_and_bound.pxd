from ckp.kernels.exact.linear_bound cimport LinearBound, Stage
from ckp.kernels.exact.splitter cimport Splitter
from ckp.kernels.problem cimport Problem, Slot
from ckp.kernels.support.numbers cimport i64


cdef struct Remainder:
    double value
    i64 room        # left in the knapsack, after the losses of the open group
    i64 pieces      # left in the knapsack
    i64 space       # item width left in the open group's compartments
    i64 knives      # items left in them
    i64 short       # item width that they still lack


cdef struct Frame:
    # A choice of how many compartments a group gets (no slot), or how many of an item.
    Remainder rest
    Stage* stage
    Slot* slot
    i64 count               # the current choice
    i64 down, up            # the next choices to try, outwards from the relaxation's
    i64 fewest, most
    i64 padding             # of the group, once its items are settled
    Frame* head             # the group's frame
    double* bounds          # for each number of compartments not tried yet


cdef class BranchAndBound:
    cdef Problem problem
    cdef LinearBound linear
    cdef Splitter splitter
    cdef Frame* frames
    cdef Frame* best
    cdef i64 best_depth
    cdef i64 bounds_handle
    cdef i64 work
    cdef bint stopped       # by the clock, in the middle of a node

    cdef bint search(self, i64 budget) noexcept nogil
    cdef Frame* enter_stage(self, Frame* top, Stage* stage, Remainder* rest) noexcept nogil
    cdef Frame* enter_slot(self, Frame* top, Slot* slot, Remainder* rest) noexcept nogil
    cdef inline Frame* close_group(self, Frame* top, Remainder* rest) noexcept nogil
    cdef void collect(self, Frame* head, Frame* top) noexcept nogil
    cdef void write(self) noexcept nogil
