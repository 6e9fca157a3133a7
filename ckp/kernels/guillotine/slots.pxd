from ckp.kernels.guillotine.cut_tree cimport Part, Stock
from ckp.kernels.support.numbers cimport i64, u64


cdef struct Slot:
    # Where a piece can join the children of a part, or be put `beside` a piece.
    i64[2] room
    double[2] free      # without growth
    double[2] toll
    int part, region, axis
    bint beside
    bint deeper         # what it leaves across the axis can be used


cdef struct Bin:
    # A sheet in use, or none if it has no parts.
    Part* parts
    Slot* slots
    i64[2] room         # the most of any slot
    int count, slot_count, capacity, stock
    i64 repeat, handle
    double cost         # of one sheet with its compartments
    double credit, score
    double spare        # the sum of the squares of its slots' areas


cdef void survey(const Stock* stock, Bin* sheet, i64 smallest, u64* random) noexcept nogil
cdef void insert(Bin* sheet, const Slot* slot, const Part* piece, int count) noexcept nogil
cdef int count_sawing(Bin* sheet) noexcept nogil


cdef inline double misfit(const Slot* slot, const i64* size) noexcept nogil:
    """Return by how much a piece of this size lowers the sum of the squares of the free areas."""
    cdef int axis = slot.axis
    cdef double along = size[axis], across = size[1 - axis]
    cdef double length = slot.free[axis], width = slot.free[1 - axis]
    cdef double before = length * width, beyond = max(length - along, 0) * max(width, across)
    cdef double above = along * max(width - across, 0) * slot.deeper
    return (
        before * before - beyond * beyond - above * above
        + slot.toll[axis] * max(along - length, 0) + slot.toll[1 - axis] * max(across - width, 0))
