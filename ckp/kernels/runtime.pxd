from libc.stdint cimport int64_t

ctypedef int64_t i64

cdef extern from *:
    """
    #define CKP_NO_LIMIT ((int64_t) 1 << 62)
    #define CKP_FREE (-1)
    #define CKP_TOLERANCE 1e-10
    #define CKP_STEPS_A_UNIT 1.25e8
    """
    const i64 NO_LIMIT "CKP_NO_LIMIT"
    const i64 FREE "CKP_FREE"
    # A tenth of the promised 1e-9, which leaves the rest for rounding.
    const double TOLERANCE "CKP_TOLERANCE"
    # Kernels count their work in steps. Their callers count it in units of roughly a second.
    const double STEPS_A_UNIT "CKP_STEPS_A_UNIT"


cdef struct Ranked:
    double key
    i64 index


cdef struct Block:
    void* data
    i64 size
    bint capped     # it counts towards the limit


cdef class Clock:
    cdef double deadline, next_look
    cdef double most_steps
    cdef i64 credit         # work until the next look
    cdef double allowance   # work until the current search must give way to another
    cdef bint halted        # by the allowance, for lack of memory, or as the clock has stopped
    cdef readonly bint stopped
    cdef double spent       # work up to the last look
    cdef readonly object error
    cdef public i64 interval    # work between two looks
    # For tests: stop after so many more looks or, with `only_pause`, halt the current search.
    cdef public i64 looks_left
    cdef public bint only_pause

    cpdef void start(self, double seconds, double work=*) noexcept
    cdef void halt(self) noexcept nogil
    cdef void allow(self, double work) noexcept nogil
    cdef bint look(self) noexcept nogil


cdef class Memory:
    cdef Block* blocks
    cdef i64 count, room
    cdef readonly i64 elastic   # bytes in the capped buffers
    cdef public i64 limit       # on those
    cdef bint short             # a buffer could not grow
    cdef Clock clock            # which then halts, unless it is None
    # For tests: refuse the last of so many more requests to grow.
    cdef public i64 growths_left
    # For tests: every request moves a small buffer, and spoils the old place.
    cdef public bint always_move

    cdef Block* enlist(self) noexcept nogil
    cdef void* take(self, i64 count, size_t size) except NULL
    cdef i64 handle(self) except -1
    cdef i64 uncapped_handle(self) except -1
    cdef void* stretch(self, i64 handle, double size) noexcept nogil
    cdef void move(self, Block* block) noexcept nogil
    cdef void* refuse(self) noexcept nogil
    cdef void give_back(self, i64 kept) noexcept nogil


cdef void rank(Ranked* entries, i64 count) noexcept nogil


cdef inline bint spend(Clock clock, i64 work) noexcept nogil:
    """Account for `work` steps of a few nanoseconds. True once the search must stop."""
    clock.credit -= work
    return clock.credit < 0 and clock.look()


cdef inline double work_done(Clock clock) noexcept nogil:
    return clock.spent + (0 if clock.halted else clock.interval - clock.credit)


cdef inline double beyond(double value) noexcept nogil:
    """What a solution must exceed to count as better than one of this value."""
    return value + TOLERANCE * (value if value > 0 else -value)


cdef inline i64 times(i64 a, i64 b) noexcept nogil:
    """The product of two counts or widths, saturating at 2^61 so that a sum of two still fits."""
    return NO_LIMIT // 2 if <double>a * b >= <double>(NO_LIMIT // 2) else a * b


cdef inline i64 plus(i64 a, i64 b) noexcept nogil:
    return min(a + b, NO_LIMIT // 2)
