"""The exact method: which search runs when.

The branching search goes first, briefly, for it needs no preparation and ends most easy calls. Its
best solution then rules out items, and the other searches take turns on what is still open.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.branch cimport Branch
from ckp.kernels.exact.envelope cimport Envelope
from ckp.kernels.exact.funnel cimport Funnel
from ckp.kernels.exact.greedy cimport fill_greedily
from ckp.kernels.exact.harvest cimport Harvest
from ckp.kernels.exact.listed cimport ListedSearch
from ckp.kernels.exact.openings cimport Openings, suits_core
from ckp.kernels.exact.rules cimport RuleBook
from ckp.kernels.exact.split cimport Splitter
from ckp.kernels.exact.table_search cimport TableSearch
from ckp.kernels.exact.variety cimport Variety
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport NO_LIMIT, i64

# The branching search's first budget, in its steps: so many, and so many more for each item.
cdef double FIRST_STEPS = 300, STEPS_AN_ITEM = 12
cdef double LEAST_TRUST = 0.05, MOST_TRUST = 4
# The work of a first turn. The funnel's is what the tables would take, but within these ends.
cdef double FIRST_TURN = 2e6, SHORTEST_LEAD = 2.5e5, LONGEST_LEAD = 1.6e7
# Full tables take about as long as a step of the funnel for so many cells of their effort.
cdef double CELLS_A_STEP = 4
# With less effort than this they go first, and with more than this they are not tried.
cdef double FEW_CELLS = 4e5, MOST_CELLS = 2e9
# With more compartments of one group than this, the LP goes before the funnel,
cdef i64 CROWDED = 12
# and with more than this, the branching search does not go first.
cdef i64 OVERCROWDED = 1000
# With more items than this, the core goes first where it applies.
cdef i64 MANY_ITEMS = 300
# A value within this share of a threshold is not above it, for sums round differently.
cdef double THRESHOLD_NOISE = 1e-13

cdef enum Search:
    FUNNEL, TABLES, CORE, LISTED, BRANCH, SEARCHES

NAMES = {"funnel": FUNNEL, "tables": TABLES, "core": CORE, "listed": LISTED, "branch": BRANCH}


@cython.final
cdef class Exact:
    cdef Problem problem
    cdef Envelope envelope
    cdef Splitter splitter
    cdef Branch branch
    cdef i64 heap_handle
    # These are built when first needed:
    cdef Funnel funnel
    cdef TableSearch tables
    cdef Openings openings
    cdef ListedSearch listed
    cdef RuleBook book
    cdef Harvest harvest
    cdef Variety variety
    cdef bint vector
    cdef int only           # the one search to try, or SEARCHES
    cdef double trust       # scales the first budget, by how the branching search did of late

    def __init__(self, Problem problem, Envelope envelope, bint vector, only):
        """For tests and benchmarks, `only` may name one search. Branching is the last resort."""
        self.problem = problem
        self.envelope = envelope
        self.splitter = Splitter(problem)
        self.branch = Branch(problem, envelope, self.splitter)
        self.heap_handle = problem.memory.handle()
        self.vector = vector
        self.only = SEARCHES if only is None else NAMES[only]
        self.trust = MOST_TRUST

    def solve(self, double threshold=0, rules=None, i64 count=1):
        """Answers: the optimum if it is worth more than `threshold`, then up to `count` - 1 more.

        The first one bounds the optimum in any case. Under rules there may be no solution to give,
        and its value is then minus infinity.
        """
        cdef double cut = just_above(threshold)
        try:
            if rules is None:
                self.problem.cut = max(cut, 0)
                self.conclude(self.search(), max(cut, 0), max(threshold, 0))
            else:
                self.take(rules)
                self.conclude(self.search_under_rules(cut), cut, threshold)
            best = self.problem.answer()
            if count == 1 or not best[0] > threshold or self.problem.clock.stopped:
                return [best]
            return self.vary(best[2], cut, count) or [best]
        finally:
            self.release()

    cdef list vary(self, double bound, double cut, i64 count):
        self.equip()
        self.harvest.start(count, False)
        with nogil:
            self.variety.collect(cut)
        return self.harvest.answers(bound)

    def gather(self, rules, double threshold, i64 most, bint by_compartments):
        """Every solution worth more than `threshold`, or the name of what ran out."""
        cdef bint complete = True
        self.take(rules)
        try:
            self.book.need_all()
            self.harvest.start(most, by_compartments)
            self.funnel.assembly.harvest = self.harvest
            self.problem.cut = just_above(threshold)
            with nogil:
                if self.prepare_under_rules():
                    complete = self.funnel.gather(self.problem.cut)
        finally:
            self.release()
        if complete:
            return self.harvest.answers(-INFINITY)
        if self.harvest.overflowed:
            return "most"
        return "time" if self.problem.clock.stopped else "memory"

    cdef void conclude(self, bint proven, double cut, double threshold) noexcept:
        if not proven:
            # What was ruled out on the way may be worth as much as the cut.
            self.problem.bound = max(self.problem.bound, self.problem.cut)
        else:
            self.problem.bound = self.problem.cut if self.problem.cut > cut else threshold
        self.problem.clock.allow(INFINITY)

    cdef int equip(self) except -1:
        if self.funnel is None:
            self.tables = TableSearch(self.problem, self.envelope, self.splitter, self.vector)
            self.listed = ListedSearch(self.problem)
            self.openings = Openings(self.problem, self.envelope)
            self.harvest = Harvest(self.problem)
            self.book = RuleBook(self.problem)
            funnel = Funnel(self.problem, self.envelope, self.splitter, self.vector)
            self.variety = Variety(self.problem, self.harvest, funnel, self.branch)
            self.funnel = funnel
        return 0

    cdef int take(self, rules) except -1:
        self.equip()
        self.funnel.assembly.rules = self.book
        self.book.load(*rules)
        return 0

    cdef int release(self) except -1:
        if self.funnel is not None:
            self.funnel.end()
            if self.funnel.assembly.rules is not None:
                self.book.release()
            self.funnel.assembly.rules = self.funnel.assembly.harvest = None
        return 0

    cdef bint search(self) except -1:
        """True if the problem's solution, or its cut, is proven optimal."""
        cdef bint proven
        with nogil:
            proven = self.branch_briefly()
        if proven or self.problem.clock.stopped:
            return proven
        self.equip()
        with nogil:
            self.envelope.reduce()
            proven = self.take_turns()
        return proven

    cdef bint branch_briefly(self) noexcept nogil:
        """If this proves nothing, it still leaves a solution as good as the greedy one."""
        cdef double budget = FIRST_STEPS + STEPS_AN_ITEM * min(self.problem.size, 1000)
        self.problem.prepare()
        if self.envelope.build() <= self.problem.cut:
            return True
        if self.only >= BRANCH and self.most_compartments() <= OVERCROWDED and not (
            self.problem.size > MANY_ITEMS and suits_core(self.problem)
        ):
            if self.branch.search(<i64>(self.trust * budget)):
                self.trust = min(self.trust * 1.5, MOST_TRUST)
                return True
            self.trust = max(self.trust / 2, LEAST_TRUST)
        self.problem.swap()
        fill_greedily(self.problem, self.heap_handle)
        self.problem.adopt(True)
        return False

    cdef bint take_turns(self) noexcept nogil:
        """Give each search a turn, with four times the work in each round, until one ends.

        No search is best everywhere, and this costs a few times the best one's work at the most.
        One that stops before its work is used up has no memory for the problem, and drops out.
        """
        cdef double effort = self.tables.tables.effort(), scale = 1
        cdef double[<int>SEARCHES] work
        cdef bint[<int>SEARCHES] able
        cdef int turn, search, left = 0, first = self.first_search(effort)
        for search in range(SEARCHES):
            able[search] = self.only == SEARCHES or self.only == search or search == BRANCH
            able[search] &= search != TABLES or effort < MOST_CELLS
            left, work[search] = left + able[search], FIRST_TURN
        work[<int>FUNNEL] = min(max(effort / CELLS_A_STEP, SHORTEST_LEAD), LONGEST_LEAD)
        work[<int>TABLES] = max(effort, min(16 * effort, 2 * LONGEST_LEAD), FIRST_TURN)
        work[<int>BRANCH] /= 4
        work[<int>CORE] = LONGEST_LEAD if first == CORE else FIRST_TURN
        while left and not self.problem.clock.stopped:
            for turn in range(SEARCHES):
                search = first if turn == 0 else turn - (turn <= first)
                if not able[search] or left > 1 and (
                    (search == BRANCH and self.only < BRANCH)
                    or (search == TABLES and effort / CELLS_A_STEP > 2 * scale * LONGEST_LEAD)
                ):
                    continue
                self.problem.clock.allow(INFINITY if left == 1 else scale * work[search])
                if self.play(search):
                    return True
                if not self.problem.clock.halted:
                    able[search], left = False, left - 1
            scale *= 4
        return False

    cdef int first_search(self, double effort) noexcept nogil:
        cdef double items = 0
        cdef i64 g
        for g in range(self.problem.free + 1):
            items += self.problem.groups[g].live
        if items > MANY_ITEMS and suits_core(self.problem):
            return CORE
        if self.most_compartments() > CROWDED:
            return LISTED
        return TABLES if effort < FEW_CELLS else FUNNEL

    cdef bint play(self, int search) noexcept nogil:
        cdef bint proven
        if search == FUNNEL:
            self.problem.drop_dominated()
            return self.funnel.solve()
        if search == TABLES:
            return self.tables.solve()
        self.envelope.build()
        if search == CORE:
            return suits_core(self.problem) and self.openings.solve()
        if search == BRANCH:
            return self.branch.search(NO_LIMIT)
        self.problem.swap()
        proven = self.listed.solve()
        self.problem.adopt(True)
        return proven

    cdef bint search_under_rules(self, double cut) except -1:
        """Excluded counts call for every item, so they wait until the best solution is one."""
        cdef i64 excluded = self.book.excluded_count
        cdef bint proven
        self.book.excluded_count = 0
        with nogil:
            proven = self.funnel_under_rules(cut)
            self.book.excluded_count = excluded
            if excluded and self.problem.penalty < INFINITY and self.book.judge() == INFINITY:
                self.book.need_all()
                self.problem.bound = self.problem.cut if proven else self.problem.bound
                proven = self.funnel_under_rules(cut)
        if proven or self.problem.clock.stopped:
            return proven
        return self.search_without_rules()

    cdef bint funnel_under_rules(self, double cut) noexcept nogil:
        self.problem.begin()
        self.problem.cut = cut
        self.problem.penalty = self.book.judge()
        if self.problem.penalty == 0:
            self.problem.cut = max(cut, 0)
        return not self.prepare_under_rules() or self.funnel.solve()

    cdef bint prepare_under_rules(self) noexcept nogil:
        """False if an item that the rules demand cannot be had."""
        cdef i64 i
        self.problem.prepare()
        if self.book.penalty_count:
            self.problem.step = 0
        for i in range(self.problem.size):
            if self.problem.items[i].least and (
                self.problem.items[i].least > self.problem.items[i].limit
                or not self.problem.groups[self.problem.items[i].group].count
            ):
                return False
        self.envelope.build()
        return True

    cdef bint search_without_rules(self) except -1:
        """For a problem too large for the funnel: a bound, and a solution if it obeys the rules."""
        cdef double bound = self.problem.bound
        self.release()
        self.problem.restart()
        cdef bint proven = self.search()
        self.problem.bound = min(bound, self.problem.cut if proven
                                 else max(self.problem.bound, self.problem.cut))
        self.problem.penalty = self.book.judge()
        self.problem.cut = -INFINITY
        self.funnel.end()
        if self.book.penalty_count:
            self.problem.step = 0
        return False

    cdef i64 most_compartments(self) noexcept nogil:
        cdef i64 g, most = 0
        for g in range(self.problem.free):
            most = max(most, self.problem.groups[g].count)
        return most


cdef inline double just_above(double threshold) noexcept nogil:
    return threshold + THRESHOLD_NOISE * fabs(threshold) if threshold > -INFINITY else threshold
