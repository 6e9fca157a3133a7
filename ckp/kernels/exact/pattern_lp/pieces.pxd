from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct ItemCount:
    i64 item, count


cdef struct ListedPiece:
    # A compartment, or one free item.
    i64 group, width
    i64 first, end      # its contents
    double value        # less the group's cost
    double profit       # the same under the multipliers that it was listed with
    i64 age             # calls since it was last in a basis


cdef class PieceList:
    cdef Problem problem
    cdef ListedPiece* pieces
    cdef ItemCount* contents
    cdef i64 count, content_count
    cdef i64 piece_handle, content_handle

    cdef void clear(self) noexcept nogil
    cdef ListedPiece* open(self, i64 group, i64 width, i64 most_items) noexcept nogil
    cdef void put(self, i64 item, i64 count) noexcept nogil
    cdef ListedPiece* copy(self, PieceList source, i64 index) noexcept nogil
    cdef void write(self, i64 index, i64 repeat) noexcept nogil
