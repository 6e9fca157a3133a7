"""The exact search with tables, for when the upper table's solution breaks a limit.

Each group offers options: n compartments within some width, valued by the lower of two bounds
(the items as one set; each compartment on its own). Options that the upper table rules out are
dropped, and the rest are chained into a table for each group. A descent follows the best options
and settles each one exactly as it meets it. Whatever turns out lower is corrected in the tables,
so bounds only fall, and the first descent that meets no correction is optimal.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ckp.kernels.runtime cimport NO_LIMIT, spend, times
from ckp.kernels.loops cimport add_from, fill, layer
from ckp.kernels.problem cimport Group, shortest


@cython.final
cdef class Chain:
    def __init__(self, Problem problem, Tables tables, Contents contents):
        self.problem = problem
        self.tables = tables
        self.contents = contents
        self.links = <Joint*>problem.memory.take(problem.free + 1, sizeof(Joint))
        self.option_handle = problem.memory.handle()
        self.cell_handle = problem.memory.handle()
        self.scratch_handle = problem.memory.handle()

    cdef int solve(self, double cut) noexcept nogil:
        """Make the optimum the problem's record if it is worth more than `cut`."""
        cdef i64 g, first
        cdef Joint* link = self.links
        cdef Joint* last
        cdef Grant* option
        cdef double value
        cdef double* known
        self.cut = cut
        self.link_count = self.option_count = 0
        for g in range(self.problem.free):
            if self.tables.singles[g] != NULL:
                first = self.option_count
                if not self.list_options(g):
                    return GAVE_UP
                if self.option_count > first:
                    link.group, link.first, link.end = g, first, self.option_count
                    link += 1
        last = link
        self.link_count = last - self.links
        if not self.build():
            return GAVE_UP

        link = self.links
        link.pieces, link.room = self.tables.base.layers - 1, self.problem.capacity
        if link == last and not layer(link.onward, link.pieces)[link.room] > cut:
            return NOTHING
        while link < last:
            if self.contents.splitter.gave_up or spend(self.problem.clock, link.end - link.first):
                return GAVE_UP
            value = self.choose(link)
            if link == self.links:
                self.problem.bound = min(self.problem.bound, max(value, cut))
                if not value > cut:
                    return NOTHING
            else:
                known = &layer(link.onward, link.pieces)[link.room]
                if value < known[0]:
                    known[0] = value
                    link -= 1
                    continue
            link[1].pieces, link[1].room = link.pieces, link.room
            if link.choice >= 0:
                option = &self.options[link.choice]
                if not option.exact:
                    self.settle(link)
                    continue
                link[1].room -= option.width
                if self.tables.base.layers > 1:
                    link[1].pieces -= option.n
            link += 1
        return FOUND if self.write() else GAVE_UP

    cdef bint list_options(self, i64 g) noexcept nogil:
        """List what a group could give to a solution worth more than the cut."""
        cdef Group* group = &self.problem.groups[g]
        cdef i64 n, start, singles = 0, first = self.option_count
        cdef i64 narrowest = group.least + group.loss
        cdef i64 widest = max(min(self.tables.widest, group.most + group.loss), narrowest)
        cdef Reach reach = Reach(self.tables.singles[g], narrowest, widest)
        self.scratch = <double*>self.problem.memory.stretch(
            self.scratch_handle, 16.0 * (self.problem.capacity + 1))
        if self.scratch == NULL:
            return False
        for n in range(1, min(group.count, self.problem.max_pieces) + 1):
            start = self.option_count
            self.options = <Grant*>self.problem.memory.stretch(
                self.option_handle, <double>(start + reach.high - reach.low + 1) * sizeof(Grant))
            if self.options == NULL or spend(self.problem.clock, reach.high - reach.low):
                return False
            if n == 1:
                self.list_singles(reach)
                singles = self.option_count - start
            elif not self.list_several(g, n, reach):
                return False
            # Part of a useful set of compartments is useful too, so if n give nothing, so do more.
            if self.option_count == start or n == group.count:
                break
            reach.low = self.options[start].width + self.options[first].width
            reach.high = min(self.problem.capacity, times(n + 1, widest))
            if reach.low > reach.high:
                break
            reach.values = self.add_single(start, self.options + first, singles, reach.high)
            if reach.values == NULL:
                return False
        return True

    cdef double* outside(self, i64 n) noexcept nogil:
        """By width, a bound on what lies beside so many compartments."""
        cdef bint counted = self.tables.upper.layers > 1
        return layer(self.tables.upper, self.problem.max_pieces - n if counted else NO_LIMIT)

    cdef void list_singles(self, Reach reach) noexcept nogil:
        """These are exact, so a wider one that is no better can go."""
        cdef const double* outside = self.outside(1) + self.problem.capacity
        cdef Grant* option = self.options + self.option_count
        cdef double highest = 0
        cdef i64 width
        for width in range(reach.low, reach.high + 1):
            if reach.values[width] + outside[-width] > self.cut and reach.values[width] > highest:
                highest = reach.values[width]
                option[0] = Grant(1, width, highest, True)
                option += 1
        self.option_count = option - self.options

    cdef bint list_several(self, i64 g, i64 n, Reach reach) noexcept nogil:
        """Each is worth the lesser of two bounds: without shared limits, and with pooled items."""
        cdef Group* group = &self.problem.groups[g]
        cdef const double* outside = self.outside(n) + self.problem.capacity
        cdef Grant* option = self.options + self.option_count
        cdef double* together = NULL
        cdef double value, highest = 0, pooled = -INFINITY
        cdef i64 width, heaviest = 0, content = n * shortest(group)
        for width in range(reach.low, reach.high + 1):
            highest = max(highest, reach.values[width])
            if not highest + outside[-width] > self.cut:
                continue
            if together == NULL:
                together = self.contents.table(g, n, min(2 * n - 1, group.count))
                if together == NULL:
                    return False
                heaviest = min(times(n, group.most), self.contents.rows[g].first.length - 1)
            while content <= min(width - n * group.loss, heaviest):
                pooled = max(pooled, together[content])
                content += 1
            value = min(highest, pooled - n * group.cost)
            if value + outside[-width] > self.cut and value > 0:
                option[0] = Grant(n, width, value, False)
                option += 1
        self.option_count = option - self.options
        return True

    cdef double* add_single(
        self, i64 start, const Grant* singles, i64 single_count, i64 high
    ) noexcept nogil:
        """By width up to `high`, the best of each option from `start` on beside each single one."""
        cdef double* before = self.scratch
        cdef double* after = self.scratch + self.problem.capacity + 1
        cdef i64 i, width, low = self.options[start].width
        cdef i64 count = self.options[self.option_count - 1].width - low + 1
        fill(before, count, -INFINITY)
        for i in range(start, self.option_count):
            before[self.options[i].width - low] = self.options[i].value
        fill(after + low, high - low + 1, -INFINITY)
        for i in range(single_count):
            width = low + singles[i].width
            if width <= high:
                self.loops.rising(after + width, before, min(count, high - width + 1),
                                  singles[i].value)
                if spend(self.problem.clock, count >> 3):
                    return NULL
        return after

    cdef bint build(self) noexcept nogil:
        """Chain the links' tables, last first. The first link has one state, and needs none."""
        cdef WidthTable base = self.tables.base
        cdef i64 s, i, n, size = base.layers * base.length
        cdef double highest = 0
        cdef Joint* link
        cdef Grant* option
        cdef double* cells = <double*>self.problem.memory.stretch(
            self.cell_handle, 8.0 * size * max(self.link_count - 1, 0))
        if cells == NULL:
            return False
        self.links[self.link_count].onward = base
        for s in range(self.link_count - 1, 0, -1):
            link = &self.links[s]
            link.onward = WidthTable(cells + (s - 1) * size, base.layers, base.length)
            memcpy(link.onward.cells, link[1].onward.cells, size * sizeof(double))
            n = 0
            for i in range(link.first, link.end):
                option = &self.options[i]
                if option.n != n or option.value > highest:
                    n, highest = option.n, option.value
                    add_from(self.loops, link.onward, link[1].onward, option.width, n, highest)
                    if spend(self.problem.clock, size >> 3):
                        return False
        return True

    cdef double choose(self, Joint* link) noexcept nogil:
        """Choose the best option in the link's current state. Returns its bound."""
        cdef WidthTable onward = link[1].onward
        cdef double total, best = layer(onward, link.pieces)[link.room]
        cdef i64 i, step = onward.length if onward.layers > 1 else 0
        cdef i64 pieces = link.pieces if step else NO_LIMIT, room = link.room, choice = -1
        cdef double* here = layer(onward, link.pieces) + room
        cdef Grant* option
        for i in range(link.first, link.end):
            option = &self.options[i]
            if option.width <= room and option.n <= pieces:
                total = option.value + here[-option.n * step - option.width]
                if total > best:
                    best, choice = total, i
        link.choice = choice
        return best

    cdef void settle(self, Joint* link) noexcept nogil:
        """Find the true value of the chosen option, which also caps the narrower ones."""
        cdef Grant* option = &self.options[link.choice]
        cdef Grant* first = &self.options[link.first]
        cdef i64 n = option.n, width = NO_LIMIT
        cdef double charge = n * self.problem.groups[link.group].cost
        cdef double outside = layer(self.tables.upper, self.problem.max_pieces - n)[
            self.problem.capacity - option.width]
        cdef double value = max(self.cut - outside, 0)
        if self.contents.find(link.group, n, option.width, value + charge, option.value + charge):
            value = self.contents.value - charge
            width = self.contents.width
        else:
            option.value = -INFINITY
        option.exact = True
        while option >= first and option.n == n:
            if option.value >= value:
                option.value = value
                option.exact |= option.width >= width
            option -= 1

    cdef bint write(self) noexcept nogil:
        cdef i64 s
        cdef Joint* link
        cdef Grant* option
        self.problem.begin()
        for s in range(self.link_count):
            link = &self.links[s]
            if link.choice >= 0:
                option = &self.options[link.choice]
                if not self.contents.write(
                    link.group, option.n, option.width,
                    option.value + option.n * self.problem.groups[link.group].cost
                ):
                    return False
        link = &self.links[self.link_count]
        self.tables.write_base(link.pieces, link.room)
        return True
