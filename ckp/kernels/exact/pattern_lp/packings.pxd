from ckp.kernels.exact.pattern_lp.pieces cimport PieceList
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64
from ckp.kernels.support.sort cimport Ranked


cdef struct Packing:
    # Some pieces that keep their items' limits.
    i64 width
    double value
    double deficit      # what it takes from the LP's bound
    int count, link


cdef struct PackingLink:
    # So many of a listed piece and then the next link or, with `repeat` 0, two links.
    i64 repeat
    int first, next

cdef enum:
    NO_LINK = -1


cdef struct PackingList:
    i64 first, end      # by rising width


cdef class PackingStore:
    cdef Problem problem
    cdef PieceList pieces
    cdef Packing* packings
    cdef PackingLink* links
    cdef i64 count, link_count, room, link_room
    cdef i64 packing_handle, link_handle, order_handle

    cdef void clear(self) noexcept nogil
    cdef bint grow(self, i64 packings, i64 links) noexcept nogil
    cdef Ranked* order(self, i64 count) noexcept nogil
    cdef bint keep_frontier(self, i64 first) noexcept nogil
    cdef void count_items(self, int link, i64* counts) noexcept nogil
    cdef void write(self, int link) noexcept nogil


cdef inline bint make_room(PackingStore store, i64 packings, i64 links) noexcept nogil:
    """Make room for more packings and links, which may move them. Return False on failure."""
    return (store.count + packings <= store.room
            and store.link_count + links <= store.link_room) or store.grow(packings, links)


cdef inline int add_link(PackingStore store, i64 repeat, int first, int next) noexcept nogil:
    store.links[store.link_count] = PackingLink(repeat, first, next)
    store.link_count += 1
    return store.link_count - 1


cdef inline void add_packing(PackingStore store, Packing packing) noexcept nogil:
    store.packings[store.count] = packing
    store.count += 1
