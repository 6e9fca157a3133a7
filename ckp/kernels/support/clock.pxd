from ckp.kernels.support.numbers cimport i64

cdef extern from *:
    # Kernels count their work in steps. Their callers count it in units of roughly a second.
    const double STEPS_A_UNIT "1.25e8"


cdef class Clock:
    cdef double deadline, next_look
    cdef double most_steps
    cdef i64 credit             # work until the next look
    cdef double allowance       # work until the current search must give way to another
    cdef bint halted            # by the allowance, for lack of memory, or as the clock has stopped
    cdef readonly bint stopped
    cdef double spent           # work up to the last look
    cdef readonly object error
    cdef public i64 interval    # work between two looks
    # For tests: stop after so many more looks or, with `only_pause`, halt the current search.
    cdef public i64 looks_left
    cdef public bint only_pause

    cpdef void start(self, double seconds, double work=*) noexcept
    cdef void halt(self) noexcept nogil
    cdef void allow(self, double work) noexcept nogil
    cdef bint look(self) noexcept nogil


cdef inline bint spend(Clock clock, i64 work) noexcept nogil:
    """Count `work` steps of a few nanoseconds each. Return True once the search must stop."""
    clock.credit -= work
    return clock.credit < 0 and clock.look()


cdef inline double work_done(Clock clock) noexcept nogil:
    return clock.spent + (0 if clock.halted else clock.interval - clock.credit)


cdef inline void count_steps(Clock clock, i64 work) noexcept nogil:
    """Count `work` steps without checking whether the search must stop."""
    clock.credit -= work
