"""A heuristic for a good solution: fix compartments of the LP, and solve it again for the rest.

The last few compartments are searched exactly, if that is quick.
"""

cimport cython

from ckp.kernels.exact.pattern_lp.parameters cimport (
    DIVE_LOSS, DIVE_NOISE, FINISHING_COUNT, FINISHING_STEPS, FIRST_SLACK, FIRST_WIDE_DIVE, WHOLE,
)
from ckp.kernels.exact.simplex cimport Variable
from ckp.kernels.support.clock cimport count_steps, work_done
from ckp.kernels.support.random cimport mixed, uniform


@cython.final
cdef class Dive:
    def __init__(self, Master master, Rounds rounds):
        self.problem = master.problem
        self.model = master.model
        self.master = master
        self.rounds = rounds
        rounds.allocate(&self.rest)

    cdef void run(self, const OpenRange* own, i64 attempt) noexcept nogil:
        """Run one dive in this range of counts. Later attempts choose more at random."""
        cdef OpenRange* rest = &self.rest
        cdef i64 fixed = 0
        self.draws = mixed(attempt)
        self.model.hold()
        while self.problem.capacity and self.master.begin():
            fixed = self.model.fixed.count
            rest.counts.low = max(own.counts.low - fixed, 0)
            rest.counts.high = min(own.counts.high - fixed, self.model.most_count())
            if rest.counts.low > rest.counts.high or not self.master.solve(&rest.counts, False):
                break
            self.master.keep_new()
            rest.upper = rest.counts.bound + rest.counts.noise
            if fixed and rest.counts.count < FINISHING_COUNT + 0.5:
                if self.finish(FINISHING_STEPS * (1 + attempt / 4.0)):
                    break
            if rest.upper <= self.model.cutoff or not self.fix_some(attempt):
                break
        self.model.release()

    cdef bint finish(self, double steps) noexcept nogil:
        """Search the rest exactly for `steps`. Return True if that ended it, or time ran out."""
        cdef OpenRange* rest = &self.rest
        cdef double deadline = work_done(self.problem.clock) + steps
        self.rounds.begin(rest, 10 * FIRST_SLACK * rest.upper)
        while rest.upper > self.model.cutoff:
            steps = deadline - work_done(self.problem.clock)
            if not (steps > 0 and self.rounds.can_list(rest) and self.rounds.list(rest, steps)):
                return self.problem.clock.halted
        return True

    cdef bint fix_some(self, i64 attempt) noexcept nogil:
        """Fix the compartments that the LP has most of, and up to half of its whole ones."""
        cdef i64 k, before = self.model.fixed.count
        cdef double left = self.rest.counts.count, least = max(left / 2, FINISHING_COUNT)
        self.model.clear_uses()
        self.model.simplex.bound()
        k = self.choose(WHOLE if attempt < FIRST_WIDE_DIVE else -1, DIVE_NOISE * (attempt > 0))
        while k >= 0:
            if not self.model.fix(k):
                return False
            self.model.take(k, 1)
            left -= 1
            k = self.choose(1 - WHOLE, DIVE_NOISE * (attempt > 0)) if left >= least + 0.5 else -1
        return self.model.fixed.count > before

    cdef i64 choose(self, double least, double noise) noexcept nogil:
        """Return a compartment to fix, which fits and has over `least` left in the LP, or -1."""
        cdef Variable* variables = self.model.simplex.variables + self.model.simplex.height
        cdef i64 k, best = -1
        cdef double score, highest = -1, loss = DIVE_LOSS * (self.rest.upper - self.model.cutoff)
        for k in range(self.model.pieces.count):
            score = variables[k].x - self.model.uses[k].count
            if (score > least and variables[k].reduced > -loss
                    and self.model.pieces.pieces[k].group != self.problem.free
                    and self.model.fitting(k)):
                score = min(score, 2) / (1 + (least < 0)) + noise * uniform(&self.draws)
                if score > highest:
                    best, highest = k, score
        count_steps(self.problem.clock, 3 * self.model.pieces.count)
        return best
