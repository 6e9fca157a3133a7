from ckp.kernels.exact.assembly cimport Assembly
from ckp.kernels.exact.bundles cimport Bundles
from ckp.kernels.exact.envelope cimport Envelope
from ckp.kernels.exact.options cimport Options
from ckp.kernels.exact.outline cimport Outline
from ckp.kernels.exact.pools cimport Pools
from ckp.kernels.exact.singles cimport Singles
from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.runtime cimport i64


cdef enum Care:
    # How a group's options are listed, from the quickest way to the safest.
    LOOSE       # the frontier of its single compartments, which may repeat
    FRONTIER    # the frontier of its sets of items, in the hope that they split
    EXHAUSTIVE  # every set of items, or every bundle of compartments


cdef struct Habit:
    # What the calls so far have shown of a group.
    Care care           # in this call
    i64 binding         # for so many more calls, it does not start loose
    i64 unsplit         # for so many more calls, it starts with an exhaustive list
    bint bundled        # bundles made its last exhaustive list, not sets


cdef enum Listing:
    LISTED, CUT_SHORT


cdef class Funnel:
    cdef Problem problem
    cdef Envelope envelope
    cdef Outline outline
    cdef Options store
    cdef Singles singles
    cdef Pools pools
    cdef Bundles bundles
    cdef Assembly assembly
    cdef Habit* habits
    cdef double upper       # no solution is worth more
    cdef double last_gap    # between the outline's bound and the last optimum
    cdef i64 level          # each one has four times the cells and the patience
    cdef i64 fineness       # the cells of the assembly's tables
    cdef public object trace

    cdef void choose_care(self) noexcept nogil
    cdef bint solve(self) noexcept nogil
    cdef void drop_dominated(self, Group* group) noexcept nogil
    cdef bint gather(self, double threshold) noexcept nogil
    cdef bint sketch(self) noexcept nogil
    cdef double least_value(self) noexcept nogil
    cdef bint stock(self, double aim) noexcept nogil
    cdef bint stock_singles(self, i64 g, double aim) noexcept nogil
    cdef bint stock_group(self, i64 g, double aim) noexcept nogil
    cdef bint list_exhaustively(self, i64 g, i64 n, double aim) noexcept nogil
    cdef bint stock_free_items(self, double aim) noexcept nogil
    cdef bint assemble(self, double aim, bint complete) noexcept nogil
    cdef bint take_more_care(self) noexcept nogil
