"""Lagrangian multipliers of the few limits that bind, which keep a relaxed bound tight.

Each copy of an item pays its multiplier, and a solution is refunded the multiplier on the item's
whole cap. No valid solution loses by that, so bounds hold for any multipliers of 0 or more. Good
ones are the duals of a small LP that mixes the solutions seen so far within the caps (Kelley's
cutting planes, in a trust region).
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ckp.kernels.exact.aspiration.parameters cimport LARGEST_PRICED_CAP
from ckp.kernels.exact.simplex cimport set_bounds
from ckp.kernels.problem cimport set_charge
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport bit_length


@cython.final
cdef class LimitMultipliers:
    def __init__(self, Problem problem):
        self.problem = problem
        self.simplex = Simplex(problem.memory, problem.clock)
        self.units = <u64*>problem.memory.allocate(problem.size, sizeof(u64))
        self.counts = <i64*>problem.memory.allocate(MOST_TRIALS * problem.size, sizeof(i64))
        memset(self.units, 0, problem.size * sizeof(u64))

    cdef void clear(self) noexcept nogil:
        """Remove all multipliers, and restore the items' own values."""
        cdef i64 m
        for m in range(self.count):
            set_charge(self.problem, self.entries[m].slot, 0)
            self.units[self.entries[m].slot.item] = 0
        self.count = self.bits = self.trials = self.guards = self.allowance = 0
        self.refund = 0

    cdef bint add(self, i64 item, double amount) noexcept nogil:
        """Give an item a multiplier, unless it has one. Return False if there is no room for it."""
        cdef i64 g = self.problem.items[item].group
        cdef Slot* slot = self.problem.groups[g].slots
        if self.units[item]:
            return True
        while slot.item != item:
            slot += 1
        cdef int bits = max(bit_length(slot.cap), 1)
        if (self.count == MOST_MULTIPLIERS or self.bits + bits >= 64
                or slot.cap > LARGEST_PRICED_CAP):
            return False
        self.units[item] = <u64>1 << self.bits
        self.entries[self.count] = Multiplier(slot, g, 0, amount, self.bits,
                                              ((<u64>1 << bits) - 1) << self.bits)
        self.guards |= <u64>1 << (self.bits + bits)
        self.allowance |= self.guards | <u64>slot.cap << self.bits
        self.count, self.bits = self.count + 1, self.bits + bits + 1
        return True

    cdef bint has_any(self, i64 g) noexcept nogil:
        cdef i64 m
        for m in range(self.count):
            if self.entries[m].group == g:
                return True
        return False

    cdef i64* begin_trial(self) noexcept nogil:
        """Return a zeroed row for a trial solution's counts. The last row is reused when full."""
        self.trials = min(self.trials, MOST_TRIALS - 1)
        cdef i64* counts = self.counts + self.trials * self.problem.size
        memset(counts, 0, self.problem.size * sizeof(i64))
        return counts

    cdef void end_trial(self, double bound) noexcept nogil:
        """Record the trial solution's true value, from the bound that it gave."""
        cdef i64* counts = self.counts + self.trials * self.problem.size
        cdef i64 m
        cdef double cost
        self.values[self.trials] = bound - self.refund
        for m in range(self.count):
            self.values[self.trials] += self.entries[m].amount * counts[self.entries[m].slot.item]
        self.trials += 1
        if self.trials == 1:    # the incumbent keeps the first multipliers from being far too high
            self.problem.count_items(self.begin_trial())
            self.values[1], self.trials = self.problem.worth(&cost), 2

    cdef double solve_master(self) noexcept nogil:
        """Solve the LP over the trials, and return its value, which no multipliers can beat."""
        cdef i64 s, m
        cdef i64* counts
        if not self.simplex.reset(self.count + 1):
            return INFINITY
        set_bounds(self.simplex, self.count, 0, 1)
        for m in range(self.count):
            set_bounds(self.simplex, m, 0, self.entries[m].slot.cap)
        for s in range(self.trials):
            if not self.simplex.add(self.values[s], self.count + 1):
                return INFINITY
            set_bounds(self.simplex, self.count + 1 + s, 0, 2)
            self.simplex.put(self.count, 1)
            counts = self.counts + s * self.problem.size
            for m in range(self.count):
                if counts[self.entries[m].slot.item]:
                    self.simplex.put(m, counts[self.entries[m].slot.item])
        self.simplex.refactor()
        spend(self.problem.clock, 10 * self.trials * self.count)
        return self.simplex.solve()

    cdef void keep(self) noexcept nogil:
        """Note the current multipliers as the best so far."""
        cdef i64 m
        for m in range(self.count):
            self.entries[m].best = self.entries[m].amount

    cdef void move(self, double radius) noexcept nogil:
        """Move from the best multipliers towards the duals, changing no refund by over `radius`."""
        cdef i64 m
        cdef Multiplier* own
        cdef double step
        self.refund = 0
        for m in range(self.count):
            own = &self.entries[m]
            own.amount, step = own.best, radius / own.slot.cap
            if radius and fabs(self.simplex.duals[m]) < INFINITY:
                own.amount += min(max(self.simplex.duals[m] - own.best, -step, -own.best), step)
            set_charge(self.problem, own.slot, own.amount)
            self.refund += own.amount * own.slot.cap
