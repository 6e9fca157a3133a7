"""More columns for little more work: good ones, not the best, each without an item of the last.

Late in column generation values nearly tie, and the funnel's last shelves hold many columns.
Before that a few items stand out, so each column takes a new, thinned frontier of one group. What
is still missing comes from a few steps of the branching search.
"""

cimport cython
from libc.math cimport fabs

from ckp.kernels.exact.coarse cimport shape
from ckp.kernels.exact.outline cimport beside
from ckp.kernels.problem cimport Group, Item
from ckp.kernels.runtime cimport work_done

# A call is late if the best column beats the threshold by less than this share of its value.
cdef double LATE = 0.004
# One search may take so many steps. In a late call, it may take this share of the first's too.
cdef i64 PATIENCE = 600
cdef double PATIENCE_SHARE = 0.04
cdef i64 BRANCHING_STEPS = 150
cdef i64 OUTLINE_CELLS = 160, CELLS = 512


cdef bint drop_barred(Problem problem, Group* group) noexcept nogil:
    """True if the group held a barred item."""
    cdef i64 i, kept = 0, live = group.live
    for i in range(live):
        group.slots[kept] = group.slots[i]
        kept += problem.items[group.slots[i].item].limit > 0
    if kept < live:
        group.live = kept
        problem.tally(group)
    return kept < live


@cython.final
cdef class Variety:
    def __init__(self, Problem problem, Harvest harvest, Funnel funnel, Branch branch):
        self.problem = problem
        self.harvest = harvest
        self.funnel = funnel
        self.envelope = funnel.sketcher.envelope
        self.branch = branch

    cdef void collect(self, double threshold) noexcept nogil:
        """Hand the harvest the problem's solution, and others worth more than the threshold."""
        cdef double cost
        cdef bint plain = self.funnel.assembly.rules is None
        self.best = self.problem.worth(&cost) - self.problem.penalty
        self.threshold = max(threshold, self.best - 2 * fabs(self.best) - 1)
        if self.keep() and self.funnel.ready:
            if plain and self.best - self.threshold > LATE * self.best:
                self.by_thinning()
            else:
                self.from_shelves()
        self.funnel.end()
        if plain:
            self.by_branching()

    cdef bint keep(self) noexcept nogil:
        """Keep the problem's solution, and bar its most frequent item. True if more are wanted."""
        cdef const i64* packed = self.problem.packed
        cdef i64 i, end, at = 0, most = 0
        cdef Item* barred = NULL
        while at < self.problem.length:
            end = at + 3 + 2 * packed[at + 2]
            for i in range(at + 3, end, 2):
                if packed[i + 1] > most and not self.problem.items[packed[i]].least:
                    most, barred = packed[i + 1], &self.problem.items[packed[i]]
            at = end
        if barred != NULL:
            barred.limit, self.problem.overridden, self.problem.as_given = 0, True, False
        self.wanted = (self.harvest.keep(self.problem.penalty) and barred != NULL
                       and self.harvest.count < self.harvest.most)
        return self.wanted

    cdef void from_shelves(self) noexcept nogil:
        """If the shelves give out early, they are stocked once more for a lower aim."""
        cdef i64 cells = CELLS
        cdef i64 patience = PATIENCE + <i64>(PATIENCE_SHARE * work_done(self.problem.clock))
        if self.funnel.assembly.built:
            cells = max(cells, self.funnel.assembly.shelves.onward.length)
            while self.assemble(patience, 2) and self.keep():
                pass
        if self.problem.clock.halted:
            return
        if self.wanted and 2 * self.harvest.count <= self.harvest.most:
            self.funnel.shelving.stock(
                max(self.best - (self.funnel.outline.upper - self.best) / 2, self.threshold))
            if self.funnel.assembly.build(cells):
                while self.assemble(patience, 2) and self.keep():
                    pass

    cdef void by_thinning(self) noexcept nogil:
        cdef i64 g, shift = shape(self.problem.capacity, 0, CELLS, 0).shift
        cdef double rate = self.funnel.outline.whole.rate
        cdef bint first = True, changed
        cdef bint* tolled = self.funnel.assembly.blamed
        for g in range(self.problem.free):
            tolled[g] = self.funnel.outline.tolls.is_tolled(g)
            self.funnel.outline.profiles[g].loose = True
        self.funnel.outline.tolls.clear()
        while True:
            self.funnel.outline.singles.stale = True
            drop_barred(self.problem, &self.problem.groups[self.problem.free])
            for g in range(self.problem.free):
                changed = drop_barred(self.problem, &self.problem.groups[g]) or first and tolled[g]
                if changed and not self.funnel.outline.singles.add(g):
                    return
                if (first or changed) and not self.funnel.outline.singles.thin(g, shift, rate):
                    return
            first = False
            if not (self.funnel.outline.build(OUTLINE_CELLS, rate)
                    and self.funnel.outline.upper > self.threshold):
                return
            self.funnel.shelving.stock(self.threshold)
            if not (self.funnel.assembly.build(CELLS) and self.assemble(PATIENCE, 4)
                    and self.keep()):
                return

    cdef bint assemble(self, i64 patience, double aims) noexcept nogil:
        """Search the shelves at falling aims. True if the problem has a new solution."""
        cdef double upper = min(
            self.best, beside(self.funnel.outline, &self.funnel.assembly.shelves.onward, 0, 0))
        self.problem.cut = self.threshold
        self.funnel.assembly.search_hastily(self.threshold, upper, patience, aims)
        return self.problem.cut > self.threshold

    cdef void by_branching(self) noexcept nogil:
        while self.wanted and not self.problem.clock.halted:
            self.problem.prepare()
            self.problem.begin()
            self.problem.cut = max(self.threshold, 0)
            if self.envelope.build() <= self.problem.cut:
                return
            self.branch.search(BRANCHING_STEPS + 2 * self.problem.size)
            if self.problem.length == 0:
                return
            self.keep()
