from libc.stdint cimport uint64_t

from ckp.kernels.exact.simplex cimport Simplex
from ckp.kernels.problem cimport Problem, Slot
from ckp.kernels.runtime cimport i64

cdef enum:
    MOST_TOLLS = 24
    MOST_TRIALS = 48


cdef struct Toll:
    Slot* slot
    i64 group
    double amount, best
    # A mark is a word with a field for each tolled item, and a guard bit above each field.
    int shift
    uint64_t field


cdef class Tolls:
    cdef Problem problem
    cdef Simplex simplex
    cdef Toll[MOST_TOLLS] tolls
    cdef i64 count
    cdef int bits
    cdef uint64_t* units    # for each item, the mark of one copy, or 0
    cdef uint64_t guards
    cdef uint64_t allowance  # the guards, and each item's cap
    cdef double refund      # the tolls on all those copies
    cdef double[MOST_TRIALS] values     # of the solutions tried, without tolls
    cdef i64* counts                    # and a row of counts for each
    cdef i64 trials

    cdef void clear(self) noexcept nogil
    cdef bint add(self, i64 item) noexcept nogil
    cdef bint is_tolled(self, i64 g) noexcept nogil
    cdef i64* begin_trial(self) noexcept nogil
    cdef void try_record(self) noexcept nogil
    cdef void end_trial(self, double tolled_value) noexcept nogil
    cdef double estimate(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void levy(self, double reach) noexcept nogil


cdef inline double forfeit(const Toll* toll, uint64_t mark) noexcept nogil:
    """The refund that a solution loses by leaving copies unused."""
    return toll.amount * <i64>((mark & toll.field) >> toll.shift)
