from ckp.kernels.runtime cimport i64
from ckp.kernels.exact.contents cimport Contents
from ckp.kernels.loops cimport Loops, WidthTable
from ckp.kernels.problem cimport Problem
from ckp.kernels.exact.tables cimport Tables


cdef struct Option:
    # n compartments of a group within a width, and a bound on their net value.
    i64 n, width
    double value
    bint exact


cdef struct Link:
    i64 group
    i64 first, end      # its options, by n and then by width
    WidthTable onward        # a bound for this link, the later ones and the base
    i64 pieces, room    # where the current descent stands
    i64 choice          # the option that it takes, or -1


cdef class Chain:
    cdef Problem problem
    cdef Tables tables
    cdef Contents contents
    cdef const Loops* loops
    cdef Link* links
    cdef i64 link_count
    cdef Option* options
    cdef i64 option_count
    cdef double cut
    cdef i64 option_handle, cell_handle, scratch_handle

    cdef int solve(self, double cut) noexcept nogil
    cdef bint list_options(self, i64 g) noexcept nogil
    cdef bint build(self) noexcept nogil
    cdef double choose(self, Link* link) noexcept nogil
    cdef void settle(self, Link* link) noexcept nogil
    cdef bint write(self) noexcept nogil


cdef enum:
    GAVE_UP, NOTHING, FOUND
