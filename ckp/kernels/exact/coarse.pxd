# Coarse tables: bounds over widths, at a cost that does not depend on the grid.
#
# A cell spans 2^shift widths. It holds at least f(r) - rate × r for every width r in it, where f
# is the function to be bounded. Adding a piece moves a width to one of two cells, and both are
# raised, so the bound holds for any rate. Overfilling by rounding earns nothing at the rate at
# which width really pays, and near that rate the bound is tight however coarse the cells are.

from libc.math cimport INFINITY
from libc.string cimport memcpy

from ckp.kernels.loops cimport Loops, fill
from ckp.kernels.runtime cimport i64

cdef extern from "lot.h" nogil:
    ctypedef void (*LotLoop "ckp_lot_loop")(
        double* dst, const double* keep, const double* src, i64 n, i64 near, i64 far, double value
    ) noexcept nogil

    ctypedef double (*PeakLoop "ckp_peak_loop")(const double* cells, i64 n, double rate) noexcept nogil
    PeakLoop choose_peak "ckp_choose_peak"(bint vector)
    LotLoop choose_lot "ckp_choose_lot"(bint vector)


cdef struct Coarse:
    # Under a knife limit there is a layer for each number of pieces allowed, from 0 up.
    # Otherwise there is one layer, and pieces are not counted.
    double* cells
    i64 layers, length, shift
    double rate


cdef enum:
    MOST_LAYERS = 65    # a higher knife limit is left out of the tables, which only relaxes them


cdef inline Coarse shape(i64 width, i64 pieces, i64 cells, double rate) noexcept nogil:
    """A table, as yet without memory, of at most so many cells for the widths up to `width`."""
    cdef i64 shift = 0
    while width >> shift >= cells:
        shift += 1
    return Coarse(NULL, pieces + 1 if pieces < MOST_LAYERS else 1, (width >> shift) + 1, shift, rate)


cdef inline i64 extent(const Coarse* table) noexcept nogil:
    return table.layers * table.length


cdef inline double* tier(const Coarse* table, i64 pieces) noexcept nogil:
    """The layer that allows so many pieces."""
    return table.cells + min(pieces, table.layers - 1) * table.length


cdef inline double most(const Coarse* table, i64 room, i64 pieces) noexcept nogil:
    return tier(table, pieces)[room >> table.shift] + table.rate * room


cdef inline void start_empty(const Coarse* table) noexcept nogil:
    """Bound what nothing at all is worth in any room."""
    cdef i64 j
    cdef double step = -table.rate * <double>(<i64>1 << table.shift)
    for j in range(table.length):
        table.cells[j] = step * <int>j
    for j in range(1, table.layers):
        memcpy(tier(table, j), table.cells, table.length * sizeof(double))


cdef inline void add_lot(
    LotLoop loop, const Coarse* table, double* source, i64 width, i64 pieces, double value
) noexcept nogil:
    """Fill the table from the cells of another, with or without one lot of items."""
    cdef i64 k, n = table.length, near = width >> table.shift
    cdef i64 far = near + (near << table.shift != width)
    pieces = min(pieces, table.layers) if table.layers > 1 else 0
    if pieces:
        memcpy(table.cells, source, pieces * n * sizeof(double))
    for k in range(pieces, table.layers):
        loop(table.cells + k * n, source + k * n, source + (k - pieces) * n, n, near, far,
             value - table.rate * width)


cdef inline void note_move(
    const Coarse* table, double* gains, i64 narrowest, i64 widest, double gain
) noexcept nogil:
    """`gains` has the best value - rate × width of the pieces that may move by so many cells."""
    cdef i64 move, last = min(((widest - 1) >> table.shift) + 1, table.length - 1)
    for move in range(narrowest >> table.shift, last + 1):
        gains[move] = gain if gain > gains[move] else gains[move]


cdef inline i64 add_moves(
    const Loops* loops, const Coarse* table, double* source, double* gains, i64 pieces
) noexcept nogil:
    """Let the table hold a solution of `source` plus one move, and clear `gains`.

    If `source` is the table's own cells, moves may repeat. Returns the cells raised.
    """
    cdef i64 move, k, n = table.length, work = 0
    # A longer move is of no use unless it beats a shorter one that leaves the rest empty.
    cdef double useless = -INFINITY, step = table.rate * <double>(<i64>1 << table.shift)
    if table.layers == 1:
        pieces = 0
    for move in range(n):
        useless -= step
        if gains[move] > useless:
            useless = gains[move]
            for k in range(pieces, table.layers):
                loops.rising(table.cells + k * n + move, source + (k - pieces) * n, n - move,
                             useless)
                work += 32 + n - move
    fill(gains, n, -INFINITY)
    return work
