"""The pattern LP: the exact search where the items' limits shape the whole solution.

The LP over single compartments is tight but for their number, so that is split into ranges in which
it is whole. Rounds then lower the bound of the highest range, and dives raise the cutoff, until the
two meet. docs/exact.md has the method.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.exact.pattern_lp.compartments cimport CompartmentSearch, CountRange
from ckp.kernels.exact.pattern_lp.parameters cimport (
    DIVE_BACKOFF, DIVE_SHARE, FIRST_ALLOWANCE, FIRST_DIVE, FIRST_SLACK, GAP_DIVE_SHARE,
    LAST_SLACK_SHARE, MOST_ALLOWANCE, MOST_COUNT, ROUND_OVERRUN, TREE_SHARE, WHOLE,
)
from ckp.kernels.problem cimport Group, tighten_bound
from ckp.kernels.support.clock cimport work_done
from ckp.kernels.support.numbers cimport NO_LIMIT, plus, times


@cython.final
cdef class PatternLP:
    def __init__(self, Problem problem):
        compartments = CompartmentSearch(problem)
        self.problem = problem
        self.model = PatternModel(problem)
        self.master = Master(self.model, compartments)
        self.rounds = Rounds(self.model, compartments)
        self.dive = Dive(self.master, self.rounds)
        for r in range(MOST_RANGES):
            self.rounds.allocate(&self.ranges[r])
        self.last_slack = FIRST_SLACK

    cdef void forget(self) noexcept nogil:
        """Make the next turn start afresh, after the problem has been prepared anew."""
        self.begun = False

    cdef bint solve(self, double work) noexcept nogil:
        """Improve the incumbent. Return True if it, or the cutoff, is proven optimal.

        After `work` steps it pauses at the end of the round, and the next turn resumes there.
        """
        cdef i64 end = self.problem.free + 1
        cdef bint proven
        self.problem.rewrite()
        if self.begun:
            self.model.start(0, end, self.problem.cutoff)
        elif self.separable():
            proven = self.solve_each_group()
            self.problem.adopt(True)
            return proven
        else:
            self.begun = self.begin(0, end, self.problem.cutoff)
        proven = self.begun and self.go_on(work)
        self.problem.adopt(True)
        if self.problem.gap:    # by rounding, the solution may have raised the model's cutoff alone
            self.problem.cutoff = max(self.problem.cutoff, self.model.cutoff)
        return proven

    cdef bint solve_each_group(self) noexcept nogil:
        """Solve each group alone. No gap is allowed, or the total might miss the cutoff."""
        cdef i64 g
        cdef bint complete = True
        cdef double gap = self.problem.gap
        self.problem.gap = 0
        for g in range(self.problem.free + 1):
            if self.problem.groups[g].count:
                complete &= self.begin(g, g + 1, 0) and self.go_on(INFINITY)
        self.problem.gap = gap
        return complete

    cdef bint separable(self) noexcept nogil:
        """Return whether everything fits at once, so that each group can be solved alone."""
        cdef i64 g, width = 0
        cdef Group* group
        for g in range(self.problem.free + 1):
            group = &self.problem.groups[g]
            if group.count:
                width = plus(width, group.slots.reach)
                width = plus(width, times(group.count, group.least + group.loss))
        return width <= self.problem.capacity and self.problem.max_pieces == NO_LIMIT

    cdef bint begin(self, i64 first, i64 end, double cutoff) noexcept nogil:
        self.steps, self.listed, self.branched = FIRST_ALLOWANCE, 0, FIRST_ALLOWANCE / 2
        self.dived = 0 if self.problem.gap else DIVE_SHARE * FIRST_DIVE
        self.attempts = self.failures = self.branching = 0
        self.model.start(first, end, cutoff)
        self.rounds.labelling.track_none()
        return self.bound_ranges()

    cdef bint go_on(self, double work) noexcept nogil:
        cdef OpenRange* own
        cdef double deadline = work_done(self.problem.clock) + work
        cdef bint whole = self.model.end - self.model.first > self.problem.free
        if whole:
            self.problem.clock.allow(ROUND_OVERRUN * work)
        while not self.problem.clock.halted and max(self.listed, self.branched) < MOST_ALLOWANCE:
            own = self.highest()
            if whole:
                tighten_bound(self.problem, max(own.upper, self.model.cutoff))
            if own.upper <= self.model.cutoff:
                return True
            if work_done(self.problem.clock) > deadline:
                self.problem.clock.halt()
            else:
                self.take_step(own)
        return False

    cdef void take_step(self, OpenRange* own) noexcept nogil:
        """Run one dive, or one round of branching or listing, by their shares of the work."""
        cdef double work, start = work_done(self.problem.clock), cutoff = self.model.cutoff
        cdef double share = GAP_DIVE_SHARE if self.problem.gap else DIVE_SHARE
        if self.dived <= share * self.listed and own.counts.high <= MOST_COUNT:
            self.dive.run(own, self.attempts)
            self.attempts += 1
            self.failures = self.failures + 1 if self.model.cutoff == cutoff else 0
            self.dived += ((work_done(self.problem.clock) - start + 1)
                           * (1 + DIVE_BACKOFF * self.failures))
        elif (self.branching or self.branched < TREE_SHARE * self.listed
              or not self.rounds.can_list(own)):
            self.branching = self.rounds.branch(own, 2 * self.branched)
            self.branched += (work_done(self.problem.clock) - start if self.branching
                              else 2 * self.branched)
        elif self.rounds.list(own, self.steps):
            work = work_done(self.problem.clock) - start
            self.listed, self.steps = self.listed + work, max(self.steps, 10 * work)
            self.last_slack = min(own.last_slack / max(own.upper, 1e-300), 1)
        else:
            self.listed, self.steps = self.listed + self.steps, 2 * self.steps

    cdef bint bound_ranges(self) noexcept nogil:
        """Solve the LP, and split the range of the count wherever that is not whole."""
        cdef OpenRange* own = self.ranges
        cdef OpenRange* other
        cdef CountRange* counts
        cdef i64 split
        cdef double upper
        cdef bint splits
        if not self.master.begin():
            return False
        own.counts.low, own.counts.high = 0, self.model.most_count()
        own.upper, self.range_count = INFINITY, 1
        while own < self.ranges + self.range_count:
            counts, splits = &own.counts, self.range_count < MOST_RANGES
            if not self.master.solve(counts, splits):
                return False
            own.upper = min(own.upper, counts.bound + counts.noise)
            split, upper = <i64>min(max(counts.count + WHOLE, 0), 2e18), own.upper
            if counts.count - split < WHOLE:
                # The count is whole. Without the higher ones, its floor may tighten the LP.
                splits &= (split == counts.low and counts.count_multiplier < 0
                           and self.model.floor_for(split) > counts.floor)
                upper = min(upper, counts.bound + 2 * counts.noise + counts.count_multiplier)
            if splits and own.upper > self.model.cutoff and counts.low <= split < counts.high:
                other = self.ranges + self.range_count
                other.counts.low, other.counts.high, other.upper = split + 1, counts.high, upper
                counts.high = split
                self.range_count += upper > self.model.cutoff
            else:
                self.rounds.begin(own, LAST_SLACK_SHARE * self.last_slack * counts.bound)
                own += 1
        self.master.end()
        return True

    cdef OpenRange* highest(self) noexcept nogil:
        cdef OpenRange* best = &self.ranges[0]
        cdef i64 r
        for r in range(1, self.range_count):
            best = &self.ranges[r] if self.ranges[r].upper > best.upper else best
        return best
