"""The exact search for values that nearly tie, as duals do, on a grid of any fineness.

It aims just under the outline's bound, lists the few options that could reach the aim, and
assembles them. If no solution is there, the aim is a new bound, and the next one is lower. The
lists grow fast as the aim falls, so the last round costs about as much as all the others.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.assembly cimport COMPLETE, STOPPED, TIRED
from ckp.kernels.exact.envelope cimport Envelope
from ckp.kernels.exact.options cimport Options
from ckp.kernels.exact.outline cimport beside
from ckp.kernels.exact.singles cimport Singles
from ckp.kernels.exact.split cimport Splitter
from ckp.kernels.exact.spreader cimport Spreader
from ckp.kernels.exact.tolls cimport Tolls
from ckp.kernels.problem cimport above
from ckp.kernels.runtime cimport NO_LIMIT, TOLERANCE, work_done

# At each level, a list may take four times the work, and its tables have four times the cells.
cdef i64 MOST_LEVEL = 8
cdef i64 LIST_PATIENCE = 25_000, SEARCH_PATIENCE = 500
cdef i64 ROW_CELLS = 128, SHELF_CELLS = 512, MOST_CELLS = 8192
cdef i64 MANY_OPTIONS = 150     # more than these are worth a finer outline
# The first step down is this small a part of the gap, or this share of the last call's gap.
cdef double FIRST_AIMS = 16, LAST_GAP = 0.5
# Steps grow from round to round, and faster after one that took less than this work.
cdef double GROWTH = 1.7, FAST_GROWTH = 3, CHEAP_ROUND = 2000
cdef double LEAST_STEP = 0.25   # of the distance from the outline's bound
# Within a round, the first cut is this small a part of the way down, and the steps grow so.
cdef double FIRST_CUTS = 16, CUT_GROWTH = 3


cdef inline double least_step(Problem problem, double value) noexcept nogil:
    return max(10 * TOLERANCE * fabs(value), problem.step / 2, 1e-300)


cdef double least_value(Problem problem) noexcept nogil:
    """No solution is worth less, unless penalties make it so."""
    cdef double value = 0
    cdef i64 i
    for i in range(problem.size):
        value += min(problem.items[i].value, 0) * problem.items[i].limit
    for i in range(problem.free):
        value -= max(problem.groups[i].cost, 0) * problem.groups[i].count
    return value


@cython.final
cdef class Funnel:
    def __init__(self, Problem problem, Envelope envelope, Splitter splitter, bint vector):
        singles = Singles(problem, Options(problem), vector)
        self.problem = problem
        self.outline = Outline(problem, singles, Tolls(problem), Spreader(problem, vector))
        self.sketcher = Sketcher(envelope, self.outline)
        self.assembly = Assembly(problem, self.outline, self.outline.singles.store, splitter)
        self.shelving = Shelving(problem, self.outline, self.assembly)

    cdef bint solve(self) noexcept nogil:
        """Improve the prepared problem's solution. True if it, or the cut, is proven optimal."""
        cdef bint going = self.begin()
        while going and self.upper > self.problem.cut:
            going = self.try_aim(self.choose_aim())
            self.problem.bound = min(self.problem.bound, max(self.upper, self.problem.cut))
        self.ready = going and self.outline.upper > -INFINITY
        if self.ready and self.problem.cut > -INFINITY:
            self.last_gap = self.outline.upper - self.problem.cut
            self.sketcher.learn(1)
        if not going:
            self.end()
        return going

    cdef bint gather(self, double threshold) noexcept nogil:
        """Hand the harvest every solution worth more than `threshold`. False if that failed."""
        cdef bint complete, going = self.begin()
        while going and self.outline.upper > threshold:
            complete = self.shelving.stock(threshold)
            if self.problem.clock.halted or not self.assembly.build(MOST_CELLS >> 2):
                return False
            self.assembly.cut = threshold
            self.assembly.patience = NO_LIMIT if complete else 4 * self.shelving.pools.patience
            if self.assembly.search() == STOPPED:
                return False
            if complete:
                break
            self.assembly.harvest.clear()
            going = self.deepen()
        return going

    cdef void end(self) noexcept nogil:
        self.ready = False
        self.outline.tolls.clear()

    cdef bint begin(self) noexcept nogil:
        cdef i64 g
        self.end()
        self.level, self.refined, self.upper = 0, False, self.problem.bound
        for g in range(self.problem.free):
            self.shelving.habits[g].unsplit = False
        if not self.sketcher.begin(self.assembly.rules is not None):
            return False
        self.take_outline()
        self.restart_steps()
        return True

    cdef void take_outline(self) noexcept nogil:
        """The outline has changed."""
        self.upper = min(self.upper, self.outline.upper)
        self.problem.bound = min(self.problem.bound, max(self.upper, self.problem.cut))
        self.assembly.built, self.assembly.mirage = False, -INFINITY
        if self.outline.upper > -INFINITY:
            self.outline.promise()
        self.shelving.pools.forget()
        self.shelving.pools.patience = LIST_PATIENCE << 2 * self.level
        self.shelving.pools.cells = min(ROW_CELLS << 2 * (self.level + self.refined), MOST_CELLS)

    cdef void restart_steps(self) noexcept nogil:
        self.step = min(self.upper - self.problem.cut, fabs(self.upper) + 1) / FIRST_AIMS
        if self.last_gap > 0:
            self.step = min(self.step, self.last_gap * LAST_GAP)

    cdef double choose_aim(self) noexcept nogil:
        """Lists depend on the distance from the outline's bound, so no step is tiny beside it."""
        cdef double cut = self.problem.cut, mirage = self.assembly.mirage
        self.step = max(self.step, (self.outline.upper - self.upper) * LEAST_STEP,
                        least_step(self.problem, self.upper))
        cdef double aim = self.upper - self.step
        if aim < mirage < self.upper:
            aim = mirage - least_step(self.problem, mirage)
        if aim - self.step / 3 < cut or (cut == -INFINITY and aim < least_value(self.problem)):
            return cut
        return aim

    cdef bint try_aim(self, double aim) noexcept nogil:
        """One round, which lowers the bound or else improves on the means. False if it cannot."""
        cdef double start = work_done(self.problem.clock)
        cdef bint complete = self.shelving.stock(aim)
        cdef i64 cells = self.outline.whole.length
        if self.problem.clock.halted:
            return False
        if not self.refined and (not complete or self.assembly.stocked() > MANY_OPTIONS):
            self.refined = True
            if not self.sketcher.refine():
                return False
            if self.outline.whole.length > cells or not complete:
                self.take_outline()
                self.restart_steps()
                return True
        cdef Ending ending = self.assemble(aim, complete)
        if ending == STOPPED:
            return False
        if ending == TIRED or (
            not complete and work_done(self.problem.clock) > self.sketcher.deadline()
        ):
            self.step, self.refined = self.step / 2, False
            complete = self.sketcher.change_tack()
            if complete:
                self.take_outline()
            return complete
        if not complete:
            self.step /= 2
            return self.deepen()
        if self.assembly.mirage > aim:
            return self.dispel_mirage()
        self.upper = max(aim, self.problem.cut)
        self.step *= FAST_GROWTH if work_done(self.problem.clock) - start < CHEAP_ROUND else GROWTH
        return True

    cdef bint deepen(self) noexcept nogil:
        cdef i64 cells = 2 * self.outline.whole.length
        self.level += 1
        if self.level > MOST_LEVEL or (self.outline.whole.shift and cells < MOST_CELLS
                                       and not self.outline.build(cells, self.outline.whole.rate)):
            return False
        self.take_outline()
        return True

    cdef bint dispel_mirage(self) noexcept nogil:
        """List the groups that it blames in a safer way."""
        cdef i64 g
        cdef bint limits = False
        self.upper = min(self.upper, above(self.problem, self.assembly.mirage))
        self.step /= 2
        self.assembly.search_hastily(max(self.problem.cut, self.upper - 4 * self.step), self.upper,
                                     self.assembly.table_work // 2 + SEARCH_PATIENCE, 4)
        if self.upper <= self.problem.cut:
            return True
        for g in range(self.problem.free):
            if self.assembly.blamed[g]:
                limits |= self.outline.profiles[g].loose
                self.shelving.habits[g].unsplit = not self.outline.profiles[g].loose
        self.assembly.mirage = -INFINITY
        if not limits:
            return True
        cdef i64 cells = self.outline.whole.length
        if not self.sketcher.restrain(self.assembly.used):
            return False
        self.refined &= self.outline.whole.length == cells
        self.take_outline()
        return True

    cdef Ending assemble(self, double aim, bint complete) noexcept nogil:
        """Search the shelves, with finer tables whenever the search outgrows them.

        It is complete once nothing above the aim is left to find. Lists that were cut short get
        one brief search. It is tired if the tack's deadline has passed.
        """
        cdef i64 cells = max(self.outline.whole.length, SHELF_CELLS), length = 0, patience
        cdef double upper = self.upper, deadline = self.sketcher.deadline()
        cdef bint finest
        cdef Ending ending
        deadline += deadline - self.sketcher.since
        self.assembly.mirage = -INFINITY
        while self.assembly.build(cells):
            finest = (self.assembly.shelves.onward.shift == 0
                      or self.assembly.shelves.onward.length <= length)
            length = self.assembly.shelves.onward.length
            upper = min(upper, beside(self.outline, &self.assembly.shelves.onward, 0, 0)
                        + self.outline.noise)
            patience = self.assembly.table_work + SEARCH_PATIENCE
            if finest and complete:
                patience += <i64>min(max(deadline - work_done(self.problem.clock), 0),
                                     NO_LIMIT // 2)
            ending = self.search_downwards(&upper, aim, patience)
            if ending == STOPPED:
                break
            if not complete or upper <= max(aim, self.assembly.reached()):
                return COMPLETE
            if finest or work_done(self.problem.clock) > deadline:
                return TIRED
            self.assembly.sift(max(aim, self.assembly.reached()))
            cells *= 4
        return STOPPED

    cdef Ending search_downwards(self, double* upper, double aim, i64 patience) noexcept nogil:
        """Lower `upper`, a bound on what the shelves hold, by searches at falling cuts.

        They go on under the aim for a little while, since a solution there shortens the next round.
        """
        cdef double floor = self.assembly.reached()
        cdef double step = (upper[0] - max(floor, 2 * aim - self.upper)) / FIRST_CUTS
        cdef Ending ending = COMPLETE
        step = max(min(step, fabs(upper[0]) + 1), least_step(self.problem, upper[0]))
        self.assembly.patience = patience
        while upper[0] > floor and ending == COMPLETE:
            self.assembly.cut = max(upper[0] - step, floor, aim if upper[0] > aim else floor)
            if upper[0] <= aim:
                self.assembly.patience = min(self.assembly.patience,
                                             self.assembly.table_work + SEARCH_PATIENCE)
            elif floor == -INFINITY and self.assembly.cut < least_value(self.problem):
                self.assembly.cut = aim
            ending = self.assembly.search()
            floor, step = self.assembly.reached(), CUT_GROWTH * step
            if ending == COMPLETE:
                upper[0] = self.assembly.cut
        return ending
