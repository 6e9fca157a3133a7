from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.support.numbers cimport i64


cdef struct SplitItem:
    i64 item, width, left


cdef struct SplitStep:
    # How many of one item go into one compartment, and that compartment before they do.
    i64 take, fewest
    i64 filled, held
    i64 ahead       # the width of the items left, of this one and later ones
    bint tied       # so far it equals the compartment before it


cdef struct Window:
    # What one compartment must hold so that the later ones can hold the rest.
    i64 width, count, budget    # left for this compartment and the later ones
    i64 least, most, fewest, max_items


cdef class Splitter:
    cdef Problem problem
    cdef SplitItem* items
    cdef i64 size, width, count
    cdef SplitStep* steps
    cdef i64 step_handle, window_handle
    cdef i64 work           # steps taken, for callers with a budget
    cdef i64 node_limit     # give up once `work` passes this; -1 ignores the clock too
    cdef bint gave_up       # a search was cut short since `start`, so a result of -1 proves nothing
    cdef i64 found          # the padding of the split that stands in `steps`, or -1

    cdef void start(self, i64 node_limit) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void add(self, i64 item, i64 count) noexcept nogil
    cdef i64 padding(self, const Group* group, i64 n, i64 budget) noexcept nogil
    cdef i64 split(self, const Group* group, i64 n, i64 budget) noexcept nogil
    cdef void write(self, i64 group, i64 n, i64 budget) noexcept nogil
