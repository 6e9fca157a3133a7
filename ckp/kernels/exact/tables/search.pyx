"""The exact search on tables with a cell for every width, which suits coarse grids.

The upper table often ends it. If its solution breaks a limit, the refinement takes over.
"""

cimport cython

from ckp.kernels.exact.linear_bound cimport LinearBound
from ckp.kernels.exact.splitter cimport Splitter
from ckp.kernels.exact.tables.parameters cimport FIRST_TABLE_TARGETS, TABLE_STEP_GROWTH
from ckp.kernels.exact.tables.refinement cimport FOUND, NOTHING
from ckp.kernels.exact.width_table cimport layer
from ckp.kernels.support.numbers cimport NO_LIMIT


@cython.final
cdef class TableSearch:
    def __init__(self, Problem problem, LinearBound linear, Splitter splitter):
        self.problem = problem
        self.contents = Contents(problem, splitter)
        self.tables = RelaxedTables(problem, linear, self.contents)
        self.refinement = Refinement(problem, self.tables, self.contents)

    cdef bint solve(self) noexcept nogil:
        """Improve the incumbent. Return True if it, or the cutoff, is proven optimal."""
        cdef double upper = 0
        cdef int count_pieces
        cdef bint valid
        self.contents.reset()
        # Counting pieces multiplies the work, so it waits until the tables have failed without.
        for count_pieces in range(1 + (self.problem.max_pieces != NO_LIMIT)):
            if not self.tables.build(count_pieces):
                return False
            upper = layer(self.tables.upper, NO_LIMIT)[self.problem.capacity]
            if upper <= self.problem.cutoff:
                return True
            self.problem.bound = min(self.problem.bound, upper)
            self.problem.swap()
            valid = self.tables.trace()
            self.problem.adopt(valid)
            if valid:
                return True
        return self.descend(upper)

    cdef bint descend(self, double upper) noexcept nogil:
        """Refine at falling targets, until one has a solution or is the cutoff itself."""
        cdef double cutoff, step = (upper - self.problem.cutoff) / FIRST_TABLE_TARGETS
        cdef int outcome
        while True:
            cutoff = max(upper - step, self.problem.cutoff)
            if not self.tables.admit(cutoff):
                return False
            self.problem.swap()
            outcome = self.refinement.solve(cutoff)
            self.problem.adopt(outcome == FOUND)
            if outcome != NOTHING or cutoff == self.problem.cutoff:
                return outcome == NOTHING or outcome == FOUND
            step *= TABLE_STEP_GROWTH
