# The states of a dynamic program on lists (Nemhauser and Ullmann): sets of items, of which none is
# matched in value by a narrower one of the same count and usage.

from libc.math cimport INFINITY

from ckp.kernels.exact.aspiration.store cimport CandidateStore, new_link
from ckp.kernels.support.numbers cimport i64, u64


cdef struct State:
    # A set of items for one or more compartments.
    i64 count, width    # the count is left at 0 where no knife limit needs it
    double value
    i64 link
    u64 usage


cdef inline bint comes_first(const State* a, const State* b) noexcept nogil:
    if a.usage != b.usage:
        return a.usage < b.usage
    if a.count != b.count:
        return a.count < b.count
    return a.width < b.width or (a.width == b.width and a.value >= b.value)


cdef inline i64 merge_states(
    CandidateStore store, State* states, i64 size, i64 grown, i64 item, i64 copies, i64 sure
) noexcept nogil:
    """Merge `size` states with the `grown` ones after them, and return the frontier's size.

    A set narrower than `sure` may yet fall short of its compartments' least width, so it dominates
    no wider one. Both parts must be sorted, with as much room again after them.
    """
    cdef State* old = states
    cdef State* new = states + size
    cdef State* end = new + grown
    cdef State* kept = end
    cdef i64 count = -1, last = -1
    cdef double best = -INFINITY
    cdef u64 usage = 0
    cdef bint added
    while old < states + size or new < end:
        added = old == states + size or (new < end and not comes_first(old, new))
        kept[0] = new[0] if added else old[0]
        old, new = old + (not added), new + added
        if kept.count != count or kept.usage != usage:
            count, usage, last, best = kept.count, kept.usage, -1, -INFINITY
        if kept.value > best and kept.width != last:
            last = kept.width
            if last >= sure:
                best = kept.value
            if added:
                kept.link = new_link(store, item, copies, kept.link)
            kept += 1
    for size in range(kept - end):
        states[size] = end[size]
    return kept - end
