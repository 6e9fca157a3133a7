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
        self.links = <Link*>problem.memory.take(problem.free + 1, sizeof(Link))
        self.option_handle = problem.memory.handle()
        self.cell_handle = problem.memory.handle()
        self.scratch_handle = problem.memory.handle()

    cdef int solve(self, double cut) noexcept nogil:
        """Make the optimum the problem's record if it is worth more than `cut`."""
        cdef i64 g, first
        cdef Link* link = self.links
        cdef Link* last
        cdef Option* option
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
        cdef i64 capacity = self.problem.capacity, pieces = self.problem.max_pieces
        cdef i64 n, c, i, low, high, first = self.option_count, singles = 0, start, content, count
        cdef i64 top = min(self.tables.widest, group.most + group.loss), heaviest
        cdef double* apart = self.tables.singles[g]
        cdef double* outside
        cdef double* together
        cdef double* before
        cdef double value, highest, pooled
        cdef Option* option
        cdef double* scratch = <double*>self.problem.memory.stretch(
            self.scratch_handle, 16.0 * (capacity + 1))
        if scratch == NULL:
            return False
        low = group.least + group.loss
        high = max(top, low)
        for n in range(1, min(group.count, pieces) + 1):
            start = self.option_count
            self.options = <Option*>self.problem.memory.stretch(
                self.option_handle, <double>(start + high - low + 1) * sizeof(Option))
            if self.options == NULL or spend(self.problem.clock, high - low):
                return False
            outside = layer(self.tables.upper, NO_LIMIT)
            if self.tables.upper.layers > 1:
                outside = layer(self.tables.upper, pieces - n)
            option = self.options + start
            highest = 0
            if n == 1:
                # These are exact, so a wider one that is no better can go.
                for c in range(low, high + 1):
                    if apart[c] + outside[capacity - c] > self.cut and apart[c] > highest:
                        highest = apart[c]
                        option[0] = Option(1, c, highest, True)
                        option += 1
                singles = option - self.options - start
            else:
                together = NULL
                pooled = -INFINITY
                content = n * shortest(group)
                for c in range(low, high + 1):
                    highest = max(highest, apart[c])
                    if not highest + outside[capacity - c] > self.cut:
                        continue
                    if together == NULL:
                        together = self.contents.table(g, n, min(2 * n - 1, group.count))
                        if together == NULL:
                            return False
                        heaviest = min(times(n, group.most), self.contents.rows[g].first.length - 1)
                    while content <= min(c - n * group.loss, heaviest):
                        pooled = max(pooled, together[content])
                        content += 1
                    value = min(highest, pooled - n * group.cost)
                    if value + outside[capacity - c] > self.cut and value > 0:
                        option[0] = Option(n, c, value, False)
                        option += 1
            self.option_count = option - self.options
            # Part of a useful set of compartments is useful too, so if n give nothing, so do more.
            if self.option_count == start or n == group.count:
                break

            # One more compartment: every option of n beside every single one.
            before = scratch
            apart = scratch + capacity + 1
            low = self.options[start].width
            count = self.options[self.option_count - 1].width - low + 1
            fill(before, count, -INFINITY)
            for i in range(start, self.option_count):
                before[self.options[i].width - low] = self.options[i].value
            high = min(capacity, times(n + 1, max(top, group.least + group.loss)))
            if low + self.options[first].width > high:
                break
            fill(apart + low, high - low + 1, -INFINITY)
            for i in range(first, first + singles):
                c = low + self.options[i].width
                if c <= high:
                    self.loops.rising(apart + c, before, min(count, high - c + 1),
                                      self.options[i].value)
                    if spend(self.problem.clock, count >> 3):
                        return False
            low += self.options[first].width
        return True

    cdef bint build(self) noexcept nogil:
        """Chain the links' tables, last first. The first link has one state, and needs none."""
        cdef WidthTable base = self.tables.base
        cdef i64 s, i, n, size = base.layers * base.length
        cdef double highest = 0
        cdef Link* link
        cdef Option* option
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

    cdef double choose(self, Link* link) noexcept nogil:
        """Choose the best option in the link's current state. Returns its bound."""
        cdef WidthTable onward = link[1].onward
        cdef double total, best = layer(onward, link.pieces)[link.room]
        cdef i64 i, step = onward.length if onward.layers > 1 else 0
        cdef i64 pieces = link.pieces if step else NO_LIMIT, room = link.room, choice = -1
        cdef double* here = layer(onward, link.pieces) + room
        cdef Option* option
        for i in range(link.first, link.end):
            option = &self.options[i]
            if option.width <= room and option.n <= pieces:
                total = option.value + here[-option.n * step - option.width]
                if total > best:
                    best, choice = total, i
        link.choice = choice
        return best

    cdef void settle(self, Link* link) noexcept nogil:
        """Find the true value of the chosen option, which also caps the narrower ones."""
        cdef Option* option = &self.options[link.choice]
        cdef Option* first = &self.options[link.first]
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
        cdef Link* link
        cdef Option* option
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
