"""The exact method: which search runs when.

Branch and bound goes first, briefly, for it needs no preparation and ends most easy calls. Its
best solution then rules out items, and the other searches take turns on what is still open.

A search that runs out of memory halts as if its turn were over, and proves nothing. All the
searches are then built anew, which gives their memory back. The best solution is not theirs, and
stays.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.aspiration.bound.builder cimport has_low_limits
from ckp.kernels.exact.aspiration.search cimport AspirationSearch
from ckp.kernels.exact.branch_and_bound cimport BranchAndBound
from ckp.kernels.exact.core.search cimport SetupBranching, suits_core
from ckp.kernels.exact.diverse_columns cimport DiverseColumns
from ckp.kernels.exact.greedy cimport fill_greedily
from ckp.kernels.exact.linear_bound cimport LinearBound
from ckp.kernels.exact.many_columns cimport ManyColumns
from ckp.kernels.exact.parameters cimport (
    ASPIRATION_GUESS, BRANCHING_GUESS, BRIEF_DECAY, BRIEF_GROWTH, BRIEF_MOST_COMPARTMENTS,
    BRIEF_MOST_ITEMS, BRIEF_NODES, BRIEF_NODES_AN_ITEM, CORE_GUESS, FEW_COMPARTMENTS,
    FEW_ITEMS_A_COMPARTMENT, GAP_PATTERN_LP_SHARE, GAP_SHARE, LEAST_BRIEF_SCALE, LEAST_GAP,
    LEAST_SHARE, LITTLE_MEMORY, LONG_ASPIRATION_GUESS, MANY_COMPARTMENTS, MANY_ITEMS,
    MOST_BRIEF_SCALE, MOST_TABLE_CELLS, PATTERN_LP_GUESS, PATTERN_LP_GUESS_AN_ITEM,
    PATTERN_LP_SHARE, RUNNER_UP, TABLE_CELLS_A_STEP, TABLE_PASSES, TABLE_SPREAD, THRESHOLD_MARGINS,
)
from ckp.kernels.exact.pattern_lp.search cimport PatternLP
from ckp.kernels.exact.portfolio cimport TURN_TAKERS, Forecast, Portfolio
from ckp.kernels.exact.rules cimport RuleTracker
from ckp.kernels.exact.solution_pool cimport SolutionPool
from ckp.kernels.exact.splitter cimport Splitter
from ckp.kernels.exact.tables.search cimport TableSearch
from ckp.kernels.problem cimport Group, Problem, above, gross, linear_rounding
from ckp.kernels.stats cimport (
    ASPIRATION, BRANCH_AND_BOUND, CORE, DIVERSE_COLUMNS, GREEDY, LINEAR_BOUND, MEMORY, MOST,
    NO_SEARCH, PATTERN_LP, TABLES,
)
from ckp.kernels.support.clock cimport STEPS_A_UNIT, work_done
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport NO_LIMIT, TOLERANCE, beyond, i64
from ckp.kernels.support.rounding cimport MOST_ADDITIONS, rounding

from ckp.base.grid import Rules
from ckp.kernels.stats import NAMES

SEARCH_NAMES = NAMES[:TURN_TAKERS]


@cython.final
cdef class ExactMethod:
    cdef Problem problem
    cdef Memory memory
    cdef LinearBound linear
    cdef Splitter splitter
    cdef BranchAndBound branching
    cdef i64 heap_handle
    cdef RuleTracker rules
    cdef Portfolio portfolio
    # These are built when first needed, in the buffers after the first `lasting` ones:
    cdef i64 lasting
    cdef AspirationSearch aspiration
    cdef TableSearch tables
    cdef SetupBranching core
    cdef PatternLP pattern_lp
    cdef SolutionPool pool
    cdef DiverseColumns diverse
    cdef ManyColumns many
    cdef bint[<int>TURN_TAKERS] allowed
    cdef double brief_scale     # of the brief search's nodes, by how it did of late
    cdef public double gap
    cdef readonly bint paused   # the last `solve` had a limit on its work, and gave up
    # Of the current call:
    cdef bint ruled
    cdef double ruled_work      # the most steps of a search under rules
    cdef double threshold
    cdef double first_cutoff    # just above the threshold
    cdef int ending             # the search that gave the proof, or else why none did

    def __init__(self, LinearBound linear, searches, double gap):
        """Set up the method. Tests and benchmarks may restrict it to the named `searches`."""
        cdef Problem problem = linear.problem
        cdef int search
        self.problem = problem
        self.memory = problem.memory
        self.linear = linear
        self.splitter = Splitter(problem)
        self.branching = BranchAndBound(problem, linear, self.splitter)
        self.heap_handle = problem.memory.uncapped_handle()
        for search in range(TURN_TAKERS):
            self.allowed[search] = searches is None
        for name in searches or ():
            self.allowed[<int>SEARCH_NAMES.index(name)] = True
        self.brief_scale = MOST_BRIEF_SCALE
        self.gap = gap

    def solve(self, double threshold=0, rules=None, i64 count=1, double work=INFINITY):
        """Return the optimum if it beats `threshold`, followed by up to `count` - 1 more answers.

        The first one bounds the optimum in any case. Under rules there may be no solution to give,
        and its value is then minus infinity. The search under them gives up after so much `work`.
        """
        cdef bint proven
        self.problem.gap = GAP_SHARE * self.gap if self.gap >= LEAST_GAP else 0
        self.ruled_work = work * STEPS_A_UNIT
        try:
            if rules is None:
                proven = self.search(max(threshold, 0))
            else:
                self.load_rules(rules)
                proven = self.search_under_rules(threshold)
            if self.problem.penalty < INFINITY and self.problem.is_too_narrow():
                proven = self.search_wide_enough(threshold, proven)
            self.conclude(proven)
            best = self.problem.answer()
            self.problem.remember()
            self.paused = False
            if self.ruled and not (proven or best.optimal or self.problem.clock.stopped):
                self.paused = work < INFINITY
                best = best if self.paused else self.without_rules(best)
            elif count > 1 and best.value > threshold and not self.problem.clock.stopped:
                return self.diversify(best.bound, threshold, count) or [best]
            return [best]
        finally:
            self.release()

    cdef list diversify(self, double bound, double threshold, i64 count):
        cdef double start = work_done(self.problem.clock)
        self.build_searches()
        self.pool.start(threshold, count, False)
        self.problem.gap = 0
        with nogil:
            self.diverse.collect(self.just_above(threshold))
        self.problem.note_turn(DIVERSE_COLUMNS, start, self.pool.count > 1)
        return self.pool.answers(bound)

    def many_columns(self, double threshold, rules):
        """Return up to one column for each free item, of free items only and above `threshold`.

        They have no bound, and the best solution may be missing. No rule may demand an item.
        """
        try:
            self.build_searches()
            if rules is not None:
                self.load_rules(rules)
            return self.many.find(threshold)
        finally:
            self.release()

    def list_all(self, rules, double threshold, i64 most, bint by_compartments):
        """Return every solution worth more than `threshold`, or the name of what ran out."""
        cdef bint complete = True, retry = True
        cdef double start = work_done(self.problem.clock)
        try:
            self.load_rules(rules)
            self.rules.need_all()
            if self.problem.least_width:
                self.rules.enforce_least_width()
            while retry:
                retry = self.holds_much()
                self.pool.start(threshold, most, by_compartments)
                with nogil:
                    complete = (not self.prepare_under_rules(threshold)
                                or self.aspiration.list_all(self.first_cutoff))
                    self.problem.note_turn(ASPIRATION, start, self.pool.count > 0)
                if not self.memory.exhausted:
                    break
                complete, start = False, work_done(self.problem.clock)
                self.recover()
            self.measure_noise()
            if complete:
                self.problem.note_ending(ASPIRATION)
                return self.pool.answers(-INFINITY)
            if self.problem.clock.stopped:
                self.problem.note_ending(self.problem.stopped_by())
                return "time"
            self.problem.note_ending(MOST if self.pool.overflowed else MEMORY)
            return "most" if self.pool.overflowed else "memory"
        finally:
            self.release()

    cdef void conclude(self, bint proven) noexcept:
        """Set the problem's bound, and note what ended the search."""
        cdef Problem problem = self.problem
        cdef double cost, value, spare
        self.measure_noise()
        problem.clock.allow(INFINITY)
        if not proven:
            # What was ruled out on the way may be worth as much as the cutoff.
            problem.bound = max(problem.bound, problem.cutoff) + problem.noise
            self.ending = problem.stopped_by() if problem.clock.stopped else self.ending
        elif problem.gap and problem.cutoff > -INFINITY:
            spare = (1 - GAP_SHARE) / 4 * problem.gap * fabs(problem.cutoff)
            problem.bound = problem.cutoff + min(problem.noise, spare)
        elif problem.cutoff == self.first_cutoff:
            problem.bound = self.threshold
        else:
            # The cutoff comes from a search's own sum. The record must bear it out.
            value = problem.worth(&cost) - problem.penalty
            if problem.cutoff <= above(problem, value + problem.noise):
                problem.bound = max(value, self.threshold)
            else:
                problem.bound, self.ending = problem.cutoff, MEMORY
        problem.note_ending(self.ending)

    cdef void measure_noise(self) noexcept:
        cdef double size = gross(self.problem, self.problem.cutoff)
        self.problem.noise = (rounding(min(self.problem.terms, MOST_ADDITIONS), size)
                              + linear_rounding(self.problem, size))

    cdef int build_searches(self) except -1:
        if self.rules is None:
            self.portfolio = Portfolio.__new__(Portfolio)
            self.rules = RuleTracker(self.problem)
            self.lasting = self.memory.count
        if self.aspiration is None:
            self.tables = TableSearch(self.problem, self.linear, self.splitter)
            self.pattern_lp = PatternLP(self.problem)
            self.core = SetupBranching(self.problem, self.linear)
            self.pool = SolutionPool(self.problem)
            aspiration = AspirationSearch(self.linear, self.splitter, self.rules, self.pool)
            self.diverse = DiverseColumns(self.pool, aspiration, self.branching)
            self.many = ManyColumns(self.rules)
            self.aspiration = aspiration
        return 0

    cdef inline bint holds_much(self) noexcept nogil:
        return self.memory.capped_bytes > LITTLE_MEMORY * self.memory.limit

    cdef int recover(self) except -1:
        """Clear a shortage of memory, and rebuild the searches if they hold much of it."""
        self.memory.exhausted = False
        self.problem.clock.allow(INFINITY)
        if self.holds_much():
            self.build_searches()
            self.aspiration.end()
            self.aspiration = self.tables = self.core = self.pattern_lp = None
            self.pool = self.diverse = self.many = None
            self.memory.give_back(self.lasting)
            self.build_searches()
        return 0

    cdef int load_rules(self, rules) except -1:
        self.ruled = True
        self.build_searches()
        self.rules.load(*rules)
        return 0

    cdef int release(self) except -1:
        if self.ruled and self.rules is not None:
            self.rules.release()
        self.ruled, self.problem.gap = False, 0
        if self.aspiration is not None:
            self.aspiration.end()
        return self.recover() if self.memory.exhausted else 0

    cdef void prepare(self, double threshold) noexcept nogil:
        self.problem.cutoff = self.threshold = threshold
        self.problem.prepare()
        self.problem.cutoff = self.first_cutoff = self.just_above(threshold)
        self.ending = NO_SEARCH

    cdef double just_above(self, double threshold) noexcept nogil:
        cdef double share = min(THRESHOLD_MARGINS * rounding(self.problem.terms, 1), TOLERANCE)
        share = max(share, self.problem.gap)
        return threshold + share * fabs(threshold) if threshold > -INFINITY else threshold

    cdef bint search(self, double threshold) except -1:
        """Run the searches without rules. Return True if the incumbent or cutoff is optimal."""
        cdef bint proven
        with nogil:
            proven = self.branch_briefly(threshold)
        if proven or self.problem.clock.stopped:
            return proven
        self.build_searches()
        if self.memory.exhausted:
            self.recover()
        with nogil:
            self.linear.reduce()
            proven = self.take_turns()
        return proven

    cdef bint branch_briefly(self, double threshold) noexcept nogil:
        """Try the linear bound, a brief branch and bound, then greedy. Return True if proven."""
        cdef i64 items = min(self.problem.size, BRIEF_MOST_ITEMS)
        cdef double budget = BRIEF_NODES + BRIEF_NODES_AN_ITEM * items
        cdef double start = work_done(self.problem.clock), cutoff
        cdef bint proven
        self.prepare(threshold)
        if self.linear.build() <= self.problem.cutoff:
            self.problem.note_turn(LINEAR_BOUND, start, False)
            self.ending = LINEAR_BOUND
            return True
        if self.is_brief_search_worthwhile():
            proven = self.branching.search(<i64>(self.brief_scale * budget))
            proven &= not self.memory.exhausted
            self.problem.note_turn(BRANCH_AND_BOUND, start, self.problem.cutoff > self.first_cutoff)
            if proven:
                self.brief_scale = min(self.brief_scale * BRIEF_GROWTH, MOST_BRIEF_SCALE)
                self.ending = BRANCH_AND_BOUND
                return True
            self.brief_scale = max(self.brief_scale * BRIEF_DECAY, LEAST_BRIEF_SCALE)
        start, cutoff = work_done(self.problem.clock), self.problem.cutoff
        self.problem.swap()
        fill_greedily(self.problem, self.heap_handle, NULL)
        self.problem.adopt(True)
        self.problem.recall()
        self.problem.note_turn(GREEDY, start, self.problem.cutoff > cutoff)
        return False

    cdef bint is_brief_search_worthwhile(self) noexcept nogil:
        return (self.allowed[<int>BRANCH_AND_BOUND]
                and self.most_compartments() <= BRIEF_MOST_COMPARTMENTS
                and not (self.problem.size > MANY_ITEMS and suits_core(self.problem)))

    cdef bint take_turns(self) except -1 nogil:
        """Give the searches turns until one has a proof.

        One that stops before its work is used up cannot take the problem, and drops out.
        """
        cdef double start, gap, work = 0
        cdef bint proven = False
        cdef int search, best = -1
        self.pattern_lp.forget()
        self.enter_searches()
        while not (proven or self.problem.clock.stopped):
            search, start = self.portfolio.next(&work), work_done(self.problem.clock)
            if search < 0:
                break
            gap = self.problem.bound - self.problem.cutoff
            proven = self.take_turn(search, work)
            if proven or self.problem.bound - self.problem.cutoff < gap:
                best = search
            self.portfolio.note_turn(search, work_done(self.problem.clock) - start,
                                     not (proven or self.problem.clock.halted))
        self.portfolio.end(best, proven)
        return proven

    cdef void enter_searches(self) noexcept nogil:
        """Give the portfolio a forecast for each search."""
        cdef Forecast[<int>TURN_TAKERS] forecasts
        cdef Forecast* tables = &forecasts[<int>TABLES]
        cdef Forecast* lp = &forecasts[<int>PATTERN_LP]
        cdef double fewest = 0, cells = self.tables.tables.effort(&fewest), items = 0
        cdef i64 g
        cdef int search
        for g in range(self.problem.free + 1):
            items += self.problem.groups[g].live
        self.portfolio.suits_tables = self.suits_tables()
        for search in range(TURN_TAKERS):
            forecasts[search] = Forecast(1, 1, 1, LEAST_SHARE)
        forecasts[<int>ASPIRATION].guess = ASPIRATION_GUESS
        forecasts[<int>BRANCH_AND_BOUND].guess = BRANCHING_GUESS
        forecasts[<int>BRANCH_AND_BOUND].share = LEAST_SHARE
        forecasts[<int>CORE].guess = CORE_GUESS
        forecasts[<int>CORE].least = 1 if suits_core(self.problem) else INFINITY
        tables.least += fewest / TABLE_CELLS_A_STEP if cells < MOST_TABLE_CELLS else INFINITY
        tables.guess += min(cells, TABLE_SPREAD * fewest) * TABLE_PASSES / TABLE_CELLS_A_STEP
        lp.guess, lp.share = PATTERN_LP_GUESS + PATTERN_LP_GUESS_AN_ITEM * items, PATTERN_LP_SHARE
        if self.problem.gap:
            lp.least_share = GAP_PATTERN_LP_SHARE
        if items > MANY_ITEMS and suits_core(self.problem):
            forecasts[<int>CORE].guess = ASPIRATION_GUESS
            forecasts[<int>ASPIRATION].guess = LONG_ASPIRATION_GUESS
        if self.most_compartments() > MANY_COMPARTMENTS:
            forecasts[<int>ASPIRATION].guess = RUNNER_UP * lp.guess
            lp.share = 1
        if self.items_a_compartment() > FEW_ITEMS_A_COMPARTMENT:
            lp.share = LEAST_SHARE
        for search in range(TURN_TAKERS):
            if not self.allowed[search]:
                forecasts[search].least = INFINITY
        self.portfolio.begin(forecasts)

    cdef bint suits_tables(self) noexcept nogil:
        """Return whether a few compartments fill the capacity, and few limits can bind."""
        cdef i64 g, widest = 0
        for g in range(self.problem.free):
            if has_low_limits(&self.problem.groups[g]):
                return False
            widest = max(widest, self.problem.groups[g].most)
        return (self.problem.max_pieces == NO_LIMIT
                and self.problem.capacity <= FEW_COMPARTMENTS * widest)

    cdef double items_a_compartment(self) noexcept nogil:
        """Return the mean over the groups of how many average items fill a compartment."""
        cdef i64 g, i, groups = 0
        cdef double width, total = 0
        cdef Group* group
        for g in range(self.problem.free):
            group, width = &self.problem.groups[g], 0
            for i in range(group.live):
                width += group.slots[i].width
            if group.count:
                total += min(<double>group.most * group.live / width, group.max_items)
                groups += 1
        return total / max(groups, 1)

    cdef bint take_turn(self, int search, double work) except -1 nogil:
        """Run a search's turn, retrying if others held the memory. Return True if proven."""
        cdef double start, cutoff
        cdef bint proven, retry = True
        while retry:
            retry = self.holds_much()
            start, cutoff = work_done(self.problem.clock), self.problem.cutoff
            self.problem.clock.allow(work)
            proven = self.run(search, work)
            self.problem.note_turn(search, start, self.problem.cutoff > cutoff)
            if not self.memory.exhausted:
                self.ending = search if proven else self.ending
                return proven
            self.ending = MEMORY
            with gil:
                self.recover()
        return False

    cdef bint run(self, int search, double work) noexcept nogil:
        if (search == ASPIRATION or search == PATTERN_LP) and not self.ruled:
            self.problem.drop_dominated()
        if search == ASPIRATION:
            return self.aspiration.solve()
        if search == TABLES:
            return self.tables.solve()
        self.linear.build()
        if search == CORE:
            return suits_core(self.problem) and self.core.solve()
        if search == BRANCH_AND_BOUND:
            return self.branching.search(NO_LIMIT)
        return self.pattern_lp.solve(work)

    cdef bint search_under_rules(self, double threshold) except -1:
        """Solve under rules. Exclusions need every item, so enforce them only if one is hit."""
        cdef bint proven
        self.rules.enforce_excluded(False)
        with nogil:
            proven = self.solve_under_rules(threshold)
            self.rules.enforce_excluded(True)
            if (self.rules.excluded_count and self.problem.penalty < INFINITY
                    and self.rules.penalty_of_record() == INFINITY):
                self.rules.need_all()
                self.problem.bound = self.problem.cutoff if proven else self.problem.bound
                proven = self.solve_under_rules(threshold)
        return proven

    cdef bint search_wide_enough(self, double threshold, bint proven) except -1:
        """Search again under the least width, which the best solution without it misses."""
        cdef Problem problem = self.problem
        if problem.clock.stopped or (
            proven and problem.cutoff == self.first_cutoff and self.threshold == threshold
        ):
            return proven
        self.measure_noise()
        problem.bound = problem.cutoff if proven else max(problem.bound, problem.cutoff)
        problem.bound += problem.noise
        if not self.ruled:
            self.load_rules(Rules())
        if self.memory.exhausted:
            self.recover()
        self.rules.enforce_least_width()
        with nogil:
            proven = self.solve_under_rules(threshold)
        return proven

    cdef bint solve_under_rules(self, double threshold) except -1 nogil:
        self.problem.begin()
        self.problem.penalty = self.rules.penalty_of_record()
        if not self.prepare_under_rules(threshold):
            self.problem.note_turn(LINEAR_BOUND, work_done(self.problem.clock), False)
            self.ending = LINEAR_BOUND
            return True
        if self.problem.penalty == 0:
            self.problem.cutoff = max(self.first_cutoff, 0)
        self.problem.swap()
        fill_greedily(self.problem, self.heap_handle, self.rules.first_mention)
        self.problem.adopt(self.rules.penalty_of_record() == 0)
        self.problem.penalty = self.rules.penalty_of_record()
        return self.take_turn(ASPIRATION, self.ruled_work)

    cdef bint prepare_under_rules(self, double threshold) noexcept nogil:
        """Prepare the problem. Return False if the rules demand copies that cannot be had."""
        cdef i64 i
        self.prepare(threshold)
        if self.rules.penalty_count:
            self.problem.value_unit = 0
        for i in range(self.problem.size):
            if self.problem.items[i].least and (
                self.problem.items[i].least > self.problem.items[i].limit
                or not self.problem.groups[self.problem.items[i].group].count
            ):
                return False
        self.linear.build()
        return True

    cdef object without_rules(self, best):
        """Return `best`, improved by a search without rules, after the aspiration search gave up.

        That gives a bound, and a solution if it happens to obey them.
        """
        cdef double noise = self.problem.noise
        self.release()
        self.problem.restart()
        self.conclude(self.search(0))
        self.problem.noise = max(self.problem.noise, noise)
        self.problem.penalty = self.rules.penalty_of_record()
        other = self.problem.answer()
        cdef double bound = min(best.bound, other.bound)
        best = other if other.value > best.value else best
        return best.with_bound(best.value if bound <= beyond(beyond(best.value)) else bound)

    cdef i64 most_compartments(self) noexcept nogil:
        cdef i64 g, most = 0
        for g in range(self.problem.free):
            most = max(most, self.problem.groups[g].count)
        return most
