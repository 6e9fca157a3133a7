"""The rounds of the search: finer cells, better multipliers and wider beams, until it is proven."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport INFINITY, floor, pow, sqrt

from ckp.kernels.guillotine.beam cimport Beam
from ckp.kernels.guillotine.builds cimport NO_BUILD, Builds, Node
from ckp.kernels.guillotine.completion cimport Completion
from ckp.kernels.guillotine.descent cimport Descent
from ckp.kernels.guillotine.multipliers cimport Multipliers
from ckp.kernels.guillotine.parameters cimport (
    CEDED_SHARE,
    DESCENT_FALL,
    FEWEST_CELLS,
    FIRST_ALLOWANCE,
    FIRST_BUILDS,
    FIRST_CELLS,
    GUIDING_STAGES,
    LEAST_DESCENT_SHARE,
    LONG_ROUND,
    MANY_ITEMS,
    MOST_CELLS,
    MULTIPLIER_SHARE,
    QUICK_ROUNDS,
    ROUND_GROWTH,
    TABLES_FOR_BUILDS,
    TABLES_IF_SETTLED,
    TABLES_IF_UNSETTLED,
)
from ckp.kernels.guillotine.relaxation cimport Relaxation
from ckp.kernels.guillotine.sheet cimport ANY_STAGES, SHEET, Region, Sheet, raise_bar
from ckp.kernels.stats cimport (
    BUILDS,
    CALL_ENDINGS,
    DECOMPOSITION,
    DESCENT,
    INTERRUPT,
    LINEAR_BOUND,
    MEMORY,
    TABLES,
    TIME_LIMIT,
    WORK_LIMIT,
    SearchStats,
    add_turn,
)
from ckp.kernels.support.clock cimport Clock, work_done
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport beyond, i64


@cython.final
cdef class GuillotineSearch:
    """The search of one sheet, for any number of calls by one thread at a time.

    `start` begins a call, and `run` searches for as long as the clock lets it. It may be run again.
    """

    cdef readonly Memory memory
    cdef readonly SearchStats stats, totals
    cdef Clock clock
    cdef Sheet sheet
    cdef Relaxation relaxation
    cdef Multipliers multipliers
    cdef Builds builds
    cdef Descent descent
    cdef Beam beam
    cdef double threshold
    cdef double upper           # no solution above the bar is worth more
    cdef double allowance       # the steps of a round
    cdef double table_steps     # that the guiding tables last took
    cdef double descent_share, beam_size
    cdef double turn_start, turn_value
    cdef int rounds, cells, most_cells, ending

    def __init__(self, grid, Clock clock, bint vector=True):
        self.sheet = Sheet(grid, clock, vector)
        self.clock, self.memory, self.totals = clock, self.sheet.memory, SearchStats()
        self.relaxation, self.builds = Relaxation(self.sheet), Builds(self.sheet)
        self.multipliers = Multipliers(self.relaxation)
        self.descent = Descent(self.relaxation, self.builds)
        stages = grid.groups[:, 1].max(initial=grid.frame.stages)
        self.beam = Beam(Completion(self.relaxation, stages), self.builds)
        self.ending = CALL_ENDINGS

    def start(self, values, limits, costs, double threshold, double gap):
        """Begin to look for solutions over the threshold, and for the best but for the gap."""
        self.sheet.load(values, limits, costs)
        self.stats, self.ending = SearchStats(), CALL_ENDINGS
        self.builds.value = self.builds.nodes = self.rounds = self.table_steps = 0
        self.descent.steps = self.descent.depth = 0
        self.descent.blocks.forget()
        self.threshold, self.sheet.gap, self.sheet.bar = max(threshold, 0), gap, -INFINITY
        self.sheet.listing = False
        raise_bar(self.sheet, self.threshold)
        self.upper = self.multipliers.start()
        self.allowance, self.descent_share, self.beam_size = FIRST_ALLOWANCE, 1, FIRST_BUILDS
        self.cells = max(<int>(FIRST_CELLS / pow(self.sheet.region_count, 0.4)), FEWEST_CELLS)
        self.most_cells = MOST_CELLS

    def run(self):
        """Search until the call is `done`, the clock stops, or memory runs out."""
        cdef int ending = LINEAR_BOUND
        with nogil:
            while self.upper > self.sheet.bar and ending != MEMORY and not self.clock.stopped:
                ending = self.round()
                if self.memory.exhausted and not self.recover():
                    ending = MEMORY
                self.clock.allow(INFINITY)
        if self.clock.stopped and not self.done:
            ending = WORK_LIMIT if self.clock.spent >= self.clock.most_steps else TIME_LIMIT
            ending = INTERRUPT if self.clock.error else ending
        self.end(ending)

    def every_tree(self, i64 most):
        """In the place of `run`: return a tree for all the items' counts that beat the threshold.

        Items of no value are left out. It returns None if it is cut short, or there may be more
        than `most`.
        """
        cdef i64 i
        self.sheet.listing, self.beam.listed.count = True, 0
        self.run()
        if not self.done or self.beam.listed.count > most:
            return None
        trees = []
        for i in range(self.beam.listed.count):
            self.builds.value = 0
            if not self.builds.keep(self.beam.listed.at[i], NO_BUILD, 0):
                return None
            trees.append(self.tree)
        return trees

    def end_by_decomposition(self, bint late):
        """Record the end of a call that was started here and solved by that heuristic."""
        self.end(TIME_LIMIT if late else DECOMPOSITION)

    cdef void end(self, int ending) noexcept:
        if self.ending != CALL_ENDINGS:
            self.stats.endings[self.ending] -= 1
            self.totals.endings[self.ending] -= 1
        self.ending = ending
        self.stats.endings[ending] += 1
        self.totals.endings[ending] += 1

    @property
    def done(self):
        return self.upper <= self.sheet.bar

    @property
    def value(self):
        return self.builds.value

    @property
    def tree(self):
        """The best solution's nodes, as three 64-bit integers each."""
        return PyBytes_FromStringAndSize(<char*>self.builds.tree, self.builds.nodes * sizeof(Node))

    @property
    def bound(self):
        """No solution is worth more. It is the threshold if none beats that."""
        cdef double known = max(self.threshold, self.builds.value), step = self.sheet.step
        cdef double bound = max(self.upper, known * (1 + self.sheet.gap) * self.sheet.has_items)
        if step and bound < step * 1e9:
            bound = step * floor(bound / step + 1e-6)
        return known if bound <= beyond(known) else bound

    cdef int round(self) noexcept nogil:
        """Give each search a turn. Return the last that had one."""
        cdef int stages = GUIDING_STAGES - (self.rounds < QUICK_ROUNDS)
        cdef bint proving = self.rounds and self.allowance >= TABLES_FOR_BUILDS * self.table_steps
        cdef double value = self.builds.value, least = LEAST_DESCENT_SHARE, many = 0
        self.turn_start, self.turn_value = work_done(self.clock), value
        if not self.record(TABLES, self.guide(stages)) or self.upper <= self.sheet.bar:
            return TABLES
        self.rounds += 1
        if not self.record(DESCENT, self.descent.run(
                self.descent_share * self.allowance * (self.rounds > 1))):
            return DESCENT
        if self.sheet.regions[SHEET].stages == ANY_STAGES:
            many = min(pow(self.builds.nodes / (2 * MANY_ITEMS), 3), 1)
            least = min(max(least, many, self.allowance / LONG_ROUND), 1)
        self.descent_share = 0 if self.sheet.listing else 1 if self.builds.value > value else max(
            DESCENT_FALL * self.descent_share, least)
        self.allowance *= ROUND_GROWTH
        if not proving or self.upper <= self.sheet.bar:
            return DESCENT
        if not self.record(TABLES, self.prove()) or self.upper <= self.sheet.bar:
            return TABLES
        self.record(BUILDS, self.build((1 - CEDED_SHARE * many) * self.allowance))
        return BUILDS

    cdef bint record(self, int search, bint finished) noexcept nogil:
        """Count a turn that has just ended, and return `finished`."""
        cdef double steps = work_done(self.clock) - self.turn_start
        cdef bint improved = self.builds.value > self.turn_value
        add_turn(self.stats, search, steps, improved, self.memory.exhausted)
        add_turn(self.totals, search, steps, improved, self.memory.exhausted)
        self.turn_start, self.turn_value = work_done(self.clock), self.builds.value
        return finished

    cdef bint guide(self, int stages) noexcept nogil:
        """Refine the cells and the multipliers as far as a round pays for, and fill the tables."""
        cdef int cells = self.cells
        cdef double start, steps = self.allowance / (
            TABLES_IF_SETTLED if self.multipliers.settled else TABLES_IF_UNSETTLED)
        if self.rounds and not self.relaxation.exact and steps > 2 * self.table_steps:
            self.cells = <int>min(self.most_cells, cells * min(sqrt(steps / self.table_steps), 4))
        if not self.rounds or self.cells != cells or self.sheet.narrowed:
            self.relaxation.rescale(self.cells)
            self.multipliers.forget()
            self.sheet.narrowed = False
        steps = MULTIPLIER_SHARE * self.allowance
        if self.rounds and steps > 3 * self.table_steps:
            if not self.multipliers.improve(steps, stages):
                return False
        start = work_done(self.clock)
        if not self.relaxation.solve(self.multipliers.best, stages):
            return False
        self.table_steps = work_done(self.clock) - start + 1
        if self.relaxation.is_bound:
            self.upper = min(self.upper, self.relaxation.value)
        return True

    cdef bint prove(self) noexcept nogil:
        """Make the tables true bounds, and give up a hopeless direction of the first cut."""
        cdef Region* region = &self.sheet.regions[SHEET]
        cdef int axis
        if not (self.relaxation.is_bound or self.relaxation.solve(self.multipliers.best, 0)):
            return False
        self.upper = min(self.upper, self.relaxation.value)
        for axis in range(2 * (region.axes == 3 and region.stages != ANY_STAGES)):
            if self.relaxation.chains[axis].value + self.relaxation.offset <= self.sheet.bar:
                region.axes, self.sheet.narrowed = 2 - axis, True
        return True

    cdef bint build(self, double next_steps) noexcept nogil:
        """Run ever wider passes of the builds, which will have so many steps in the next round."""
        cdef double end = work_done(self.clock) + next_steps / ROUND_GROWTH, steps
        cdef bint again = True
        while again and self.upper > self.sheet.bar:
            steps = -work_done(self.clock)
            if not self.beam.run(self.beam_size):
                return False
            self.upper = min(self.upper, self.beam.layer.dropped)
            steps += work_done(self.clock) + 1
            again = work_done(self.clock) + 4 * steps < end
            self.beam_size *= 4 if again else min(max(pow(next_steps / steps, 0.6), 1.2), 4)
        return True

    cdef bint recover(self) noexcept nogil:
        """Free the searches' memory. Return whether coarser tables are still worth a try."""
        cdef int cells = self.cells
        self.memory.exhausted = False
        self.memory.give_back(self.memory.count)
        self.cells = self.most_cells = cells // 2
        self.sheet.narrowed = True
        return self.cells >= (2 * FIRST_CELLS if self.builds.nodes else FEWEST_CELLS)
