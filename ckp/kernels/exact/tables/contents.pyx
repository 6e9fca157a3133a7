"""The best contents for n compartments of one group within a given width.

Tables give the best set of items for each total width, as if the n compartments were one. Sets
are walked with these exact bounds, and only a set that beats the best so far is split.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from ckp.kernels.exact.width_table cimport add_item, layer, pass_steps
from ckp.kernels.problem cimport Group, Slot, shortest
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.loops cimport fill
from ckp.kernels.support.numbers cimport NO_LIMIT, TOLERANCE, times
from ckp.kernels.support.rounding cimport rounding


cdef inline double margin_of(const Group* group, double value) noexcept nogil:
    """Return the rounding margin of a sum of a group's items, with or without compartment costs.

    Items are of interest only if they pay for those, which limits their negative values.
    """
    cdef double charges = group.count * fabs(group.cost)
    cdef double negatives = min(group.negatives, group.positives + charges)
    return rounding(group.copies + 3 * group.count,
                    fabs(value) + 2 * (negatives + charges)) + 1e-300


@cython.final
cdef class Contents:
    def __init__(self, Problem problem, Splitter splitter):
        cdef i64 g
        self.problem = problem
        self.splitter = splitter
        self.rows = <ContentTables*>problem.memory.allocate(problem.free, sizeof(ContentTables))
        self.levels = <ContentLevel*>problem.memory.allocate(problem.size + 1, sizeof(ContentLevel))
        self.best = <i64*>problem.memory.allocate(problem.size, sizeof(i64))
        for g in range(problem.free):
            self.rows[g].handle = problem.memory.handle()

    cdef void reset(self) noexcept nogil:
        cdef i64 g
        self.splitter.start(NO_LIMIT)
        self.failed = False
        for g in range(self.problem.free):
            self.rows[g].n = 0

    cdef double* table(self, i64 g, i64 n, i64 reserve) noexcept nogil:
        """Return the most that the items of n compartments can earn in exactly each width.

        Rows that must be built are made large enough for `reserve` compartments.
        NULL if there is no memory or time for them.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef ContentTables* rows = &self.rows[g]
        cdef WidthTable row
        cdef Slot* slot
        cdef i64 i, size
        if rows.n < n:
            rows.n = 0
            row.length = 1 + min(times(reserve, group.most), self.problem.capacity - group.loss,
                                 group.slots.reach)
            row.layers = 1
            if group.max_items != NO_LIMIT:
                row.layers += min(times(reserve, group.max_items),
                                  row.length // group.slots.narrowest)
            row.cells = <double*>self.problem.memory.grow(
                rows.handle, 8.0 * row.layers * row.length * (group.live + 1))
            if row.cells == NULL:
                return NULL
            rows.first = row
            size = row.layers * row.length
            row.cells += group.live * size
            fill(row.cells, size, -INFINITY)
            for i in range(row.layers):
                layer(row, i)[0] = 0
            for i in range(group.live - 1, -1, -1):
                slot = &group.slots[i]
                memcpy(row.cells - size, row.cells, size * sizeof(double))
                row.cells -= size
                add_item(self.problem.loops, row, slot.width, slot.value, slot.cap)
                if spend(self.problem.clock, 4 * pass_steps(size)):
                    return NULL
            rows.n = reserve
        return layer(rows.first, times(n, group.max_items))

    cdef bint find(self, i64 g, i64 n, i64 room, double least, double ceiling) noexcept nogil:
        """Find the best items worth more than `least`, given that none are worth over `ceiling`."""
        cdef Group* group = &self.problem.groups[g]
        cdef double* sums = self.table(g, n, n)
        if sums == NULL:
            self.failed = True
            return False
        cdef i64 width, lightest = n * shortest(group)
        cdef i64 heaviest = min(room - n * group.loss, times(n, group.most),
                                self.rows[g].first.length - 1)
        cdef double margin = margin_of(group, ceiling)
        if n > 1 and group.merges:
            lightest = max(lightest, n * group.most // 2 + 1)  # or two compartments would merge
        self.width = 0
        # The ceiling is often reached, and a search that insists on it has few branches.
        self.need = max(least, ceiling - margin)
        while True:
            for width in range(heaviest, lightest - 1, -1):
                if sums[width] > self.need:
                    self.search(g, n, width, room, ceiling, margin)
                    if self.failed:
                        return False
                    if self.width and self.need >= ceiling:
                        return True
            spend(self.problem.clock, max(heaviest - lightest, 0) >> 2)
            if self.width or self.need == least:
                return self.width > 0
            self.need = least

    cdef void search(
        self, i64 g, i64 n, i64 width, i64 room, double ceiling, double margin
    ) noexcept nogil:
        """Walk the sets of exactly `width` that exceed `need` and stay within the ceiling."""
        cdef Group* group = &self.problem.groups[g]
        cdef WidthTable rest = self.rows[g].first
        cdef i64 size = rest.layers * rest.length, depth = 0, k, left, knives, padding, work = 0
        cdef ContentLevel* level = self.levels
        cdef Slot* slot = group.slots
        cdef double value, need = self.need
        level[0] = ContentLevel(0, width, times(n, group.max_items), 0)
        level.count = min(slot.cap, level.knives, width // slot.width) + 1
        rest.cells += size
        while True:
            work += 1
            if work & 1023 == 0 and spend(self.problem.clock, 1024):
                self.failed = True
                break
            level.count -= 1
            k = level.count
            if k < 0:
                if depth == 0:
                    break
                depth -= 1
                level -= 1
                slot -= 1
                rest.cells -= size
                continue
            left = level.width - k * slot.width
            knives = level.knives - k
            value = level.value + k * slot.value
            if not value + layer(rest, knives)[left] > need:
                continue
            if left:
                depth += 1
                level += 1
                slot += 1
                rest.cells += size
                level[0] = ContentLevel(min(slot.cap, knives, left // slot.width) + 1, left, knives,
                                        value)
                continue
            if value > ceiling + margin:
                continue
            self.splitter.clear()
            for k in range(depth + 1):
                if self.levels[k].count:
                    self.splitter.add(group.slots[k].item, self.levels[k].count)
            padding = self.splitter.padding(group, n, room - n * group.loss - width)
            if self.splitter.gave_up:
                self.failed = True
                break
            if padding >= 0:
                for k in range(group.live):
                    self.best[k] = self.levels[k].count if k <= depth else 0
                self.value = value
                self.padding = padding
                self.width = width + n * group.loss + padding
                # Rounding would make every tie look like an improvement. The margin itself may be
                # far more than can be spared, where a few items have huge values.
                self.need = need = value + min(margin, TOLERANCE / 4 * fabs(value - n * group.cost))
                if need >= ceiling:
                    break
        spend(self.problem.clock, work & 1023)

    cdef bint write(self, i64 g, i64 n, i64 room, double value) noexcept nogil:
        """Add n compartments, whose items are known to be worth `value`, to the record."""
        cdef Group* group = &self.problem.groups[g]
        cdef i64 i
        if not self.find(g, n, room, value - 2 * margin_of(group, value), value):
            return False
        if n == 1:
            self.problem.open(g, 1)
        self.splitter.clear()
        for i in range(group.live):
            if self.best[i] and n == 1:
                self.problem.put(group.slots[i].item, self.best[i])
            elif self.best[i]:
                self.splitter.add(group.slots[i].item, self.best[i])
        if n > 1:
            self.splitter.write(g, n, self.padding)
        return True
