from ckp.kernels.exact.branch cimport Branch
from ckp.kernels.exact.envelope cimport Envelope
from ckp.kernels.exact.funnel cimport Funnel
from ckp.kernels.exact.harvest cimport Harvest
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef class Variety:
    cdef Problem problem
    cdef Harvest harvest
    cdef Funnel funnel
    cdef Envelope envelope
    cdef Branch branch
    cdef double threshold, best
    cdef bint wanted        # more columns are

    cdef void collect(self, double threshold) noexcept nogil
    cdef bint keep(self) noexcept nogil
    cdef void from_shelves(self) noexcept nogil
    cdef void by_thinning(self) noexcept nogil
    cdef bint assemble(self, i64 patience, double aims) noexcept nogil
    cdef void by_branching(self) noexcept nogil
