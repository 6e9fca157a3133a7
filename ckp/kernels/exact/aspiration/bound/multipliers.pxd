# The counts of the items with multipliers are packed into one word. Each has a field of bits, and
# a guard bit above it. A usage taken from an allowance clears a guard where it passes a cap.

from ckp.kernels.exact.aspiration.parameters cimport MOST_MULTIPLIERS, MOST_TRIALS
from ckp.kernels.exact.simplex cimport Simplex
from ckp.kernels.problem cimport Problem, Slot
from ckp.kernels.support.numbers cimport i64, u64


cdef struct Multiplier:
    Slot* slot
    i64 group
    double amount, best
    int shift
    u64 field


cdef class LimitMultipliers:
    cdef Problem problem
    cdef Simplex simplex
    cdef Multiplier[MOST_MULTIPLIERS] entries
    cdef i64 count
    cdef int bits
    cdef u64* units                     # for each item, the usage of one copy, or 0
    cdef u64 guards
    cdef u64 allowance                  # the guards, and each item's cap
    cdef double refund                  # the multipliers times the caps
    cdef double[MOST_TRIALS] values     # of the solutions tried, without multipliers
    cdef i64* counts                    # and a row of counts for each
    cdef i64 trials

    cdef void clear(self) noexcept nogil
    cdef bint add(self, i64 item, double amount) noexcept nogil
    cdef bint has_any(self, i64 g) noexcept nogil
    cdef i64* begin_trial(self) noexcept nogil
    cdef void end_trial(self, double bound) noexcept nogil
    cdef double solve_master(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void move(self, double radius) noexcept nogil


cdef inline double unused_refund(const Multiplier* multiplier, u64 allowance) noexcept nogil:
    """Return the refund on the copies that a solution leaves unused."""
    return multiplier.amount * <i64>((allowance & multiplier.field) >> multiplier.shift)
