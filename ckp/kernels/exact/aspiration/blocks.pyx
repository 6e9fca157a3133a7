"""Blocks of candidates of similar width, by which a search skips many of a long class at once."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ckp.kernels.exact.aspiration.store cimport Candidate
from ckp.kernels.support.clock cimport count_steps
from ckp.kernels.support.numbers cimport NO_LIMIT
from ckp.kernels.support.sort cimport Ranked, rank


@cython.final
cdef class CandidateBlocks:
    def __init__(self, CandidateStore store):
        self.problem = store.problem
        self.store = store
        self.block_handle = self.problem.memory.handle()
        self.order_handle = self.problem.memory.handle()

    cdef bint summarise(self, i64 first, i64 end, double multiplier) noexcept nogil:
        """Sort candidates by width and bound each full block. Return False if memory ran out."""
        cdef i64 i, b, count = end - first
        cdef Candidate* candidates = self.store.candidates
        cdef Candidate* each
        cdef CandidateBlock* block
        self.blocks = <CandidateBlock*>self.problem.memory.grow(
            self.block_handle, <double>(end >> BLOCK_SHIFT) * sizeof(CandidateBlock))
        cdef Ranked* order = <Ranked*>self.problem.memory.grow(
            self.order_handle, <double>count * (sizeof(Ranked) + sizeof(Candidate)))
        if self.blocks == NULL or order == NULL:
            return False
        cdef Candidate* copies = <Candidate*>(order + count)
        memcpy(copies, candidates + first, count * sizeof(Candidate))
        for i in range(count):
            order[i] = Ranked(-<double>copies[i].width, i)
        rank(order, count)
        for i in range(count):
            candidates[first + i] = copies[order[i].index]
        # Huge widths may tie as doubles, so `narrowest` covers the later blocks too.
        cdef i64 narrowest = NO_LIMIT
        for b in range((end >> BLOCK_SHIFT) - 1, (first - 1) >> BLOCK_SHIFT, -1):
            block = &self.blocks[b]
            block[0] = CandidateBlock(narrowest, 0, NO_LIMIT, -INFINITY)
            for i in range(b << BLOCK_SHIFT, (b + 1) << BLOCK_SHIFT):
                each = candidates + i
                block[0] = CandidateBlock(
                    min(block.narrowest, each.width), max(block.widest, each.width),
                    min(block.fewest, each.pieces),
                    max(block.gain, each.value - multiplier * each.width))
            narrowest = block.narrowest
        count_steps(self.problem.clock, 6 * count)
        return True
