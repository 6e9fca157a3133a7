from ckp.kernels.exact.assembly cimport Assembly
from ckp.kernels.exact.envelope cimport Envelope
from ckp.kernels.exact.outline cimport Outline
from ckp.kernels.exact.shelving cimport Shelving
from ckp.kernels.exact.singles cimport Singles
from ckp.kernels.exact.tolls cimport Tolls
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef class Funnel:
    cdef Problem problem
    cdef Envelope envelope
    cdef Singles singles
    cdef Tolls tolls
    cdef Outline outline
    cdef Shelving shelving
    cdef Assembly assembly
    cdef i64* binding       # for so many more calls, a group does not start loose
    cdef bint ready         # the outline and its tolls still stand, after a proof
    cdef double upper       # no solution is worth more
    cdef double last_gap    # between the outline's bound and the last optimum
    cdef double deadline, quota, linear, sketched
    cdef bint unfinished, refined, insist
    cdef i64 level          # each one has four times the patience

    cdef void begin(self) noexcept nogil
    cdef bint solve(self) noexcept nogil
    cdef void end(self) noexcept nogil
    cdef bint descend(self) noexcept nogil
    cdef bint gather(self, double threshold) noexcept nogil
    cdef bint sketch(self) noexcept nogil
    cdef bint correct_rate(self) noexcept nogil
    cdef bint refine(self) noexcept nogil
    cdef void publish(self) noexcept nogil
    cdef bint change_tack(self) noexcept nogil
    cdef void set_deadline(self) noexcept nogil
    cdef bint deepen(self) noexcept nogil
    cdef bint set_tolls(self) noexcept nogil
    cdef bint toll_the_excess(self, const int* counts) noexcept nogil
    cdef bint retoll(self, double share) noexcept nogil
    cdef bint tighten(self) noexcept nogil
    cdef bint dispel_mirage(self) noexcept nogil
    cdef double least_value(self) noexcept nogil
    cdef bint assemble(self, double aim, bint complete) noexcept nogil
