# The kernels' whole numbers, and when one value counts as more than another.

from libc.stdint cimport int64_t, uint64_t

ctypedef int64_t i64
ctypedef uint64_t u64

cdef extern from *:
    const i64 NO_LIMIT "((int64_t) 1 << 62)"
    const i64 FREE "(-1)"
    # A tenth of the promised 1e-9, which leaves the rest for rounding.
    const double TOLERANCE "1e-10"


cdef inline double beyond(double value) noexcept nogil:
    """Return the value that a solution must exceed to count as better than `value`."""
    return value + TOLERANCE * (value if value > 0 else -value)


cdef inline i64 times(i64 a, i64 b) noexcept nogil:
    """Return a × b, saturating at 2^61 so that the sum of two results cannot overflow."""
    return NO_LIMIT // 2 if <double>a * b >= <double>(NO_LIMIT // 2) else a * b


cdef inline i64 plus(i64 a, i64 b) noexcept nogil:
    return min(a + b, NO_LIMIT // 2)


cdef inline int bit_length(i64 count) noexcept nogil:
    """Return the bits of a count ≥ 0, which is also its number of lots of 1, 2, 4 and so on."""
    cdef int bits = 0
    while count >> bits:
        bits += 1
    return bits
