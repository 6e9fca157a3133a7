from ckp.kernels.exact.rules cimport RuleTracker
from ckp.kernels.exact.scaled_table cimport ScaledTable
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct FreeItem:
    i64 item, width, cap, uses
    double value


cdef struct PartialColumn:
    # A set of items, and the copies of an item that are being tried beside it.
    i64 room, pieces, place, copies
    double value


cdef class ManyColumns:
    cdef Problem problem
    cdef RuleTracker rules
    cdef FreeItem* items        # by falling width
    cdef PartialColumn* stack
    cdef PartialColumn* best
    cdef double best_value
    cdef ScaledTable table      # for the first item and all later ones. The others follow it.
    cdef i64 size, handle

    cdef list find(self, double threshold)
    cdef void select_items(self) noexcept nogil
    cdef bint tabulate(self, double threshold) noexcept nogil
    cdef i64 complete(self, i64 first, double need) noexcept nogil
    cdef double penalty(self, const PartialColumn* end) noexcept nogil
