"""The exact method: which search runs when.

The search without tables goes first, for about as long as tables would take. If that is not
enough, its best solution removes items, the upper table is tried, and then the chain. Where the
tables do not fit in memory, the first search runs to the end.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp._base cimport NO_LIMIT, beyond, i64
from ckp._branch cimport Branch
from ckp._chain cimport FOUND, GAVE_UP, NOTHING, Chain
from ckp._contents cimport Contents
from ckp._envelope cimport Envelope
from ckp._loops cimport choose_loops, layer
from ckp._greedy cimport fill_greedily
from ckp._mix cimport Mix
from ckp._problem cimport Problem
from ckp._split cimport Splitter
from ckp._tables cimport Tables


def has_vector_loops():
    """Whether this build and this processor have vector loops for the tables."""
    return choose_loops(True) != choose_loops(False)


@cython.final
cdef class Exact:
    cdef Problem problem
    cdef Envelope envelope
    cdef Splitter splitter
    cdef readonly Branch branch
    cdef readonly Contents contents
    cdef Tables tables
    cdef readonly Chain chain
    cdef readonly Mix mix
    cdef public double crowd, patience, first, grow
    cdef readonly int path

    def __init__(self, Problem problem, Envelope envelope, bint vector, double patience):
        """`patience` scales the first search's budget: 0 goes straight to tables, inf never."""
        self.problem = problem
        self.envelope = envelope
        self.patience = patience
        self.splitter = Splitter(problem)
        self.branch = Branch(problem, envelope, self.splitter)
        self.contents = Contents(problem, self.splitter)
        self.tables = Tables(problem, self.contents)
        self.chain = Chain(problem, self.tables, self.contents)
        self.contents.loops = self.tables.loops = self.chain.loops = choose_loops(vector)
        self.first = 1 / 32.
        self.grow = 4
        self.crowd = 8
        self.mix = Mix(problem)

    def solve(self, double threshold=0):
        """Find the optimum if it is worth more than `threshold`, and bound it in any case."""
        # Within rounding of the threshold is not above it.
        self.problem.cut = max(threshold + 1e-13 * fabs(threshold), 0)
        with nogil:
            if self.search():
                self.problem.bound = self.problem.cut

    cdef bint search(self) noexcept nogil:
        self.path = 0
        self.problem.prepare()
        if self.envelope.build() <= self.problem.cut:
            return True
        cdef double budget = self.patience * self.tables.effort() / 100
        cdef bint crowded = self.most_compartments() > self.crowd
        if crowded and self.patience < INFINITY:
            budget = min(budget, 20_000)
        if self.most_compartments() <= 1000 and self.branch.search(<i64>min(budget, 1e7)):
            return True
        self.problem.swap()
        fill_greedily(self.problem, self.tables.used)
        self.adopt(True)
        if self.problem.clock.stopped:
            return False
        self.envelope.reduce()
        crowded = self.most_compartments() > self.crowd
        if self.patience < INFINITY and self.tables.effort() < 1e9 and not crowded and self.consult_tables():
            return True
        if crowded:
            self.path = 4
            self.problem.swap()
            crowded = self.mix.solve()
            self.adopt(True)
            if crowded:
                return True
        self.path = 3
        self.envelope.build()
        return self.branch.search(NO_LIMIT)

    cdef i64 most_compartments(self) noexcept nogil:
        cdef i64 g, most = 0
        for g in range(self.problem.free):
            most = max(most, self.problem.groups[g].count)
        return most

    cdef bint consult_tables(self) noexcept nogil:
        """True if the tables prove an optimum."""
        cdef bint limited = self.problem.max_pieces != NO_LIMIT
        cdef double upper, step, cut
        cdef int count_pieces, outcome
        self.path = 1
        self.splitter.patience = NO_LIMIT
        self.splitter.gave_up = False
        self.contents.forget()
        # Counting pieces multiplies the work, so it waits until a solution has had too many.
        for count_pieces in range(1 + limited):
            if not self.tables.build(count_pieces):
                return False
            upper = layer(self.tables.upper, NO_LIMIT)[self.problem.capacity]
            if upper <= self.problem.cut:
                return True
            self.problem.bound = min(self.problem.bound, max(upper, self.problem.cut))
            self.problem.swap()
            outcome = self.tables.trace()
            self.adopt(outcome)
            if outcome:
                return True

        # Aiming high first keeps the options few, and the optimum is usually near the bound.
        self.path = 2
        step = (upper - self.problem.cut) * self.first
        while True:
            cut = max(upper - step, self.problem.cut)
            self.problem.swap()
            outcome = self.chain.solve(cut)
            self.adopt(outcome == FOUND)
            if outcome != NOTHING or cut == self.problem.cut:
                return outcome != GAVE_UP
            step *= self.grow

    cdef void adopt(self, bint valid) noexcept nogil:
        """Keep the record just tried if it is better, or else bring back the one set aside."""
        cdef double cost, value = self.problem.worth(&cost) if valid else 0
        if value > self.problem.cut:
            self.problem.cut = beyond(value)
        else:
            self.problem.swap()
