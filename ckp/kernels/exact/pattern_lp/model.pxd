from ckp.kernels.exact.pattern_lp.pieces cimport PieceList
from ckp.kernels.exact.simplex cimport Simplex
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef enum:  # then a row for each group, and one for each item
    WIDTH_ROW, COUNT_ROW, COPIES_ROW, FIRST_GROUP_ROW


cdef struct Use:
    # Of a piece, in the solution that is being rounded.
    i64 count
    i64 high    # as the tree's branches have it


cdef class PatternModel:
    cdef Problem problem
    cdef Simplex simplex
    cdef PieceList pieces       # the k-th has the variable simplex.height + k
    cdef Use* uses
    cdef i64* item_rows         # or -1 for an item of no use
    cdef i64* group_rows
    cdef i64* slack             # of each row, beside the uses
    cdef i64 first, end         # its groups
    cdef i64 first_item_row
    cdef i64 widest, narrowest  # of the pieces that count
    cdef i64 free_width         # of all the others together
    cdef i64 floor              # of the compartments' widths in the LP
    cdef bint counts_free       # the count is of all pieces, and not only of the compartments
    cdef PieceList fixed        # compartments that a dive has taken out of the problem
    cdef double fixed_value
    cdef i64 capacity, max_pieces   # the problem's own, and in `caps` its slots'
    cdef i64* caps
    cdef double cutoff          # for the rest
    cdef double whole_cutoff
    cdef i64 mark               # the record's length without these groups
    cdef i64 use_handle

    cdef void start(self, i64 first, i64 end, double cutoff) noexcept nogil
    cdef bint lay_out(self) noexcept nogil
    cdef i64 most_count(self) noexcept nogil
    cdef i64 floor_for(self, i64 count) noexcept nogil
    cdef void lift(self, i64 floor) noexcept nogil
    cdef bint list_free_items(self, PieceList target) noexcept nogil
    cdef bint admits(self, PieceList source, i64 index) noexcept nogil
    cdef bint add(self, PieceList source, i64 index, double perturbation) noexcept nogil
    cdef void clear_uses(self) noexcept nogil
    cdef i64 fitting(self, i64 k) noexcept nogil
    cdef void take(self, i64 k, i64 count) noexcept nogil
    cdef void round(self) noexcept nogil
    cdef void hold(self) noexcept nogil
    cdef bint fix(self, i64 k) noexcept nogil
    cdef void release(self) noexcept nogil
    cdef bint improves(self, double value) noexcept nogil
