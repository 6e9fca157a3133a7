# Scaled tables: bounds over widths, at a cost that does not depend on the grid.
#
# A cell spans 2^shift widths. It holds at least f(r) - multiplier × r for every width r in it,
# where f is the function to be bounded. Adding a piece takes a width to one of two cells, and both
# are raised, so the bound holds for any multiplier. Overfilling by rounding earns nothing at the
# multiplier at which width really pays, and near that the bound is tight for any size of cell.

from libc.string cimport memcpy

from ckp.kernels.support.loops cimport Loops
from ckp.kernels.support.numbers cimport bit_length, i64

cdef extern from *:
    # A higher knife limit is left out of the tables and the frontiers, which only relaxes them.
    const i64 MOST_LAYERS "65"
    # The vector loops raise so many cells in a step.
    const i64 CELLS_A_STEP "16"


cdef struct ScaledTable:
    # Under a knife limit there is a layer for each number of pieces allowed, from 0 up.
    # Otherwise there is one layer, and pieces are not counted.
    double* cells
    i64 layers, length, shift
    double multiplier


cdef struct Gains:
    # For each number of cells, the best value - multiplier × width of the pieces that may span it.
    double* cells
    i64 low, high   # outside this range they are all minus infinity


cdef inline ScaledTable table_shape(
    i64 width, i64 pieces, i64 cells, double multiplier
) noexcept nogil:
    """Return an unallocated table of at most `cells` cells a layer, for widths up to `width`."""
    cdef i64 shift = 0, layers = pieces + 1 if pieces < MOST_LAYERS else 1
    while width >> shift >= cells:
        shift += 1
    return ScaledTable(NULL, layers, (width >> shift) + 1, shift, multiplier)


cdef inline i64 extent(const ScaledTable* table) noexcept nogil:
    return table.layers * table.length


cdef inline double cell_price(const ScaledTable* table) noexcept nogil:
    return table.multiplier * <double>(<i64>1 << table.shift)


cdef inline double* layer_of(const ScaledTable* table, i64 pieces) noexcept nogil:
    return table.cells + min(pieces, table.layers - 1) * table.length


cdef inline double value_within(const ScaledTable* table, i64 room, i64 pieces) noexcept nogil:
    """Return the table's bound for this room and number of pieces."""
    return layer_of(table, pieces)[room >> table.shift] + table.multiplier * room


cdef inline void copy_cells(double* cells, const ScaledTable* table) noexcept nogil:
    memcpy(cells, table.cells, extent(table) * sizeof(double))


cdef inline void start_empty(const ScaledTable* table) noexcept nogil:
    """Fill a table with the bound of the empty solution."""
    cdef int j
    cdef double step = -cell_price(table)
    cdef double* cells = table.cells
    for j in range(table.length):
        cells[j] = step * j
    for j in range(1, table.layers):
        memcpy(layer_of(table, j), cells, table.length * sizeof(double))


cdef inline i64 add_lot(
    const Loops* loops, const ScaledTable* table, double* keep, double* source, i64 width,
    i64 pieces, double value
) noexcept nogil:
    """Fill the table with the better of `keep`, and `source` plus one lot. Return the work."""
    cdef i64 k, n = table.length, near = width >> table.shift
    cdef i64 far = near + (near << table.shift != width)
    pieces = min(pieces, table.layers) if table.layers > 1 else 0
    if pieces and keep != table.cells:
        memcpy(table.cells, keep, pieces * n * sizeof(double))
    for k in range(pieces, table.layers):
        loops.lot(table.cells + k * n, keep + k * n, source + (k - pieces) * n, n, near, far,
                  value - table.multiplier * width)
    return table.layers * (4 + 2 * n // CELLS_A_STEP)


cdef inline i64 add_copies(const Loops* loops, ScaledTable table, double* source, double* spare,
                           i64 width, double value, i64 cap) noexcept nogil:
    """Fill a one-layer table from `source` plus up to `cap` copies of an item. Return the work."""
    cdef double* cells = table.cells
    cdef i64 lot = 1, lots = bit_length(cap), work = 0
    while cap:
        lot, lots = min(lot, cap), lots - 1
        table.cells = spare if lots & 1 else cells
        work += add_lot(loops, &table, source, source, lot * width, lot, lot * value)
        source, cap, lot = table.cells, cap - lot, 2 * lot
    return work


cdef inline Gains no_gains(double* cells, const ScaledTable* table) noexcept nogil:
    """Return empty gains over `cells`, which must already be minus infinity."""
    return Gains(cells, table.length, -1)


cdef inline void note_gain(
    const ScaledTable* table, Gains* gains, i64 narrowest, i64 widest, double gain
) noexcept nogil:
    """Record the gain of a piece in this range of widths, at each number of cells it may span."""
    cdef i64 j, first = narrowest >> table.shift
    cdef i64 last = min(((widest - 1) >> table.shift) + 1, table.length - 1)
    gains.low, gains.high = min(gains.low, first), max(gains.high, last)
    gains.cells[first] = max(gains.cells[first], gain)
    gains.cells[last] = max(gains.cells[last], gain)
    for j in range(first + 1, last):
        gains.cells[j] = max(gains.cells[j], gain)
