# A binary heap in an array, with the lowest key at the root.

from ckp.kernels.support.numbers cimport i64
from ckp.kernels.support.sort cimport Ranked


cdef inline void sift_up(Ranked* heap, i64 size, Ranked entry) noexcept nogil:
    """Add an entry to a heap that holds `size` entries."""
    cdef i64 place = size
    while place > 0 and heap[(place - 1) // 2].key > entry.key:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = entry


cdef inline void sift_down(Ranked* heap, i64 size, i64 place, Ranked entry) noexcept nogil:
    """Replace the entry at `place`, and move the new one down to restore the heap order."""
    cdef i64 child = 2 * place + 1
    while child < size:
        child += child + 1 < size and heap[child + 1].key < heap[child].key
        if heap[child].key >= entry.key:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = entry


cdef inline void heapify(Ranked* entries, i64 size) noexcept nogil:
    cdef i64 place
    for place in range(size // 2 - 1, -1, -1):
        sift_down(entries, size, place, entries[place])


cdef inline void sort_heap(Ranked* heap, i64 size) noexcept nogil:
    """Sort a heap in place by falling key."""
    cdef i64 last
    cdef Ranked entry
    for last in range(size - 1, 0, -1):
        entry, heap[last] = heap[last], heap[0]
        sift_down(heap, last, 0, entry)
