"""The clock that stops a kernel, and counts its work."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport monotonic
from libc.math cimport INFINITY

from ckp.base.budget import is_thread_stopped

cdef double SECONDS_BETWEEN_SIGNALS = 0.05
cdef i64 WORK_BETWEEN_LOOKS = 20_000


@cython.final
cdef class Clock:
    """Stops a search at a deadline, after so much work, or when a signal handler raises.

    `error` holds the handler's exception. A stopped `Budget` acts like the deadline.
    """

    def __cinit__(self):
        self.interval = self.credit = WORK_BETWEEN_LOOKS

    cpdef void start(self, double seconds, double work=INFINITY) noexcept:
        self.deadline = INFINITY if seconds == INFINITY else monotonic() + seconds
        self.most_steps = work * STEPS_A_UNIT
        self.next_look = self.spent = 0
        self.credit = self.interval
        self.stopped = False
        self.error = None
        self.allow(INFINITY)

    @property
    def work(self):
        """Return the work counted since `start`, in units of roughly a second."""
        return work_done(self) / STEPS_A_UNIT

    @property
    def steps(self):
        """Return the work counted since `start`, in steps."""
        return work_done(self)

    cdef void allow(self, double work) noexcept nogil:
        if self.halted and not self.stopped:
            self.credit = self.interval
        self.allowance = work
        self.halted = self.stopped

    cdef void halt(self) noexcept nogil:
        """Make every `spend` return True until the next call of `allow`."""
        self.spent = work_done(self)
        self.halted, self.credit = True, -1

    cdef bint look(self) noexcept nogil:
        if self.halted:
            return True
        cdef double now = monotonic()
        self.spent += self.interval - self.credit
        self.allowance -= self.interval - self.credit
        self.credit = self.interval
        self.stopped = now >= self.deadline or self.spent >= self.most_steps
        if self.looks_left:
            self.looks_left -= 1
            if not self.looks_left:
                self.allowance = -1
                self.stopped |= not self.only_pause
        if self.next_look == 0:
            self.next_look = now + SECONDS_BETWEEN_SIGNALS
        elif now >= self.next_look:
            self.next_look = now + SECONDS_BETWEEN_SIGNALS
            with gil:
                try:
                    PyErr_CheckSignals()
                    self.stopped |= <bint>is_thread_stopped()
                except BaseException as error:
                    self.error = error
                    self.stopped = True
        if self.stopped or self.allowance < 0:
            self.halt()
        return self.halted
