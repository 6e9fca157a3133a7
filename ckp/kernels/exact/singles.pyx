"""The frontiers of single compartments, exact in width on any grid.

Duals make much of items that miss a compartment by a hair, so no rounding is tight here. Groups
that need not be told apart share one common frontier, which has the index of the free items.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.exact.coarse cimport note_move, tier
from ckp.kernels.exact.options cimport END, REAL, UNTRACED, Option, link, offer, reserve
from ckp.kernels.loops cimport fill
from ckp.kernels.problem cimport Group
from ckp.kernels.runtime cimport spend

cdef i64 CROWDED_CALLS = 16
cdef int UNKNOWN = -1   # the group of a compartment on the common frontier, until it is traced


@cython.final
cdef class Singles:
    def __init__(self, Problem problem, Options store, bint vector):
        self.problem = problem
        self.store = store
        self.sprouts = Sprouts(problem, store)
        self.dense = DenseSingles(problem, store, vector)
        self.stretches = <Stretch*>problem.memory.take(problem.free + 1, sizeof(Stretch))
        self.handle = problem.memory.handle()
        for g in range(problem.free + 1):
            self.stretches[g] = Stretch(0, 0, True, False, False, 0)

    cdef bint build(self) noexcept nogil:
        """Start the store anew with all groups. False if time or memory ran out."""
        cdef i64 g
        self.count = self.link_count = 0
        self.stale = True
        for g in range(self.problem.free):
            self.stretches[g].crowded -= self.stretches[g].crowded > 0
            if not self.add(g):
                return False
        return True

    cdef void reopen(self) noexcept nogil:
        """Drop all that was put into the store after the frontiers."""
        self.store.count, self.store.link_count = self.count, self.link_count

    cdef bint add(self, i64 g) noexcept nogil:
        """List a group's frontier or, if that takes longer than a table would, fill the table."""
        cdef Stretch* stretch = &self.stretches[g]
        self.reopen()
        stretch.first = stretch.end = self.count
        stretch.tabled = False
        self.stale |= stretch.merged
        if not self.problem.groups[g].count:
            return True
        cdef double effort = self.dense.effort(g)
        if (effort == INFINITY or not stretch.crowded) and self.sprouts.list(g, effort):
            self.count = stretch.end = self.store.count
            self.link_count, stretch.exact = self.store.link_count, self.sprouts.exact
            return True
        stretch.crowded = stretch.crowded or CROWDED_CALLS
        stretch.tabled = stretch.exact = True
        return effort < INFINITY and not self.problem.clock.halted and self.dense.tabulate(g)

    cdef bint arrange(self, i64 g, bint merged) noexcept nogil:
        """Make a group part of the common frontier, or see that it has its own."""
        cdef Stretch* stretch = &self.stretches[g]
        self.stale |= stretch.merged != merged
        stretch.merged = merged
        if stretch.tabled and not merged and stretch.first == stretch.end:
            self.reopen()
            stretch.first = stretch.end = self.count
            if not self.list_tables(g, g + 1):
                return False
            self.count = stretch.end = self.store.count
        return True

    cdef bint thin(self, i64 g, i64 shift, double rate) noexcept nogil:
        """Keep only a group's best compartment in each cell. Bounds no longer hold after that."""
        cdef Stretch* stretch = &self.stretches[g]
        if not self.arrange(g, False):
            return False
        cdef Option* options = self.store.options
        cdef i64 i, kept = stretch.first - 1, cell = -1
        cdef double net, best = 0
        for i in range(stretch.first, stretch.end):
            net = options[i].value - rate * options[i].width
            if options[i].width >> shift != cell:
                kept, cell, best = kept + 1, options[i].width >> shift, -INFINITY
            if net > best:
                options[kept], best = options[i], net
        spend(self.problem.clock, stretch.end - stretch.first)
        stretch.end, stretch.tabled, self.stale = kept + 1, False, True
        return True

    cdef bint merge(self) noexcept nogil:
        """Bring the common frontier up to date."""
        cdef i64 g
        cdef Stretch* stretch
        if not self.stale:
            return True
        self.reopen()
        if not self.list_tables(0, self.problem.free + 1):
            return False
        for g in range(self.problem.free):
            stretch = &self.stretches[g]
            if stretch.merged and not stretch.tabled and not self.store.merge_frontier(
                self.count, stretch.first, stretch.end
            ):
                return False
        if self.with_free and not self.merge_free_items():
            return False
        stretch = &self.stretches[self.problem.free]
        stretch.first, stretch.end = self.count, self.store.count
        self.count, self.stale = self.store.count, False
        return True

    cdef bint merge_free_items(self) noexcept nogil:
        cdef Group* group = &self.problem.groups[self.problem.free]
        cdef Slot* slot
        cdef i64 i, end = self.store.count
        if not reserve(self.store, group.live, group.live):
            return False
        for i in range(group.live):
            slot = &group.slots[i]
            if repeats_freely(self, slot):
                offer(self.store, Option(slot.width, slot.value, 0, 0,
                                         link(self.store, slot.item, 1,
                                              END), 1, self.problem.free, REAL))
        if self.store.count == end:
            return True
        self.link_count = self.store.link_count
        self.store.keep_frontier(end)
        i, self.store.count = self.store.count, end
        return self.store.merge_frontier(self.count, end, i)

    cdef bint list_tables(self, i64 first, i64 end) noexcept nogil:
        """Offer the frontier of one group's table or, given all groups, of the merged ones'."""
        cdef bint common = end > self.problem.free
        cdef i64 g, width, length = 0, narrowest = self.problem.capacity + 1
        cdef Group* group
        for g in range(first, end):
            group = &self.problem.groups[g]
            if self.stretches[g].tabled and self.stretches[g].merged == common:
                width = max(self.dense.sums[g].table.length, group.least + 1)
                length = max(length, width + group.loss)
                narrowest = min(narrowest, group.least + group.loss)
        if not length:
            return True
        cdef double* widths = <double*>self.problem.memory.stretch(self.handle, 8.0 * length)
        if widths == NULL:
            return False
        fill(widths + narrowest, length - narrowest, -INFINITY)
        for g in range(first, end):
            if self.stretches[g].tabled and self.stretches[g].merged == common:
                self.dense.raise_widths(g, widths)
        cdef double best = -INFINITY
        cdef Option* option
        cdef i64 last, before = self.store.count
        while narrowest < length:
            last = min(narrowest + 1024, length)
            if not reserve(self.store, last + 1 - narrowest, 0):
                return False
            option = self.store.options + self.store.count
            for width in range(narrowest, last):
                option.width, option.value = width, widths[width]
                option += widths[width] > best
                best = max(best, widths[width])
            self.store.count, narrowest = option - self.store.options, last
        for g in range(before, self.store.count):
            option = &self.store.options[g]
            option[0] = Option(option.width, option.value, 0, 0, END, 1,
                               UNKNOWN if common else first, UNTRACED)
        return not spend(self.problem.clock, (length >> 1) + self.store.count - before)

    cdef void note_moves(self, i64 g, const Coarse* table, Gains* gains, i64 room) noexcept nogil:
        """The compartments of one cell are noted together."""
        cdef const Option* option = self.store.options + self.stretches[g].first
        cdef const Option* end = self.store.options + self.stretches[g].end
        cdef i64 first, last, mask = (<i64>1 << table.shift) - 1
        cdef double best, rate = table.rate
        spend(self.problem.clock, 1 + (end - option))
        while option < end and option.width <= room:
            first, last, best = option.width, min(option.width | mask, room), -INFINITY
            while option < end and option.width <= last:
                best = max(best, option.value - rate * option.width)
                option += 1
            note_move(table, gains, first, option[-1].width, best)

    cdef bint stock(
        self, i64 g, const Coarse* rest, i64 room, i64 pieces, double need
    ) noexcept nogil:
        """Offer the compartments that exceed `need` beside the rest. False without memory."""
        cdef Stretch* stretch = &self.stretches[g]
        cdef const double* cells = tier(rest, pieces - 1)
        cdef i64 i, left, shift = rest.shift
        cdef double rate = rest.rate
        if not reserve(self.store, stretch.end - stretch.first, 0):
            return False
        cdef const Option* options = self.store.options
        for i in range(stretch.first, stretch.end):
            left = room - options[i].width
            if left >= 0 and options[i].value + cells[left >> shift] + rate * left > need:
                offer(self.store, options[i])
        spend(self.problem.clock, 1 + ((stretch.end - stretch.first) >> 1))
        return True

    cdef void narrow(self, const Coarse* rest, i64 room, i64 pieces, double need) noexcept nogil:
        """Keep only the part of the common frontier that exceeds `need` beside the rest."""
        cdef Stretch* stretch = &self.stretches[self.problem.free]
        self.reopen()
        if self.stock(self.problem.free, rest, room, pieces, need):
            stretch.first, stretch.end = self.count, self.store.count
            self.count = self.store.count

    cdef i64 best_between(self, i64 g, i64 narrowest, i64 widest, double rate) noexcept nogil:
        """A link to the items of such a compartment with the best value - rate × width, or END."""
        cdef Option* options = self.store.options
        cdef i64 middle, low = self.stretches[g].first, high = self.stretches[g].end, found = -1
        cdef double best = -INFINITY
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if options[middle].width < narrowest else (low, middle)
        while low < self.stretches[g].end and options[low].width <= widest:
            if options[low].value - rate * options[low].width > best:
                best, found = options[low].value - rate * options[low].width, low
            low += 1
        if found < 0 or (options[found].standing == UNTRACED and not self.trace(found)):
            return END
        self.link_count = self.store.link_count
        return self.store.options[found].link

    cdef bint trace(self, i64 index) noexcept nogil:
        """Find the group and the items of a compartment from a table. False if the clock stops."""
        cdef Option option = self.store.options[index]
        cdef i64 g = max(option.group, 0)
        # The frontier's value is a copy of a table's, so the two are equal bit for bit.
        while option.group == UNKNOWN and not (
            self.stretches[g].tabled and self.stretches[g].merged
            and self.dense.holds(g, option.width, option.value)
        ):
            g += 1
        option.group, option.standing, option.link = g, REAL, self.dense.trace(g, option.width)
        if option.link != END:
            self.store.options[index] = option
        return option.link != END
