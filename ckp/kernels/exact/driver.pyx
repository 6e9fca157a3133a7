"""The exact method: which search runs when.

The branching search goes first, briefly, for it needs no preparation and ends most easy calls. Its
best solution then rules out items, and the other searches take turns on what is still open.

A search that runs out of memory halts as if its turn were over, and proves nothing. All the
searches are then built anew, which gives their memory back. The best solution is not theirs, and
stays.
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
from ckp.kernels.journal cimport (
    BRANCH, CORE, FUNNEL, GREEDY, LINEAR_BOUND, LISTED, MEMORY, MOST, NO_SEARCH, TABLES, VARIETY,
)
from ckp.kernels.problem cimport Problem, above, gross, linear_rounding
from ckp.kernels.rounding cimport MOST_ADDITIONS, rounding
from ckp.kernels.runtime cimport NO_LIMIT, TOLERANCE, Memory, beyond, i64, work_done

from ckp.kernels.journal import NAMES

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
# A value is above a threshold only by so many margins, so that no bound of a tie seems to be.
cdef double THRESHOLD_MARGINS = 8
# Less than this share of the memory limit is not worth giving back.
cdef double LITTLE_MEMORY = 1.0 / 8

cdef enum:
    TURN_TAKERS = 5     # the searches up to BRANCH
    ANY = -1


@cython.final
cdef class Exact:
    cdef Problem problem
    cdef Memory memory
    cdef Envelope envelope
    cdef Splitter splitter
    cdef Branch branch
    cdef i64 heap_handle
    cdef RuleBook book
    # These are built when first needed, in the buffers after the first `lasting` ones:
    cdef i64 lasting
    cdef Funnel funnel
    cdef TableSearch tables
    cdef Openings openings
    cdef ListedSearch listed
    cdef Harvest harvest
    cdef Variety variety
    cdef bint vector
    cdef int only           # the one search to try, or ANY
    cdef double trust       # scales the first budget, by how the branching search did of late
    # Of the current call:
    cdef bint ruled
    cdef double threshold
    cdef double floor       # the first cut, which is just above the threshold
    cdef int ending         # the search that gave the proof, or else why none did

    def __init__(self, Problem problem, Envelope envelope, bint vector, only):
        """For tests and benchmarks, `only` may name one search, and no other stands in for it."""
        self.problem = problem
        self.memory = problem.memory
        self.envelope = envelope
        self.splitter = Splitter(problem)
        self.branch = Branch(problem, envelope, self.splitter)
        self.heap_handle = problem.memory.uncapped_handle()
        self.vector = vector
        self.only = ANY if only is None else NAMES.index(only, 0, TURN_TAKERS)
        self.trust = MOST_TRUST

    def solve(self, double threshold=0, rules=None, i64 count=1):
        """Answers: the optimum if it is worth more than `threshold`, then up to `count` - 1 more.

        The first one bounds the optimum in any case. Under rules there may be no solution to give,
        and its value is then minus infinity.
        """
        cdef bint proven
        try:
            if rules is None:
                proven = self.search(max(threshold, 0))
            else:
                self.take(rules)
                proven = self.search_under_rules(threshold)
            self.conclude(proven)
            best = self.problem.answer()
            if self.ruled and not (proven or best[3] or self.problem.clock.stopped):
                best = self.without_rules(best)
            elif count > 1 and best[0] > threshold and not self.problem.clock.stopped:
                return self.vary(best[2], threshold, count) or [best]
            return [best]
        finally:
            self.release()

    cdef list vary(self, double bound, double threshold, i64 count):
        cdef double start = work_done(self.problem.clock)
        self.equip()
        self.harvest.start(threshold, count, False)
        with nogil:
            self.variety.collect(self.just_above(threshold))
        self.problem.note_turn(VARIETY, start, self.harvest.count > 1)
        return self.harvest.answers(bound)

    def gather(self, rules, double threshold, i64 most, bint by_compartments):
        """Every solution worth more than `threshold`, or the name of what ran out."""
        cdef bint complete = True, crowded = True
        cdef double start = work_done(self.problem.clock)
        try:
            self.take(rules)
            self.book.need_all()
            while crowded:
                crowded = self.holds_much()
                self.harvest.start(threshold, most, by_compartments)
                self.funnel.assembly.harvest = self.harvest
                with nogil:
                    complete = (not self.prepare_under_rules(threshold)
                                or self.funnel.gather(self.floor))
                    self.problem.note_turn(FUNNEL, start, self.harvest.count > 0)
                if not self.memory.short:
                    break
                complete, start = False, work_done(self.problem.clock)
                self.recover()
            self.measure_noise()
            if complete:
                self.problem.note_ending(FUNNEL)
                return self.harvest.answers(-INFINITY)
            if self.problem.clock.stopped:
                self.problem.note_ending(self.problem.stopped_by())
                return "time"
            self.problem.note_ending(MOST if self.harvest.overflowed else MEMORY)
            return "most" if self.harvest.overflowed else "memory"
        finally:
            self.release()

    cdef void conclude(self, bint proven) noexcept:
        """Set the problem's bound, and note what ended the search."""
        cdef Problem problem = self.problem
        cdef double cost, value
        self.measure_noise()
        problem.clock.allow(INFINITY)
        if not proven:
            # What was ruled out on the way may be worth as much as the cut.
            problem.bound = max(problem.bound, problem.cut) + problem.noise
            self.ending = problem.stopped_by() if problem.clock.stopped else self.ending
        elif problem.cut == self.floor:
            problem.bound = self.threshold
        else:
            # The cut comes from a search's own sum. The record must bear it out.
            value = problem.worth(&cost) - problem.penalty
            if problem.cut <= above(problem, value + problem.noise):
                problem.bound = max(value, self.threshold)
            else:
                problem.bound, self.ending = problem.cut, MEMORY
        problem.note_ending(self.ending)

    cdef void measure_noise(self) noexcept:
        cdef double size = gross(self.problem, self.problem.cut)
        self.problem.noise = (rounding(min(self.problem.terms, MOST_ADDITIONS), size)
                              + linear_rounding(self.problem, size))

    cdef int equip(self) except -1:
        if self.book is None:
            self.book = RuleBook(self.problem)
            self.lasting = self.memory.count
        if self.funnel is None:
            self.tables = TableSearch(self.problem, self.envelope, self.splitter, self.vector)
            self.listed = ListedSearch(self.problem)
            self.openings = Openings(self.problem, self.envelope)
            self.harvest = Harvest(self.problem)
            funnel = Funnel(self.problem, self.envelope, self.splitter, self.vector)
            self.variety = Variety(self.problem, self.harvest, funnel, self.branch)
            self.funnel = funnel
        self.funnel.assembly.rules = self.book if self.ruled else None
        return 0

    cdef inline bint holds_much(self) noexcept nogil:
        return self.memory.elastic > LITTLE_MEMORY * self.memory.limit

    cdef int recover(self) except -1:
        """After a shortage of memory. No search keeps anything from one turn to the next."""
        self.memory.short = False
        self.problem.clock.allow(INFINITY)
        if self.holds_much():
            self.equip()
            self.funnel.end()
            self.funnel = self.tables = self.openings = self.listed = None
            self.harvest = self.variety = None
            self.memory.give_back(self.lasting)
            self.equip()
        return 0

    cdef int take(self, rules) except -1:
        self.ruled = True
        self.equip()
        self.book.load(*rules)
        return 0

    cdef int release(self) except -1:
        if self.ruled and self.book is not None:
            self.book.release()
        self.ruled = False
        if self.funnel is not None:
            self.funnel.end()
            self.funnel.assembly.rules = self.funnel.assembly.harvest = None
        return self.recover() if self.memory.short else 0

    cdef void prepare(self, double threshold) noexcept nogil:
        self.problem.cut = self.threshold = threshold
        self.problem.prepare()
        self.problem.cut = self.floor = self.just_above(threshold)
        self.ending = NO_SEARCH

    cdef double just_above(self, double threshold) noexcept nogil:
        cdef double share = min(THRESHOLD_MARGINS * rounding(self.problem.terms, 1), TOLERANCE)
        return threshold + share * fabs(threshold) if threshold > -INFINITY else threshold

    cdef bint search(self, double threshold) except -1:
        """True if the problem's solution, or its cut, is proven optimal."""
        cdef bint proven
        with nogil:
            proven = self.branch_briefly(threshold)
        if proven or self.problem.clock.stopped:
            return proven
        self.equip()
        if self.memory.short:
            self.recover()
        with nogil:
            self.envelope.reduce()
            proven = self.take_turns()
        return proven

    cdef bint branch_briefly(self, double threshold) noexcept nogil:
        """If this proves nothing, it still leaves a solution as good as the greedy one."""
        cdef double budget = FIRST_STEPS + STEPS_AN_ITEM * min(self.problem.size, 1000)
        cdef double start = work_done(self.problem.clock), cut
        cdef bint proven
        self.prepare(threshold)
        if self.envelope.build() <= self.problem.cut:
            self.problem.note_turn(LINEAR_BOUND, start, False)
            self.ending = LINEAR_BOUND
            return True
        if self.only in (ANY, BRANCH) and self.most_compartments() <= OVERCROWDED and not (
            self.problem.size > MANY_ITEMS and suits_core(self.problem)
        ):
            proven = self.branch.search(<i64>(self.trust * budget)) and not self.memory.short
            self.problem.note_turn(BRANCH, start, self.problem.cut > self.floor)
            if proven:
                self.trust, self.ending = min(self.trust * 1.5, MOST_TRUST), BRANCH
                return True
            self.trust = max(self.trust / 2, LEAST_TRUST)
        start, cut = work_done(self.problem.clock), self.problem.cut
        self.problem.swap()
        fill_greedily(self.problem, self.heap_handle)
        self.problem.adopt(True)
        self.problem.note_turn(GREEDY, start, self.problem.cut > cut)
        return False

    cdef bint take_turns(self) except -1 nogil:
        """Give each search a turn, with four times the work in each round, until one ends.

        No search is best everywhere, and this costs a few times the best one's work at the most.
        One that stops before its work is used up cannot take the problem, and drops out.
        """
        cdef double effort = self.tables.tables.effort(), scale = 1
        cdef double[<int>TURN_TAKERS] work
        cdef bint[<int>TURN_TAKERS] able
        cdef int turn, search, left = 0, first = self.first_search(effort)
        for search in range(TURN_TAKERS):
            able[search] = self.only in (ANY, search) and (search != TABLES or effort < MOST_CELLS)
            left, work[search] = left + able[search], FIRST_TURN
        work[<int>FUNNEL] = min(max(effort / CELLS_A_STEP, SHORTEST_LEAD), LONGEST_LEAD)
        work[<int>TABLES] = max(effort, min(16 * effort, 2 * LONGEST_LEAD), FIRST_TURN)
        work[<int>BRANCH] /= 4
        work[<int>CORE] = LONGEST_LEAD if first == CORE else FIRST_TURN
        while left and not self.problem.clock.stopped:
            for turn in range(TURN_TAKERS):
                search = first if turn == 0 else turn - (turn <= first)
                if not able[search] or self.problem.clock.stopped or (
                    left > 1 and search == TABLES
                    and effort / CELLS_A_STEP > 2 * scale * LONGEST_LEAD
                ):
                    continue
                if self.take_turn(search, INFINITY if left == 1 else scale * work[search]):
                    return True
                if not self.problem.clock.halted:
                    able[search], left = False, left - 1
            scale *= 4
        return False

    cdef bint take_turn(self, int search, double work) except -1 nogil:
        """True with a proof. A search that lacked the memory which others held tries again."""
        cdef double start, cut
        cdef bint proven, crowded = True
        while crowded:
            crowded, start, cut = self.holds_much(), work_done(self.problem.clock), self.problem.cut
            self.problem.clock.allow(work)
            proven = self.play(search)
            self.problem.note_turn(search, start, self.problem.cut > cut)
            if not self.memory.short:
                self.ending = search if proven else self.ending
                return proven
            self.ending = MEMORY
            with gil:
                self.recover()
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
            if not self.ruled:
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

    cdef bint search_under_rules(self, double threshold) except -1:
        """Excluded counts call for every item, so they wait until the best solution is one."""
        cdef i64 excluded = self.book.excluded_count
        cdef bint proven
        self.book.excluded_count = 0
        with nogil:
            proven = self.funnel_under_rules(threshold)
            self.book.excluded_count = excluded
            if excluded and self.problem.penalty < INFINITY and self.book.judge() == INFINITY:
                self.book.need_all()
                self.problem.bound = self.problem.cut if proven else self.problem.bound
                proven = self.funnel_under_rules(threshold)
        return proven

    cdef bint funnel_under_rules(self, double threshold) except -1 nogil:
        self.problem.begin()
        self.problem.penalty = self.book.judge()
        if not self.prepare_under_rules(threshold):
            self.problem.note_turn(LINEAR_BOUND, work_done(self.problem.clock), False)
            self.ending = LINEAR_BOUND
            return True
        if self.problem.penalty == 0:
            self.problem.cut = max(self.floor, 0)
        return self.take_turn(FUNNEL, INFINITY)

    cdef bint prepare_under_rules(self, double threshold) noexcept nogil:
        """False if an item that the rules demand cannot be had."""
        cdef i64 i
        self.prepare(threshold)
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

    cdef tuple without_rules(self, tuple best):
        """For a problem too large for the funnel: the answer, improved by a search without rules.

        That gives a bound, and a solution if it happens to obey them.
        """
        cdef double noise = self.problem.noise
        self.release()
        self.problem.restart()
        self.conclude(self.search(0))
        self.problem.noise = max(self.problem.noise, noise)
        self.problem.penalty = self.book.judge()
        other = self.problem.answer()
        cdef double bound = min(best[2], other[2])
        value, cost, _, _, packed = other if other[0] > best[0] else best
        cdef bint optimal = bound <= beyond(beyond(value))
        return value, cost, value if optimal else bound, optimal, packed

    cdef i64 most_compartments(self) noexcept nogil:
        cdef i64 g, most = 0
        for g in range(self.problem.free):
            most = max(most, self.problem.groups[g].count)
        return most
