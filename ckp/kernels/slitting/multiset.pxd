# A count of the distinct keys in a multiset, by linear probing.

from ckp.kernels.support.numbers cimport i64, u64


cdef struct KeyCount:
    u64 key
    i64 count
    double amount   # the caller's own


cdef struct Multiset:
    KeyCount* cells  # a power of two of them, of which one at least stays empty
    u64 mask
    i64 distinct


cdef inline u64 place_of(const Multiset* table, u64 key) noexcept nogil:
    """Return the index of the key's cell, or else of the empty cell that it would get."""
    cdef u64 at = key & table.mask
    while table.cells[at].count and table.cells[at].key != key:
        at = (at + 1) & table.mask
    return at


cdef inline void count_key(Multiset* table, u64 key, int change) noexcept nogil:
    cdef u64 at = place_of(table, key), later
    cdef KeyCount* cells = table.cells
    table.distinct += cells[at].count == 0
    cells[at].key = key
    cells[at].count += change
    if cells[at].count:
        return
    table.distinct -= 1
    # Close the gap, so that no key has an empty cell between its home and itself.
    later = (at + 1) & table.mask
    while cells[later].count:
        if (later - cells[later].key) & table.mask >= (later - at) & table.mask:
            cells[at] = cells[later]
            cells[later].count = 0
            at = later
        later = (later + 1) & table.mask
