from ckp.kernels.exact.assembly cimport Assembly, Ending
from ckp.kernels.exact.outline cimport Outline
from ckp.kernels.exact.shelving cimport Shelving
from ckp.kernels.exact.sketcher cimport Sketcher
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef class Funnel:
    cdef Problem problem
    cdef Outline outline
    cdef Sketcher sketcher
    cdef Shelving shelving
    cdef Assembly assembly
    cdef bint ready         # the outline and its tolls still stand, after a proof
    cdef bint refined       # the outline has its full number of cells
    cdef i64 level          # each one gives the lists four times the patience
    cdef double upper       # no solution is worth more
    cdef double step        # from there to the next aim
    cdef double last_gap    # between the outline's bound and the last optimum

    cdef bint solve(self) noexcept nogil
    cdef bint gather(self, double threshold) noexcept nogil
    cdef void end(self) noexcept nogil
    cdef bint begin(self) noexcept nogil
    cdef void take_outline(self) noexcept nogil
    cdef void restart_steps(self) noexcept nogil
    cdef double choose_aim(self) noexcept nogil
    cdef bint try_aim(self, double aim) noexcept nogil
    cdef bint deepen(self) noexcept nogil
    cdef bint dispel_mirage(self) noexcept nogil
    cdef Ending assemble(self, double aim, bint complete) noexcept nogil
    cdef Ending search_downwards(self, double* upper, double aim, i64 patience) noexcept nogil
