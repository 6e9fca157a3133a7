"""The buffers of a solver, under a limit."""

cimport cython
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset

from ckp.kernels.support.numbers cimport NO_LIMIT

from ckp.base import limits

cdef i64 MOST_MOVED = 200_000   # bytes of a buffer that `always_move` still moves
# A compiler would drop a plain call that comes just before a `free`.
cdef void* (*spoil)(void*, int, size_t) noexcept nogil
spoil = memset


@cython.final
cdef class Memory:
    """Owns the buffers of one solver.

    `allocate` gives a buffer of fixed size. `handle` names one that can `grow`.
    Together those stay under `limit`. A buffer that holds a result has an `uncapped_handle`.
    """

    def __cinit__(self):
        self.limit = limits.MAX_SEARCH_BYTES

    def __dealloc__(self):
        cdef i64 i
        for i in range(self.count):
            free(self.blocks[i].data)
        free(self.blocks)

    cdef void* allocate(self, i64 count, size_t size) except NULL:
        cdef i64 handle = self.uncapped_handle()
        self.blocks[handle].data = malloc(max(count, 1) * size)
        if self.blocks[handle].data == NULL:
            raise MemoryError()
        return self.blocks[handle].data

    cdef i64 handle(self) except -1:
        cdef i64 handle = self.uncapped_handle()
        self.blocks[handle].capped = True
        return handle

    cdef i64 uncapped_handle(self) except -1:
        cdef Block* grown
        if self.count == self.room:
            grown = <Block*>realloc(self.blocks, (2 * self.room + 32) * sizeof(Block))
            if grown == NULL:
                raise MemoryError()
            self.blocks = grown
            self.room = 2 * self.room + 32
        self.blocks[self.count] = Block(NULL, 0, False)
        self.count += 1
        return self.count - 1

    cdef void* grow(self, i64 handle, double size) noexcept nogil:
        """Return the handle's buffer, grown to at least `size` bytes and possibly moved.

        Return NULL if memory runs out. The buffer then stays where it was, with its contents.
        """
        cdef Block* block = &self.blocks[handle]
        if size <= block.size and block.data != NULL:
            if self.always_move:
                self.move(block)
            return block.data
        cdef double spare = NO_LIMIT
        if block.capped:
            spare = self.limit - self.capped_bytes + block.size
        if self.growths_left:
            self.growths_left -= 1
            if not self.growths_left:
                return self.refuse()
        if not size + 8 <= spare:
            return self.refuse()
        size = min(max(size + 8, 1.5 * block.size), spare)
        cdef void* grown = realloc(block.data, <size_t>size)
        if grown == NULL:
            return self.refuse()
        self.capped_bytes += block.capped * (<i64>size - block.size)
        block.data, block.size = grown, <i64>size
        if self.always_move:
            self.move(block)
        return block.data

    cdef void move(self, Block* block) noexcept nogil:
        cdef void* moved = malloc(block.size) if 0 < block.size <= MOST_MOVED else NULL
        if moved != NULL:
            memcpy(moved, block.data, block.size)
            spoil(block.data, 0x7F, block.size)
            free(block.data)
            block.data = moved

    cdef void* refuse(self) noexcept nogil:
        """Record that memory ran out, and halt the clock so that the search ends. Return NULL."""
        self.exhausted = True
        if self.clock is not None:
            self.clock.halt()
        return NULL

    cdef void give_back(self, i64 kept) noexcept nogil:
        """Free every capped buffer, and remove all buffers but the first `kept`."""
        cdef i64 i
        for i in range(self.count):
            if i >= kept or self.blocks[i].capped:
                free(self.blocks[i].data)
                self.blocks[i].data, self.blocks[i].size = NULL, 0
        self.count, self.capped_bytes = kept, 0
