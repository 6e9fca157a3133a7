"""The outline: a coarse bound on everything, against which single parts of a solution are judged.

A group's compartments are bounded in one of two ways. Those of a *loose* group come in any number,
each with the items' limits to itself. Those of any other group share the limits, but n of them
count as one set of items that need not split.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.coarse cimport (
    add_lot,
    cell_price,
    copy_cells,
    extent,
    no_gains,
    note_move,
    shape,
    start_empty,
    tier,
)
from ckp.kernels.exact.options cimport END, Link
from ckp.kernels.exact.singles cimport repeats_freely
from ckp.kernels.loops cimport fill
from ckp.kernels.problem cimport Slot, gross, net_value
from ckp.kernels.rounding cimport rounding
from ckp.kernels.runtime cimport plus, spend

# The outline is not tried if cells as narrow as a loose compartment would be more than these.
cdef i64 MOST_CELLS = 1 << 14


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


cdef bint has_fees(Problem problem, const Group* group) noexcept nogil:
    cdef i64 i
    for i in range(group.live):
        if problem.items[group.slots[i].item].fee > 0:
            return True
    return False


@cython.final
cdef class Outline:
    def __init__(self, Problem problem, Singles singles, Tolls tolls, Spreader spreader):
        self.problem = problem
        self.singles = singles
        self.tolls = tolls
        self.spreader = spreader
        self.profiles = <Profile*>problem.memory.take(problem.free + 1, sizeof(Profile))
        self.profiles[problem.free].loose = True
        self.handle = problem.memory.handle()

    cdef bint build(self, i64 cells, double rate) noexcept nogil:
        """Bound the prepared problem, with `loose` as set. False if time or memory ran out."""
        cdef i64 g
        self.held = demand(self.problem, &self.problem.groups[self.problem.free])
        self.room = self.problem.capacity - self.held.width
        self.pieces = self.problem.max_pieces - self.held.count
        if self.room < 0 or self.pieces < 0:
            self.upper = -INFINITY
            return True
        if not (self.choose_shapes(cells) and self.lay_out()):
            return False
        for g in range(self.problem.free):
            if self.profiles[g].summed and not self.add_up(g):
                return False
        return self.chain(rate)

    cdef bint choose_shapes(self, i64 cells) noexcept nogil:
        cdef i64 g, narrowest, top
        cdef Group* group
        cdef Profile* profile = &self.profiles[self.problem.free]
        self.whole = shape(self.room, self.pieces, cells, 0)
        profile.most, profile.summed, profile.demanded.count = min(self.pieces, 1), False, 0
        for g in range(self.problem.free):
            group, profile = &self.problem.groups[g], &self.profiles[g]
            profile.demanded = demand(self.problem, group)
            profile.most = min(group.count, self.pieces, 1 if profile.loose else NO_LIMIT)
            profile.summed = profile.most and not profile.loose and (
                profile.most > 1 or profile.demanded.count or not self.singles.stretches[g].exact
                or has_fees(self.problem, group))
            if not profile.most:
                continue
            narrowest = max(group.slots.narrowest, group.least) + group.loss
            while profile.loose and narrowest >> self.whole.shift == 0:
                self.whole.shift -= 1
            top = min(times(profile.most, group.most), group.slots.reach, self.problem.capacity)
            profile.sums = shape(top, times(profile.most, group.max_items), cells,
                                 marginal_rate(group))
        self.whole.length = (self.room >> self.whole.shift) + 1
        return self.whole.length <= max(cells, MOST_CELLS)

    cdef bint lay_out(self) noexcept nogil:
        """Find memory for every table."""
        cdef i64 g, n, length = self.whole.length, largest = extent(&self.whole)
        cdef double size = extent(&self.whole)
        cdef Profile* profile
        for g in range(self.problem.free + 1):
            profile = &self.profiles[g]
            size += <double>profile.most * (length + sizeof(Share) // sizeof(double) + 1)
            if profile.summed:
                size += extent(&profile.sums) + extent(&self.whole) * (profile.demanded.count > 0)
                largest = max(largest, extent(&profile.sums))
        self.spare = <double*>self.problem.memory.stretch(self.handle, 8 * (size + largest))
        if self.spare == NULL or not self.spreader.reserve(length):
            return False
        self.whole.cells = self.spare + largest
        cdef double* cells = self.whole.cells + extent(&self.whole)
        for g in range(self.problem.free + 1):
            profile = &self.profiles[g]
            profile.shares = <Share*>cells
            cells += profile.most * (sizeof(Share) // sizeof(double) + 1)
            for n in range(profile.most):
                profile.shares[n].gains.cells = cells
                cells += length
            if profile.summed:
                profile.sums.cells = cells
                profile.outside.cells = cells + extent(&profile.sums)
                cells += extent(&profile.sums) + extent(&self.whole) * (profile.demanded.count > 0)
        return True

    cdef bint add_up(self, i64 g) noexcept nogil:
        """Bound the value of a group's items by their exact total width."""
        cdef Group* group = &self.problem.groups[g]
        cdef Profile* profile = &self.profiles[g]
        cdef Coarse sums = profile.sums
        cdef Load demanded = profile.demanded
        cdef double* other = self.spare
        cdef Slot* slot
        cdef i64 i, left, lot, top = (sums.length << sums.shift) - 1
        fill(sums.cells, extent(&sums), -INFINITY)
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
                if spend(self.problem.clock,
                         add_lot(self.spreader.loops, &sums, other, other, lot * slot.width, lot,
                                 net_value(self.problem, slot, lot))):
                    return False
                left, lot = left - lot, 2 * lot
        if other != self.spare:
            copy_cells(other, &sums)
        return True

    cdef bint chain(self, double rate) noexcept nogil:
        """Put the free items and all groups into one table, at this rate."""
        cdef i64 g
        cdef double steepest = 0
        cdef Profile* profile
        self.whole.rate = rate
        self.fixed = self.held.value + self.tolls.refund
        if not self.regroup():
            return False
        self.add_free_items()
        for g in range(self.problem.free):
            profile = &self.profiles[g]
            if not profile.most:
                continue
            steepest = max(steepest, profile.sums.rate)
            if not profile.loose:
                self.list_moves(g)
                if not profile.demanded.count:
                    self.add_group(g, &self.whole)
        self.add_loose_groups()
        self.add_demanded_groups()
        self.upper = beside(self, &self.whole, 0, 0)
        # Beside a solution's own terms, the tables add up tolls, their refund and priced widths.
        self.noise = rounding(
            self.problem.terms, gross(self.problem, self.upper) + 2 * self.tolls.refund
            + (rate + steepest) * self.problem.capacity)
        self.upper += self.noise
        return not self.problem.clock.halted

    cdef bint regroup(self) noexcept nogil:
        """Loose groups without tolls need not be told apart."""
        cdef i64 g
        for g in range(self.problem.free):
            if not self.singles.arrange(g, self.profiles[g].loose and not self.tolls.is_tolled(g)):
                return False
        return self.singles.merge()

    cdef void list_moves(self, i64 g) noexcept nogil:
        """n compartments are worth no more than n - 1 and a single one, nor than their pool."""
        cdef Profile* profile = &self.profiles[g]
        cdef Gains* single = &profile.shares.gains
        cdef Gains* gains = single
        cdef Gains* fewer
        cdef i64 n, length = self.whole.length
        fill(single.cells, profile.most * length, -INFINITY)
        single[0] = no_gains(single.cells, &self.whole)
        self.singles.note_moves(g, &self.whole, single, self.room)
        if profile.most > 1:
            self.spreader.choose(&self.whole, single)
        for n in range(1, profile.most):
            fewer, gains = gains, &profile.shares[n].gains
            gains.low = fewer.low + single.low
            gains.high = min(fewer.high + single.high, length - 1)
            if gains.low <= gains.high:
                self.spreader.spread(gains.cells + fewer.low, gains.high + 1 - fewer.low,
                                     fewer.cells + fewer.low, fewer.high + 1 - fewer.low)
        for n in range(1, profile.most + 1 if profile.summed else 0):
            if not self.problem.clock.halted:
                self.cap_by_pool(g, n)

    cdef void cap_by_pool(self, i64 g, i64 n) noexcept nogil:
        cdef Group* group = &self.problem.groups[g]
        cdef Share* share = &self.profiles[g].shares[n - 1]
        cdef Coarse sums = self.profiles[g].sums, whole = self.whole
        cdef i64 j, low = lightest(group, n), high = times(n, group.most), shift = sums.shift
        cdef double* cells = tier(&sums, times(n, group.max_items))
        cdef Gains pool = self.spreader.gains
        cdef Band found
        for j in range(low >> shift, min(high >> shift, sums.length - 1) + 1):
            if cells[j] > -INFINITY and span(
                &found, group, n, max(low, j << shift), min(high, ((j + 1) << shift) - 1),
                sums.rate, self
            ):
                note_move(&whole, &pool, found.narrowest, found.widest, cells[j] + found.gain)
        # A move also stands for the narrower ones, with the rest of its width left empty.
        cdef double pooled = -INFINITY, apart = -INFINITY, best = -INFINITY, net
        cdef double step = cell_price(&whole)
        cells = share.gains.cells
        low = min(pool.low, share.gains.low)
        high = (times(n, max(group.most, group.least) + group.loss) >> whole.shift) + 1
        high = max(min(high, whole.length - 1), share.gains.high)
        for j in range(low, high + 1):
            net = step * j
            pooled, apart = max(pooled, pool.cells[j] + net), max(apart, cells[j] + net)
            cells[j], pool.cells[j] = min(pooled, apart) - net, -INFINITY
            share.pooled = pooled < apart if cells[j] > best else share.pooled
            best = max(best, cells[j])
        share.gains.low, share.gains.high = max(pool.low, share.gains.low), high
        spend(self.problem.clock, 10 + 2 * max(pool.high - pool.low, 0) + max(high - low, 0))

    cdef void add_group(self, i64 g, Coarse* table) noexcept nogil:
        """Add one number of a group's compartments, or none unless the rules demand some."""
        cdef Profile* profile = &self.profiles[g]
        cdef i64 n
        if self.problem.clock.halted:
            return
        copy_cells(self.spare, table)
        if profile.demanded.count:
            fill(table.cells, extent(table), -INFINITY)
        for n in range(1, profile.most + 1):
            gather(self.spreader, &profile.shares[n - 1].gains)
            if table.layers > 1 or n == profile.most:
                self.spreader.take_gains(table)
                self.spreader.add_once(table, self.spare, n)

    cdef void add_loose_groups(self) noexcept nogil:
        """It leaves the table without them in `spare`."""
        cdef i64 g
        copy_cells(self.spare, &self.whole)
        for g in range(self.problem.free + 1):
            if is_listed_loose(self, g):
                self.list_moves(g)
                gather(self.spreader, &self.profiles[g].shares.gains)
        self.spreader.take_gains(&self.whole)
        self.spreader.add_freely(&self.whole)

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
            while left > 0 and slot.value > 0 and not repeats_freely(self.singles, slot):
                lot = min(lot, left)
                table.cells, other = other, table.cells
                if spend(self.problem.clock,
                         add_lot(self.spreader.loops, &table, other, other, lot * slot.width, lot,
                                 net_value(self.problem, slot, lot))):
                    return
                left, lot = left - lot, 2 * lot
        if other != self.spare:
            copy_cells(other, &table)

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
                copy_cells(profile.outside.cells, &self.whole)
                self.add_group(g, &self.whole)
                for other in range(g):
                    if self.profiles[other].demanded.count and self.profiles[other].most:
                        self.add_group(g, &self.profiles[other].outside)

    cdef bint trace(self, i64* counts) noexcept nogil:
        """Count the items of the loose compartments in the table's own best solution."""
        cdef i64 g, move, at, best_group = 0, best_move = 0, cell = self.whole.length - 1
        cdef i64 pieces = self.whole.layers - 1, step = pieces > 0, shift = self.whole.shift
        cdef double best
        cdef double* before
        cdef Gains* gains
        cdef Link* entry
        self.singles.reopen()
        while tier(&self.whole, pieces)[cell] > self.spare[pieces * self.whole.length + cell]:
            before, best = tier(&self.whole, pieces - step) + cell, -INFINITY
            for g in range(self.problem.free + 1):
                if is_listed_loose(self, g):
                    gains = &self.profiles[g].shares.gains
                    for move in range(gains.low, min(cell, gains.high) + 1):
                        if gains.cells[move] + before[-move] > best:
                            best, best_group, best_move = gains.cells[move] + before[-move], g, move
            at = self.singles.best_between(best_group, ((best_move - 1) << shift) + 1,
                                           ((best_move + 1) << shift) - 1, self.whole.rate)
            if spend(self.problem.clock, 20 + self.problem.free + (cell >> 2)):
                return False
            while at != END:
                entry = &self.singles.store.links[at]
                counts[entry.item] = plus(counts[entry.item], entry.count)
                at = entry.next
            cell, pieces = cell - best_move, pieces - step
        return True

    cdef void promise(self) noexcept nogil:
        cdef i64 g, n, move, last = self.whole.length - 1
        cdef double best
        cdef double* outside
        cdef Share* share
        for g in range(self.problem.free):
            for n in range(0 if self.singles.stretches[g].merged else self.profiles[g].most):
                share = &self.profiles[g].shares[n]
                outside = tier(&self.profiles[g].outside, self.pieces - n - 1) + last
                best = -INFINITY
                for move in range(share.gains.low, share.gains.high + 1):
                    best = max(best, share.gains.cells[move] + outside[-move])
                share.promise = best + self.fixed + self.whole.rate * self.room
                spend(self.problem.clock, last >> 3)

    cdef double slope(self) noexcept nogil:
        """What the last few cells of room earn for each width, going by the table."""
        cdef i64 last = self.whole.length - 1, back = min(2, last)
        cdef double* cells = tier(&self.whole, NO_LIMIT)
        if self.whole.shift == 0 or not cells[last - back] > -INFINITY:
            return self.whole.rate
        cdef double rise = (cells[last] - cells[last - back]) / (back << self.whole.shift)
        return min(max(self.whole.rate + rise, 0), fabs(self.upper) / self.room * 2)


cdef inline bint is_listed_loose(Outline outline, i64 g) noexcept nogil:
    """Whether g stands for loose compartments that have a frontier of their own."""
    return (outline.profiles[g].loose and outline.profiles[g].most
            and not outline.singles.stretches[g].merged)


cdef inline void gather(Spreader spreader, const Gains* gains) noexcept nogil:
    if gains.low <= gains.high:
        spreader.loops.rising(spreader.gains.cells + gains.low, gains.cells + gains.low,
                              gains.high + 1 - gains.low, 0)
        spreader.gains.low = min(spreader.gains.low, gains.low)
        spreader.gains.high = max(spreader.gains.high, gains.high)
