"""The blocks in falling order of their scores, with the tables that find the best for a space."""

cimport cython
from libc.math cimport INFINITY, pow
from libc.string cimport memset

from ckp.kernels.boxes.blocks cimport Block
from ckp.kernels.boxes.parameters cimport COUNT_POWER, MOST_CELLS, MOST_WORDS, SIZE_CLASSES
from ckp.kernels.support.clock cimport Clock, count_steps
from ckp.kernels.support.sort cimport Ranked, rank


@cython.final
cdef class Catalogue:
    """Every side of a box is a multiple of the `step`."""

    def __init__(self, Blocks blocks not None, double step, Clock clock not None):
        cdef i64 i, kinds = blocks.kinds.shape[0]
        cdef int axis
        cdef const Block* block
        self.blocks, self.memory, self.words = blocks, Memory(), (blocks.count + 63) // 64
        cdef Ranked* order = <Ranked*>self.memory.allocate(blocks.count, sizeof(Ranked))
        self.entries = <Entry*>self.memory.allocate(blocks.count, sizeof(Entry))
        self.fitting = <u64*>self.memory.allocate(3 * SIZE_CLASSES * self.words, sizeof(u64))
        self.filled = <double*>self.memory.allocate(3 * (MOST_CELLS + 1), sizeof(double))
        if kinds * self.words <= MOST_WORDS:
            self.lacking = <u64*>self.memory.allocate(kinds * self.words, sizeof(u64))
        with nogil:
            for i in range(blocks.count):
                # Of two blocks that are worth the same, the one of fewer boxes leaves smaller ones.
                block = &blocks.blocks[i]
                order[i] = Ranked(block.guide * pow(<double>block.boxes, -COUNT_POWER), i)
            rank(order, blocks.count)
            for i in range(blocks.count):
                self.entries[i].size = blocks.blocks[order[i].index].size
                self.entries[i].score, self.entries[i].block = order[i].key, order[i].index
            self.index()
            for axis in range(3):
                self.tabulate(axis, step)
            count_steps(clock, 20 * blocks.count + MOST_CELLS * (1 + blocks.turns.shape[0] // 16))

    cdef void index(self) noexcept nogil:
        cdef i64 i, words = self.words
        cdef int axis, k
        cdef u64* sets
        cdef const Block* block
        memset(self.fitting, 0, 3 * SIZE_CLASSES * words * sizeof(u64))
        for axis in range(3):
            self.per_class[axis] = (SIZE_CLASSES - 0.5) / self.blocks.room[axis]
            sets = self.fitting + axis * SIZE_CLASSES * words
            for i in range(self.blocks.count):
                k = <int>(self.entries[i].size[axis] * self.per_class[axis])
                sets[k * words + i // 64] |= 1ULL << (i % 64)
            for i in range(words, SIZE_CLASSES * words):
                sets[i] |= sets[i - words]
        if self.lacking != NULL:
            memset(self.lacking, 255, self.blocks.kinds.shape[0] * words * sizeof(u64))
            for i in range(self.blocks.count):
                block = &self.blocks.blocks[self.entries[i].block]
                for k in range(block.kinds):
                    self.lacking[block.kind[k] * words + i // 64] &= ~(1ULL << (i % 64))

    cdef void tabulate(self, int axis, double step) noexcept nogil:
        """Fill in the unbounded knapsack of the boxes' sides, in cells that may round them."""
        cdef double* filled = self.filled + axis * (MOST_CELLS + 1)
        cdef double side
        cdef i64 turn, cell, cells, last
        step = max(step, self.blocks.room[axis] / MOST_CELLS)
        self.per_cell[axis], self.least[axis] = (1 + 1e-9) / step, INFINITY
        last = <i64>(self.blocks.room[axis] * self.per_cell[axis])
        memset(filled, 0, (last + 1) * sizeof(double))
        filled[0] = 1
        for turn in range(self.blocks.turns.shape[0]):
            side = self.blocks.turns[turn, axis]
            self.least[axis] = min(self.least[axis], side)
            cells = max(<i64>(side * self.per_cell[axis]), 1)
            if cells <= last and not filled[cells]:
                for cell in range(cells, last + 1):
                    filled[cell] = max(filled[cell], filled[cell - cells])
        filled[0] = 0
        for cell in range(1, last + 1):
            filled[cell] = cell * step if filled[cell] else filled[cell - 1]
