"""Sorting and selection by falling key."""

from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from ckp.kernels.support.numbers cimport u64

# Up to so many entries, insertion is quicker than the radix sort.
cdef i64 FEW_TO_RANK = 150


cdef void rank(Ranked* entries, i64 count) noexcept nogil:
    """Sort by falling key. Ties keep their order."""
    cdef Ranked* spare = NULL
    if count > FEW_TO_RANK:
        spare = <Ranked*>malloc(count * sizeof(Ranked))
    if spare == NULL:
        insert(entries, count)
    else:
        distribute(entries, spare, count)
        free(spare)


cdef void insert(Ranked* entries, i64 count) noexcept nogil:
    cdef i64 i, j
    cdef Ranked entry
    for i in range(1, count):
        entry = entries[i]
        j = i
        while j > 0 and entries[j - 1].key < entry.key:
            entries[j] = entries[j - 1]
            j -= 1
        entries[j] = entry


cdef inline u64 digits(double key) noexcept nogil:
    """Return the bits of a key as an unsigned integer that rises as the key falls."""
    cdef u64 bits
    key += 0.0  # the two zeros tie
    memcpy(&bits, &key, sizeof(bits))
    return bits if bits >> 63 else bits ^ (~<u64>0 >> 1)


cdef void distribute(Ranked* entries, Ranked* spare, i64 count) noexcept nogil:
    """Sort by falling key with a radix sort, skipping the bytes in which all keys agree."""
    cdef int[8][256] places
    cdef Ranked* source = entries
    cdef Ranked* target = spare
    cdef i64 i
    cdef int byte, digit, place
    cdef u64 bits = 0
    memset(places, 0, sizeof(places))
    for i in range(count):
        bits = digits(entries[i].key)
        for byte in range(8):
            places[byte][bits >> 8 * byte & 255] += 1
    for byte in range(8):
        if places[byte][bits >> 8 * byte & 255] == count:
            continue
        place = 0
        for digit in range(256):
            place, places[byte][digit] = place + places[byte][digit], place
        for i in range(count):
            digit = digits(source[i].key) >> 8 * byte & 255
            target[places[byte][digit]] = source[i]
            places[byte][digit] += 1
        source, target = target, source
    if source != entries:
        memcpy(entries, source, count * sizeof(Ranked))


cdef void select_first(Ranked* entries, i64 count, i64 kept) noexcept nogil:
    """Move the `kept` entries of highest key to the front, by Hoare's selection."""
    cdef i64 low = 0, high = count - 1, i, j
    cdef double pivot
    while low < high and kept <= high:
        pivot, i, j = entries[kept].key, low, high
        while i <= j:
            while entries[i].key > pivot:
                i += 1
            while entries[j].key < pivot:
                j -= 1
            if i <= j:
                entries[i], entries[j] = entries[j], entries[i]
                i, j = i + 1, j - 1
        if j < kept:
            low = i
        if kept < i:
            high = j
