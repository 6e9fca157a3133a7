from libc.stdint cimport uint8_t

from ckp.kernels.exact.linear_bound cimport LinearBound
from ckp.kernels.exact.tables.contents cimport Contents
from ckp.kernels.exact.width_table cimport WidthTable
from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.support.numbers cimport i64


cdef struct Pass:
    # One addition to the base table or to the table of a group that is being added to it.
    uint8_t* marks
    i64 width, pieces
    i64 group, item, count      # `item` is -1 where the pass only moves between the two tables
    bint from_base, to_base


cdef struct SingleCompartment:
    i64 width
    double value
    double upper    # a bound on any solution that holds it
    bint added      # to the upper table


cdef class RelaxedTables:
    cdef Problem problem
    cdef LinearBound linear
    cdef Contents contents
    cdef WidthTable base    # the optimum of the free items and the groups of one compartment
    cdef WidthTable upper   # of everything, as if each compartment had the limits to itself
    cdef WidthTable narrow  # of the compartments added so far, up to the widest
    cdef double** singles   # for a group outside the base, its best compartment of each width
    cdef i64 widest         # of any such compartment
    cdef Pass* passes
    cdef i64 pass_count
    cdef uint8_t* marks
    cdef SingleCompartment* pieces
    cdef i64 piece_count
    cdef i64* used
    cdef i64 cell_handle, pass_handle, mark_handle, piece_handle

    cdef double effort(self, double* fewest) noexcept nogil
    cdef bint build(self, bint count_pieces) noexcept nogil
    cdef bint build_base(self, WidthTable spare) noexcept nogil
    cdef void mark(self, WidthTable target, WidthTable source, Pass step,
                   double value) noexcept nogil
    cdef void build_singles(self, Group* group, double* singles, double* spare) noexcept nogil
    cdef bint build_upper(self, double* best, double* spare) noexcept nogil
    cdef bint admit(self, double cutoff) noexcept nogil
    cdef bint trace(self) noexcept nogil
    cdef bint within_limits(self) noexcept nogil
    cdef void write_base(self, i64 pieces, i64 room) noexcept nogil
