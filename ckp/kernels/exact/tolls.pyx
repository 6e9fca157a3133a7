"""Lagrangian prices on the few limits that bind, which let loose groups keep a tight bound.

Each copy of a tolled item pays its toll, and a solution is refunded the toll on the item's whole
cap. No valid solution loses by that, so bounds hold for any tolls. Good ones are the duals of a
small LP that mixes the solutions seen so far within the caps (Kelley's cutting planes).
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ckp.kernels.problem cimport Group
from ckp.kernels.runtime cimport spend

cdef i64 LARGEST_CAP = 1 << 20


@cython.final
cdef class Tolls:
    def __init__(self, Problem problem):
        self.problem = problem
        self.simplex = Simplex(problem.memory, problem.clock)
        self.units = <uint64_t*>problem.memory.take(problem.size, sizeof(uint64_t))
        self.counts = <i64*>problem.memory.take(MOST_TRIALS * problem.size, sizeof(i64))
        memset(self.units, 0, problem.size * sizeof(uint64_t))

    cdef void clear(self) noexcept nogil:
        """Give the items their own values back."""
        cdef i64 t
        cdef Slot* slot
        for t in range(self.count):
            slot = self.tolls[t].slot
            slot.value = self.problem.items[slot.item].value
            self.units[slot.item] = 0
        self.count = self.bits = self.trials = self.guards = self.allowance = 0
        self.refund = 0

    cdef bint add(self, i64 item) noexcept nogil:
        """Give an item a toll of 0, unless it has one. False if a mark has no room for it."""
        cdef Group* group = &self.problem.groups[self.problem.items[item].group]
        cdef Slot* slot = group.slots
        cdef int bits = 1
        if self.units[item]:
            return True
        while slot.item != item:
            slot += 1
        while slot.cap >> bits:
            bits += 1
        if self.count == MOST_TOLLS or self.bits + bits >= 64 or slot.cap > LARGEST_CAP:
            return False
        self.units[item] = <uint64_t>1 << self.bits
        self.tolls[self.count] = Toll(slot, self.problem.items[item].group, 0, 0, self.bits,
                                      ((<uint64_t>1 << bits) - 1) << self.bits)
        self.guards |= <uint64_t>1 << (self.bits + bits)
        self.allowance |= self.guards | <uint64_t>slot.cap << self.bits
        self.count, self.bits = self.count + 1, self.bits + bits + 1
        return True

    cdef bint is_tolled(self, i64 g) noexcept nogil:
        cdef i64 t
        for t in range(self.count):
            if self.tolls[t].group == g:
                return True
        return False

    cdef i64* begin_trial(self) noexcept nogil:
        """A cleared row for a solution's counts. Once all are taken, the last is reused."""
        self.trials = min(self.trials, MOST_TRIALS - 1)
        cdef i64* counts = self.counts + self.trials * self.problem.size
        memset(counts, 0, self.problem.size * sizeof(i64))
        return counts

    cdef void end_trial(self, double tolled_value) noexcept nogil:
        cdef i64* counts = self.counts + self.trials * self.problem.size
        cdef i64 t
        self.values[self.trials] = tolled_value - self.refund
        for t in range(self.count):
            self.values[self.trials] += self.tolls[t].amount * counts[self.tolls[t].slot.item]
        self.trials += 1
        if self.trials == 1:
            self.try_record()

    cdef void try_record(self) noexcept nogil:
        """Add the problem's solution, which keeps the first tolls from being far too high."""
        cdef i64* counts = self.begin_trial()
        cdef const i64* packed = self.problem.packed
        cdef i64 i, end, at = 0
        cdef double cost
        while at < self.problem.length:
            end = at + 3 + 2 * packed[at + 2]
            for i in range(at + 3, end, 2):
                counts[packed[i]] += packed[i + 1] * packed[at + 1]
            at = end
        self.values[self.trials] = self.problem.worth(&cost)
        self.trials += 1

    cdef double estimate(self) noexcept nogil:
        """Solve the LP. No tolls can bring the bound under its value."""
        cdef i64 s, t
        cdef i64* counts
        if not self.simplex.reset(self.count + 1):
            return INFINITY
        self.simplex.variables[self.count].high = 1
        for t in range(self.count):
            self.simplex.variables[t].high = self.tolls[t].slot.cap
        for s in range(self.trials):
            if not self.simplex.add(self.values[s], self.count + 1):
                return INFINITY
            self.simplex.variables[self.count + 1 + s].high = 2
            self.simplex.put(self.count, 1)
            counts = self.counts + s * self.problem.size
            for t in range(self.count):
                if counts[self.tolls[t].slot.item]:
                    self.simplex.put(t, counts[self.tolls[t].slot.item])
        self.simplex.refactor()
        spend(self.problem.clock, 10 * self.trials * self.count)
        return self.simplex.solve()

    cdef void keep(self) noexcept nogil:
        """Note the current tolls as the best so far."""
        cdef i64 t
        for t in range(self.count):
            self.tolls[t].best = self.tolls[t].amount

    cdef void levy(self, double reach) noexcept nogil:
        """Move from the best tolls towards the LP's duals, changing no refund by over `reach`."""
        cdef i64 t
        cdef Toll* toll
        cdef double step
        self.refund = 0
        for t in range(self.count):
            toll = &self.tolls[t]
            toll.amount, step = toll.best, reach / toll.slot.cap
            if reach and fabs(self.simplex.duals[t]) < INFINITY:
                toll.amount += min(max(self.simplex.duals[t] - toll.best, -step, -toll.best), step)
            toll.slot.value = self.problem.items[toll.slot.item].value - toll.amount
            self.refund += toll.amount * toll.slot.cap
