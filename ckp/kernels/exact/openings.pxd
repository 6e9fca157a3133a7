from ckp.kernels.exact.core cimport Core
from ckp.kernels.exact.envelope cimport Envelope
from ckp.kernels.problem cimport Problem, Slot
from ckp.kernels.runtime cimport i64

cdef enum:
    RATES = 33


cdef struct Opening:
    # A group that may get its one compartment. At each rate:
    double[RATES] profits   # what it earns beyond the price of its width
    double[RATES] onward    # what it and the later groups can earn
    double[RATES] earned    # by the earlier groups that are open, with the capacity's price
    i64 group
    int tried               # of its two choices


cdef class Openings:
    cdef Problem problem
    cdef Envelope envelope
    cdef Core core
    cdef Slot** slots       # of all groups, by falling ratio and then by width
    cdef i64 size
    cdef Opening* openings
    cdef i64 count
    cdef bint* opened       # for each group
    cdef i64* used
    cdef i64 handle

    cdef bint solve(self) noexcept nogil
    cdef void order_slots(self) noexcept nogil
    cdef bint list_openings(self) noexcept nogil
    cdef bint pack(self) noexcept nogil
    cdef void write(self, i64 sorts) noexcept nogil


cdef bint suits_core(Problem problem) noexcept nogil
