"""A growing list of pieces, each with its items."""

cimport cython


@cython.final
cdef class PieceList:
    def __init__(self, Problem problem):
        self.problem = problem
        self.piece_handle = problem.memory.handle()
        self.content_handle = problem.memory.handle()

    cdef void clear(self) noexcept nogil:
        self.count = self.content_count = 0

    cdef ListedPiece* open(self, i64 group, i64 width, i64 most_items) noexcept nogil:
        """Append an empty piece with room for `most_items`. Return it, or NULL without memory."""
        cdef void* pieces = self.problem.memory.grow(
            self.piece_handle, (self.count + 1.0) * sizeof(ListedPiece))
        cdef void* contents = self.problem.memory.grow(
            self.content_handle, <double>(self.content_count + most_items) * sizeof(ItemCount))
        if pieces == NULL or contents == NULL:
            self.clear()
            return NULL
        self.pieces, self.contents = <ListedPiece*>pieces, <ItemCount*>contents
        self.pieces[self.count] = ListedPiece(group, width, self.content_count, self.content_count,
                                              -self.problem.groups[group].cost, 0, 0)
        self.count += 1
        return &self.pieces[self.count - 1]

    cdef void put(self, i64 item, i64 count) noexcept nogil:
        cdef ListedPiece* piece = &self.pieces[self.count - 1]
        self.contents[self.content_count] = ItemCount(item, count)
        self.content_count += 1
        piece.end = self.content_count
        piece.value += count * self.problem.items[item].value

    cdef ListedPiece* copy(self, PieceList source, i64 index) noexcept nogil:
        """Append a piece of another list at this call's values. Return NULL without memory."""
        cdef ListedPiece given = source.pieces[index]
        cdef ListedPiece* piece = self.open(given.group, given.width, given.end - given.first)
        cdef i64 i
        if piece != NULL:
            piece.age = given.age
            for i in range(given.first, given.end):
                self.put(source.contents[i].item, source.contents[i].count)
        return piece

    cdef void write(self, i64 index, i64 repeat) noexcept nogil:
        """Add a piece to the problem's record."""
        cdef i64 i
        self.problem.open(self.pieces[index].group, repeat)
        for i in range(self.pieces[index].first, self.pieces[index].end):
            self.problem.put(self.contents[i].item, self.contents[i].count)
