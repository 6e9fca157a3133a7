from ckp.kernels.runtime cimport i64
from ckp.kernels.exact.contents cimport Contents
from ckp.kernels.loops cimport Loops, WidthTable
from ckp.kernels.problem cimport Problem
from ckp.kernels.exact.tables cimport Tables


cdef struct Reach:
    # The best value of some compartments at each width from `low` to `high`, limits aside.
    double* values
    i64 low, high


cdef struct Grant:
    # n compartments of a group within a width, and a bound on their net value.
    i64 n, width
    double value
    bint exact


cdef struct Joint:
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
    cdef Joint* links
    cdef i64 link_count
    cdef Grant* options
    cdef i64 option_count
    cdef double cut
    cdef double* scratch
    cdef i64 option_handle, cell_handle, scratch_handle

    cdef int solve(self, double cut) noexcept nogil
    cdef bint list_options(self, i64 g) noexcept nogil
    cdef double* outside(self, i64 n) noexcept nogil
    cdef void list_singles(self, Reach reach) noexcept nogil
    cdef bint list_several(self, i64 g, i64 n, Reach reach) noexcept nogil
    cdef double* add_single(
        self, i64 start, const Grant* singles, i64 single_count, i64 high
    ) noexcept nogil
    cdef bint build(self) noexcept nogil
    cdef double choose(self, Joint* link) noexcept nogil
    cdef void settle(self, Joint* link) noexcept nogil
    cdef bint write(self) noexcept nogil


cdef enum:
    GAVE_UP, NOTHING, FOUND
