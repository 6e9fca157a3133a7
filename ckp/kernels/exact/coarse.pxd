# Coarse tables: bounds over widths, at a cost that does not depend on the grid.
#
# A cell spans 2^shift widths. It holds at least f(r) - rate × r for every width r in it, where f
# is the function to be bounded. Adding a piece moves a width to one of two cells, and both are
# raised, so the bound holds for any rate. Overfilling by rounding earns nothing at the rate at
# which width really pays, and near that rate the bound is tight however coarse the cells are.

from libc.math cimport INFINITY
from libc.string cimport memcpy

from ckp.kernels.loops cimport Loops
from ckp.kernels.runtime cimport i64


cdef struct Coarse:
    # Under a knife limit there is a layer for each number of pieces allowed, from 0 up.
    # Otherwise there is one layer, and pieces are not counted.
    double* cells
    i64 layers, length, shift
    double rate


cdef struct Gains:
    # For each number of cells, the best value - rate × width of the pieces that may move so far.
    double* cells
    i64 low, high   # outside this range they are all minus infinity


cdef enum:
    MOST_LAYERS = 65    # a higher knife limit is left out of the tables, which only relaxes them
    CELLS_A_STEP = 16   # a step of work raises so many cells


cdef inline Coarse shape(i64 width, i64 pieces, i64 cells, double rate) noexcept nogil:
    """A table, as yet without memory, of at most so many cells for the widths up to `width`."""
    cdef i64 shift = 0, layers = pieces + 1 if pieces < MOST_LAYERS else 1
    while width >> shift >= cells:
        shift += 1
    return Coarse(NULL, layers, (width >> shift) + 1, shift, rate)


cdef inline i64 extent(const Coarse* table) noexcept nogil:
    return table.layers * table.length


cdef inline double cell_price(const Coarse* table) noexcept nogil:
    return table.rate * <double>(<i64>1 << table.shift)


cdef inline double* tier(const Coarse* table, i64 pieces) noexcept nogil:
    """The layer that allows so many pieces."""
    return table.cells + min(pieces, table.layers - 1) * table.length


cdef inline double most(const Coarse* table, i64 room, i64 pieces) noexcept nogil:
    return tier(table, pieces)[room >> table.shift] + table.rate * room


cdef inline void copy_cells(double* cells, const Coarse* table) noexcept nogil:
    memcpy(cells, table.cells, extent(table) * sizeof(double))


cdef inline void start_empty(const Coarse* table) noexcept nogil:
    """Bound what nothing at all is worth in any room."""
    cdef int j
    cdef double step = -cell_price(table)
    cdef double* cells = table.cells
    for j in range(table.length):
        cells[j] = step * j
    for j in range(1, table.layers):
        memcpy(tier(table, j), cells, table.length * sizeof(double))


cdef inline i64 add_lot(
    const Loops* loops, const Coarse* table, double* keep, double* source, i64 width, i64 pieces,
    double value
) noexcept nogil:
    """Fill the table with the better of `keep`, and `source` plus one lot. Returns the work."""
    cdef i64 k, n = table.length, near = width >> table.shift
    cdef i64 far = near + (near << table.shift != width)
    pieces = min(pieces, table.layers) if table.layers > 1 else 0
    if pieces and keep != table.cells:
        memcpy(table.cells, keep, pieces * n * sizeof(double))
    for k in range(pieces, table.layers):
        loops.lot(table.cells + k * n, keep + k * n, source + (k - pieces) * n, n, near, far,
                  value - table.rate * width)
    return table.layers * (4 + 2 * n // CELLS_A_STEP)


cdef inline Gains no_gains(double* cells, const Coarse* table) noexcept nogil:
    """The cells must be minus infinity already."""
    return Gains(cells, table.length, -1)


cdef inline void note_move(
    const Coarse* table, Gains* gains, i64 narrowest, i64 widest, double gain
) noexcept nogil:
    cdef i64 move, first = narrowest >> table.shift
    cdef i64 last = min(((widest - 1) >> table.shift) + 1, table.length - 1)
    gains.low, gains.high = min(gains.low, first), max(gains.high, last)
    gains.cells[first] = max(gains.cells[first], gain)
    gains.cells[last] = max(gains.cells[last], gain)
    for move in range(first + 1, last):
        gains.cells[move] = max(gains.cells[move], gain)
