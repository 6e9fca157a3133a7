"""Adding a piece of any of many widths to a coarse table: a convolution, a block at a time."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ckp.kernels.exact.coarse cimport CELLS_A_STEP, cell_price, tier
from ckp.kernels.loops cimport BLOCK, choose_loops, fill
from ckp.kernels.runtime cimport spend


@cython.final
cdef class Spreader:
    def __init__(self, Problem problem, bint vector):
        self.problem = problem
        self.loops = choose_loops(vector)
        self.handle = problem.memory.handle()

    cdef bint reserve(self, i64 length) noexcept nogil:
        """Make room for tables of this length. False if there is no memory."""
        if length <= self.length:
            return True
        cdef double* cells = <double*>self.problem.memory.stretch(
            self.handle, length * (24.0 + sizeof(Move)) + 32 * BLOCK)
        if cells == NULL:
            return False
        fill(cells, length + BLOCK, -INFINITY)
        self.length, self.gains = length, Gains(cells, length, -1)
        self.source = cells + length + BLOCK
        self.target = self.source + length + 2 * BLOCK
        self.moves = <Move*>(self.target + length + BLOCK)
        return True

    cdef void choose(self, const Coarse* table, const Gains* gains) noexcept nogil:
        """A move is of no use unless it beats every shorter one that leaves the rest empty."""
        cdef i64 move, count = 0
        cdef double net, step = cell_price(table), best = -INFINITY
        for move in range(gains.low, gains.high + 1):
            net = gains.cells[move] + step * move
            self.moves[count] = Move(move, gains.cells[move])
            count += net > best
            best = max(best, net)
        self.count = count
        spend(self.problem.clock, 2 + (max(gains.high - gains.low, 0) >> 1))

    cdef void take_gains(self, const Coarse* table) noexcept nogil:
        self.choose(table, &self.gains)
        if self.gains.low <= self.gains.high:
            fill(self.gains.cells + self.gains.low, self.gains.high + 1 - self.gains.low, -INFINITY)
        self.gains.low, self.gains.high = self.length, -1

    cdef void spread(self, double* target, i64 length, const double* source, i64 size) noexcept nogil:
        """Raise `target` by each of the moves from each of so many cells of `source`."""
        cdef i64 at, first = 0, end = 0, work = 0
        cdef double* block
        if not self.count or self.problem.clock.halted:
            return
        memcpy(self.source, source, size * sizeof(double))
        fill(self.source + size, BLOCK, -INFINITY)
        at = self.moves.cells
        while at < length:
            while end < self.count and self.moves[end].cells < at + BLOCK:
                end += 1
            while first < end and self.moves[first].cells + size <= at:
                first += 1
            if at + BLOCK <= length:
                self.loops.block(target + at, self.source + at, self.moves + first, end - first)
            else:
                block = self.target
                fill(block, BLOCK, -INFINITY)
                self.loops.block(block, self.source + at, self.moves + first, end - first)
                self.loops.rising(target + at, block, length - at, 0)
            at, work = at + BLOCK, work + 4 + end - first
            if work > 10_000:
                if spend(self.problem.clock, work):
                    return
                work = 0
        spend(self.problem.clock, work + size // CELLS_A_STEP)

    cdef void add_once(self, const Coarse* table, const double* source, i64 pieces) noexcept nogil:
        """Let the table hold a solution of `source` plus one move, of so many pieces."""
        cdef i64 k, n = table.length
        pieces = pieces if table.layers > 1 else 0
        for k in range(pieces, table.layers):
            self.spread(table.cells + k * n, n, source + (k - pieces) * n, n)

    cdef void add_freely(self, const Coarse* table) noexcept nogil:
        """Let the table hold any number of moves, each of one piece and at least one cell."""
        cdef i64 at, first = 0, end = 0, n = table.length
        if table.layers > 1:
            self.add_once(table, table.cells, 1)
            return
        while first < self.count and self.moves[first].cells < BLOCK:
            at = self.moves[first].cells
            self.loops.rising(table.cells + at, table.cells, n - at, self.moves[first].gain)
            first += 1
            if spend(self.problem.clock, 4 + (n if at < 8 else 2 * n // CELLS_A_STEP)):
                return
        if first == self.count:
            return
        memcpy(self.source, table.cells, n * sizeof(double))
        fill(self.source + n, BLOCK, -INFINITY)
        at, end = self.moves[first].cells, first
        while at < n:
            while end < self.count and self.moves[end].cells < at + BLOCK:
                end += 1
            self.loops.block(self.source + at, self.source + at, self.moves + first, end - first)
            at += BLOCK
            if spend(self.problem.clock, 4 + end - first):
                return
        memcpy(table.cells, self.source, n * sizeof(double))
