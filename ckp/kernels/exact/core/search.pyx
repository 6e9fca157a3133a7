"""The exact search for many items whose groups each need one compartment at the most.

It branches on which groups are open, under Lagrangian bounds at several prices per width. Once
that is settled, the items of the open groups and the free ones are a plain knapsack.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.core.expanding cimport ItemType
from ckp.kernels.exact.core.parameters cimport SPREAD
from ckp.kernels.problem cimport Group, above, fits_one_compartment, gross, linear_rounding
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport NO_LIMIT, plus
from ckp.kernels.support.sort cimport Ranked, rank


cdef bint suits_core(Problem problem) noexcept nogil:
    """Return whether the problem is a plain knapsack once the set-up groups are chosen."""
    cdef i64 g
    cdef Group* group
    for g in range(problem.free):
        group = &problem.groups[g]
        if group.count and not (fits_one_compartment(group, problem.capacity) and group.cost >= 0):
            return False
    return problem.max_pieces == NO_LIMIT


@cython.final
cdef class SetupBranching:
    def __init__(self, Problem problem, LinearBound linear):
        self.problem = problem
        self.linear = linear
        self.core = ExpandingCore(problem)
        self.slots = <Slot**>problem.memory.allocate(2 * problem.size, sizeof(Slot*))
        self.opened = <bint*>problem.memory.allocate(problem.free + 1, sizeof(bint))
        self.used = <i64*>problem.memory.allocate(problem.size, sizeof(i64))
        self.handle = problem.memory.handle()

    cdef bint solve(self) noexcept nogil:
        """Improve the incumbent. Return True if it, or the cutoff, is proven optimal."""
        self.order_slots()
        if not self.list_setups():
            return False
        cdef SetupChoice* top = self.setups
        cdef i64 r
        cdef double bound
        cdef bint opened
        top.tried = 0
        while top >= self.setups:
            bound = INFINITY
            for r in range(MULTIPLIERS):
                bound = min(bound, top.earned[r] + top.onward[r])
            if spend(self.problem.clock, MULTIPLIERS):
                return False
            if bound <= self.problem.cutoff or top.tried == 2:
                top -= 1
            elif top == self.setups + self.count:
                if not self.pack():
                    return False
                top -= 1
            else:
                opened = (top.profits[MULTIPLIERS // 2] > 0) != top.tried
                self.opened[top.group], top.tried = opened, top.tried + 1
                for r in range(MULTIPLIERS):
                    top[1].earned[r] = top.earned[r] + (top.profits[r] if opened else 0)
                top += 1
                top.tried = 0
        return True

    cdef void order_slots(self) noexcept nogil:
        """Sort the profitable slots by falling ratio and then by width, so equal items adjoin."""
        cdef Ranked* ranked = self.problem.ranked
        cdef Slot** unsorted = self.slots
        cdef Slot** by_width = self.slots + self.problem.size
        cdef Group* group
        cdef i64 g, i, size = 0
        for g in range(self.problem.free + 1):
            group = &self.problem.groups[g]
            self.opened[g] = g == self.problem.free
            for i in range(group.live):
                unsorted[size], ranked[size] = &group.slots[i], Ranked(-group.slots[i].width, size)
                size += group.slots[i].value > 0
        rank(ranked, size)
        for i in range(size):
            by_width[i] = unsorted[ranked[i].index]
            ranked[i] = Ranked(by_width[i].ratio, i)
        rank(ranked, size)
        for i in range(size):
            self.slots[i] = by_width[ranked[i].index]
        self.size = size
        spend(self.problem.clock, 20 * size)

    cdef bint list_setups(self) noexcept nogil:
        """Order and bound the groups, clearest choice first. Return False if cut short."""
        cdef i64 g, i, r, count = 0, free = self.problem.free
        cdef double away, price = self.linear.multiplier()
        cdef double[MULTIPLIERS] multipliers
        cdef Ranked* ranked = self.problem.ranked
        cdef SetupChoice* setup
        self.setups = <SetupChoice*>self.problem.memory.grow(
            self.handle, (free + 1.0) * sizeof(SetupChoice))
        if self.setups == NULL:
            return False
        for r in range(MULTIPLIERS):
            away = (r - MULTIPLIERS // 2) / <double>(MULTIPLIERS // 2)
            multipliers[r] = price * (1 + SPREAD * away * away * away)
        multipliers[0] = 0
        for g in range(free):
            if self.problem.groups[g].count:
                ranked[count] = Ranked(fabs(profit(&self.problem.groups[g], price)), g)
                count += 1
        rank(ranked, count)
        self.count = count
        for i in range(count, -1, -1):
            setup = &self.setups[i]
            setup.group = free if i == count else ranked[i].index
            for r in range(MULTIPLIERS):
                setup.profits[r] = profit(&self.problem.groups[setup.group], multipliers[r])
                setup.onward[r] = max(setup.profits[r], 0) + (
                    setup[1].onward[r] if i < count else 0)
            if spend(self.problem.clock,
                     MULTIPLIERS * (2 + self.problem.groups[setup.group].live >> 1)):
                return False
        for r in range(MULTIPLIERS):
            away = multipliers[r] * self.problem.capacity
            self.setups.earned[r] = away + linear_rounding(
                self.problem, 2 * away + gross(self.problem, away + self.setups.onward[r]))
        return True

    cdef bint pack(self) noexcept nogil:
        """Solve the knapsack of the open groups. Return False if time or memory ran out."""
        cdef i64 g, i, types = 0, room = self.problem.capacity
        cdef double cost = 0
        cdef Slot* slot
        cdef ItemType* last = self.core.types
        for g in range(self.problem.free):
            if self.opened[g]:
                room = max(room - self.problem.groups[g].loss, -1)
                cost += self.problem.groups[g].cost
        for i in range(self.size):
            slot = self.slots[i]
            if not self.opened[self.problem.items[slot.item].group] or slot.width > room:
                continue
            if not (types and slot.width == last.width and slot.value == last.value):
                last = self.core.types + types
                last[0], types = ItemType(slot.width, 0, slot.value, slot.ratio, 0), types + 1
            last.count = plus(last.count, slot.cap)
            if <double>last.count * last.width > room:
                last.count = min(last.count, room // last.width)
        if spend(self.problem.clock, self.size + self.problem.free) or not types:
            return not self.problem.clock.halted
        cdef bint complete = self.core.solve(types, room, cost, self.problem.cutoff)
        if self.core.best_flips >= 0:
            self.write(types)
        return complete

    cdef void write(self, i64 types) noexcept nogil:
        """Share out each type among its items, and make them the problem's record."""
        cdef i64 g, i, item
        cdef double cost
        cdef bint begun
        cdef Slot* slot
        cdef Group* group
        cdef ItemType* item_type = self.core.types
        cdef ItemType* end = item_type + types
        for i in range(self.size):
            slot = self.slots[i]
            self.used[slot.item] = 0
            if not self.opened[self.problem.items[slot.item].group]:
                continue
            if (item_type + 1 < end and slot.width == item_type[1].width
                    and slot.value == item_type[1].value):
                item_type += 1
            if slot.width == item_type.width and slot.value == item_type.value:
                self.used[slot.item] = min(item_type.taken, slot.cap)
                item_type.taken -= self.used[slot.item]
        self.problem.rewrite()
        for g in range(self.problem.free + 1):
            group, begun = &self.problem.groups[g], False
            for i in range(group.live):
                item = group.slots[i].item
                if group.slots[i].value > 0 and self.used[item]:
                    if not begun:
                        self.problem.open(g, 1)
                    self.problem.put(item, self.used[item])
                    begun = True
        if self.problem.commit():
            self.problem.cutoff = max(self.problem.cutoff,
                                      above(self.problem, self.problem.worth(&cost)))


cdef double profit(const Group* group, double multiplier) noexcept nogil:
    cdef double total = -group.cost - multiplier * group.loss
    cdef i64 i
    for i in range(group.live):
        if group.slots[i].ratio <= multiplier:
            break
        total += group.slots[i].cap * (group.slots[i].value - multiplier * group.slots[i].width)
    return total
