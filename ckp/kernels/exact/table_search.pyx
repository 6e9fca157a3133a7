"""The exact search on tables with a cell for every width, which suits coarse grids.

The upper table often ends it. If its solution breaks a limit, the chain takes over.
"""

cimport cython

from ckp.kernels.exact.chain cimport FOUND, NOTHING
from ckp.kernels.exact.envelope cimport Envelope
from ckp.kernels.loops cimport choose_loops, layer
from ckp.kernels.runtime cimport NO_LIMIT


@cython.final
cdef class TableSearch:
    def __init__(self, Problem problem, Envelope envelope, Splitter splitter, bint vector):
        self.problem = problem
        self.splitter = splitter
        self.contents = Contents(problem, splitter)
        self.tables = Tables(problem, envelope, self.contents)
        self.chain = Chain(problem, self.tables, self.contents)
        self.contents.loops = self.tables.loops = self.chain.loops = choose_loops(vector)

    cdef bint solve(self) noexcept nogil:
        """Improve the problem's solution. True if it, or the cut, is proven optimal."""
        cdef double upper = 0
        cdef int count_pieces
        cdef bint valid
        self.splitter.patience = NO_LIMIT
        self.splitter.gave_up = False
        self.contents.forget()
        # Counting pieces multiplies the work, so it waits until the tables have failed without.
        for count_pieces in range(1 + (self.problem.max_pieces != NO_LIMIT)):
            if not self.tables.build(count_pieces):
                return False
            upper = layer(self.tables.upper, NO_LIMIT)[self.problem.capacity]
            if upper <= self.problem.cut:
                return True
            self.problem.bound = min(self.problem.bound, upper)
            self.problem.swap()
            valid = self.tables.trace()
            self.problem.adopt(valid)
            if valid:
                return True
        return self.descend(upper)

    cdef bint descend(self, double upper) noexcept nogil:
        """Aiming high first keeps the options few, and the optimum is usually near the bound."""
        cdef double cut, step = (upper - self.problem.cut) / 32
        cdef int outcome
        while True:
            cut = max(upper - step, self.problem.cut)
            if not self.tables.admit(cut):
                return False
            self.problem.swap()
            outcome = self.chain.solve(cut)
            self.problem.adopt(outcome == FOUND)
            if outcome != NOTHING or cut == self.problem.cut:
                return outcome == NOTHING or outcome == FOUND
            step *= 4
