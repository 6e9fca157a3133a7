from ckp.kernels.exact.aspiration.states cimport State
from ckp.kernels.exact.aspiration.store cimport CandidateStore
from ckp.kernels.problem cimport Group, Problem, Slot
from ckp.kernels.support.numbers cimport i64


cdef enum:
    MOST_KNIVES = 64    # as in the scaled tables, a higher knife limit is left out


cdef struct PendingState:
    # A set of items that is still to be compared with the narrower ones.
    i64 width
    double value
    int count
    int last_item       # as a place in `unlimited`
    int link            # to its other items
    int next            # in its bucket


cdef struct UnlimitedItem:
    i64 width, item
    double value


cdef class ListProgram:
    cdef Problem problem
    cdef CandidateStore store
    cdef Group* group
    cdef UnlimitedItem* unlimited  # the items whose limits cannot bind, by rising width
    cdef i64 unlimited_count
    cdef State* starts      # the states of the other items
    cdef i64 start_count
    cdef bint exact         # no limit was left out
    cdef double deadline    # in work
    cdef PendingState* pending
    cdef i64 count, room
    cdef int* buckets       # each the first of a list of pending states, by width
    cdef double* peaks      # for each count, the best value that has gone into the bucket before
    cdef i64 shift, bucket_count
    # The best value so far of a set that is wide enough, and has at most so many items.
    cdef double[MOST_KNIVES + 1] best
    cdef int knives, counted
    cdef i64 start_handle, pending_handle, bucket_handle

    cdef bint solve(self, i64 g, double work) noexcept nogil
    cdef bint is_late(self, i64 work) noexcept nogil
    cdef bint add_limited_items(self) noexcept nogil
    cdef bint add_lots(self, const Slot* slot) noexcept nogil
    cdef bint fill_buckets(self) noexcept nogil
    cdef int order(self, int at) noexcept nogil
    cdef bint sweep(self, i64 g) noexcept nogil
    cdef i64 extend(self, const PendingState* state) noexcept nogil


cdef inline bint binds(const Group* group, const Slot* slot) noexcept nogil:
    """Return whether one compartment could hold more of an item than its cap."""
    return slot.cap < group.max_items and (slot.cap + 1) * slot.width <= group.most
