from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64, u64
from ckp.kernels.support.sort cimport Ranked


cdef struct ItemType:
    # Items that are alike in width and value. They come by falling ratio.
    i64 width, count
    double value, ratio
    i64 taken       # by the greedy solution, and in the end by the best one


cdef struct Flip:
    # A lot of one type, added to the greedy solution or, if `count` is negative, taken out of it.
    i64 place, count


cdef struct CoreState:
    # The greedy solution with some flips. It may be too wide.
    i64 width, count
    double value
    u64 flips       # a bit for each of the latest flips
    i64 earlier     # its FlipWord, or -1


cdef struct FlipWord:
    u64 flips
    i64 earlier


cdef struct LagrangianBound:
    # A bound on a state's gain: `multiplier` × its room, plus `item_price` × the items that it
    # lacks of `count`, plus what the types outside the core may still add.
    double multiplier, item_price, count, outside


cdef class ExpandingCore:
    cdef Problem problem
    cdef ItemType* types
    cdef Ranked* ranked
    cdef i64 size, capacity
    cdef double cutoff, upper, noise
    cdef double terms               # the most in any sum: one for each lot of each type
    cdef double cost                # of the open compartments
    cdef double last_net            # of the last item that `take_best` took, if it ran out of count
    cdef i64 removable, addable     # the next types on either side of the core
    cdef LagrangianBound lagrangian
    cdef CoreState greedy
    cdef CoreState* states
    cdef i64 state_count
    cdef Flip* flips
    cdef i64 flip_count
    cdef FlipWord* words
    cdef i64 word_count
    cdef CoreState best
    cdef i64 best_flips             # the number of flips when it was found, or -1
    cdef Flip best_extra            # one more, from outside the core
    cdef i64 state_handle, flip_handle, word_handle

    cdef bint solve(self, i64 size, i64 capacity, double cost, double cutoff) noexcept nogil
    cdef bint begin(self) noexcept nogil
    cdef bint expand(self, i64 s, i64 sign) noexcept nogil
    cdef bint flip(self, i64 s, i64 count) noexcept nogil
    cdef bint close_word(self) noexcept nogil
    cdef void improve(self, const CoreState* state, Flip extra) noexcept nogil
    cdef void pair(self) noexcept nogil
    cdef void bound_by_count(self) noexcept nogil
    cdef double fill(self, double room, bint by_width) noexcept nogil
    cdef double take_best(self, double multiplier, double count, bint all,
                          double* width) noexcept nogil
    cdef void apply_best(self) noexcept nogil
