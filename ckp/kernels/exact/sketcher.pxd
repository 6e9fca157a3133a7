from ckp.kernels.exact.envelope cimport Envelope
from ckp.kernels.exact.outline cimport Outline
from ckp.kernels.exact.singles cimport Singles
from ckp.kernels.exact.tolls cimport Tolls
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef enum Tack:
    # How the limits that a group's compartments share are dealt with.
    IGNORED     # none has been seen to bind
    TOLLED      # its compartments stay loose, and the items at fault pay tolls
    POOLING     # its compartments are bounded, and listed, together


cdef class Sketcher:
    cdef Problem problem
    cdef Envelope envelope
    cdef Singles singles
    cdef Tolls tolls
    cdef Outline outline
    cdef bint* blamed       # groups whose limits were broken
    cdef bint ruled         # the call has rules, under which no group is loose
    cdef bint insisting     # on tolls, however many it takes
    cdef double linear      # the envelope's bound
    cdef double[3] efforts  # the work that each tack has taken of late
    cdef double since       # the work done when the current tack began

    cdef bint begin(self, bint ruled) noexcept nogil
    cdef bint favours_pooling(self) noexcept nogil
    cdef Tack tack(self) noexcept nogil
    cdef void learn(self, double weight) noexcept nogil
    cdef double deadline(self) noexcept nogil
    cdef bint change_tack(self) noexcept nogil
    cdef bint sketch(self) noexcept nogil
    cdef bint correct_rate(self) noexcept nogil
    cdef bint refine(self) noexcept nogil
    cdef bint set_tolls(self) noexcept nogil
    cdef bint toll_the_excess(self, const i64* counts) noexcept nogil
    cdef bint retoll(self, double reach) noexcept nogil
    cdef bint pool(self) noexcept nogil
    cdef bint restrain(self, const i64* counts) noexcept nogil
