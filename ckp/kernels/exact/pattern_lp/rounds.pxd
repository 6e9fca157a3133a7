from ckp.kernels.exact.pattern_lp.compartments cimport CompartmentSearch, CountRange
from ckp.kernels.exact.pattern_lp.labelling cimport Labelling
from ckp.kernels.exact.pattern_lp.merge cimport ListMerge
from ckp.kernels.exact.pattern_lp.model cimport PatternModel
from ckp.kernels.exact.pattern_lp.packings cimport PackingList, PackingStore
from ckp.kernels.exact.pattern_lp.tree cimport PatternTree
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct OpenRange:
    CountRange counts
    double upper            # on its solutions
    double* least           # no packing of each group has a lower deficit
    i64* settled            # `Rounds.tracking` of the group when that was its least deficit
    double slack            # of its next round of listing, beyond those
    double last_slack, last_work
    double step             # from `upper` to the target of its next round of branching


cdef class Rounds:
    cdef Problem problem
    cdef PatternModel model
    cdef CompartmentSearch compartments
    cdef PackingStore store
    cdef Labelling labelling
    cdef ListMerge merge
    cdef PatternTree tree
    cdef PackingList* lists
    cdef i64* counts        # of each item, in the solution that is being checked
    cdef i64* tracking      # for each group, a number that rises whenever more items are tracked
    cdef bint repeat        # the last round's solution broke a limit

    cdef void allocate(self, OpenRange* own) except *
    cdef void begin(self, OpenRange* own, double slack) noexcept nogil
    cdef bint can_list(self, const OpenRange* own) noexcept nogil
    cdef bint list(self, OpenRange* own, double steps) noexcept nogil
    cdef bint branch(self, OpenRange* own, double steps) noexcept nogil
    cdef double least_deficit(self, const OpenRange* own) noexcept nogil
    cdef bint find_least(self, OpenRange* own, double steps) noexcept nogil
    cdef bint enumerate(self, OpenRange* own, double steps) noexcept nogil
    cdef i64 list_packings(self, const OpenRange* own, const CountRange* counts,
                           double steps) noexcept nogil
    cdef bint list_free_items(self, const CountRange* own, i64* count, double slack) noexcept nogil
    cdef bint is_valid(self, int link) noexcept nogil
    cdef bint list_pieces(self, const OpenRange* own, double target, i64 most) noexcept nogil
