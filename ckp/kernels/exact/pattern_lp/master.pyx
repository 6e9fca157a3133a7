"""Column generation over single compartments, which gives the multipliers of all rows.

The simplex is not trusted. Its duals are raised until no piece has a positive profit, which an
exact search shows, and the bound follows from those alone.
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor

from ckp.kernels.exact.pattern_lp.model cimport COUNT_ROW, WIDTH_ROW
from ckp.kernels.exact.pattern_lp.parameters cimport (
    ENTERING, LEAST_PROFIT, MOST_COUNT, OLDEST_COLUMN, PLAIN_FRACTION, ROUGH_BOUND, ROUNDS_A_ROW,
)
from ckp.kernels.exact.pattern_lp.pieces cimport ListedPiece
from ckp.kernels.exact.simplex cimport Entry, Variable, set_bounds
from ckp.kernels.problem cimport Group, Slot
from ckp.kernels.support.clock cimport count_steps
from ckp.kernels.support.numbers cimport NO_LIMIT, beyond
from ckp.kernels.support.rounding cimport rounding


@cython.final
cdef class Master:
    def __init__(self, PatternModel model, CompartmentSearch compartments):
        self.problem = model.problem
        self.model = model
        self.compartments = compartments
        self.found = PieceList(self.problem)
        self.known = PieceList(self.problem)

    cdef bint begin(self) noexcept nogil:
        """Set up the LP with the free items and the compartments of earlier calls."""
        cdef i64 k
        if not self.model.lay_out():
            return False
        self.found.clear()
        # The artificial variable has a piece that never fits, so that no solution holds it.
        if self.found.open(self.problem.free, NO_LIMIT, 0) == NULL:
            return False
        if not self.model.list_free_items(self.found):
            return False
        for k in range(self.found.count):
            if not self.model.add(self.found, k, 0):
                return False
        for k in range(self.known.count):
            if self.model.admits(self.known, k) and not self.model.add(self.known, k, 0):
                return False
        self.artificial, self.first_new = self.model.simplex.height, self.model.pieces.count
        cdef Variable* variable = &self.model.simplex.variables[self.artificial]
        variable.end, variable.high = variable.first + 1, NO_LIMIT
        variable.profit = -self.problem.positives
        if self.problem.bound < self.problem.positives:
            variable.profit = -self.problem.bound
        self.model.simplex.entries[variable.first] = Entry(COUNT_ROW, 1)
        self.model.simplex.refactor()
        return True

    cdef bint solve(self, CountRange* own, bint roughly) noexcept nogil:
        """Compute a range's multipliers and bound. Return False if time or memory ran out.

        It ends early at the cutoff, and with `roughly` once the count is plainly not whole.
        """
        cdef i64 k, rounds = 0
        cdef double value, least_profit, part
        set_bounds(self.model.simplex, COUNT_ROW, own.low, own.high)
        own.floor = self.model.floor_for(own.high)
        if own.floor != self.model.floor:
            self.model.lift(own.floor)
            self.model.simplex.clear_basis()
        if own.low and not self.model.simplex.tight_count:
            set_bounds(self.model.simplex, COUNT_ROW, 0, own.high)
            self.model.simplex.improve(0)
            set_bounds(self.model.simplex, COUNT_ROW, own.low, own.high)
        if self.model.simplex.tight_count or own.low:
            self.model.simplex.solve()
        while True:
            least_profit = LEAST_PROFIT * fabs(self.model.simplex.value()) / max(own.high, 1)
            value = self.model.simplex.improve(least_profit / 2)
            own.count = self.model.simplex.variables[COUNT_ROW].x
            self.read_duals(own)
            if not self.price(own, LEAST_PROFIT * fabs(value) / max(own.high, 1)):
                return False
            self.find_bound(own)
            rounds += 1
            part = own.count - floor(own.count)
            if (own.bound + own.noise <= self.model.cutoff or not self.found.count
                    or own.bound <= beyond(value)
                    or rounds > ROUNDS_A_ROW * self.model.simplex.height
                    or roughly and PLAIN_FRACTION < part < 1 - PLAIN_FRACTION
                    and own.bound < ROUGH_BOUND * value):
                break
            for k in range(self.found.count):
                if (k + ENTERING >= self.found.count
                        or self.found.pieces[k + ENTERING].group != self.found.pieces[k].group):
                    if not self.model.add(self.found, k, 0):
                        return False
        for k in range(self.model.pieces.count):
            if self.model.simplex.variables[self.artificial + k].place >= 0:
                self.model.pieces.pieces[k].age = -1
        if own.bound > self.model.cutoff:
            self.model.clear_uses()
            self.model.round()
        return True

    cdef void keep_new(self) noexcept nogil:
        """Save for later LPs the compartments found since `begin` that have been in the basis."""
        cdef i64 k
        for k in range(self.first_new, self.model.pieces.count):
            if self.model.pieces.pieces[k].age < 0:
                if self.known.copy(self.model.pieces, k) == NULL:
                    return

    cdef void end(self) noexcept nogil:
        """Save for the next call the compartments that have lately been in the basis."""
        cdef i64 k
        cdef ListedPiece* piece
        self.known.clear()
        for k in range(self.model.pieces.count):
            piece = &self.model.pieces.pieces[k]
            piece.age += 1
            if piece.group != self.problem.free and piece.age < OLDEST_COLUMN:
                if self.known.copy(self.model.pieces, k) == NULL:
                    return

    cdef void read_duals(self, CountRange* own) noexcept nogil:
        """Copy the duals into a range. Only the count has a lower limit, and may be negative."""
        cdef const double* duals = self.model.simplex.duals
        cdef i64 i, row, size = self.problem.size
        own.width_multiplier = (usable(duals[WIDTH_ROW], 0)
                                * self.model.simplex.variables[WIDTH_ROW].unit)
        own.count_multiplier = usable(duals[COUNT_ROW], -INFINITY)
        for i in range(size):
            row = self.model.item_rows[i]
            own.charges[i] = usable(duals[row], 0) if row >= 0 else 0
        for i in range(self.model.first, self.model.end):
            row = self.model.group_rows[i]
            own.charges[size + i] = usable(duals[row], 0) if row >= 0 else 0

    cdef bint price(self, CountRange* own, double least_profit) noexcept nogil:
        """Find compartments with a profit, and raise the multipliers by the highest one."""
        cdef i64 g, i
        cdef double charge, highest = 0, noise = 0
        cdef Group* free = &self.problem.groups[self.problem.free]
        cdef Slot* slot
        self.found.clear()
        for g in range(self.model.first, self.model.end):
            if self.model.group_rows[g] >= 0:
                charge = group_charge(self.problem, own, g)
                if not self.compartments.find(g, own, charge + least_profit, 0, self.found):
                    return False
                highest = max(highest, self.compartments.need - charge)
                noise = max(noise, self.compartments.noise)
        own.count_multiplier += highest
        own.noise = noise * own.high
        for i in range(free.live if self.model.end > self.problem.free else 0):
            slot = &free.slots[i]
            own.charges[slot.item] = max(slot.value - own.width_multiplier * slot.width
                                         - own.count_multiplier * self.model.counts_free, 0)
        return True

    cdef void find_bound(self, CountRange* own) noexcept nogil:
        cdef i64 g, i
        cdef Group* group
        cdef double total = own.width_multiplier * self.problem.capacity
        for g in range(self.model.first, self.model.end):
            group = &self.problem.groups[g]
            total += own.charges[self.problem.size + g] * group.count
            for i in range(group.live):
                total += own.charges[group.slots[i].item] * group.slots[i].cap
        own.bound = total + own.count_multiplier * (
            own.high if own.count_multiplier > 0 else own.low)
        own.noise += rounding(self.model.simplex.height + min(own.high, MOST_COUNT),
                              2 * (total + fabs(own.count_multiplier) * own.high))
        count_steps(self.problem.clock, 4 * self.model.simplex.height)


cdef inline double usable(double dual, double least) noexcept nogil:
    return max(dual, least) if fabs(dual) < 1e100 else 0
