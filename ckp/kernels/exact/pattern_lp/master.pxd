from ckp.kernels.exact.pattern_lp.compartments cimport CompartmentSearch, CountRange
from ckp.kernels.exact.pattern_lp.model cimport PatternModel
from ckp.kernels.exact.pattern_lp.pieces cimport PieceList
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef class Master:
    cdef Problem problem
    cdef PatternModel model
    cdef CompartmentSearch compartments
    cdef PieceList found
    cdef PieceList known    # from earlier calls
    cdef i64 artificial     # the variable that counts as a compartment, at a high price
    cdef i64 first_new      # of the pieces that pricing has added

    cdef bint begin(self) noexcept nogil
    cdef bint solve(self, CountRange* own, bint roughly) noexcept nogil
    cdef void keep_new(self) noexcept nogil
    cdef void end(self) noexcept nogil
    cdef void read_duals(self, CountRange* own) noexcept nogil
    cdef bint price(self, CountRange* own, double least_profit) noexcept nogil
    cdef void find_bound(self, CountRange* own) noexcept nogil


cdef inline double group_charge(Problem problem, const CountRange* own, i64 g) noexcept nogil:
    """Return the charge on each compartment of a group, apart from its width and its items."""
    return own.count_multiplier + own.charges[problem.size + g]
