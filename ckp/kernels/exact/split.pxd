from ckp.kernels.runtime cimport i64
from ckp.kernels.problem cimport Group, Problem


cdef struct Kind:
    i64 item, width, left


cdef struct Step:
    # How many of one kind go into one compartment, and that compartment before they do.
    i64 take, fewest
    i64 filled, held
    i64 ahead       # the width of the items left, of this kind and later ones
    bint tied       # so far it equals the compartment before it


cdef struct Window:
    # What one compartment must hold so that the later ones can hold the rest.
    i64 width, count, budget    # left for this compartment and the later ones
    i64 least, most, fewest, max_items


cdef class Splitter:
    cdef Problem problem
    cdef Kind* kinds
    cdef i64 size, width, count
    cdef Step* steps
    cdef Window* windows
    cdef i64 step_handle, window_handle
    cdef i64 work           # steps taken, for callers with a budget
    cdef i64 patience       # give up once `work` passes this; -1: not even for the clock
    cdef bint gave_up
    cdef i64 found          # the padding of the split that stands in `steps`, or -1

    cdef void clear(self) noexcept nogil
    cdef void add(self, i64 item, i64 count) noexcept nogil
    cdef i64 padding(self, const Group* group, i64 n, i64 budget) noexcept nogil
    cdef i64 split(self, const Group* group, i64 n, i64 budget) noexcept nogil
    cdef void write(self, i64 group, i64 n, i64 budget) noexcept nogil
