from libc.math cimport INFINITY

from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport bit_length, i64, u64


cdef struct Mention:
    # One entry in an item's list of the rules that name it.
    i64 other   # an item that it must lie apart from, or -1
    i64 partner  # one that it must lie together with, or -1
    i64 row     # a penalty that counts it, or -1
    i64 next
    u64 bit     # of the rule, in a signature


cdef class RuleTracker:
    cdef Problem problem
    cdef bint active                            # from `load` to `release`
    cdef i64* counts                            # of each item in the solution being built
    cdef i64* least                             # count of each item
    cdef i64* first_mention                     # of each item, or -1
    cdef Mention* mentions
    cdef i64 mention_count
    cdef i64* pairs                             # that lie together
    cdef i64 pair_count
    cdef double* amounts                        # of each penalty
    cdef i64* totals                            # the count of its items
    cdef i64 penalty_count
    cdef i64* excluded                          # a row of counts each
    cdef i64 excluded_count, given_excluded     # those in force, and all
    cdef object buffer                          # behind the arrays whose length depends on the call
    # A bit for each rule: whether just one item of a pair is there, or a penalty's total is odd.
    cdef u64 signature
    cdef i64 rule_count
    cdef bint defers_least  # some least counts are checked only in whole solutions
    # A bundle is an item of a pair, with all that must lie together with it. Up to 64 have a bit.
    cdef u64* bundles       # of each item, or 0
    cdef u64[64] rivals     # the bundles that each must lie apart from
    cdef bint has_bundles

    cdef int find_bundles(self, apart, together) except -1
    cdef int share_value(self, list bundle) except -1
    cdef double usual_value(self, i64 item) noexcept
    cdef void mention(self, i64 item, i64 other, i64 partner, i64 row) noexcept
    cdef u64 bits_of(self, i64 item) noexcept nogil
    cdef void enforce_excluded(self, bint enforced) noexcept nogil
    cdef void need_all(self) noexcept nogil
    cdef void enforce_least_width(self) noexcept nogil
    cdef void release(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef bint is_excluded(self) noexcept nogil
    cdef bint is_forbidden(self) noexcept nogil
    cdef double penalty_of_record(self) noexcept nogil


cdef inline u64 rivals_of(RuleTracker rules, u64 bundles) noexcept nogil:
    cdef u64 rivals = 0, bit
    while bundles:
        bit = bundles & -bundles
        rivals |= rules.rivals[63 if bit >> 63 else bit_length(<i64>bit) - 1]
        bundles ^= bit
    return rivals


cdef inline double track(RuleTracker rules, i64 item, i64 count) noexcept nogil:
    """Add or remove copies of an item. Return the added penalty, or infinity if a rule bars it."""
    cdef i64 at = rules.first_mention[item]
    cdef double penalty = 0
    cdef bint clash = False
    cdef Mention* mention
    cdef bint toggled = rules.counts[item] == 0 or rules.counts[item] == -count
    rules.counts[item] += count
    while at >= 0:
        mention = &rules.mentions[at]
        if mention.row < 0:
            clash |= mention.other >= 0 and rules.counts[mention.other] > 0
            rules.signature ^= mention.bit * toggled
        else:
            rules.signature ^= mention.bit * (count & 1)
            penalty += rules.amounts[mention.row] * (((rules.totals[mention.row] & 1) + count) >> 1)
            rules.totals[mention.row] += count
        at = mention.next
    return INFINITY if clash else penalty
