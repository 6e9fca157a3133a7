from libc.stdint cimport uint64_t

from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport Ranked, i64


cdef struct Sort:
    # Items that are alike in width and value. Sorts come by falling ratio.
    i64 width, count
    double value, ratio
    i64 taken       # by the greedy solution, and in the end by the best one


cdef struct Flip:
    # A lot of one sort, added to the greedy solution or, if `count` is negative, taken out of it.
    i64 sort, count


cdef struct Change:
    # The greedy solution with some flips. It may be too wide.
    i64 width, count
    double value
    uint64_t flips  # a bit for each of the latest flips
    i64 earlier     # its Trail, or -1


cdef struct Trail:
    uint64_t flips
    i64 earlier


cdef struct Line:
    # A Lagrangian bound: a variant can gain `rate` × its room, `fee` × the items that it lacks of
    # `count`, and what the sorts outside the core may still add.
    double rate, fee, count, outside


cdef class Core:
    cdef Problem problem
    cdef Sort* sorts
    cdef Ranked* ranked
    cdef i64 size, capacity
    cdef double cut, upper, noise
    cdef double terms               # the most in any sum: one for each lot of each sort
    cdef double cost                # of the open compartments
    cdef double last_net            # of the last item that `take_best` took, if it ran out of count
    cdef i64 removable, addable     # the next sorts on either side of the core
    cdef Line line
    cdef Change greedy
    cdef Change* variants
    cdef i64 variant_count
    cdef Flip* flips
    cdef i64 flip_count
    cdef Trail* trails
    cdef i64 trail_count
    cdef Change best
    cdef i64 best_flips             # the number of flips when it was found, or -1
    cdef Flip best_extra            # one more, from outside the core
    cdef i64 variant_handle, flip_handle, trail_handle

    cdef bint solve(self, i64 size, i64 capacity, double cost, double cut) noexcept nogil
    cdef bint begin(self) noexcept nogil
    cdef bint expand(self, i64 s, i64 sign) noexcept nogil
    cdef bint flip(self, i64 s, i64 count) noexcept nogil
    cdef bint close_word(self) noexcept nogil
    cdef void improve(self, const Change* variant, Flip extra) noexcept nogil
    cdef void pair(self) noexcept nogil
    cdef void bound_by_count(self) noexcept nogil
    cdef double fill(self, double room, bint by_width) noexcept nogil
    cdef double take_best(self, double rate, double count, bint all, double* width) noexcept nogil
    cdef void settle(self) noexcept nogil
