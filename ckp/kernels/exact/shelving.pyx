"""Which options the assembly gets for an aim, and in which way each group's are listed."""

cimport cython

from ckp.kernels.exact.options cimport END, REAL, Option, link, offer, reserve
from ckp.kernels.exact.outline cimport Profile, beside
from ckp.kernels.exact.singles cimport repeats_freely
from ckp.kernels.problem cimport Group, Slot, net_value
from ckp.kernels.runtime cimport spend

cdef i64 CROWDED_LISTS = 6


@cython.final
cdef class Shelving:
    def __init__(self, Problem problem, Outline outline, Assembly assembly):
        cdef i64 g
        self.problem = problem
        self.outline = outline
        self.store = assembly.store
        self.assembly = assembly
        self.pools = Pools(problem, outline, self.store)
        self.bundles = Bundles(problem, outline, self.store)
        self.habits = <Habit*>problem.memory.take(problem.free, sizeof(Habit))
        for g in range(problem.free):
            self.habits[g] = Habit(False, 0)

    cdef bint stock(self, double aim) noexcept nogil:
        """Fill the shelves for solutions worth more than `aim`. False if a list was cut short."""
        cdef i64 i
        aim -= self.outline.noise
        self.store.count = self.outline.singles.count
        self.store.link_count = self.outline.singles.link_count
        self.assembly.shelf_count = self.assembly.built = 0
        for i in range(self.problem.size if self.assembly.rules is not None else 0):
            self.assembly.homes[i] = -1
        cdef bint complete = self.stock_loose_groups(aim)
        for i in range(self.problem.free):
            if not self.outline.profiles[i].loose:
                complete &= self.stock_group(i, aim)
        return self.stock_free_items(aim) and complete

    cdef bint stock_loose_groups(self, double aim) noexcept nogil:
        """A shelf for each tolled item, of the compartments that it leads, and one for the rest."""
        cdef i64 g, t, at, end, first = self.store.count
        cdef bint complete = True
        cdef Profile* profile
        for g in range(self.problem.free):
            profile = &self.outline.profiles[g]
            if self.outline.tolls.is_tolled(g) and profile.most and profile.shares.promise > aim:
                complete &= self.pools.frontier(g, 1, aim)
        if self.outline.pieces:
            complete &= self.stock_singles(self.problem.free, aim)
        if self.outline.tolls.count:
            self.store.keep_frontier(first)
        at = self.store.count
        for t in range(self.outline.tolls.count - 1, -1, -1):
            end = at
            while at > first and (self.store.options[at - 1].mark
                                  >> self.outline.tolls.tolls[t].shift):
                at -= 1
            self.assembly.shelve(at, end, True, False, &self.outline.tolls.tolls[t])
        while first < at and self.store.options[first].value <= 0:
            first += 1
        self.assembly.shelve(first, at, True, False, NULL)
        return complete

    cdef bint stock_singles(self, i64 g, double aim) noexcept nogil:
        return self.outline.singles.stock(
            g, &self.outline.whole, self.outline.room, self.outline.pieces,
            aim - self.outline.fixed)

    cdef bint stock_group(self, i64 g, double aim) noexcept nogil:
        """Hoping is quick where the outline shows that limits matter more than splitting does."""
        cdef Group* group = &self.problem.groups[g]
        cdef Profile* profile = &self.outline.profiles[g]
        cdef i64 i, n = profile.most, first = self.store.count
        cdef bint complete = True, sure = self.habits[g].unsplit or self.assembly.rules is not None
        while n and not profile.shares[n - 1].promise > aim:
            n -= 1
        if n == 1 and self.assembly.rules is None:
            complete = (self.stock_singles(g, aim) if self.outline.singles.stretches[g].exact
                        else self.list_hopefully(g, 1, aim))
        elif n and (sure or not profile.shares[n - 1].pooled
                    or not self.list_hopefully(g, n, aim) or self.pools.doubtful):
            self.store.count = first
            complete = self.list_exhaustively(g, n, aim)
            if not (complete or sure):
                self.store.count = first
                complete = self.list_hopefully(g, n, aim)
        if self.assembly.rules is not None and self.store.count > first:
            for i in range(group.live):
                self.assembly.homes[group.slots[i].item] = self.assembly.shelf_count
        self.assembly.shelve(first, self.store.count, False, profile.demanded.count > 0, NULL)
        return complete

    cdef bint list_hopefully(self, i64 g, i64 n, double aim) noexcept nogil:
        cdef i64 first = self.store.count
        self.pools.doubtful = False
        cdef bint complete = self.pools.frontier(g, n, aim)
        self.store.keep_frontier(first)
        return complete

    cdef bint list_exhaustively(self, i64 g, i64 n, double aim) noexcept nogil:
        """Bundles need no splitting, so they go first unless they have lately been too many."""
        cdef Habit* habit = &self.habits[g]
        cdef i64 attempt, first = self.store.count
        cdef bint complete = False, bundled = False, plain = self.assembly.rules is None
        cdef bint either = n > 1 and not self.outline.profiles[g].demanded.count
        cdef bint bundles_first = habit.crowded == 0
        habit.crowded -= habit.crowded > 0
        for attempt in range(1 + either):
            self.store.count = first
            bundled = either and bundles_first != attempt
            complete = self.pools.every(g, 1 if bundled else n, aim, plain and not bundled)
            if bundled and (complete or attempt):
                complete &= self.bundles.extend(g, first, n, aim, self.pools.patience)
            if bundled:
                habit.crowded = 0 if complete else CROWDED_LISTS
            if complete:
                break
        if bundled and plain:
            self.store.keep_frontier(first)
        else:
            self.store.sort(first)
        return complete

    cdef bint stock_free_items(self, double aim) noexcept nogil:
        """A shelf for each free item. If some copies of it have no chance, more have none."""
        cdef Group* group = &self.problem.groups[self.problem.free]
        cdef Slot* slot
        cdef double value
        cdef i64 i, count, width, first, start = self.store.count
        for i in range(group.live):
            slot, first = &group.slots[i], self.store.count
            if repeats_freely(self.outline.singles, slot):
                continue
            for count in range(1, 1 + min(slot.cap - self.problem.items[slot.item].least,
                                          self.outline.pieces)):
                width, value = count * slot.width, net_value(self.problem, slot, count)
                if width > self.outline.room or not (
                    value + beside(self.outline, &self.outline.whole, width, count) > aim
                ):
                    break
                if self.store.count - start > self.pools.patience or not reserve(self.store, 1, 1):
                    return False
                offer(self.store, Option(width, value, 0, 0,
                                         link(self.store, slot.item, count, END), count,
                                         self.problem.free, REAL))
            if self.store.count > first:
                self.assembly.homes[slot.item] = self.assembly.shelf_count
                self.assembly.shelve(first, self.store.count, False, False, NULL)
        spend(self.problem.clock, 2 * (group.live + self.store.count - start))
        return True
