from ckp.kernels.exact.pattern_lp.compartments cimport CountRange
from ckp.kernels.exact.pattern_lp.packings cimport PackingList, PackingStore
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct Reach:
    # The least deficit and the range of widths of some lists together, for one count.
    double deficit          # the least; infinite if they cannot
    i64 narrowest, widest


cdef class ListMerge:
    cdef Problem problem
    cdef PackingStore store
    cdef i64 handle         # of the reaches of the lists before each one, and of those from it on
    cdef const CountRange* range
    cdef double budget, steps
    cdef double value       # of the best solution, or minus infinity
    cdef int link

    cdef bint run(self, const CountRange* own, PackingList* lists, i64 count, double budget,
                  double steps) noexcept nogil
    cdef void add_reach(self, Reach* grown, const Reach* given, PackingList added) noexcept nogil
    cdef bint merge(self, PackingList* grown, PackingList added, const Reach* rest) noexcept nogil
    cdef void join(self, PackingList left, PackingList right) noexcept nogil
