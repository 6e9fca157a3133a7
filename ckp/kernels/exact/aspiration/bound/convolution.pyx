"""The (max, +) convolution that adds a piece of any of many widths to a scaled table.

A term is a number of cells with its gain. `choose` the terms, or collect pieces and choose from
those, and then add them to tables, a block of cells at a time.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uintptr_t
from libc.string cimport memcpy

from ckp.kernels.exact.aspiration.parameters cimport MANY_TERMS
from ckp.kernels.exact.scaled_table cimport CELLS_A_STEP, cell_price
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.loops cimport BLOCK, fill


@cython.final
cdef class Convolution:
    def __init__(self, Problem problem):
        self.problem = problem
        self.handle = problem.memory.handle()

    cdef bint reserve(self, i64 length) noexcept nogil:
        """Make room for tables of this length. Return False if memory ran out."""
        if length <= self.length:
            return True
        cdef double* cells = <double*>self.problem.memory.grow(
            self.handle, length * (16.0 + 2 * sizeof(Term)) + 40 * BLOCK)
        if cells == NULL:
            return False
        fill(cells, length + BLOCK + LANES, -INFINITY)
        self.length, self.collected = length, Gains(cells, length, -1)
        self.source = cells + length + BLOCK + LANES
        self.source -= <uintptr_t>self.source // sizeof(double) % LANES
        self.tail = self.source + length + 2 * BLOCK
        self.terms = <Term*>(self.tail + BLOCK)
        self.unsorted = self.terms + length + 1
        return True

    cdef void choose(self, const ScaledTable* table, const Gains* gains) noexcept nogil:
        """Choose as terms the gains that beat every shorter one with the rest left empty."""
        cdef i64 j, count = 0
        cdef double net, step = cell_price(table), best = -INFINITY
        for j in range(gains.low, gains.high + 1):
            net = gains.cells[j] + step * j
            self.unsorted[count] = Term(j, gains.cells[j])
            count += net > best
            best = max(best, net)
        self.divide(count)
        spend(self.problem.clock, 2 + (max(gains.high - gains.low, 0) >> 1))

    cdef void divide(self, i64 count) noexcept nogil:
        """Divide many terms into sweeps by their remainder modulo LANES, to align the loads."""
        cdef i64 i, sweep, at = 0, mask = LANES - 1 if count > MANY_TERMS else 0
        self.sweeps = mask + 1
        for sweep in range(self.sweeps):
            self.starts[sweep] = at
            for i in range(count):
                self.terms[at] = self.unsorted[i]
                at += self.unsorted[i].cells & mask == sweep
        self.starts[self.sweeps] = at

    cdef void choose_collected(self, const ScaledTable* table) noexcept nogil:
        self.choose(table, &self.collected)
        if self.collected.low <= self.collected.high:
            fill(self.collected.cells + self.collected.low,
                 self.collected.high + 1 - self.collected.low, -INFINITY)
        self.collected.low, self.collected.high = self.length, -1

    cdef void apply(
        self, double* target, i64 length, const double* source, i64 size
    ) noexcept nogil:
        """Raise `target` to the convolution of the terms with `size` cells of `source`."""
        cdef i64 sweep
        if not self.starts[self.sweeps] or spend(self.problem.clock, size // CELLS_A_STEP):
            return
        memcpy(self.source, source, size * sizeof(double))
        fill(self.source + size, BLOCK, -INFINITY)
        for sweep in range(self.sweeps):
            self.sweep(target, length, size, self.terms + self.starts[sweep],
                       self.terms + self.starts[sweep + 1])

    cdef void sweep(
        self, double* target, i64 length, i64 size, const Term* first, const Term* last
    ) noexcept nogil:
        """Apply one sweep's terms to `target`, a block of cells at a time."""
        cdef const Term* end = first
        cdef i64 at = first.cells if first < last else length
        while at < length and not spend(self.problem.clock, 3 + ((end - first) >> 1)):
            while end < last and end.cells < at + BLOCK:
                end += 1
            while first < end and first.cells + size <= at:
                first += 1
            if at + BLOCK <= length or target == self.source:
                self.problem.loops.block(target + at, self.source + at, first, end - first)
            else:
                fill(self.tail, BLOCK, -INFINITY)
                self.problem.loops.block(self.tail, self.source + at, first, end - first)
                self.problem.loops.rising(target + at, self.tail, length - at, 0)
            at += BLOCK

    cdef void add_once(self, const ScaledTable* table, const double* source,
                       i64 pieces) noexcept nogil:
        """Raise the table to `source` plus one term, which counts as `pieces` pieces."""
        cdef i64 k, n = table.length
        pieces = pieces if table.layers > 1 else 0
        for k in range(pieces, table.layers):
            self.apply(table.cells + k * n, n, source + (k - pieces) * n, n)

    cdef void add_freely(self, const ScaledTable* table) noexcept nogil:
        """Add any number of terms to the table. Each is one piece, and spans at least one cell."""
        cdef i64 sweep, n = table.length
        cdef Term* term
        cdef Term* last
        if table.layers > 1:
            self.add_once(table, table.cells, 1)
            return
        memcpy(self.source, table.cells, n * sizeof(double))
        fill(self.source + n, BLOCK, -INFINITY)
        for sweep in range(self.sweeps):
            term, last = self.terms + self.starts[sweep], self.terms + self.starts[sweep + 1]
            while term < last and term.cells < BLOCK:   # a block would depend on itself
                self.problem.loops.rising(self.source + term.cells, self.source, n - term.cells,
                                          term.gain)
                if spend(self.problem.clock, 4 + (n // 2 if term.cells < 8 else n // CELLS_A_STEP)):
                    return
                term += 1
            self.sweep(self.source, n, n, term, last)
        memcpy(table.cells, self.source, n * sizeof(double))
