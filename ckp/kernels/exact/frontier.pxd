# A frontier: sets of items, of which none is matched in value by a narrower one of the same count
# and mark.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from ckp.kernels.exact.options cimport Options, link
from ckp.kernels.runtime cimport i64


cdef struct Pool:
    # A set of items for one or more compartments.
    i64 count, width    # the count is left at 0 where no knife limit needs it
    double value
    i64 link
    uint64_t mark


cdef inline bint precedes(const Pool* a, const Pool* b) noexcept nogil:
    if a.mark != b.mark:
        return a.mark < b.mark
    if a.count != b.count:
        return a.count < b.count
    return a.width < b.width or (a.width == b.width and a.value >= b.value)


cdef inline i64 merge(
    Options store, Pool* pools, i64 size, i64 grown, i64 item, i64 copies, i64 sure
) noexcept nogil:
    """Merge a frontier with the sets that follow it in `pools`, which have grown by one lot.

    A set narrower than `sure` may yet fall short of its compartments' least width, so it stands in
    for no wider one. Both parts are in order, and as much room again follows. Returns the new size.
    """
    cdef Pool* old = pools
    cdef Pool* new = pools + size
    cdef Pool* end = new + grown
    cdef Pool* kept = end
    cdef i64 count = -1, last = -1
    cdef double best = -INFINITY
    cdef uint64_t mark = 0
    cdef bint added
    while old < pools + size or new < end:
        added = old == pools + size or (new < end and not precedes(old, new))
        kept[0] = new[0] if added else old[0]
        old, new = old + (not added), new + added
        if kept.count != count or kept.mark != mark:
            count, mark, last, best = kept.count, kept.mark, -1, -INFINITY
        if kept.value > best and kept.width != last:
            last = kept.width
            if last >= sure:
                best = kept.value
            if added:
                kept.link = link(store, item, copies, kept.link)
            kept += 1
    for size in range(kept - end):
        pools[size] = end[size]
    return kept - end
