"""The exact search for values that nearly tie, as duals do, on a grid of any fineness.

It aims just under the outline's bound, lists the few options that could reach the aim, and
assembles them. If no solution is there, the aim is a new bound, and the next one is lower. The
lists grow fast as the aim falls, so the last round costs about as much as all the others.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdio cimport printf

from ckp.kernels.exact.assembly cimport COMPLETE, STOPPED, TIRED, Ending
from ckp.kernels.exact.coarse cimport choose_lot, choose_peak, most
from ckp.kernels.exact.options cimport END, REAL, Option, link, offer, reserve
from ckp.kernels.exact.outline cimport Profile, beside
from ckp.kernels.exact.split cimport Splitter
from ckp.kernels.loops cimport choose_loops
from ckp.kernels.problem cimport Group, Slot, above
from ckp.kernels.runtime cimport NO_LIMIT, plus, spend, times, work_done

cdef double[16] T = [0, 256, 20000, 2, 1, 0.5, 2, 3, 2000, 16, 8, 0, 16, 3, 0, 0]
def tune(i, x):
    T[i] = x

cdef i64 MOST_LEVEL = 7
cdef i64 MOST_POOLED = 64


@cython.final
cdef class Funnel:
    def __init__(self, Problem problem, Envelope envelope, Splitter splitter, bint vector):
        cdef i64 g
        self.problem = problem
        self.envelope = envelope
        self.store = Options(problem)
        self.singles = Singles(problem, self.store)
        self.singles.loops, self.singles.peak = choose_loops(vector), choose_peak(vector)
        self.outline = Outline(problem, self.singles)
        self.outline.loops, self.outline.lot = choose_loops(vector), choose_lot(vector)
        self.pools = Pools(problem, self.outline, self.store)
        self.bundles = Bundles(problem, self.outline, self.store)
        self.assembly = Assembly(problem, self.outline, self.store, splitter)
        self.habits = <Habit*>problem.memory.take(problem.free, sizeof(Habit))
        for g in range(problem.free):
            self.habits[g] = Habit(LOOSE, 0, 0, True)
        self.fineness = <i64>T[3]

    cdef void choose_care(self) noexcept nogil:
        """Start a call. A group gets the least care that has lately been enough."""
        cdef i64 g
        cdef Group* group
        cdef Habit* habit
        self.level = 0
        for g in range(self.problem.free):
            group, habit = &self.problem.groups[g], &self.habits[g]
            habit.binding -= habit.binding > 0
            habit.unsplit -= habit.unsplit > 0
            if self.assembly.rules is not None:
                habit.care = EXHAUSTIVE
            elif group.count > MOST_POOLED:
                habit.care = LOOSE
            elif habit.unsplit:
                habit.care = EXHAUSTIVE
            elif habit.binding or group.slots.reach < <double>group.live * group.most:
                habit.care = FRONTIER
            else:
                habit.care = LOOSE

    cdef bint solve(self) noexcept nogil:
        """Improve the prepared problem's solution. True if it, or the cut, is proven optimal."""
        cdef i64 g
        cdef double aim, step, before
        cdef bint complete
        self.upper = self.problem.bound
        if self.assembly.rules is None:
            for g in range(self.problem.free):
                self.drop_dominated(&self.problem.groups[g])
        if not self.singles.build():
            return False
        if T[0]:
            printf("  singles %ld work %.0f\n", self.store.count, work_done(self.problem.clock))
        if not self.sketch():
            return False
        cdef double first = self.upper
        step = min(self.upper - self.problem.cut, fabs(self.upper) + 1) / T[9]
        if self.last_gap > 0:
            step = min(T[5] * self.last_gap, 4 * step)
        step = max(step, 1e-9 * fabs(self.upper), 0.5 * self.problem.step)
        while self.upper > self.problem.cut:
            before = work_done(self.problem.clock)
            aim = self.upper - step
            if aim - 0.3 * step < self.problem.cut or (self.problem.cut == -INFINITY and aim < self.least_value()):
                aim = self.problem.cut
            complete = self.stock(aim)
            if T[0]:
                printf("  L%ld rate %g first %.6f upper %.6f aim %.6f cut %.6f options %ld shelves %ld complete %d work %.0f+%.0f\n", self.level, self.outline.whole.rate, self.outline.upper, self.upper, aim, self.problem.cut, self.store.count, self.assembly.shelf_count, complete, before, work_done(self.problem.clock) - before)
            if self.problem.clock.halted or not self.assemble(aim, complete):
                return False
            if not complete:
                self.level += 1
                step /= 2
                if self.level > MOST_LEVEL or not self.sketch():
                    return False
            elif self.assembly.mirage > aim:
                self.upper = min(self.upper, above(self.problem, self.assembly.mirage))
                if not self.take_more_care():
                    return False
            else:
                self.upper = min(self.upper, max(aim, self.problem.cut))
                step = max(step, (first - aim) * (T[7] - 1 if work_done(self.problem.clock) - before < T[8] else T[6] - 1))
            self.problem.bound = min(self.problem.bound, max(self.upper, self.problem.cut))
        if self.problem.cut > -INFINITY:
            self.last_gap = first - self.problem.cut
        return True

    cdef void drop_dominated(self, Group* group) noexcept nogil:
        """An item gives way to any that is no wider and worth as much, until there are no more."""
        cdef i64 i, j, kept = 0, width
        cdef Slot* slots = group.slots
        if not group.pad or not group.count or group.cost < 0:
            return
        cdef i64 room = min(self.problem.capacity, times(group.count, group.most))
        for i in range(group.live):
            width = slots[i].width
            for j in range(min(kept, 64)):
                if slots[j].width <= slots[i].width and slots[j].value >= slots[i].value:
                    width = plus(width, slots[j].cap * slots[j].width)
            slots[kept] = slots[i]
            kept += width <= room
        spend(self.problem.clock, group.live * min(kept, 64) >> 2)
        group.live = kept
        self.problem.tally(group)

    cdef bint gather(self, double threshold) noexcept nogil:
        """Hand the harvest every solution worth more than `threshold`. False if that failed."""
        cdef bint complete = False
        if not self.singles.build():
            return False
        while not complete:
            self.upper = INFINITY
            if self.level > MOST_LEVEL or not self.sketch():
                return False
            self.assembly.harvest.clear()
            if self.upper <= threshold:
                return True
            complete = self.stock(threshold)
            if self.problem.clock.halted or not self.assemble(threshold, complete):
                return False
            self.level += 1
        return True

    cdef bint sketch(self) noexcept nogil:
        """Build the outline for the current level and care."""
        cdef i64 g
        for g in range(self.problem.free):
            self.outline.profiles[g].loose = self.habits[g].care == LOOSE
        self.pools.forget()
        self.pools.patience = <i64>T[2] << 2 * self.level
        if not self.outline.build(<i64>T[1] << min(2 * self.level, 6), self.envelope.price()):
            return False
        self.upper = min(self.upper, self.outline.upper)
        self.problem.bound = min(self.problem.bound, max(self.upper, self.problem.cut))
        return True

    cdef double least_value(self) noexcept nogil:
        """No solution is worth less, unless penalties make it so."""
        cdef double value = 0
        cdef i64 i
        for i in range(self.problem.size):
            value += min(self.problem.items[i].value, 0) * self.problem.items[i].limit
        for i in range(self.problem.free):
            value -= max(self.problem.groups[i].cost, 0) * self.problem.groups[i].count
        return value

    cdef bint stock(self, double aim) noexcept nogil:
        """Fill the shelves for solutions worth more than `aim`. False if a list was cut short."""
        cdef i64 g
        cdef bint complete = True
        cdef Profile* profile
        aim -= self.outline.noise
        self.store.count, self.store.link_count = self.singles.count, self.singles.link_count
        self.assembly.shelf_count = 0
        for g in range(self.problem.free):
            profile = &self.outline.profiles[g]
            if profile.loose and profile.most and profile.promises[0] > aim:
                complete &= self.stock_singles(g, aim)
        self.store.keep_frontier(self.singles.count)
        self.assembly.shelve(self.singles.count, True, False)
        for g in range(self.problem.size if self.assembly.rules is not None else 0):
            self.assembly.homes[g] = -1
        for g in range(self.problem.free):
            if not self.outline.profiles[g].loose:
                complete &= self.stock_group(g, aim)
        return self.stock_free_items(aim) and complete

    cdef bint stock_singles(self, i64 g, double aim) noexcept nogil:
        return self.singles.stock(g, &self.outline.whole, self.outline.profiles[g].gains, self.outline.room, self.outline.pieces, aim)

    cdef bint stock_group(self, i64 g, double aim) noexcept nogil:
        cdef Group* group = &self.problem.groups[g]
        cdef Profile* profile = &self.outline.profiles[g]
        cdef i64 i, n = profile.most, first = self.store.count
        cdef bint complete
        while n and not profile.promises[n - 1] > aim:
            n -= 1
        if n == 0:
            complete = True
        elif n == 1 and self.assembly.rules is None and self.singles.stretches[g].exact:
            complete = self.stock_singles(g, aim)
        elif self.assembly.rules is None and (n == 1 or (self.habits[g].care == FRONTIER and profile.pooling >> (n & 31) & 1)):
            self.pools.doubtful = False
            complete = self.pools.frontier(g, n, aim)
            self.store.keep_frontier(first)
            if self.pools.doubtful:
                self.store.count = first
                if self.list_exhaustively(g, n, aim):
                    complete = True
                else:
                    self.store.count = first
                    complete = self.pools.frontier(g, n, aim)
                    self.store.keep_frontier(first)
        else:
            complete = self.list_exhaustively(g, n, aim)
            if not complete and self.habits[g].care == FRONTIER:
                self.store.count = first
                complete = self.pools.frontier(g, n, aim)
                self.store.keep_frontier(first)
        if self.assembly.rules is not None and self.store.count > first:
            for i in range(group.live):
                self.assembly.homes[group.slots[i].item] = self.assembly.shelf_count
        self.assembly.shelve(first, False, profile.demanded.count > 0)
        return complete

    cdef bint list_exhaustively(self, i64 g, i64 n, double aim) noexcept nogil:
        """Try the way that worked last, and then the other."""
        cdef Habit* habit = &self.habits[g]
        cdef i64 attempt, first = self.store.count, links = self.store.link_count
        cdef bint complete = False, bundled = False
        cdef bint either = n > 1 and not self.outline.profiles[g].demanded.count
        for attempt in range(1 + either):
            self.store.count, self.store.link_count = first, links
            bundled = either and habit.bundled != attempt
            complete = self.pools.every(g, 1 if bundled else n, aim, not bundled and self.assembly.rules is None)
            if bundled and (complete or attempt):
                complete &= self.bundles.extend(g, first, n, aim, self.pools.patience)
            if T[0]:
                printf("    group %ld n %ld bundled %d complete %d count %ld\n", g, n, bundled, complete, self.store.count - first)
            if complete:
                habit.bundled = bundled if either else habit.bundled
                break
        if bundled and self.assembly.rules is None:
            self.store.keep_frontier(first)
        else:
            self.store.sort(first)
        return complete

    cdef bint stock_free_items(self, double aim) noexcept nogil:
        """A shelf for each free item. If some copies of it have no chance, more have none."""
        cdef Group* group = &self.problem.groups[self.problem.free]
        cdef Slot* slot
        cdef i64 i, count, first, start = self.store.count
        for i in range(group.live):
            slot, first = &group.slots[i], self.store.count
            for count in range(1, min(slot.cap - self.problem.items[slot.item].least, self.outline.pieces) + 1):
                if count * slot.width > self.outline.room or not (
                    count * slot.value + beside(self.outline, &self.outline.whole, count * slot.width, count)
                    > aim
                ):
                    break
                if self.store.count - start > self.pools.patience or not reserve(self.store, 1, 1):
                    return False
                offer(self.store, Option(count * slot.width, count, count * slot.value,
                                         link(self.store, slot.item, count, END), self.problem.free, REAL))
            if self.store.count > first:
                self.assembly.homes[slot.item] = self.assembly.shelf_count
                self.assembly.shelve(first, False, False)
        spend(self.problem.clock, 2 * (group.live + self.store.count - start))
        return True

    cdef bint assemble(self, double aim, bint complete) noexcept nogil:
        """Search the shelves, with finer tables whenever the search outgrows them.

        Lists that were cut short get one short search. False if time or memory ran out.
        """
        cdef i64 cells = self.outline.cells * <i64>T[3], length = 0, patience
        cdef Ending ending
        cdef double before, upper = self.upper, step, floor
        cdef bint last
        self.assembly.mirage, floor = -INFINITY, self.problem.cut
        while True:
            if not self.assembly.build(cells):
                return False
            upper = min(upper, beside(self.outline, &self.assembly.shelves.onward, 0, 0) + self.outline.noise)
            last = self.assembly.shelves.onward.shift == 0 or self.assembly.shelves.onward.length <= length
            length = self.assembly.shelves.onward.length
            if self.assembly.harvest is not None:
                self.assembly.cut, self.assembly.patience = aim, NO_LIMIT if complete else 4 * self.pools.patience
                return self.assembly.search() != STOPPED
            self.assembly.patience = <i64>(T[4] * self.assembly.table_work) + 500
            self.assembly.sift(max(floor, aim) if upper > aim else floor)
            step = max((upper - max(floor, aim - (self.upper - aim))) / T[12], 0.5 * self.problem.step, 1e-9 * fabs(upper))
            before = work_done(self.problem.clock)
            ending = COMPLETE
            while upper > floor and ending == COMPLETE:
                if last and complete and upper > aim:
                    self.assembly.patience = NO_LIMIT
                self.assembly.cut = max(upper - step, floor)
                if upper > aim and last:
                    self.assembly.cut = max(self.assembly.cut, aim)
                ending = self.assembly.search()
                floor = max(self.problem.cut, above(self.problem, self.assembly.mirage) if self.assembly.mirage > -INFINITY else floor)
                if ending == COMPLETE:
                    upper = self.assembly.cut
                    step *= T[13]
                    if upper <= aim and last:
                        self.assembly.patience = min(self.assembly.patience, 500)
            if T[0]:
                printf("    cells %ld ub %.6f tables %ld search %.0f ending %d upper %.6f cut %.6f mirage %.6f left %ld\n", length, beside(self.outline, &self.assembly.shelves.onward, 0, 0), self.assembly.table_work, work_done(self.problem.clock) - before, ending, upper, self.problem.cut, self.assembly.mirage, self.assembly.sift(-INFINITY))
            if ending == STOPPED:
                return False
            if upper <= max(floor, aim) or not complete:
                return True
            self.assembly.sift(max(floor, aim))
            cells *= 4

    cdef bint take_more_care(self) noexcept nogil:
        """Move each blamed group on to a safer list. False if one cannot be."""
        cdef i64 g
        cdef bint tightened = False
        cdef Habit* habit
        for g in range(self.problem.free):
            habit = &self.habits[g]
            if not self.assembly.blamed[g]:
                continue
            if T[0]:
                printf("    blamed %ld care %d\n", g, habit.care)
            if habit.care == LOOSE:
                if self.problem.groups[g].count > MOST_POOLED:
                    return False
                habit.care, habit.binding, tightened = FRONTIER, <i64>T[10], True
            else:
                habit.care, habit.unsplit = EXHAUSTIVE, <i64>T[11]
        return not tightened or self.sketch()
