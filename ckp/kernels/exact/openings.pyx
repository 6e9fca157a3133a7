"""The exact search for many items whose groups each need one compartment at the most.

It branches on which groups are open, under Lagrangian bounds at several prices per width. Once
that is settled, the items of the open groups and the free ones are a plain knapsack.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.core cimport Sort
from ckp.kernels.problem cimport Group, above, gross, linear_rounding
from ckp.kernels.runtime cimport NO_LIMIT, Ranked, plus, rank, spend

# The rates lie around the linear bound's price, closer together near it, and up to so far off.
cdef double SPREAD = 0.5


cdef bint suits_core(Problem problem) noexcept nogil:
    """Whether any of a group's items may always lie in one compartment, with no other rule."""
    cdef i64 g
    cdef Group* group
    for g in range(problem.free):
        group = &problem.groups[g]
        if group.count and not (
            group.max_items == NO_LIMIT and group.slots.narrowest >= group.least
            and group.most >= min(problem.capacity - group.loss, group.slots.reach)
            and group.cost >= 0
        ):
            return False
    return problem.max_pieces == NO_LIMIT


@cython.final
cdef class Openings:
    def __init__(self, Problem problem, Envelope envelope):
        self.problem = problem
        self.envelope = envelope
        self.core = Core(problem)
        self.slots = <Slot**>problem.memory.take(2 * problem.size, sizeof(Slot*))
        self.opened = <bint*>problem.memory.take(problem.free + 1, sizeof(bint))
        self.used = <i64*>problem.memory.take(problem.size, sizeof(i64))
        self.handle = problem.memory.handle()

    cdef bint solve(self) noexcept nogil:
        """Improve the problem's solution. True if it, or the cut, is proven optimal."""
        self.order_slots()
        if not self.list_openings():
            return False
        cdef Opening* top = self.openings
        cdef i64 r
        cdef double bound
        cdef bint opened
        top.tried = 0
        while top >= self.openings:
            bound = INFINITY
            for r in range(RATES):
                bound = min(bound, top.earned[r] + top.onward[r])
            if spend(self.problem.clock, RATES):
                return False
            if bound <= self.problem.cut or top.tried == 2:
                top -= 1
            elif top == self.openings + self.count:
                if not self.pack():
                    return False
                top -= 1
            else:
                opened = (top.profits[RATES // 2] > 0) != top.tried
                self.opened[top.group], top.tried = opened, top.tried + 1
                for r in range(RATES):
                    top[1].earned[r] = top.earned[r] + (top.profits[r] if opened else 0)
                top += 1
                top.tried = 0
        return True

    cdef void order_slots(self) noexcept nogil:
        """Items that are alike then follow each other. The sort is stable."""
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

    cdef bint list_openings(self) noexcept nogil:
        """The groups whose choice is plainest go first. False if time or memory ran out."""
        cdef i64 g, i, r, count = 0, free = self.problem.free
        cdef double away, price = self.envelope.price()
        cdef double[RATES] rates
        cdef Ranked* ranked = self.problem.ranked
        cdef Opening* opening
        self.openings = <Opening*>self.problem.memory.stretch(self.handle,
                                                              (free + 1.0) * sizeof(Opening))
        if self.openings == NULL:
            return False
        for r in range(RATES):
            away = (r - RATES // 2) / <double>(RATES // 2)
            rates[r] = price * (1 + SPREAD * away * away * away)
        rates[0] = 0
        for g in range(free):
            if self.problem.groups[g].count:
                ranked[count] = Ranked(fabs(profit(&self.problem.groups[g], price)), g)
                count += 1
        rank(ranked, count)
        self.count = count
        for i in range(count, -1, -1):
            opening = &self.openings[i]
            opening.group = free if i == count else ranked[i].index
            for r in range(RATES):
                opening.profits[r] = profit(&self.problem.groups[opening.group], rates[r])
                opening.onward[r] = max(opening.profits[r], 0) + (
                    opening[1].onward[r] if i < count else 0)
            if spend(self.problem.clock,
                     RATES * (2 + self.problem.groups[opening.group].live >> 1)):
                return False
        for r in range(RATES):
            away = rates[r] * self.problem.capacity
            self.openings.earned[r] = away + linear_rounding(
                self.problem, 2 * away + gross(self.problem, away + self.openings.onward[r]))
        return True

    cdef bint pack(self) noexcept nogil:
        """Solve the knapsack of the open groups. False if time or memory ran out."""
        cdef i64 g, i, sorts = 0, room = self.problem.capacity
        cdef double cost = 0
        cdef Slot* slot
        cdef Sort* last = self.core.sorts
        for g in range(self.problem.free):
            if self.opened[g]:
                room = max(room - self.problem.groups[g].loss, -1)
                cost += self.problem.groups[g].cost
        for i in range(self.size):
            slot = self.slots[i]
            if not self.opened[self.problem.items[slot.item].group] or slot.width > room:
                continue
            if not (sorts and slot.width == last.width and slot.value == last.value):
                last = self.core.sorts + sorts
                last[0], sorts = Sort(slot.width, 0, slot.value, slot.ratio, 0), sorts + 1
            last.count = plus(last.count, slot.cap)
            if <double>last.count * last.width > room:
                last.count = min(last.count, room // last.width)
        if spend(self.problem.clock, self.size + self.problem.free) or not sorts:
            return not self.problem.clock.halted
        cdef bint complete = self.core.solve(sorts, room, cost, self.problem.cut)
        if self.core.best_flips >= 0:
            self.write(sorts)
        return complete

    cdef void write(self, i64 sorts) noexcept nogil:
        """Share out each sort among its items, and make them the problem's record."""
        cdef i64 g, i, item
        cdef double cost
        cdef bint begun
        cdef Slot* slot
        cdef Group* group
        cdef Sort* sort = self.core.sorts
        cdef Sort* end = sort + sorts
        for i in range(self.size):
            slot = self.slots[i]
            self.used[slot.item] = 0
            if not self.opened[self.problem.items[slot.item].group]:
                continue
            if sort + 1 < end and slot.width == sort[1].width and slot.value == sort[1].value:
                sort += 1
            if slot.width == sort.width and slot.value == sort.value:
                self.used[slot.item] = min(sort.taken, slot.cap)
                sort.taken -= self.used[slot.item]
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
            self.problem.cut = max(self.problem.cut, above(self.problem, self.problem.worth(&cost)))


cdef double profit(const Group* group, double rate) noexcept nogil:
    cdef double total = -group.cost - rate * group.loss
    cdef i64 i
    for i in range(group.live):
        if group.slots[i].ratio <= rate:
            break
        total += group.slots[i].cap * (group.slots[i].value - rate * group.slots[i].width)
    return total
