"""The lists of packings of one round, and the pieces that they are made of."""

cimport cython
from libc.string cimport memcpy

from ckp.kernels.exact.pattern_lp.parameters cimport MOST_COUNT
from ckp.kernels.exact.pattern_lp.pieces cimport ItemCount, ListedPiece
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.sort cimport rank


@cython.final
cdef class PackingStore:
    def __init__(self, Problem problem):
        self.problem = problem
        self.pieces = PieceList(problem)
        self.packing_handle = problem.memory.handle()
        self.link_handle = problem.memory.handle()
        self.order_handle = problem.memory.handle()

    cdef void clear(self) noexcept nogil:
        self.pieces.clear()
        self.count = self.link_count = 0

    cdef bint grow(self, i64 packings, i64 links) noexcept nogil:
        cdef i64 room = max(self.room, 3 * (self.count + packings) // 2)
        cdef i64 link_room = max(self.link_room, 3 * (self.link_count + links) // 2)
        self.packings = <Packing*>self.problem.memory.grow(
            self.packing_handle, <double>room * sizeof(Packing))
        self.links = <PackingLink*>self.problem.memory.grow(
            self.link_handle, <double>link_room * sizeof(PackingLink))
        if self.packings == NULL or self.links == NULL:
            room = link_room = -1
        self.room, self.link_room = room, link_room
        return room >= 0

    cdef Ranked* order(self, i64 count) noexcept nogil:
        """Return a scratch array for sorting, valid until the next call, or NULL without memory."""
        return <Ranked*>self.problem.memory.grow(self.order_handle, <double>count * sizeof(Ranked))

    cdef bint keep_frontier(self, i64 first) noexcept nogil:
        """Reduce the packings from `first` on to a frontier for each count, sorted by width."""
        cdef i64 i, kept = 0, size = self.count - first
        cdef i64[MOST_COUNT + 1] last
        cdef Ranked* order = self.order(size)
        if order == NULL or not make_room(self, size, 0):
            return False
        cdef Packing* given = self.packings + first
        cdef Packing* frontier = given + size
        cdef Packing* each
        for i in range(size):
            order[i] = Ranked(-<double>given[i].width, i)
        rank(order, size)
        for i in range(MOST_COUNT + 1):
            last[i] = -1
        for i in range(size):
            each = given + order[i].index
            if last[each.count] < 0 or each.value > frontier[last[each.count]].value:
                if last[each.count] < 0 or each.width > frontier[last[each.count]].width:
                    last[each.count], kept = kept, kept + 1
                frontier[last[each.count]] = each[0]
        memcpy(given, frontier, kept * sizeof(Packing))
        self.count = first + kept
        return not spend(self.problem.clock, 20 + 8 * size)

    cdef void count_items(self, int link, i64* counts) noexcept nogil:
        """Add a packing's count of each item to `counts`."""
        cdef const PackingLink* own
        cdef const ListedPiece* piece
        cdef const ItemCount* contents = self.pieces.contents
        cdef i64 i
        while link != NO_LINK:
            own = &self.links[link]
            if own.repeat:
                piece = &self.pieces.pieces[own.first]
                for i in range(piece.first, piece.end):
                    counts[contents[i].item] += own.repeat * contents[i].count
            else:
                self.count_items(own.first, counts)
            link = own.next

    cdef void write(self, int link) noexcept nogil:
        """Add a packing to the problem's record."""
        while link != NO_LINK:
            if self.links[link].repeat:
                self.pieces.write(self.links[link].first, self.links[link].repeat)
            else:
                self.write(self.links[link].first)
            link = self.links[link].next
