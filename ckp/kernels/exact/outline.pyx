"""The outline: a coarse bound on everything, against which single parts of a solution are judged.

A group's compartments are bounded in one of two ways. Those of a *loose* group come in any number,
each with the items' limits to itself. Those of any other group share the limits, but n of them
count as one set of items that need not split.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from ckp.kernels.exact.coarse cimport (
    add_lot,
    add_moves,
    extent,
    note_move,
    shape,
    start_empty,
    tier,
)
from ckp.kernels.loops cimport fill
from ckp.kernels.problem cimport Slot, shortest
from ckp.kernels.runtime cimport NO_LIMIT, plus, spend, times

# A sum of doubles is off by far less than this share of its terms' sizes.
cdef double ROUNDING = 2e-14
# The outline is not tried if cells as narrow as a loose compartment are this many times too many.
cdef i64 MOST_REFINEMENT = 64


cdef double marginal_rate(const Group* group) noexcept nogil:
    """What a little more width earns in a compartment: the slope of value over the best items.

    Any rate is valid. This one is kept under the ratio at which a compartment fills up, so that
    the tables' numbers are no larger than the values themselves.
    """
    cdef i64 i, count = 0, filled = 0
    cdef double x, y, sx = 0, sy = 0, sxx = 0, sxy = 0, ceiling = 0
    cdef const Slot* slot = group.slots
    for i in range(group.live):
        if slot[i].value <= 0 or (filled >= group.most and i > group.live // 2 and i > 2):
            break
        if filled < group.most:
            filled = plus(filled, slot[i].cap * slot[i].width)
            ceiling = slot[i].ratio
        x, y = slot[i].width - slot.width, slot[i].value - slot.value
        sx, sy, sxx, sxy, count = sx + x, sy + y, sxx + x * x, sxy + x * y, count + 1
    x = count * sxx - sx * sx
    if filled < group.most or not x > 0:
        return 0
    return min(max((count * sxy - sx * sy) / x, 0), ceiling)


cdef Load demand(Problem problem, const Group* group) noexcept nogil:
    cdef Load load = Load(0, 0, 0)
    cdef i64 i, least
    for i in range(group.live if group.needed else 0):
        least = problem.items[group.slots[i].item].least
        load.width = plus(load.width, least * group.slots[i].width)
        load.count = plus(load.count, least)
        load.value += least * group.slots[i].value
    return load


@cython.final
cdef class Outline:
    def __init__(self, Problem problem, Singles singles):
        self.singles = singles
        self.problem = problem
        self.profiles = <Profile*>problem.memory.take(problem.free + 1, sizeof(Profile))
        self.handle = problem.memory.handle()

    cdef bint build(self, i64 cells, double rate) noexcept nogil:
        """Bound the prepared problem, with `loose` as set. False if time or memory ran out.

        `rate` is a guess at what width earns at the margin, which the first table then corrects.
        """
        cdef i64 g
        cdef double first
        self.cells = cells
        self.held = demand(self.problem, &self.problem.groups[self.problem.free])
        self.room = self.problem.capacity - self.held.width
        self.pieces = self.problem.max_pieces - self.held.count
        self.upper = -INFINITY
        if self.room < 0 or self.pieces < 0:
            return True
        if not self.lay_out():
            return False
        for g in range(self.problem.free):
            if self.profiles[g].summed and not self.add_up(g):
                return False
        if not self.chain(rate):
            return False
        first, better = self.upper, self.slope()
        if fabs(better - rate) > 0.02 * rate and self.upper > self.problem.cut:
            if not self.chain(better) or (self.upper > first and not self.chain(rate)):
                return False
        self.promise()
        return True

    cdef bint lay_out(self) noexcept nogil:
        """Give every table its shape and its memory."""
        cdef i64 g, narrowest, top, largest = 0
        cdef double size = 0, demanded = 0, rows = 0
        cdef Group* group
        cdef Profile* profile
        self.whole = shape(self.room, self.pieces, self.cells, 0)
        for g in range(self.problem.free):
            group, profile = &self.problem.groups[g], &self.profiles[g]
            profile.demanded = demand(self.problem, group)
            profile.most = min(group.count, self.pieces, 1 if profile.loose else NO_LIMIT)
            profile.summed = profile.most and not profile.loose and (
                profile.most > 1 or profile.demanded.count or not self.singles.stretches[g].exact)
            if not profile.most:
                continue
            narrowest = max(group.slots.narrowest, group.least) + group.loss
            while profile.loose and narrowest >> self.whole.shift == 0:
                self.whole.shift -= 1
            top = min(times(profile.most, group.most), group.slots.reach, self.problem.capacity)
            profile.sums = shape(top, times(profile.most, group.max_items),
                                 self.cells >> (profile.most == 1), marginal_rate(group))
            size += extent(&profile.sums)
            largest = max(largest, extent(&profile.sums))
            rows += profile.most
            demanded += profile.demanded.count > 0
        self.whole.length = (self.room >> self.whole.shift) + 1
        if self.whole.length > MOST_REFINEMENT * self.cells:
            return False
        largest = max(largest, extent(&self.whole))
        size += (1 + demanded) * extent(&self.whole) + (rows + 1) * (self.whole.length + 1)
        cdef double* cells = <double*>self.problem.memory.stretch(self.handle, 8 * (size + largest))
        if cells == NULL:
            return False
        self.spare = cells
        self.moves = self.spare + largest
        self.whole.cells = self.moves + self.whole.length
        cells = self.whole.cells + extent(&self.whole)
        for g in range(self.problem.free):
            profile = &self.profiles[g]
            if profile.most:
                profile.sums.cells = cells
                profile.gains = cells + extent(&profile.sums)
                profile.promises = profile.gains + profile.most * self.whole.length
                cells = profile.promises + profile.most
                profile.outside.cells = cells
                cells += extent(&self.whole) if profile.demanded.count else 0
        return True

    cdef bint add_up(self, i64 g) noexcept nogil:
        """Bound the value of a group's items by their exact total width."""
        cdef Group* group = &self.problem.groups[g]
        cdef Profile* profile = &self.profiles[g]
        cdef Coarse sums = profile.sums
        cdef Load demanded = profile.demanded
        cdef double* other = self.spare
        cdef Slot* slot
        cdef i64 i, left, lot, size = extent(&sums), top = (sums.length << sums.shift) - 1
        fill(sums.cells, size, -INFINITY)
        if demanded.width <= top:
            for i in range(demanded.count if sums.layers > 1 else 0, sums.layers):
                tier(&sums, i)[demanded.width >> sums.shift] = (
                    demanded.value - sums.rate * demanded.width)
        for i in range(group.live):
            slot = &group.slots[i]
            left = min(slot.cap, times(profile.most, group.max_items))
            if left * slot.width > top:
                left = top // slot.width
            left, lot = left - self.problem.items[slot.item].least, 1
            while left > 0:
                lot = min(lot, left)
                sums.cells, other = other, sums.cells
                add_lot(self.lot, &sums, other, lot * slot.width, lot, lot * slot.value)
                left, lot = left - lot, 2 * lot
                if spend(self.problem.clock, 4 + (size >> 3)):
                    return False
        if other != self.spare:
            memcpy(other, sums.cells, size * sizeof(double))
        return True

    cdef bint chain(self, double rate) noexcept nogil:
        """Put the free items and all groups into one table, at this rate."""
        cdef i64 g, length = self.whole.length
        cdef double sizes = rate * self.problem.capacity
        cdef Profile* profile
        self.whole.rate = rate
        self.add_free_items()
        fill(self.moves, length, -INFINITY)
        for g in range(self.problem.free):
            profile = &self.profiles[g]
            if profile.most:
                self.list_moves(g)
                sizes = max(sizes, profile.sums.rate * self.problem.capacity
                            + fabs(self.problem.groups[g].cost) * self.problem.groups[g].count)
        for g in range(self.problem.free):
            if self.profiles[g].most and self.profiles[g].loose:
                self.loops.rising(self.moves, self.profiles[g].gains, length, 0)
        spend(self.problem.clock, add_moves(self.loops, &self.whole, self.whole.cells, self.moves, 1) >> 3)
        for g in range(self.problem.free):
            profile = &self.profiles[g]
            if profile.most and not profile.loose and not profile.demanded.count:
                self.add_group(g, &self.whole)
        self.add_demanded_groups()
        self.upper = beside(self, &self.whole, 0, 0)
        self.noise = ROUNDING * (sizes + (fabs(self.upper) if self.upper > -INFINITY else 0))
        self.upper += self.noise
        return not self.problem.clock.halted

    cdef void list_moves(self, i64 g) noexcept nogil:
        """n compartments are worth no more than n - 1 and a single one, nor than their pool."""
        cdef Profile* profile = &self.profiles[g]
        cdef Coarse whole = self.whole
        cdef i64 i, n, length = whole.length, work = length * profile.most
        cdef double step = whole.rate * <double>(<i64>1 << whole.shift), pooled, apart, excess
        cdef double* gains = profile.gains
        fill(gains, profile.most * length, -INFINITY)
        self.singles.note_moves(g, &whole, gains, self.room)
        profile.pooling = 0
        whole.layers = 1
        for n in range(1, profile.most):
            whole.cells = gains + n * length
            memcpy(self.moves, gains, length * sizeof(double))
            if spend(self.problem.clock, add_moves(self.loops, &whole, whole.cells - length, self.moves, 0) >> 3):
                return
        for n in range(1, profile.most + 1 if profile.summed else 0):
            gains = profile.gains + (n - 1) * length
            self.list_pooled_moves(g, n)
            # A move also stands for the narrower ones, with the rest of its width left empty.
            pooled = apart = excess = -INFINITY
            for i in range(length):
                pooled, apart = max(pooled - step, self.moves[i]), max(apart - step, gains[i])
                gains[i] = min(pooled, apart)
                self.moves[i] = -INFINITY
                if gains[i] > excess:
                    excess = gains[i]
                    profile.pooling = profile.pooling & ~(1 << (n & 31)) | (pooled < apart) << (n & 31)
            work += 8 * length
            if spend(self.problem.clock, work >> 3):
                return
            work = 0
        spend(self.problem.clock, work >> 3)

    cdef void list_pooled_moves(self, i64 g, i64 n) noexcept nogil:
        cdef Group* group = &self.problem.groups[g]
        cdef Coarse* sums = &self.profiles[g].sums
        cdef i64 j, low = n * shortest(group), high = times(n, group.most), shift = sums.shift
        cdef double* cells = tier(sums, times(n, group.max_items))
        cdef Span found
        for j in range(low >> shift, min(high >> shift, sums.length - 1) + 1):
            if cells[j] > -INFINITY and span(
                &found, group, n, max(low, j << shift), min(high, ((j + 1) << shift) - 1), sums.rate,
                self
            ):
                note_move(&self.whole, self.moves, found.narrowest, found.widest, cells[j] + found.gain)
        spend(self.problem.clock, sums.length)

    cdef void add_group(self, i64 g, Coarse* table) noexcept nogil:
        """Add one number of a group's compartments, or none unless the rules demand some."""
        cdef Profile* profile = &self.profiles[g]
        cdef i64 n, work
        if self.problem.clock.halted:
            return
        memcpy(self.spare, table.cells, extent(table) * sizeof(double))
        if profile.demanded.count:
            fill(table.cells, extent(table), -INFINITY)
        for n in range(1, profile.most + 1):
            self.loops.rising(self.moves, profile.gains + (n - 1) * table.length, table.length, 0)
            if table.layers > 1 or n == profile.most:
                work = add_moves(self.loops, table, self.spare, self.moves, n)
                if spend(self.problem.clock, work >> 3):
                    return

    cdef void add_free_items(self) noexcept nogil:
        cdef Group* group = &self.problem.groups[self.problem.free]
        cdef Coarse table = self.whole
        cdef double* other = self.spare
        cdef Slot* slot
        cdef i64 i, left, lot
        start_empty(&table)
        for i in range(group.live):
            slot = &group.slots[i]
            left, lot = slot.cap - self.problem.items[slot.item].least, 1
            while left > 0 and slot.value > 0:
                lot = min(lot, left)
                table.cells, other = other, table.cells
                add_lot(self.lot, &table, other, lot * slot.width, lot, lot * slot.value)
                left, lot = left - lot, 2 * lot
                if spend(self.problem.clock, 4 + (extent(&table) >> 3)):
                    return
        if other != self.spare:
            memcpy(other, table.cells, extent(&table) * sizeof(double))

    cdef void add_demanded_groups(self) noexcept nogil:
        """A demanded group is outside every group but itself. Any other is outside itself too."""
        cdef i64 g, other
        cdef Profile* profile
        cdef double* cells
        for g in range(self.problem.free):
            profile = &self.profiles[g]
            cells = profile.outside.cells
            profile.outside = self.whole
            if profile.demanded.count and profile.most:
                profile.outside.cells = cells
        for g in range(self.problem.free):
            profile = &self.profiles[g]
            if profile.demanded.count and not profile.most:
                fill(self.whole.cells, extent(&self.whole), -INFINITY)
            elif profile.demanded.count:
                memcpy(profile.outside.cells, self.whole.cells, extent(&self.whole) * sizeof(double))
                self.add_group(g, &self.whole)
                for other in range(g):
                    if self.profiles[other].demanded.count and self.profiles[other].most:
                        self.add_group(g, &self.profiles[other].outside)

    cdef void promise(self) noexcept nogil:
        cdef i64 g, n, move, last = self.whole.length - 1
        cdef double best, fixed = self.held.value + self.whole.rate * self.room
        cdef double* gains
        cdef double* outside
        cdef Profile* profile
        for g in range(self.problem.free):
            profile = &self.profiles[g]
            for n in range(1, profile.most + 1):
                gains = profile.gains + (n - 1) * (last + 1)
                outside = tier(&profile.outside, self.pieces - n) + last
                best = -INFINITY
                for move in range(last + 1):
                    best = max(best, gains[move] + outside[-move])
                profile.promises[n - 1] = best + fixed

    cdef double slope(self) noexcept nogil:
        """What the last few cells of room earn for each width, going by the table."""
        cdef i64 last = self.whole.length - 1, back = min(2, last)
        cdef double* cells = tier(&self.whole, NO_LIMIT)
        if self.whole.shift == 0 or not cells[last - back] > -INFINITY:
            return self.whole.rate
        cdef double rise = (cells[last] - cells[last - back]) / (back << self.whole.shift)
        return min(max(self.whole.rate + rise, 0), fabs(self.upper) / self.room * 2)
