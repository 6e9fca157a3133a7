from ckp.kernels.boxes.parameters cimport MOST_KINDS
from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64, u64


cdef struct Block:
    double[3] size
    double[2] top       # the rectangle at its first corner that is flush with its height
    double[2] base      # the least length and width of the boxes at its bottom
    double value, guide, weight, volume
    i64 boxes
    u64 contents        # a hash of its counts, which adds up over blocks
    bint stackable
    # Two blocks that lie one after the other along the axis or, if that is STACK, equal boxes
    # of the turn `first`, so many along each axis.
    int axis, first, second
    int[3] repeats
    int kinds
    int[MOST_KINDS] kind, count


cdef enum:
    STACK = -1


cdef class Blocks:
    cdef Memory memory
    cdef Block* blocks
    cdef readonly i64 count
    cdef i64 most, slots
    cdef u64* seen
    cdef const double[:, ::1] turns, kinds
    cdef double[3] room
    cdef double support, least_fill

    cdef bint stack_all(self, double ratio, i64 most) noexcept nogil
    cdef void add_stack(self, int turn, i64 along, i64 across, i64 high) noexcept nogil
    cdef void cover_all(self, double least_cover, Clock clock) noexcept nogil
    cdef void combine_all(self, Clock clock) noexcept nogil
    cdef void combine(self, int first, int second, int axis) noexcept nogil
    cdef bint add_counts(self, Block* both, const Block* other) noexcept nogil
    cdef void keep_if_new(self) noexcept nogil


# The columns of `kinds`. A row of `turns` has the three sides as they lie, and then the KIND.
cdef enum:
    COUNT, VALUE, GUIDE, WEIGHT, STACKABLE
    KIND = 3
