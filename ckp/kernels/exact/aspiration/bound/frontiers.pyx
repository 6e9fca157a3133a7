"""Each group's Pareto frontier: the single compartments that no narrower one matches in value.

They are exact in width on any grid. Duals make much of items that miss a compartment by a hair, so
no rounding would be tight here. Groups that need not be told apart share one common frontier, which
has the index of the free items. The frontiers take the start of the store.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.exact.aspiration.parameters cimport ARRAY_BUILDS
from ckp.kernels.exact.aspiration.store cimport (
    END, UNTRACED, VALID, Candidate, append, new_link, reserve, rewind, set_count,
)
from ckp.kernels.exact.scaled_table cimport layer_of, note_gain
from ckp.kernels.problem cimport Group
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.loops cimport fill

cdef int UNKNOWN_GROUP = -1     # of a compartment on the common frontier, until it is traced


@cython.final
cdef class Frontiers:
    def __init__(self, CandidateStore store):
        cdef Problem problem = store.problem
        self.problem = problem
        self.store = store
        self.lists = ListProgram(store)
        self.arrays = ArrayProgram(store)
        self.groups = <Frontier*>problem.memory.allocate(problem.free + 1, sizeof(Frontier))
        self.handle = problem.memory.handle()
        for g in range(problem.free + 1):
            self.groups[g] = Frontier(0, 0, True, False, False, 0)

    cdef bint build(self, bint with_free) noexcept nogil:
        """Empty the store and build every frontier. Return False if time or memory ran out."""
        cdef i64 g
        self.count = self.link_count = 0
        self.with_free, self.stale = with_free, True
        for g in range(self.problem.free):
            self.groups[g].array_builds -= self.groups[g].array_builds > 0
            if not self.rebuild(g):
                return False
        return True

    cdef bint rebuild(self, i64 g) noexcept nogil:
        """List a group's frontier or, if that takes longer than an array would, fill the array."""
        cdef Frontier* own = &self.groups[g]
        self.reopen()
        own.first = own.end = self.count
        own.in_array = False
        self.stale |= own.merged
        if not self.problem.groups[g].count:
            return True
        cdef double effort = self.arrays.effort(g)
        if (effort == INFINITY or not own.array_builds) and self.lists.solve(g, effort):
            self.count = own.end = self.store.count
            self.link_count, own.exact = self.store.link_count, self.lists.exact
            return True
        own.array_builds = own.array_builds or ARRAY_BUILDS
        own.in_array = own.exact = True
        return effort < INFINITY and not self.problem.clock.halted and self.arrays.solve(g)

    cdef void reopen(self) noexcept nogil:
        """Drop all that was put into the store after the frontiers."""
        rewind(self.store, self.count, self.link_count)

    cdef bint arrange(self, i64 g, bint merged) noexcept nogil:
        """Assign a group to the common frontier if `merged`, or else give it one of its own."""
        cdef Frontier* own = &self.groups[g]
        self.stale |= own.merged != merged
        own.merged = merged
        if own.in_array and not merged and own.first == own.end:
            self.reopen()
            own.first = own.end = self.count
            if not self.read_arrays(g, g + 1):
                return False
            self.count = own.end = self.store.count
        return True

    cdef bint merge(self) noexcept nogil:
        """Bring the common frontier up to date."""
        cdef i64 g
        cdef Frontier* own
        if not self.stale:
            return True
        self.reopen()
        if not self.read_arrays(0, self.problem.free + 1):
            return False
        for g in range(self.problem.free):
            own = &self.groups[g]
            if own.merged and not own.in_array and not self.store.merge_frontier(
                self.count, own.first, own.end
            ):
                return False
        if self.with_free and not self.merge_free_items():
            return False
        own = &self.groups[self.problem.free]
        own.first, own.end = self.count, self.store.count
        self.count, self.stale = self.store.count, False
        return True

    cdef void forget_common(self) noexcept nogil:
        """Mark the common frontier as out of date, after the free items have changed."""
        self.stale = True

    cdef bint thin(self, i64 g, i64 shift, double multiplier) noexcept nogil:
        """Keep only a group's best compartment in each cell, which invalidates later bounds."""
        cdef Frontier* own = &self.groups[g]
        if not self.arrange(g, False):
            return False
        cdef Candidate* candidates = self.store.candidates
        cdef i64 i, kept = own.first - 1, cell = -1
        cdef double net, best = 0
        for i in range(own.first, own.end):
            net = candidates[i].value - multiplier * candidates[i].width
            if candidates[i].width >> shift != cell:
                kept, cell, best = kept + 1, candidates[i].width >> shift, -INFINITY
            if net > best:
                candidates[kept], best = candidates[i], net
        spend(self.problem.clock, own.end - own.first)
        own.end, own.in_array, self.stale = kept + 1, False, True
        return True

    cdef void reduce(
        self, const ScaledTable* rest, i64 room, i64 pieces, double need
    ) noexcept nogil:
        """Drop the common frontier's compartments that, plus `rest`, do not exceed `need`."""
        cdef Frontier* own = &self.groups[self.problem.free]
        self.reopen()
        if self.copy_promising(self.problem.free, rest, room, pieces, need):
            own.first, own.end = self.count, self.store.count
            self.count = self.store.count

    cdef void note_gains(
        self, i64 g, const ScaledTable* table, Gains* gains, i64 room
    ) noexcept nogil:
        """Record in `gains` the best compartment of a frontier in each cell of the table."""
        cdef const Candidate* each = self.store.candidates + self.groups[g].first
        cdef const Candidate* end = self.store.candidates + self.groups[g].end
        cdef i64 first, last, mask = (<i64>1 << table.shift) - 1
        cdef double best, multiplier = table.multiplier
        spend(self.problem.clock, 1 + (end - each))
        while each < end and each.width <= room:
            first, last, best = each.width, min(each.width | mask, room), -INFINITY
            while each < end and each.width <= last:
                best = max(best, each.value - multiplier * each.width)
                each += 1
            note_gain(table, gains, first, (each - 1).width, best)

    cdef bint copy_promising(
        self, i64 g, const ScaledTable* rest, i64 room, i64 pieces, double need
    ) noexcept nogil:
        """Append the compartments that, plus `rest`, exceed `need`. Return False without memory."""
        cdef Frontier* own = &self.groups[g]
        cdef const double* cells = layer_of(rest, pieces - 1)
        cdef i64 i, left, shift = rest.shift
        cdef double multiplier = rest.multiplier
        if not reserve(self.store, own.end - own.first, 0):
            return False
        cdef const Candidate* candidates = self.store.candidates
        for i in range(own.first, own.end):
            left = room - candidates[i].width
            if left >= 0 and candidates[i].value + cells[left >> shift] + multiplier * left > need:
                append(self.store, candidates[i])
        spend(self.problem.clock, 1 + ((own.end - own.first) >> 1))
        return True

    cdef i64 best_between(self, i64 g, i64 narrowest, i64 widest, double multiplier) noexcept nogil:
        """Return a link to the items of the compartment of best gain in these widths, or END."""
        cdef Candidate* each = self.store.candidates
        cdef i64 middle, low = self.groups[g].first, high = self.groups[g].end, found = -1
        cdef double best = -INFINITY
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if each[middle].width < narrowest else (low, middle)
        while low < self.groups[g].end and each[low].width <= widest:
            if each[low].value - multiplier * each[low].width > best:
                best, found = each[low].value - multiplier * each[low].width, low
            low += 1
        if found < 0 or (each[found].status == UNTRACED and not self.trace(found)):
            return END
        self.link_count = self.store.link_count
        return self.store.candidates[found].link

    cdef bint trace(self, i64 index) noexcept nogil:
        """Find the group and items of a compartment from an array. Return False if cut short."""
        cdef Candidate found = self.store.candidates[index]
        cdef i64 g = max(found.group, 0)
        # The frontier's value is a copy of an array's, so the two are equal bit for bit.
        while found.group == UNKNOWN_GROUP and not (
            self.groups[g].in_array and self.groups[g].merged
            and self.arrays.holds(g, found.width, found.value)
        ):
            g += 1
        found.group, found.status, found.link = g, VALID, self.arrays.trace(g, found.width)
        if found.link != END:
            self.store.candidates[index] = found
        return found.link != END

    cdef bint merge_free_items(self) noexcept nogil:
        cdef Group* group = &self.problem.groups[self.problem.free]
        cdef Slot* slot
        cdef i64 i, link, end = self.store.count
        if not reserve(self.store, group.live, group.live):
            return False
        for i in range(group.live):
            slot = &group.slots[i]
            if repeats_freely(self, slot):
                link = new_link(self.store, slot.item, 1, END)
                append(self.store,
                       Candidate(slot.width, slot.value, 0, 0, link, 1, self.problem.free, VALID))
        if self.store.count == end:
            return True
        self.link_count = self.store.link_count
        self.store.keep_frontier(end)
        cdef i64 free_end = self.store.count
        set_count(self.store, end)
        return self.store.merge_frontier(self.count, end, free_end)

    cdef bint read_arrays(self, i64 first, i64 end) noexcept nogil:
        """Append the frontier of one group's array or, given all groups, of the merged ones'."""
        cdef bint common = end > self.problem.free
        cdef i64 g, width, length = 0, narrowest = self.problem.capacity + 1
        cdef Group* group
        for g in range(first, end):
            group = &self.problem.groups[g]
            if self.groups[g].in_array and self.groups[g].merged == common:
                width = max(self.arrays.groups[g].table.length, group.least + 1)
                length = max(length, width + group.loss)
                narrowest = min(narrowest, group.least + group.loss)
        if not length:
            return True
        cdef double* values = <double*>self.problem.memory.grow(self.handle, 8.0 * length)
        if values == NULL:
            return False
        fill(values + narrowest, length - narrowest, -INFINITY)
        for g in range(first, end):
            if self.groups[g].in_array and self.groups[g].merged == common:
                self.arrays.raise_values(g, values)
        cdef double best = -INFINITY
        cdef Candidate* each
        cdef i64 last, before = self.store.count
        while narrowest < length:
            last = min(narrowest + 1024, length)
            if not reserve(self.store, last + 1 - narrowest, 0):
                return False
            each = self.store.candidates + self.store.count
            for width in range(narrowest, last):
                each.width, each.value = width, values[width]
                each += values[width] > best
                best = max(best, values[width])
            set_count(self.store, each - self.store.candidates)
            narrowest = last
        for g in range(before, self.store.count):
            each = &self.store.candidates[g]
            each[0] = Candidate(each.width, each.value, 0, 0, END, 1,
                                UNKNOWN_GROUP if common else first, UNTRACED)
        return not spend(self.problem.clock, (length >> 1) + self.store.count - before)
