from ckp.kernels.exact.pattern_lp.compartments cimport CountRange
from ckp.kernels.exact.pattern_lp.model cimport PatternModel
from ckp.kernels.exact.pattern_lp.pieces cimport PieceList
from ckp.kernels.exact.simplex cimport Simplex
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct Branching:
    i64 variable, low, high     # and its bounds before the choice
    i64 split                   # the lower branch ends here
    bint upper, second          # the branch being searched
    double bound                # of the second branch


cdef class PatternTree:
    cdef Problem problem
    cdef PatternModel model
    cdef Simplex simplex
    cdef i64 choice_handle, basis_handle

    cdef bint search(self, PieceList pieces, const CountRange* own, double target,
                     double steps) noexcept nogil
    cdef bint build(self, PieceList pieces, i64 least_width) noexcept nogil
    cdef void compare(self, Branching* choice, const i64* basis) noexcept nogil
    cdef void set_range(self, i64 j, i64 low, i64 high) noexcept nogil
    cdef void follow(self, Branching* choice, bint upper, const i64* basis) noexcept nogil
    cdef double relax(self) noexcept nogil
    cdef bint choose(self, Branching* choice) noexcept nogil
