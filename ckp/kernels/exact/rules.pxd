from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef struct Tie:
    # One entry in an item's list of the rules that name it.
    i64 other   # an item that it must lie apart from, or -1
    i64 row     # a penalty that counts it, or -1
    i64 next
    uint64_t bit  # of the rule, in a signature


cdef class RuleBook:
    cdef Problem problem
    cdef i64* counts        # of each item in the solution being built
    cdef i64* least         # count of each item
    cdef i64* first_tie     # of each item, or -1
    cdef Tie* ties
    cdef i64 tie_count
    cdef i64* pairs         # that lie together
    cdef i64 pair_count
    cdef double* amounts    # of each penalty
    cdef i64* tallies       # the count of its items
    cdef i64 penalty_count
    cdef i64* excluded      # a row of counts each
    cdef i64 excluded_count
    cdef object buffer      # behind the arrays whose length depends on the call
    # A bit for each rule: whether just one item of a pair is there, or a penalty's tally is odd.
    cdef uint64_t signature
    cdef i64 rule_count

    cdef void tie(self, i64 item, i64 other, i64 row) noexcept
    cdef uint64_t bits_of(self, i64 item) noexcept nogil
    cdef void need_all(self) noexcept nogil
    cdef void release(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef bint is_excluded(self) noexcept nogil
    cdef double judge(self) noexcept nogil


cdef inline double place(RuleBook book, i64 item, i64 count) noexcept nogil:
    """Add items, or take them out. Returns the penalty added, infinite if they may not be there."""
    cdef i64 at = book.first_tie[item]
    cdef double penalty = 0
    cdef bint clash = False
    cdef Tie* tie
    cdef bint turned = book.counts[item] == 0 or book.counts[item] == -count
    book.counts[item] += count
    while at >= 0:
        tie = &book.ties[at]
        if tie.row < 0:
            clash |= tie.other >= 0 and book.counts[tie.other] > 0
            book.signature ^= tie.bit * turned
        else:
            book.signature ^= tie.bit * (count & 1)
            penalty += book.amounts[tie.row] * (((book.tallies[tie.row] & 1) + count) >> 1)
            book.tallies[tie.row] += count
        at = tie.next
    return INFINITY if clash else penalty
