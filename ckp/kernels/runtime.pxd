from libc.stdint cimport int64_t

ctypedef int64_t i64

cdef extern from *:
    """
    #define CKP_NO_LIMIT ((int64_t) 1 << 62)
    #define CKP_FREE (-1)
    #define CKP_TOLERANCE 1e-10
    #define CKP_ROUNDING 1e-14
    """
    const i64 NO_LIMIT "CKP_NO_LIMIT"
    const i64 FREE "CKP_FREE"
    # A tenth of the promised 1e-9, which leaves the rest for rounding.
    const double TOLERANCE "CKP_TOLERANCE"
    # A sum of some dozens of doubles is off by less than this share of its terms' sizes.
    const double ROUNDING "CKP_ROUNDING"


cdef enum:
    WORK_BETWEEN_LOOKS = 20_000


cdef struct Ranked:
    double key
    i64 index


cdef struct Block:
    void* data
    i64 size


cdef class Clock:
    cdef double deadline, next_look
    cdef i64 credit         # work until the next look
    cdef double allowance   # work until the current search must give way to another
    cdef bint halted        # by the allowance, or because the clock has stopped
    cdef readonly bint stopped
    cdef double spent       # work up to the last look
    cdef readonly object error

    cpdef void start(self, double seconds) noexcept
    cdef void allow(self, double work) noexcept nogil
    cdef bint look(self) noexcept nogil


cdef class Memory:
    cdef Block* blocks
    cdef i64 count, room, elastic

    cdef Block* enlist(self) noexcept nogil
    cdef void* take(self, i64 count, size_t size) except NULL
    cdef i64 handle(self) except -1
    cdef void* stretch(self, i64 handle, double size) noexcept nogil


cdef void rank(Ranked* entries, i64 count) noexcept nogil


cdef inline bint spend(Clock clock, i64 work) noexcept nogil:
    """Account for `work` steps of a few nanoseconds. True once the search must stop."""
    clock.credit -= work
    return clock.credit < 0 and clock.look()


cdef inline double work_done(Clock clock) noexcept nogil:
    return clock.spent + (0 if clock.halted else WORK_BETWEEN_LOOKS - clock.credit)


cdef inline double beyond(double value) noexcept nogil:
    """What a solution must exceed to count as better than one of this value."""
    return value + TOLERANCE * (value if value > 0 else -value)


cdef inline i64 times(i64 a, i64 b) noexcept nogil:
    """The product of two counts or widths, saturating at 2^61 so that a sum of two still fits."""
    return NO_LIMIT // 2 if <double>a * b >= <double>(NO_LIMIT // 2) else a * b


cdef inline i64 plus(i64 a, i64 b) noexcept nogil:
    return min(a + b, NO_LIMIT // 2)
