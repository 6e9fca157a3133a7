"""Further good columns after the best one, each found by barring an item of the one before.

Late in column generation values nearly tie, and the aspiration search's last candidates hold many
columns. Before that a few items stand out, so each column takes a new, thinned frontier of one
group. What is still missing comes from a few steps of branch and bound.
"""

cimport cython
from libc.math cimport fabs

from ckp.kernels.exact.aspiration.parameters cimport FIRST_CELLS, SEARCH_CELLS
from ckp.kernels.exact.parameters cimport (
    COLUMN_BRANCHING_NODES, COLUMN_NODES, COLUMN_PAIR_NODES, COLUMN_WORK_SHARE, NEAR_THRESHOLD,
)
from ckp.kernels.exact.scaled_table cimport table_shape
from ckp.kernels.support.clock cimport work_done


@cython.final
cdef class DiverseColumns:
    def __init__(self, SolutionPool pool, AspirationSearch aspiration, BranchAndBound branching):
        self.problem = pool.problem
        self.pool = pool
        self.aspiration = aspiration
        self.bound = aspiration.bound
        self.knapsack = aspiration.knapsack
        self.branching = branching
        self.outdated = <bint*>self.problem.memory.allocate(self.problem.free, sizeof(bint))

    cdef void collect(self, double threshold) noexcept nogil:
        """Add to the pool the incumbent and other solutions worth more than the threshold."""
        cdef double cost
        cdef bint plain = not self.aspiration.rules.active
        self.best = self.problem.worth(&cost) - self.problem.penalty
        self.threshold = max(threshold, self.best - 2 * fabs(self.best) - 1)
        if self.keep() and self.aspiration.ready:
            if self.aspiration.rules.has_bundles:
                self.by_pair_branching()
            elif plain and self.best - self.threshold > NEAR_THRESHOLD * self.best:
                self.from_thinned_frontiers()
            else:
                self.from_candidates()
        self.aspiration.end()
        if plain:
            self.by_branching()

    cdef bint keep(self) noexcept nogil:
        """Pool the incumbent, and bar its most frequent item. Return whether more are wanted."""
        cdef const i64* packed = self.problem.packed
        cdef i64 i, end, at = 0, most = 0, barred = -1
        while at < self.problem.length:
            end = at + 3 + 2 * packed[at + 2]
            for i in range(at + 3, end, 2):
                if packed[i + 1] > most and not self.problem.items[packed[i]].least:
                    most, barred = packed[i + 1], packed[i]
            at = end
        if barred >= 0:
            self.problem.set_limit(barred, 0)
        self.wanted = (self.pool.keep(self.problem.penalty) and barred >= 0
                       and self.pool.count < self.pool.most)
        return self.wanted

    cdef void from_candidates(self) noexcept nogil:
        """Find columns among the last candidates. If too few, list again for a lower target."""
        cdef i64 cells = SEARCH_CELLS
        cdef i64 nodes = COLUMN_NODES + <i64>(COLUMN_WORK_SHARE * work_done(self.problem.clock))
        if self.knapsack.built:
            cells = max(cells, self.knapsack.classes.onward.length)
            while self.find_one(nodes, 2) and self.keep():
                pass
        if self.problem.clock.halted:
            return
        if self.wanted and 2 * self.pool.count <= self.pool.most:
            self.aspiration.load_candidates(
                max(self.best - (self.bound.upper - self.best) / 2, self.threshold))
            if self.knapsack.build(cells):
                while self.find_one(nodes, 2) and self.keep():
                    pass

    cdef void by_pair_branching(self) noexcept nogil:
        """Find columns among the last candidates, in a few nodes each."""
        if not self.aspiration.loaded:
            self.aspiration.load_candidates(max(self.threshold, self.best - fabs(self.best) / 100))
        while not self.problem.clock.halted:
            self.problem.cutoff = self.threshold
            self.aspiration.pairs.find_any(self.threshold, COLUMN_PAIR_NODES)
            if not (self.problem.cutoff > self.threshold and self.keep()):
                return

    cdef void from_thinned_frontiers(self) noexcept nogil:
        cdef i64 g, shift = table_shape(self.problem.capacity, 0, SEARCH_CELLS, 0).shift
        cdef double multiplier = self.bound.table.multiplier
        cdef bint first = True
        for g in range(self.problem.free):
            self.outdated[g] = self.bound.multipliers.has_any(g)
            self.bound.relax_limits(g, True)
        self.bound.multipliers.clear()
        while True:
            self.problem.drop_barred(self.problem.free)
            self.bound.frontiers.forget_common()
            for g in range(self.problem.free):
                self.outdated[g] |= self.problem.drop_barred(g)
                if self.outdated[g] and not self.bound.frontiers.rebuild(g):
                    return
                if (first or self.outdated[g]) and not self.bound.frontiers.thin(
                    g, shift, multiplier
                ):
                    return
                self.outdated[g] = False
            first = False
            if not (self.bound.build(FIRST_CELLS, multiplier)
                    and self.bound.upper > self.threshold):
                return
            self.aspiration.load_candidates(self.threshold)
            if not (self.knapsack.build(SEARCH_CELLS) and self.find_one(COLUMN_NODES, 4)
                    and self.keep()):
                return

    cdef bint find_one(self, i64 nodes, double tries) noexcept nogil:
        """Search the candidates at falling cutoffs. Return whether a new incumbent was found."""
        self.problem.cutoff = self.threshold
        self.knapsack.find_good(self.threshold, min(self.best, self.knapsack.upper()), nodes, tries)
        return self.problem.cutoff > self.threshold

    cdef void by_branching(self) noexcept nogil:
        while self.wanted and not self.problem.clock.halted:
            self.problem.prepare()
            self.problem.begin()
            self.problem.cutoff = max(self.threshold, 0)
            if self.branching.linear.build() <= self.problem.cutoff:
                return
            self.branching.search(COLUMN_BRANCHING_NODES + 2 * self.problem.size)
            if self.problem.length == 0:
                return
            self.keep()
