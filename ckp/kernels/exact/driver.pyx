"""The exact method: which search runs when.

The search without tables goes first, for about as long as tables would take. If that is not
enough, its best solution rules out items, and the upper table is tried. On what is still open, the
chain, the LP and the first search take turns. One that has no memory for the problem drops out.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.runtime cimport NO_LIMIT, beyond, i64
from ckp.kernels.exact.branch cimport Branch
from ckp.kernels.exact.chain cimport FOUND, NOTHING, Chain
from ckp.kernels.exact.contents cimport Contents
from ckp.kernels.exact.envelope cimport Envelope
from ckp.kernels.exact.greedy cimport fill_greedily
from ckp.kernels.loops cimport choose_loops, layer
from ckp.kernels.exact.listed cimport ListedSearch
from ckp.kernels.problem cimport Problem
from ckp.kernels.exact.split cimport Splitter
from ckp.kernels.exact.tables cimport Tables

# A step of the first search takes about as long as raising so many cells.
cdef double CELLS_A_STEP = 100
cdef double LEAST_TRUST = 0.1, MOST_TRUST = 4
cdef double MOST_CELLS = 2e9
cdef double FIRST_TURN = 2e6
# With more compartments of one group than this, the LP goes before the chain,
cdef i64 CROWDED = 8
# and with more than this, the first search is not even tried.
cdef i64 OVERCROWDED = 1000


@cython.final
cdef class Exact:
    cdef Problem problem
    cdef Envelope envelope
    cdef Splitter splitter
    cdef Branch branch
    cdef Contents contents
    cdef Tables tables
    cdef Chain chain
    cdef ListedSearch mix
    cdef double trust   # scales the first search's budget, by how it did in the last calls
    cdef bint use_branch, use_tables, use_mix

    def __init__(self, Problem problem, Envelope envelope, bint vector, only):
        """For tests and benchmarks, `only` may name one search: "branch", "tables" or "mix"."""
        self.problem = problem
        self.envelope = envelope
        self.splitter = Splitter(problem)
        self.branch = Branch(problem, envelope, self.splitter)
        self.contents = Contents(problem, self.splitter)
        self.tables = Tables(problem, envelope, self.contents)
        self.chain = Chain(problem, self.tables, self.contents)
        self.mix = ListedSearch(problem)
        self.contents.loops = self.tables.loops = self.chain.loops = choose_loops(vector)
        self.trust = MOST_TRUST
        self.use_branch = only is None or only == "branch"
        self.use_tables = only is None or only == "tables"
        self.use_mix = only is None or only == "mix"

    def solve(self, double threshold=0):
        """Find the optimum if it is worth more than `threshold`, and bound it in any case."""
        # Within rounding of the threshold is not above it.
        cdef double cut = max(threshold + 1e-13 * fabs(threshold), 0)
        self.problem.cut = cut
        with nogil:
            if not self.search():
                # What was ruled out on the way may be worth as much as the cut.
                self.problem.bound = max(self.problem.bound, self.problem.cut)
            elif self.problem.cut > cut:
                self.problem.bound = self.problem.cut
            else:
                self.problem.bound = max(threshold, 0)
            self.problem.clock.allow(INFINITY)

    cdef bint search(self) noexcept nogil:
        self.problem.prepare()
        if self.envelope.build() <= self.problem.cut:
            return True
        cdef i64 most = self.most_compartments()
        cdef double budget = min(self.trust * self.tables.effort() / CELLS_A_STEP,
                                 2e4 if most > CROWDED else 1e7)
        if self.use_branch and most <= OVERCROWDED:
            if self.branch.search(<i64>budget):
                self.trust = min(self.trust * 1.5, MOST_TRUST)
                return True
            self.trust = max(self.trust / 2, LEAST_TRUST)
        if self.problem.length == 0:
            self.problem.swap()
            fill_greedily(self.problem, self.tables.used)
            self.adopt(True)
        if self.problem.clock.stopped:
            return False

        self.envelope.reduce()
        return self.take_turns()

    cdef bint take_turns(self) noexcept nogil:
        """Give each search a turn, with four times the work in each round, until one ends.

        No search is best everywhere, and this costs a few times the best one's work at the most.
        """
        cdef double effort = self.tables.effort(), work = FIRST_TURN
        cdef bint tables = self.use_tables and effort < MOST_CELLS, mix = self.use_mix, proven
        cdef bint branch = True, crowded = self.most_compartments() > CROWDED
        cdef int turn
        while (tables or mix or branch) and not self.problem.clock.stopped:
            for turn in range(3):
                proven = False
                if turn == crowded and tables:
                    self.problem.clock.allow(work + effort / 8)
                    proven = self.consult_tables()
                    tables = self.problem.clock.halted
                elif turn == 1 - crowded and mix:
                    self.problem.clock.allow(work)
                    self.problem.swap()
                    proven = self.mix.solve()
                    self.adopt(True)
                    mix = self.problem.clock.halted
                elif turn == 2 and branch and (self.use_branch or not (tables or mix)):
                    self.problem.clock.allow(work / 4 if tables or mix else INFINITY)
                    self.envelope.build()
                    proven = self.branch.search(NO_LIMIT)
                    branch = self.problem.clock.halted
                if proven:
                    return True
            work *= 4
        return False

    cdef i64 most_compartments(self) noexcept nogil:
        cdef i64 g, most = 0
        for g in range(self.problem.free):
            most = max(most, self.problem.groups[g].count)
        return most

    cdef bint consult_tables(self) noexcept nogil:
        """True if the tables prove an optimum."""
        cdef double upper = 0, step, cut
        cdef int count_pieces, outcome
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
            outcome = self.tables.trace()
            self.adopt(outcome)
            if outcome:
                return True

        # Aiming high first keeps the options few, and the optimum is usually near the bound.
        step = (upper - self.problem.cut) / 32
        while True:
            cut = max(upper - step, self.problem.cut)
            if not self.tables.admit(cut):
                return False
            self.problem.swap()
            outcome = self.chain.solve(cut)
            self.adopt(outcome == FOUND)
            if outcome != NOTHING or cut == self.problem.cut:
                return outcome == NOTHING or outcome == FOUND
            step *= 4

    cdef void adopt(self, bint valid) noexcept nogil:
        """Keep the record just tried if it is better, or else bring back the one set aside."""
        cdef double cost, value = self.problem.worth(&cost) if valid else 0
        if value > self.problem.cut:
            self.problem.cut = beyond(value)
        else:
            self.problem.swap()
