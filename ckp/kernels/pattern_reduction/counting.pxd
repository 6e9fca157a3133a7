from ckp.kernels.pattern_reduction.parameters cimport MOST_ROWS
from ckp.kernels.pattern_reduction.pool cimport PatternPool
from ckp.kernels.support.numbers cimport i64


cdef struct Residual:
    # What is left to cut.
    double need[MOST_ROWS]
    double room[MOST_ROWS]
    double budget
    # Where the estimate's minimum was last found: a tilt for each row, and one for the excess.
    double tilt[MOST_ROWS]
    double excess_tilt


cdef struct UsablePattern:
    i64 pattern
    double most   # its largest repeat
    double tilt   # the log of the weight of one more repeat


cdef class PlanCounter:
    cdef PatternPool pool
    cdef double log_rarity, scale
    cdef i64 size                       # of the system: the open rows, and then the excess
    cdef i64 place[MOST_ROWS]           # of an open row in the system
    cdef double finishing[MOST_ROWS]    # the gain in the estimate when a row is finished
    cdef double gradient[MOST_ROWS + 1]
    cdef double step[MOST_ROWS + 1]
    cdef double hessian[MOST_ROWS + 1][MOST_ROWS + 1]

    cdef double add_rows(self, Residual* rest) noexcept nogil
    cdef double add_patterns(self, Residual* rest, UsablePattern* candidates,
                             i64 count) noexcept nogil
    cdef void factorise(self) noexcept nogil
    cdef double descend(self, Residual* rest) noexcept nogil
    cdef double estimate(self, Residual* rest, UsablePattern* candidates, i64 count,
                         i64 steps) noexcept nogil
