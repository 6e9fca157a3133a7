"""Adding a piece of any of many widths to a coarse table: a convolution, a block at a time."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uintptr_t
from libc.string cimport memcpy

from ckp.kernels.exact.coarse cimport CELLS_A_STEP, cell_price
from ckp.kernels.loops cimport BLOCK, choose_loops, fill
from ckp.kernels.runtime cimport spend

cdef i64 MANY_MOVES = 60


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
            self.handle, length * (16.0 + 2 * sizeof(Move)) + 40 * BLOCK)
        if cells == NULL:
            return False
        fill(cells, length + BLOCK + LANES, -INFINITY)
        self.length, self.gains = length, Gains(cells, length, -1)
        self.source = cells + length + BLOCK + LANES
        self.source -= <uintptr_t>self.source // sizeof(double) % LANES
        self.tail = self.source + length + 2 * BLOCK
        self.moves = <Move*>(self.tail + BLOCK)
        self.unsorted = self.moves + length + 1
        return True

    cdef void choose(self, const Coarse* table, const Gains* gains) noexcept nogil:
        """A move is of no use unless it beats every shorter one that leaves the rest empty."""
        cdef i64 move, count = 0
        cdef double net, step = cell_price(table), best = -INFINITY
        for move in range(gains.low, gains.high + 1):
            net = gains.cells[move] + step * move
            self.unsorted[count] = Move(move, gains.cells[move])
            count += net > best
            best = max(best, net)
        self.divide(count)
        spend(self.problem.clock, 2 + (max(gains.high - gains.low, 0) >> 1))

    cdef void divide(self, i64 count) noexcept nogil:
        """Many moves go in a sweep for each remainder by LANES, whose loads are then aligned."""
        cdef i64 i, sweep, at = 0, mask = LANES - 1 if count > MANY_MOVES else 0
        self.sweeps = mask + 1
        for sweep in range(self.sweeps):
            self.starts[sweep] = at
            for i in range(count):
                self.moves[at] = self.unsorted[i]
                at += self.unsorted[i].cells & mask == sweep
        self.starts[self.sweeps] = at

    cdef void take_gains(self, const Coarse* table) noexcept nogil:
        self.choose(table, &self.gains)
        if self.gains.low <= self.gains.high:
            fill(self.gains.cells + self.gains.low, self.gains.high + 1 - self.gains.low, -INFINITY)
        self.gains.low, self.gains.high = self.length, -1

    cdef void spread(
        self, double* target, i64 length, const double* source, i64 size
    ) noexcept nogil:
        """Raise `target` by each of the moves from each of so many cells of `source`."""
        cdef i64 sweep
        if not self.starts[self.sweeps] or spend(self.problem.clock, size // CELLS_A_STEP):
            return
        memcpy(self.source, source, size * sizeof(double))
        fill(self.source + size, BLOCK, -INFINITY)
        for sweep in range(self.sweeps):
            self.sweep(target, length, size, self.moves + self.starts[sweep],
                       self.moves + self.starts[sweep + 1])

    cdef void sweep(
        self, double* target, i64 length, i64 size, const Move* first, const Move* last
    ) noexcept nogil:
        """Each block takes the moves that reach it from within the source."""
        cdef const Move* end = first
        cdef i64 at = first.cells if first < last else length
        while at < length and not spend(self.problem.clock, 3 + ((end - first) >> 1)):
            while end < last and end.cells < at + BLOCK:
                end += 1
            while first < end and first.cells + size <= at:
                first += 1
            if at + BLOCK <= length or target == self.source:
                self.loops.block(target + at, self.source + at, first, end - first)
            else:
                fill(self.tail, BLOCK, -INFINITY)
                self.loops.block(self.tail, self.source + at, first, end - first)
                self.loops.rising(target + at, self.tail, length - at, 0)
            at += BLOCK

    cdef void add_once(self, const Coarse* table, const double* source, i64 pieces) noexcept nogil:
        """Let the table hold a solution of `source` plus one move, of so many pieces."""
        cdef i64 k, n = table.length
        pieces = pieces if table.layers > 1 else 0
        for k in range(pieces, table.layers):
            self.spread(table.cells + k * n, n, source + (k - pieces) * n, n)

    cdef void add_freely(self, const Coarse* table) noexcept nogil:
        """Let the table hold any number of moves, each of one piece and at least one cell."""
        cdef i64 sweep, n = table.length
        cdef Move* move
        cdef Move* last
        if table.layers > 1:
            self.add_once(table, table.cells, 1)
            return
        memcpy(self.source, table.cells, n * sizeof(double))
        fill(self.source + n, BLOCK, -INFINITY)
        for sweep in range(self.sweeps):
            move, last = self.moves + self.starts[sweep], self.moves + self.starts[sweep + 1]
            while move < last and move.cells < BLOCK:   # a block would depend on itself
                self.loops.rising(self.source + move.cells, self.source, n - move.cells, move.gain)
                if spend(self.problem.clock, 4 + (n // 2 if move.cells < 8 else n // CELLS_A_STEP)):
                    return
                move += 1
            self.sweep(self.source, n, n, move, last)
        memcpy(table.cells, self.source, n * sizeof(double))
