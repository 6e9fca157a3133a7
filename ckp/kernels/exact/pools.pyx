"""The sets of a group's items that could be part of a solution worth more than an aim.

Both lists here are exact in width and value. Coarse tables, which end in the outline, keep them to
the sets that have a chance.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.exact.coarse cimport add_lot, extent, most, shape, tier
from ckp.kernels.exact.frontier cimport merge
from ckp.kernels.exact.options cimport END, HOPED, POOLED, REAL, Option, link, offer, reserve
from ckp.kernels.exact.outline cimport Band, Profile, beside, least_width, lightest, span
from ckp.kernels.loops cimport fill
from ckp.kernels.problem cimport Slot, shortest, net_value
from ckp.kernels.runtime cimport NO_LIMIT, spend, times


cdef inline Coarse row(const Rows* rows, i64 lot) noexcept nogil:
    cdef Coarse table = rows.first
    table.cells += lot * extent(&table)
    return table


cdef inline double promise(const Rows* rows, const Coarse* table, const Pool* pool) noexcept nogil:
    return pool.value + most(table, rows.top - pool.width, rows.knives - pool.count)


@cython.final
cdef class Pools:
    def __init__(self, Problem problem, Outline outline, Options store):
        cdef i64 i
        self.problem = problem
        self.outline = outline
        self.store = store
        self.rows = <Rows*>problem.memory.take(2 * problem.free, sizeof(Rows))
        self.visits = <Visit*>problem.memory.take(problem.size + 2, sizeof(Visit))
        self.state_handle = problem.memory.handle()
        for i in range(2 * problem.free):
            self.rows[i].handle = problem.memory.handle()

    cdef void forget(self) noexcept nogil:
        """The outline has changed."""
        cdef i64 i
        for i in range(2 * self.problem.free):
            self.rows[i].n = 0

    cdef Rows* prepare(self, i64 g, i64 n) noexcept nogil:
        """The rows for up to n compartments, or NULL if time or memory ran out."""
        cdef Group* group = &self.problem.groups[g]
        cdef Rows* rows = &self.rows[2 * g + (n > 1)]
        cdef Coarse table
        cdef Lot* lot
        cdef double* source
        cdef i64 i
        if rows.n == n:
            return rows
        rows.n = 0
        rows.top = min(times(n, group.most), group.slots.reach, self.outline.room)
        rows.knives = times(n, group.max_items)
        rows.first = shape(rows.top, rows.knives, self.cells,
                           self.outline.profiles[g].sums.rate)
        if not self.list_lots(g, rows):
            return NULL
        table = row(rows, rows.lot_count)
        self.fill_last_row(g, n, rows, &table)
        for i in range(rows.lot_count - 1, -1, -1):
            lot = &rows.lots[i]
            table.cells -= extent(&table)
            source = table.cells + extent(&table)
            if spend(self.problem.clock,
                     add_lot(self.outline.spreader.loops, &table, source, source,
                             lot.width, lot.count, lot.value)):
                return NULL
        cdef Pool pool, start = Pool(self.outline.profiles[g].demanded.count,
                                     self.outline.profiles[g].demanded.width,
                                     self.outline.profiles[g].demanded.value, END, 0)
        for i in range(rows.lot_count):
            lot = &rows.lots[i]
            pool = Pool(start.count + lot.count, start.width + lot.width, start.value + lot.value,
                        0, 0)
            lot.promise = promise(rows, &table, &pool)
        rows.n = n
        return rows

    cdef bint list_lots(self, i64 g, Rows* rows) noexcept nogil:
        """List the lots that fit beside the demanded items, and find memory for their rows."""
        cdef Group* group = &self.problem.groups[g]
        cdef Profile* profile = &self.outline.profiles[g]
        cdef i64 i, j, left, size, count = 0, space = rows.top - profile.demanded.width
        cdef Slot* slot
        for i in range(group.live):
            left = min(group.slots[i].cap, rows.knives)
            while left:
                left, count = left >> 1, count + 1
        rows.lots = <Lot*>self.problem.memory.stretch(
            rows.handle, count * sizeof(Lot) + 8.0 * (count + 1) * extent(&rows.first))
        if rows.lots == NULL:
            return False
        rows.first.cells = <double*>(rows.lots + count)
        count = 0
        for i in range(group.live):
            slot = &group.slots[i]
            left = min(slot.cap - self.problem.items[slot.item].least,
                       rows.knives - profile.demanded.count)
            if left > 0 and left * slot.width > space:
                left = space // slot.width
            j, size = count, 1
            while left > 0:
                size = min(size, left)
                rows.lots[count] = Lot(slot.item, size * slot.width, size,
                                       net_value(self.problem, slot, size), left,
                                       0, 0, 0, 0)
                left, size, count = left - size, 2 * size, count + 1
            if j < count:
                rows.lots[j].after = count
        rows.lot_count = count
        return True

    cdef void fill_last_row(self, i64 g, i64 n, const Rows* rows, Coarse* table) noexcept nogil:
        """What a set of items gains by ending there: the outline, less its compartments' costs."""
        cdef Group* group = &self.problem.groups[g]
        cdef Coarse outside = self.outline.profiles[g].outside
        cdef i64 k, j, cell, low, high, shift = table.shift, room = self.outline.room
        cdef double best, fixed = (self.outline.fixed + outside.rate * room
                                   - table.rate * rows.top)
        cdef double* cells
        cdef double* rest
        cdef Band found
        fill(table.cells, extent(table), -INFINITY)
        for k in range(1, n + 1):
            cells = tier(table, rows.knives - times(k, group.max_items))
            rest = tier(&outside, self.outline.pieces - k)
            low, high = lightest(group, k), min(times(k, group.most), rows.top)
            if low > high:
                break
            for j in range((rows.top - high) >> shift, ((rows.top - low) >> shift) + 1):
                if span(&found, group, k, max(low, rows.top - ((j + 1) << shift) + 1),
                        min(high, rows.top - (j << shift)), table.rate, self.outline):
                    best = -INFINITY
                    for cell in range((room - found.widest) >> outside.shift,
                                      ((room - found.narrowest) >> outside.shift) + 1):
                        best = max(best, rest[cell])
                    cells[j] = max(cells[j], best + found.gain + fixed)
        for k in range(1, table.layers):
            self.outline.spreader.loops.rising(tier(table, k), tier(table, k - 1), table.length, 0)
        spend(self.problem.clock, n * table.length)

    cdef Pool demanded(self, i64 g) noexcept nogil:
        """The set that every other one grows from. The store must have room for its links."""
        cdef Group* group = &self.problem.groups[g]
        cdef Profile* profile = &self.outline.profiles[g]
        cdef i64 i, item, at = END
        for i in range(group.live if profile.demanded.count else 0):
            item = group.slots[i].item
            if self.problem.items[item].least:
                at = link(self.store, item, self.problem.items[item].least, at)
        return Pool(profile.demanded.count, profile.demanded.width, profile.demanded.value, at, 0)

    cdef bint frontier(self, i64 g, i64 n, double aim) noexcept nogil:
        """Offer the sets that no narrower set matches in value. False if the list is cut short.

        The lots are added one at a time to all the sets so far, which stay in order of count and
        width. Counts matter only under a knife limit.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef Rows* rows = self.prepare(g, n)
        if rows == NULL:
            return False
        cdef i64 i, a, grown, kept, size = 1, steps = 0, counted = group.max_items != NO_LIMIT
        cdef Coarse table
        cdef Lot lot
        cdef uint64_t mark
        cdef Pool pool
        cdef Pool* pools = <Pool*>self.problem.memory.stretch(self.state_handle, sizeof(Pool))
        if pools == NULL:
            return False
        pools[0] = Pool(0, 0, 0, END, 0)
        for i in range(rows.lot_count):
            lot, table = rows.lots[i], row(rows, i + 1)
            if lot.promise <= aim:
                continue
            pools = <Pool*>self.problem.memory.stretch(self.state_handle, 4.0 * size * sizeof(Pool))
            if pools == NULL or not reserve(self.store, 0, size):
                return False
            grown = kept = 0
            mark = lot.count * self.outline.tolls.units[lot.item]
            for a in range(size):
                pool = Pool(pools[a].count + counted * lot.count, pools[a].width + lot.width,
                            pools[a].value + lot.value, pools[a].link, pools[a].mark + mark)
                if pool.width <= rows.top and pool.count <= rows.knives:
                    pools[size + grown] = pool
                    grown += promise(rows, &table, &pool) > aim
            steps += size + 3 * grown
            if steps > self.patience or spend(self.problem.clock, 4 + size):
                steps = NO_LIMIT
                break
            if grown:
                spend(self.problem.clock, 2 * (size + grown))
                for a in range(size):
                    pools[kept] = pools[a]
                    kept += promise(rows, &table, pools + kept) > aim
                for a in range(grown):
                    pools[kept + a] = pools[size + a]
                size = merge(self.store, pools, kept, grown, lot.item, lot.count,
                             n * shortest(group))
        for a in range(size):
            if not self.propose(g, n, pools + a, aim, HOPED):
                return False
        spend(self.problem.clock, 2 * size)
        return steps != NO_LIMIT

    cdef void compare(self, i64 g, Rows* rows) noexcept nogil:
        """An item may give way to a better one, so it is of no use until that one is spent."""
        cdef i64 j, k, i = 0, count = 0
        cdef Lot* lots = rows.lots
        while i < rows.lot_count:
            lots[i].betters = j = k = 0
            while j < i and k < 64:
                if lots[j].width <= lots[i].width and lots[j].value >= lots[i].value:
                    lots[i].betters |= <uint64_t>1 << k
                j, k = lots[j].after, k + 1
            if count < 64 and lots[i].left == self.problem.items[lots[i].item].limit:
                lots[i].bit = <uint64_t>1 << count
            i, count = lots[i].after, count + 1
        spend(self.problem.clock, count * min(count, 64) >> 1)

    cdef bint every(self, i64 g, i64 n, double aim, bint undominated) noexcept nogil:
        """Offer all the sets, depth first. False if the list is cut short."""
        cdef Rows* rows = self.prepare(g, n)
        if rows == NULL or not reserve(self.store, 0, self.problem.groups[g].live):
            return False
        cdef Visit* visit = self.visits
        cdef Lot* lot
        cdef Coarse table
        cdef Pool pool = self.demanded(g)
        cdef i64 steps = 0
        if pool.width > rows.top or pool.count > rows.knives:
            return True
        undominated &= self.problem.groups[g].pad and self.problem.groups[g].cost >= 0
        if undominated:
            self.compare(g, rows)
        visit[0] = Visit(pool, 0 if undominated else ~<uint64_t>0, 0, 0)
        if not self.propose(g, n, &pool, aim, POOLED):
            return False
        while visit >= self.visits:
            steps += 1
            if steps & 255 == 0 and (steps > self.patience or spend(self.problem.clock, 512)):
                return False
            if visit.copies == 0:
                table = row(rows, visit.lot)
                if visit.lot == rows.lot_count or not promise(rows, &table, &visit.pool) > aim:
                    visit -= 1
                    continue
            lot = &rows.lots[visit.lot]
            visit.copies += 1
            pool = Pool(visit.pool.count + visit.copies,
                        visit.pool.width + visit.copies * lot.width,
                        visit.pool.value + visit.copies * lot.value
                        - self.problem.items[lot.item].fee * (visit.copies >> 1),
                        visit.pool.link, 0)
            if (lot.promise <= aim or visit.copies > lot.left or pool.width > rows.top
                    or pool.count > rows.knives or lot.betters & ~visit.spent):
                visit.lot, visit.copies = lot.after, 0
                continue
            table = row(rows, lot.after)
            if promise(rows, &table, &pool) > aim:
                if not reserve(self.store, 0, 1):
                    return False
                pool.link = link(self.store, lot.item, visit.copies, pool.link)
                if not self.propose(g, n, &pool, aim, POOLED):
                    return False
                visit += 1
                visit[0] = Visit(pool, visit[-1].spent | lot.bit * (visit[-1].copies == lot.left),
                                 lot.after, 0)
        spend(self.problem.clock, 2 * (steps & 255))
        return True

    cdef bint propose(self, i64 g, i64 parts, const Pool* pool, double aim,
                      Standing many) noexcept nogil:
        """Make an option of the set in each number of compartments that could hold it.

        `many` is the standing of those with more than one. False if there is no memory.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef Coarse* outside = &self.outline.profiles[g].outside
        cdef i64 n, width, padded
        cdef double value
        for n in range(1, parts + 1):
            width = max(pool.width, n * group.least) + n * group.loss
            if width > self.outline.room or pool.width < lightest(group, n):
                break
            if pool.width > times(n, group.most) or pool.count > times(n, group.max_items):
                continue
            value = pool.value - n * group.cost
            if n > 1 and value + beside(self.outline, outside, width, n) > aim:
                padded = min(width + (n - 1) * group.least * group.pad,
                             times(n, max(group.most, group.least) + group.loss))
                padded = least_width(self.outline, g, n, width, padded, value)
                self.doubtful |= padded != width
                if many == POOLED and padded < 0:
                    continue
                width = padded if many == POOLED else width
            if value + beside(self.outline, outside, width, n) > aim:
                if not reserve(self.store, 1, 0):
                    return False
                offer(self.store,
                      Option(width, value, 0, pool.mark, pool.link, n, g, REAL if n == 1 else many))
            # No more compartments are of use unless these fail to split, which escalates the group.
            if many == HOPED and group.cost >= 0:
                break
        return True
