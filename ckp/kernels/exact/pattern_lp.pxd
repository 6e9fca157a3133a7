from ckp.kernels.exact.simplex cimport Simplex
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct ListedPiece:
    # A compartment, or a free item. Its variable's entries after the first three are its items.
    i64 group, width
    double value
    i64 high            # as the branches have it
    i64 count, best     # in the solution being rounded, and in the best one


cdef struct Branching:
    i64 variable, low, high     # and its bounds before the choice
    i64 split                   # the lower branch ends here
    bint upper, second          # the branch being searched
    double bound                # of the second branch


cdef class PatternLP:
    cdef Problem problem
    cdef Simplex simplex
    cdef ListedPiece* pieces        # indexed as the variables are
    cdef i64* row_items
    cdef i64* slack
    cdef i64* counts
    cdef i64 first_item_row
    cdef double cutoff
    cdef i64 piece_handle, row_handle, choice_handle, basis_handle

    cdef bint separable(self) noexcept nogil
    cdef bint solve(self) noexcept nogil
    cdef bint build(self, i64 first, i64 end) noexcept nogil
    cdef bint list_pieces(self, i64 g, i64 group_row, i64 item_row) noexcept nogil
    cdef bint add_piece(
        self, i64 g, i64 group_row, i64 item_row, i64 first, i64 end, i64 content) noexcept nogil
    cdef bint search(self) noexcept nogil
    cdef void compare(self, Branching* choice, const i64* basis) noexcept nogil
    cdef void set_range(self, i64 j, i64 low, i64 high) noexcept nogil
    cdef void follow(self, Branching* choice, bint upper, const i64* basis) noexcept nogil
    cdef double relax(self) noexcept nogil
    cdef void round(self) noexcept nogil
    cdef i64 fitting(self, i64 j) noexcept nogil
    cdef void take(self, i64 j, i64 count) noexcept nogil
    cdef bint choose(self, Branching* choice) noexcept nogil
    cdef void write(self) noexcept nogil
