from ckp.kernels.exact.pattern_lp.pieces cimport PieceList
from ckp.kernels.exact.scaled_table cimport ScaledTable
from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.support.numbers cimport i64
from ckp.kernels.support.sort cimport Ranked


cdef struct CountRange:
    # The solutions with `low` to `high` compartments, and multipliers under which no piece has a
    # positive profit.
    i64 low, high
    i64 floor           # a narrower compartment counts as this wide
    double width_multiplier, count_multiplier
    double* charges     # on each item, and then on each group's compartments
    double bound        # that they prove
    double noise        # more than rounding can do to the bound, or to a solution's profits
    double count        # in the LP's solution


cdef struct ChargedItem:
    i64 item, width, cap
    double profit       # its value less the multipliers of its limit and of a knife


cdef struct ItemChoice:
    # A set of items, and the copies of an item that are being tried beside it.
    i64 room, knives
    double profit
    i64 place, copies


cdef class CompartmentSearch:
    cdef Problem problem
    cdef ChargedItem* charged       # all that fit,
    cdef ChargedItem* items         # and those that have a chance, the most promising first
    cdef Ranked* ranked
    cdef ItemChoice* stack
    cdef i64* cells                 # that each group's tables last needed
    cdef i64 size, handle
    # Of the current search:
    cdef Group* group
    cdef i64 top, knives            # the most width, and the most items
    cdef i64 floor
    cdef double multiplier          # of the width that a compartment takes
    cdef double ratio, knife        # multipliers of `top` and of `knives`
    cdef double need                # what a compartment's profit must exceed
    cdef double noise
    cdef ScaledTable table          # for the first item. Those of the others follow it.

    cdef bint find(self, i64 g, const CountRange* own, double need, i64 most,
                   PieceList found) noexcept nogil
    cdef double fill_linearly(self, double knife, double* count) noexcept nogil
    cdef double choose_multipliers(self) noexcept nogil
    cdef void select_items(self, double gap) noexcept nogil
    cdef bint tabulate(self, i64 cells) noexcept nogil
    cdef int search(self, i64 g, i64 most, double steps, PieceList found) noexcept nogil
    cdef bint add(self, i64 g, const ItemChoice* last, double profit,
                  PieceList found) noexcept nogil
