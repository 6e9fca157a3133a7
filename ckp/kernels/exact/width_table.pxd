# Tables with a cell for every width, and the ways to add an item to one.

from ckp.kernels.support.loops cimport Loops
from ckp.kernels.support.numbers cimport i64


cdef struct WidthTable:
    # A value for each width below `length`. Under a knife limit there is a layer for each number
    # of pieces allowed, from 0 up. Otherwise there is one layer, and pieces are not counted.
    double* cells
    i64 layers, length


cdef inline double* layer(WidthTable table, i64 pieces) noexcept nogil:
    return table.cells + min(pieces, table.layers - 1) * table.length


cdef inline i64 pass_steps(i64 cells) noexcept nogil:
    """Return the work of one pass over a table, which is less for one that fits the caches."""
    return 4 + (cells >> (5 if cells < 1 << 16 else 4 if cells < 1 << 20 else 3))


cdef inline void add_from(
    const Loops* loops, WidthTable target, WidthTable source, i64 width, i64 pieces, double value
) noexcept nogil:
    """Raise `target` to `source` plus one lot of this width and value. They may be one table."""
    cdef i64 k
    if target.layers == 1:
        pieces = 0
    if width < target.length:
        for k in range(target.layers - 1, pieces - 1, -1):
            loops.falling(layer(target, k) + width, layer(source, k - pieces),
                          target.length - width, value)


cdef inline void add_unlimited(
    const Loops* loops, WidthTable table, i64 width, double value
) noexcept nogil:
    cdef i64 k, step = table.layers > 1
    if width < table.length:
        for k in range(step, table.layers):
            loops.rising(layer(table, k) + width, layer(table, k - step),
                         table.length - width, value)


cdef inline void add_item(
    const Loops* loops, WidthTable table, i64 width, double value, i64 cap
) noexcept nogil:
    """Add up to `cap` of an item, in lots of 1, 2, 4 and so on."""
    cdef i64 lot = 1
    if (cap + 1) * width >= table.length or cap >= table.layers - 1 > 0:
        add_unlimited(loops, table, width, value)
        return
    while cap > 0:
        lot = min(lot, cap)
        add_from(loops, table, table, lot * width, lot, lot * value)
        cap -= lot
        lot *= 2
