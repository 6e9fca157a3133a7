"""Building the completion bound: its multipliers, its cells, and its kind of relaxation.

Multipliers suit limits that bind in passing, as they do late in column generation. The surrogate
relaxation suits limits that shape the whole solution, for it keeps counts whole. A kind that takes
far more work than the other has lately taken is given up. A method returns False if time or memory
ran out, unless it says otherwise.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ckp.kernels.exact.aspiration.parameters cimport (
    CONVERGED_GAIN, FEW_MULTIPLIERS, FINE_CELLS, FIRST_CELLS, FORGETTING_RATE, LEARNING_RATE,
    LEAST_LEAD, LEAST_QUOTA, MOST_LAG, MOST_SURROGATE_COMPARTMENTS, MULTIPLIER_ROUNDS, USUAL_EFFORT,
    WORTHWHILE_GAIN,
)
from ckp.kernels.problem cimport Group
from ckp.kernels.support.clock cimport work_done


@cython.final
cdef class BoundBuilder:
    def __init__(self, CompletionBound bound, LinearBound linear):
        self.problem = bound.problem
        self.linear = linear
        self.frontiers = bound.frontiers
        self.multipliers = bound.multipliers
        self.bound = bound
        self.unpriceable = <bint*>self.problem.memory.allocate(self.problem.free + 1, sizeof(bint))
        self.efforts[<int>LAGRANGIAN] = USUAL_EFFORT

    cdef bint begin(self, bint ruled) noexcept nogil:
        """Build the first bound of the prepared problem, in the kind that has lately done best."""
        cdef i64 g
        cdef Group* group
        self.ruled, self.insisting = ruled, False
        self.first_upper, self.since = self.problem.bound, work_done(self.problem.clock)
        cdef bint surrogate = self.favours_surrogate()
        memset(self.unpriceable, 0, (self.problem.free + 1) * sizeof(bint))
        for g in range(self.problem.free):
            group = &self.problem.groups[g]
            self.bound.relax_limits(g, not ruled and not (
                surrogate and group.count <= MOST_SURROGATE_COMPARTMENTS and has_low_limits(group)))
        return self.rebuild()

    cdef bint refine(self) noexcept nogil:
        """Rebuild the bound with more cells, as far as its work, quadratic in them, allows."""
        cdef i64 g, cells = FINE_CELLS
        cdef double passes = 1
        for g in range(self.problem.free):
            passes += self.bound.groups[g].most * (not self.bound.groups[g].limits_relaxed)
        passes *= self.bound.table.layers
        while passes > 3:
            cells, passes = cells >> 1, passes / 4
        if cells < 2 * self.bound.table.length or self.bound.table.shift == 0:
            return True
        if self.bound.pieces:
            self.frontiers.reduce(&self.bound.table, self.bound.room, self.bound.pieces,
                                  self.problem.cutoff - self.bound.fixed - self.bound.noise)
        return self.bound.build(cells, self.bound.table.multiplier)

    cdef bint enforce_limits(self, const i64* counts) noexcept nogil:
        """Price the limits that `counts` breaks, or else switch their groups to the surrogate."""
        if self.price_excess(counts):
            return self.bound.combine(self.bound.table.multiplier)
        return self.use_surrogate() and self.rebuild()

    cdef double deadline(self) noexcept nogil:
        """Return the counted work at which the current kind of relaxation is given up."""
        cdef int kind = self.kind()
        if kind == LIMITS_RELAXED:
            return INFINITY
        cdef double other = self.efforts[LAGRANGIAN + SURROGATE - kind]
        return self.since + max(LEAST_QUOTA, 3 * other, self.since)

    cdef bint switch_relaxation(self) noexcept nogil:
        cdef i64 g
        self.insisting = self.kind() == SURROGATE
        self.learn(3)
        for g in range(self.problem.free if self.insisting else 0):
            self.bound.relax_limits(g, True)
        if not self.insisting:
            self.use_surrogate()
        return self.rebuild()

    cdef void learn(self, double weight) noexcept nogil:
        """Update the current kind's average effort with `weight` times the work that it took."""
        cdef int kind = self.kind()
        cdef double now = work_done(self.problem.clock)
        self.efforts[kind] += LEARNING_RATE * (weight * (now - self.since) - self.efforts[kind])
        if kind != LIMITS_RELAXED:
            kind = LAGRANGIAN + SURROGATE - kind
            self.efforts[kind] = max(self.efforts[kind] * (1 - FORGETTING_RATE),
                                     min(self.efforts[kind], USUAL_EFFORT))
        self.since = now

    cdef bint favours_surrogate(self) noexcept nogil:
        return self.efforts[<int>SURROGATE] <= self.efforts[<int>LAGRANGIAN]

    cdef RelaxationKind kind(self) noexcept nogil:
        cdef i64 g
        if self.multipliers.count:
            return LAGRANGIAN
        for g in range(0 if self.ruled else self.problem.free):
            if self.bound.groups[g].most > 1:
                return SURROGATE
        return LIMITS_RELAXED

    cdef bint rebuild(self) noexcept nogil:
        """Rebuild the frontiers and the bound, with the surrogate where multipliers do not suit."""
        while (self.frontiers.build(not self.ruled)
               and self.bound.build(FIRST_CELLS, self.linear.multiplier())):
            if self.bound.upper == -INFINITY:
                return True
            if not self.correct_capacity_multiplier():
                break
            if self.ruled or self.optimise_multipliers():
                return True
            if self.problem.clock.halted or not self.use_surrogate():
                break
        return False

    cdef bint correct_capacity_multiplier(self) noexcept nogil:
        """Try the table's slope as the capacity's multiplier, and keep it if the bound gains."""
        cdef double first = self.bound.upper, multiplier = self.bound.table.multiplier
        cdef double slope = self.bound.slope(), gap = first - max(self.problem.cutoff, 0)
        if fabs(slope - multiplier) <= CONVERGED_GAIN * multiplier or first <= self.problem.cutoff:
            return True
        return self.bound.combine(slope) and (
            self.bound.upper < first - WORTHWHILE_GAIN * gap or self.bound.combine(multiplier))

    cdef bint optimise_multipliers(self) noexcept nogil:
        """Price the limits that the bound's solution breaks. Return False to use the surrogate."""
        cdef i64 failures = 0
        cdef double best = INFINITY, lowest, cutoff = self.problem.cutoff, linear = self.first_upper
        cdef double gap = linear - cutoff
        cdef i64* counts
        for _ in range(MULTIPLIER_ROUNDS * (1 + 2 * self.insisting)):
            if self.bound.upper <= cutoff:
                return True
            counts = self.multipliers.begin_trial()
            if not (self.bound.trace(counts) and self.price_excess(counts)):
                return False
            if not self.multipliers.count:
                return True
            self.multipliers.end_trial(self.bound.upper)
            failures = failures + 1 if self.bound.upper >= best else 0
            if not failures:
                best = self.bound.upper
                self.multipliers.keep()
            lowest = self.multipliers.solve_master()
            if not self.insisting and (lowest > linear - LEAST_LEAD * gap
                                       or best > linear + MOST_LAG * gap):
                return False
            if best - lowest <= CONVERGED_GAIN * (best - cutoff) or failures == 2 and best < linear:
                break
            if not self.move_multipliers(best - cutoff if lowest < INFINITY else 0):
                return False
        return self.bound.upper <= best or self.move_multipliers(0)

    cdef bint price_excess(self, const i64* counts) noexcept nogil:
        """Give each item over its cap a multiplier. Return False if there are too many."""
        cdef i64 g, i
        cdef Group* group
        cdef bint few = not self.insisting and self.favours_surrogate()
        for g in range(self.problem.free):
            group = &self.problem.groups[g]
            for i in range(group.live if self.bound.groups[g].limits_relaxed else 0):
                if counts[group.slots[i].item] > group.slots[i].cap and (
                    not self.multipliers.add(group.slots[i].item, 0)
                    or few and self.multipliers.count > FEW_MULTIPLIERS
                ):
                    self.unpriceable[g] = True
                    return False
        return True

    cdef bint move_multipliers(self, double radius) noexcept nogil:
        cdef i64 g
        self.multipliers.move(radius)
        for g in range(self.problem.free):
            if self.multipliers.has_any(g) and not self.frontiers.rebuild(g):
                return False
        return self.bound.combine(self.bound.table.multiplier)

    cdef bint use_surrogate(self) noexcept nogil:
        """Replace the multipliers by the surrogate relaxation. Return whether any group changed."""
        cdef i64 g
        cdef bint changed = False
        cdef Group* group
        for g in range(self.problem.free):
            group = &self.problem.groups[g]
            if (self.bound.groups[g].limits_relaxed and group.count <= MOST_SURROGATE_COMPARTMENTS
                    and (self.multipliers.has_any(g) or self.unpriceable[g]
                         or has_low_limits(group))):
                self.bound.relax_limits(g, False)
                changed = True
        self.multipliers.clear()
        return changed
