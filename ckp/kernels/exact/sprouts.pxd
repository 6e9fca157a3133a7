from ckp.kernels.exact.frontier cimport Pool
from ckp.kernels.exact.options cimport Options
from ckp.kernels.problem cimport Group, Problem, Slot
from ckp.kernels.runtime cimport i64

cdef enum:
    MOST_KNIVES = 64    # a higher knife limit is left out


cdef struct Sprout:
    # A set of items that is still to be compared with the narrower ones.
    i64 width
    double value
    int count, kind     # its last item, as a place in `kinds`
    int link            # to its other items
    int next            # in its bucket


cdef struct Seed:
    i64 width, item
    double value


cdef class Sprouts:
    cdef Problem problem
    cdef Options store
    cdef Group* group
    cdef Seed* kinds        # the items whose limits cannot bind, by rising width
    cdef i64 kind_count
    cdef Pool* seeds        # the frontier of the other items
    cdef i64 seed_count
    cdef bint exact         # no limit was left out
    cdef double deadline    # in work
    cdef Sprout* sprouts
    cdef i64 count, room
    cdef int* buckets       # each the first of a list of sprouts, by width
    cdef double* peaks      # for each count, the best value that has gone into the bucket before
    cdef i64 shift, bucket_count
    # The best value so far of a set that is wide enough, and has at most so many items.
    cdef double[MOST_KNIVES + 1] best
    cdef int knives, counted
    cdef i64 seed_handle, sprout_handle, bucket_handle

    cdef bint list(self, i64 g, double patience) noexcept nogil
    cdef bint is_late(self, i64 work) noexcept nogil
    cdef bint sow(self) noexcept nogil
    cdef bint add_lots(self, const Slot* slot) noexcept nogil
    cdef bint plant(self) noexcept nogil
    cdef int order(self, int at) noexcept nogil
    cdef bint grow(self, i64 g) noexcept nogil
    cdef i64 extend(self, const Sprout* sprout) noexcept nogil


cdef inline bint binds(const Group* group, const Slot* slot) noexcept nogil:
    """Whether one compartment could hold more of an item than its cap."""
    return slot.cap < group.max_items and (slot.cap + 1) * slot.width <= group.most
