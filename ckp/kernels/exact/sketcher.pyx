"""Building the outline: its rate, its fineness, and how it deals with limits that bind.

Tolls suit limits that bind in passing, as they do late in column generation. Pooling suits limits
that shape the whole solution, for it keeps counts whole. A tack that takes far more work than the
other has lately taken is given up.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ckp.kernels.problem cimport Group
from ckp.kernels.runtime cimport work_done

cdef i64 FIRST_CELLS = 160, FINE_CELLS = 2400
cdef i64 MOST_POOLED = 64   # compartments of a group
cdef i64 FEW_TOLLS = 6, MOST_TRIALS = 12
cdef double USUAL_EFFORT = 2e5, LEAST_QUOTA = 8e5
# The weight of the latest call in a tack's effort, and the rate at which the other is forgiven.
cdef double LEARNING = 0.3, FORGIVING = 0.03
# These are shares of the gap between a bound and the best solution.
cdef double WORTHWHILE = 0.1    # a new rate must close so much of it
cdef double CONVERGED = 0.02    # tolls are good enough when better ones could close no more
cdef double NO_BETTER = 0.05    # tolls must beat the linear bound by this much
cdef double HOPELESS = 5        # and the bound without them must not exceed it by more


cdef inline bint has_low_limits(const Group* group) noexcept nogil:
    """Whether its average item runs out before it fills a compartment."""
    return group.count and group.slots.reach < <double>group.live * group.most


@cython.final
cdef class Sketcher:
    def __init__(self, Envelope envelope, Outline outline):
        self.problem = outline.problem
        self.envelope = envelope
        self.singles = outline.singles
        self.tolls = outline.tolls
        self.outline = outline
        self.blamed = <bint*>self.problem.memory.take(self.problem.free + 1, sizeof(bint))
        self.efforts[<int>TOLLED] = USUAL_EFFORT

    cdef bint begin(self, bint ruled) noexcept nogil:
        """Sketch the prepared problem. As everywhere here, False if time or memory ran out."""
        cdef i64 g
        cdef Group* group
        self.ruled, self.singles.with_free = ruled, not ruled
        self.linear, self.since = self.problem.bound, work_done(self.problem.clock)
        self.insisting = False
        cdef bint pooling = self.favours_pooling()
        memset(self.blamed, 0, (self.problem.free + 1) * sizeof(bint))
        for g in range(self.problem.free):
            group = &self.problem.groups[g]
            self.outline.profiles[g].loose = not ruled and not (
                pooling and group.count <= MOST_POOLED and has_low_limits(group))
        return self.singles.build() and self.sketch()

    cdef bint favours_pooling(self) noexcept nogil:
        return self.efforts[<int>POOLING] <= self.efforts[<int>TOLLED]

    cdef Tack tack(self) noexcept nogil:
        cdef i64 g
        if self.tolls.count:
            return TOLLED
        for g in range(0 if self.ruled else self.problem.free):
            if self.outline.profiles[g].most > 1:
                return POOLING
        return IGNORED

    cdef void learn(self, double weight) noexcept nogil:
        """Note what the current tack has taken, times a weight for one that was given up."""
        cdef int tack = self.tack()
        cdef double now = work_done(self.problem.clock)
        self.efforts[tack] += LEARNING * (weight * (now - self.since) - self.efforts[tack])
        if tack != IGNORED:
            tack = TOLLED + POOLING - tack
            self.efforts[tack] = max(self.efforts[tack] * (1 - FORGIVING),
                                     min(self.efforts[tack], USUAL_EFFORT))
        self.since = now

    cdef double deadline(self) noexcept nogil:
        """The work by which the current tack is given up."""
        cdef int tack = self.tack()
        if tack == IGNORED:
            return INFINITY
        return self.since + max(LEAST_QUOTA, 3 * self.efforts[TOLLED + POOLING - tack], self.since)

    cdef bint change_tack(self) noexcept nogil:
        cdef i64 g
        self.insisting = self.tack() == POOLING
        self.learn(3)
        for g in range(self.problem.free if self.insisting else 0):
            self.outline.profiles[g].loose = True
        if not self.insisting:
            self.pool()
        return self.singles.build() and self.sketch()

    cdef bint sketch(self) noexcept nogil:
        while self.outline.build(FIRST_CELLS, self.envelope.price()):
            if self.outline.upper == -INFINITY:
                return True
            if not self.correct_rate():
                break
            if self.ruled or self.set_tolls():
                return True
            if self.problem.clock.halted or not (self.pool() and self.singles.build()):
                break
        return False

    cdef bint correct_rate(self) noexcept nogil:
        """Where the number of compartments is all but fixed, width earns more than its price."""
        cdef double first = self.outline.upper, rate = self.outline.whole.rate
        cdef double slope = self.outline.slope(), gap = first - max(self.problem.cut, 0)
        if fabs(slope - rate) <= CONVERGED * rate or first <= self.problem.cut:
            return True
        return self.outline.chain(slope) and (
            self.outline.upper < first - WORTHWHILE * gap or self.outline.chain(rate))

    cdef bint refine(self) noexcept nogil:
        """Give the outline as many cells as its work allows, which grows with their square."""
        cdef i64 g, cells = FINE_CELLS
        cdef double passes = 1
        for g in range(self.problem.free):
            passes += self.outline.profiles[g].most * (not self.outline.profiles[g].loose)
        passes *= self.outline.whole.layers
        while passes > 3:
            cells, passes = cells >> 1, passes / 4
        if cells < 2 * self.outline.whole.length or self.outline.whole.shift == 0:
            return True
        if self.outline.pieces:
            self.singles.narrow(&self.outline.whole, self.outline.room, self.outline.pieces,
                                self.problem.cut - self.outline.fixed - self.outline.noise)
        return self.outline.build(cells, self.outline.whole.rate)

    cdef bint set_tolls(self) noexcept nogil:
        """Price the limits that the outline's solution breaks. False if pooling suits better."""
        cdef i64 failures = 0
        cdef double best = INFINITY, estimate, cut = self.problem.cut
        cdef double margin = self.linear - cut
        cdef i64* counts
        for _ in range(MOST_TRIALS * (1 + 2 * self.insisting)):
            if self.outline.upper <= cut:
                return True
            counts = self.tolls.begin_trial()
            if not (self.outline.trace(counts) and self.toll_the_excess(counts)):
                return False
            if not self.tolls.count:
                return True
            self.tolls.end_trial(self.outline.upper)
            failures = failures + 1 if self.outline.upper >= best else 0
            if not failures:
                best = self.outline.upper
                self.tolls.keep()
            estimate = self.tolls.estimate()
            if not self.insisting and (estimate > self.linear - NO_BETTER * margin
                                       or best > self.linear + HOPELESS * margin):
                return False
            if best - estimate <= CONVERGED * (best - cut) or failures == 2 and best < self.linear:
                break
            if not self.retoll(best - cut if estimate < INFINITY else 0):
                return False
        return self.outline.upper <= best or self.retoll(0)

    cdef bint toll_the_excess(self, const i64* counts) noexcept nogil:
        """Give a toll to each item that is over its cap. False if they are too many."""
        cdef i64 g, i
        cdef Group* group
        cdef bint few = not self.insisting and self.favours_pooling()
        for g in range(self.problem.free):
            group = &self.problem.groups[g]
            for i in range(group.live if self.outline.profiles[g].loose else 0):
                if counts[group.slots[i].item] > group.slots[i].cap and (
                    not self.tolls.add(group.slots[i].item) or few and self.tolls.count > FEW_TOLLS
                ):
                    self.blamed[g] = True
                    return False
        return True

    cdef bint retoll(self, double reach) noexcept nogil:
        cdef i64 g
        self.tolls.levy(reach)
        for g in range(self.problem.free):
            if self.tolls.is_tolled(g) and not self.singles.add(g):
                return False
        return self.outline.chain(self.outline.whole.rate)

    cdef bint pool(self) noexcept nogil:
        """Give up the tolls, and pool the groups that need it. False if none can be."""
        cdef i64 g
        cdef bint pooled = False
        cdef Group* group
        for g in range(self.problem.free):
            group = &self.problem.groups[g]
            if self.outline.profiles[g].loose and group.count <= MOST_POOLED and (
                self.tolls.is_tolled(g) or self.blamed[g] or has_low_limits(group)
            ):
                self.outline.profiles[g].loose, pooled = False, True
        self.tolls.clear()
        return pooled

    cdef bint restrain(self, const i64* counts) noexcept nogil:
        """Rule out a solution that has these counts, of which some are over their limits."""
        if self.toll_the_excess(counts):
            return self.outline.chain(self.outline.whole.rate)
        return self.pool() and self.singles.build() and self.sketch()
