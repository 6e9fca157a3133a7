"""The completion bound: the most that any room can earn, against which candidates are judged.

It relaxes each group in one of two ways. With its *limits relaxed*, a group's compartments come in
any number, each with the items' limits to itself. In the *surrogate relaxation* they share the
limits, but n of them count as one set of items that need not split.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.aspiration.bound.convolution cimport collect_gains
from ckp.kernels.exact.aspiration.bound.frontiers cimport repeats_freely
from ckp.kernels.exact.aspiration.parameters cimport MOST_BOUND_CELLS, MULTIPLIER_RANGE
from ckp.kernels.exact.aspiration.store cimport END, Link
from ckp.kernels.exact.scaled_table cimport (
    add_lot, cell_price, copy_cells, extent, layer_of, no_gains, note_gain, start_empty,
    table_shape,
)
from ckp.kernels.problem cimport Slot, gross, net_value, occupied
from ckp.kernels.support.clock cimport count_steps, spend
from ckp.kernels.support.loops cimport fill
from ckp.kernels.support.numbers cimport plus
from ckp.kernels.support.rounding cimport rounding


cdef double marginal_ratio(const Group* group) noexcept nogil:
    """Return a multiplier of width for a group: the least-squares slope over its best items.

    Any multiplier is valid. This one is kept under the ratio at which a compartment fills up, so
    that the tables' numbers are no larger than the values themselves.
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


cdef ItemTotals demanded_of(Problem problem, const Group* group) noexcept nogil:
    cdef ItemTotals totals = ItemTotals(0, 0, 0)
    cdef i64 i, least
    for i in range(group.live if group.needed else 0):
        least = problem.items[group.slots[i].item].least
        totals.width = plus(totals.width, least * group.slots[i].width)
        totals.count = plus(totals.count, least)
        totals.value += least * group.slots[i].value
    return totals


cdef bint has_penalties(Problem problem, const Group* group) noexcept nogil:
    cdef i64 i
    for i in range(group.live):
        if problem.items[group.slots[i].item].penalty > 0:
            return True
    return False


cdef inline bint has_relaxed_frontier(CompletionBound bound, i64 g) noexcept nogil:
    """Return whether group g has relaxed limits and a frontier of its own."""
    return (bound.groups[g].limits_relaxed and bound.groups[g].most
            and not bound.frontiers.groups[g].merged)


@cython.final
cdef class CompletionBound:
    def __init__(self, Frontiers frontiers, LimitMultipliers multipliers):
        cdef Problem problem = frontiers.problem
        self.problem = problem
        self.frontiers = frontiers
        self.multipliers = multipliers
        self.convolution = Convolution(problem)
        self.groups = <GroupBound*>problem.memory.allocate(problem.free + 1, sizeof(GroupBound))
        self.groups[problem.free].limits_relaxed = True
        self.handle = problem.memory.handle()

    cdef void relax_limits(self, i64 g, bint relaxed) noexcept nogil:
        """Choose a group's relaxation for the next `build`."""
        self.groups[g].limits_relaxed = relaxed

    cdef bint build(self, i64 cells, double multiplier) noexcept nogil:
        """Build the bound from the frontiers. Return False if time or memory ran out."""
        cdef i64 g
        self.demanded = demanded_of(self.problem, &self.problem.groups[self.problem.free])
        self.room = self.problem.capacity - self.demanded.width
        self.pieces = self.problem.max_pieces - self.demanded.count
        if self.room < 0 or self.pieces < 0:
            self.upper = -INFINITY
            return True
        if not (self.choose_shapes(cells) and self.lay_out()):
            return False
        for g in range(self.problem.free):
            if self.groups[g].summed and not self.sum_items(g):
                return False
        return self.combine(multiplier)

    cdef bint combine(self, double multiplier) noexcept nogil:
        """Combine all groups in one table. Only this step of `build` depends on the multipliers."""
        cdef i64 g
        cdef double steepest = 0
        cdef GroupBound* own
        self.table.multiplier = multiplier
        self.fixed = self.demanded.value + self.multipliers.refund
        if not self.merge_frontiers():
            return False
        self.add_free_items()
        for g in range(self.problem.free):
            own = &self.groups[g]
            if not own.most:
                continue
            steepest = max(steepest, own.sums.multiplier)
            if not own.limits_relaxed:
                self.find_gains(g)
                if not own.demanded.count:
                    self.add_group(g, &self.table)
        self.add_relaxed_groups()
        self.add_demanded_groups()
        self.upper = completion(self, &self.table, 0, 0)
        # Beside a solution's own terms, the tables add up multipliers, their refund and widths.
        self.most_multiplier = MULTIPLIER_RANGE * multiplier
        self.noise = rounding(
            self.problem.terms, gross(self.problem, self.upper) + 2 * self.multipliers.refund
            + (self.most_multiplier + steepest) * self.problem.capacity)
        self.upper += self.noise
        return not self.problem.clock.halted

    cdef void bound_counts(self) noexcept nogil:
        """Bound the solutions that have each number of a group's compartments."""
        cdef i64 g, n, j, last = self.table.length - 1
        cdef double best
        cdef double* outside
        cdef CountBound* count
        for g in range(self.problem.free):
            for n in range(0 if self.frontiers.groups[g].merged else self.groups[g].most):
                count = &self.groups[g].counts[n]
                outside = layer_of(&self.groups[g].outside, self.pieces - n - 1) + last
                best = -INFINITY
                for j in range(count.gains.low, count.gains.high + 1):
                    best = max(best, count.gains.cells[j] + outside[-j])
                count.upper = best + self.fixed + self.table.multiplier * self.room
                spend(self.problem.clock, last >> 3)

    cdef bint trace(self, i64* counts) noexcept nogil:
        """Add to `counts` the items with relaxed limits in the table's own best solution."""
        cdef i64 g, j, at, best_group = 0, best_span = 0, cell = self.table.length - 1
        cdef i64 pieces = self.table.layers - 1, step = pieces > 0, shift = self.table.shift
        cdef double best
        cdef double* before
        cdef Gains* gains
        cdef Link* entry
        self.frontiers.reopen()
        while layer_of(&self.table, pieces)[cell] > self.spare[pieces * self.table.length + cell]:
            before, best = layer_of(&self.table, pieces - step) + cell, -INFINITY
            for g in range(self.problem.free + 1):
                if has_relaxed_frontier(self, g):
                    gains = &self.groups[g].counts.gains
                    for j in range(gains.low, min(cell, gains.high) + 1):
                        if gains.cells[j] + before[-j] > best:
                            best, best_group, best_span = gains.cells[j] + before[-j], g, j
            at = self.frontiers.best_between(best_group, ((best_span - 1) << shift) + 1,
                                             ((best_span + 1) << shift) - 1, self.table.multiplier)
            if spend(self.problem.clock, 20 + self.problem.free + (cell >> 2)):
                return False
            while at != END:
                entry = &self.frontiers.store.links[at]
                counts[entry.item] = plus(counts[entry.item], entry.count)
                at = entry.next
            cell, pieces = cell - best_span, pieces - step
        return True

    cdef double slope(self) noexcept nogil:
        """Return the marginal value of width, estimated from the table's last cells."""
        cdef i64 last = self.table.length - 1, back = min(2, last)
        cdef double* cells = layer_of(&self.table, NO_LIMIT)
        if self.table.shift == 0 or not cells[last - back] > -INFINITY:
            return self.table.multiplier
        cdef double rise = (cells[last] - cells[last - back]) / (back << self.table.shift)
        return min(max(self.table.multiplier + rise, 0), fabs(self.upper) / self.room * 2)

    # The steps of `build`

    cdef bint choose_shapes(self, i64 cells) noexcept nogil:
        """Choose the tables' shapes. No cell may be wider than a piece that repeats."""
        cdef i64 g, i, top, narrowest = NO_LIMIT
        cdef Group* group = &self.problem.groups[self.problem.free]
        cdef GroupBound* own = &self.groups[self.problem.free]
        self.table = table_shape(self.room, self.pieces, cells, 0)
        own.most, own.summed, own.demanded.count = min(self.pieces, 1), False, 0
        for i in range(group.live):
            if repeats_freely(self.frontiers, &group.slots[i]):
                narrowest = min(narrowest, group.slots[i].width)
        for g in range(self.problem.free):
            group, own = &self.problem.groups[g], &self.groups[g]
            own.demanded = demanded_of(self.problem, group)
            own.most = min(group.count, self.pieces, 1 if own.limits_relaxed else NO_LIMIT)
            own.summed = own.most and not own.limits_relaxed and (
                own.most > 1 or own.demanded.count or not self.frontiers.groups[g].exact
                or has_penalties(self.problem, group))
            if not own.most:
                continue
            if own.limits_relaxed:
                narrowest = min(narrowest, occupied(group, group.slots.narrowest))
            top = min(times(own.most, group.most), group.slots.reach, self.problem.capacity)
            own.sums = table_shape(top, times(own.most, group.max_items), cells,
                                   marginal_ratio(group))
        while narrowest >> self.table.shift == 0:
            self.table.shift -= 1
        self.table.length = (self.room >> self.table.shift) + 1
        return self.table.length <= max(cells, MOST_BOUND_CELLS)

    cdef bint lay_out(self) noexcept nogil:
        """Allocate all the tables in one buffer. Return False if memory ran out."""
        cdef i64 g, n, length = self.table.length, whole = extent(&self.table), largest = whole
        cdef i64 header = sizeof(CountBound) // sizeof(double) + 1
        cdef double size = whole + length
        cdef GroupBound* own
        for g in range(self.problem.free + 1):
            own = &self.groups[g]
            size += <double>own.most * (length + header)
            if own.summed:
                size += extent(&own.sums) + whole * (own.demanded.count > 0)
                largest = max(largest, extent(&own.sums))
        self.spare = <double*>self.problem.memory.grow(self.handle, 8 * (size + largest))
        if self.spare == NULL or not self.convolution.reserve(length):
            return False
        self.cleared = self.spare + largest
        fill(self.cleared, length, -INFINITY)
        self.table.cells = self.cleared + length
        cdef double* cells = self.table.cells + whole
        for g in range(self.problem.free + 1):
            own = &self.groups[g]
            own.counts = <CountBound*>cells
            cells += own.most * header
            for n in range(own.most):
                own.counts[n].gains.cells = cells
                cells += length
            if own.summed:
                own.sums.cells = cells
                own.outside.cells = cells + extent(&own.sums)
                cells += extent(&own.sums) + whole * (own.demanded.count > 0)
        return True

    cdef bint sum_items(self, i64 g) noexcept nogil:
        """Bound the value of a group's items by their exact total width."""
        cdef Group* group = &self.problem.groups[g]
        cdef ScaledTable sums = self.groups[g].sums
        cdef ItemTotals demanded = self.groups[g].demanded
        cdef double* other = self.spare
        cdef Slot* slot
        cdef i64 i, left, lot, top = (sums.length << sums.shift) - 1
        fill(sums.cells, extent(&sums), -INFINITY)
        if demanded.width <= top:
            for i in range(demanded.count if sums.layers > 1 else 0, sums.layers):
                layer_of(&sums, i)[demanded.width >> sums.shift] = (
                    demanded.value - sums.multiplier * demanded.width)
        for i in range(group.live):
            slot = &group.slots[i]
            left = min(slot.cap, times(self.groups[g].most, group.max_items))
            if left * slot.width > top:
                left = top // slot.width
            left, lot = left - self.problem.items[slot.item].least, 1
            while left > 0:
                lot = min(lot, left)
                sums.cells, other = other, sums.cells
                if spend(self.problem.clock,
                         add_lot(self.problem.loops, &sums, other, other, lot * slot.width, lot,
                                 net_value(self.problem, slot, lot))):
                    return False
                left, lot = left - lot, 2 * lot
        if other != self.spare:
            copy_cells(other, &sums)
        if sums.shift and not demanded.count:
            self.cap_by_linear_bound(g)
        return True

    cdef void cap_by_linear_bound(self, i64 g) noexcept nogil:
        """Cap `sums` by the fractional knapsack, which is tighter where many lots are rounded."""
        cdef Group* group = &self.problem.groups[g]
        cdef ScaledTable sums = self.groups[g].sums
        cdef const Slot* slot = group.slots
        cdef const Slot* end = slot + group.live
        cdef i64 j, k, start = 0, low, high, width
        cdef double base = 0, best
        for j in range(sums.length):
            low, high, best = j << sums.shift, ((j + 1) << sums.shift) - 1, -INFINITY
            # The fractional knapsack is concave, so less the multiplier it peaks at a corner.
            while slot < end:
                width = plus(start, slot.cap * slot.width)
                if width >= low:
                    k = min(width, high) if slot.ratio > sums.multiplier else max(start, low)
                    best = max(best, base + slot.ratio * (k - start) - sums.multiplier * k)
                if width >= high:
                    break
                start, base, slot = width, base + slot.cap * slot.value, slot + 1
            for k in range(sums.layers):
                layer_of(&sums, k)[j] = min(layer_of(&sums, k)[j], best)
        count_steps(self.problem.clock, sums.length + (extent(&sums) >> 2))

    cdef bint merge_frontiers(self) noexcept nogil:
        """Merge the groups with relaxed limits and no multipliers into the common frontier."""
        cdef i64 g
        for g in range(self.problem.free):
            if not self.frontiers.arrange(
                g, self.groups[g].limits_relaxed and not self.multipliers.has_any(g)
            ):
                return False
        return self.frontiers.merge()

    cdef void find_gains(self, i64 g) noexcept nogil:
        """Bound n compartments by the lesser of n - 1 plus a single one, and the surrogate."""
        cdef GroupBound* own = &self.groups[g]
        cdef Gains* single = &own.counts.gains
        cdef Gains* gains = single
        cdef Gains* fewer
        cdef i64 n, length = self.table.length
        fill(single.cells, own.most * length, -INFINITY)
        single[0] = no_gains(single.cells, &self.table)
        self.frontiers.note_gains(g, &self.table, single, self.room)
        if own.most > 1:
            self.convolution.choose(&self.table, single)
        for n in range(1, own.most):
            fewer, gains = gains, &own.counts[n].gains
            gains.low = fewer.low + single.low
            gains.high = min(fewer.high + single.high, length - 1)
            if gains.low <= gains.high:
                self.convolution.apply(gains.cells + fewer.low, gains.high + 1 - fewer.low,
                                       fewer.cells + fewer.low, fewer.high + 1 - fewer.low)
        for n in range(1, own.most + 1 if own.summed else 0):
            if not self.problem.clock.halted:
                self.cap_by_surrogate(g, n)

    cdef void cap_by_surrogate(self, i64 g, i64 n) noexcept nogil:
        cdef Group* group = &self.problem.groups[g]
        cdef CountBound* count = &self.groups[g].counts[n - 1]
        cdef ScaledTable sums = self.groups[g].sums, table = self.table
        cdef i64 j, low = least_content(group, n), high = times(n, group.most), shift = sums.shift
        cdef double* cells = layer_of(&sums, times(n, group.max_items))
        cdef Gains sets = no_gains(self.cleared, &table)
        cdef WidthRange found
        for j in range(low >> shift, min(high >> shift, sums.length - 1) + 1):
            if cells[j] > -INFINITY and find_range(
                self, &found, group, n, max(low, j << shift), min(high, ((j + 1) << shift) - 1),
                sums.multiplier
            ):
                note_gain(&table, &sets, found.narrowest, found.widest, cells[j] + found.gain)
        # A gain also stands for the narrower ones, with the rest of its width left empty.
        cdef double as_set = -INFINITY, apart = -INFINITY, best = -INFINITY, net
        cdef double step = cell_price(&table)
        cells = count.gains.cells
        low = min(sets.low, count.gains.low)
        high = (times(n, max(group.most, group.least) + group.loss) >> table.shift) + 1
        high = max(min(high, table.length - 1), count.gains.high)
        for j in range(low, high + 1):
            net = step * j
            as_set, apart = max(as_set, sets.cells[j] + net), max(apart, cells[j] + net)
            cells[j], sets.cells[j] = min(as_set, apart) - net, -INFINITY
            count.surrogate = as_set < apart if cells[j] > best else count.surrogate
            best = max(best, cells[j])
        count.gains.low, count.gains.high = max(sets.low, count.gains.low), high
        spend(self.problem.clock, 10 + 2 * max(sets.high - sets.low, 0) + max(high - low, 0))

    cdef void add_group(self, i64 g, ScaledTable* table) noexcept nogil:
        """Add one number of a group's compartments, or none unless the rules demand some."""
        cdef GroupBound* own = &self.groups[g]
        cdef i64 n
        if self.problem.clock.halted:
            return
        copy_cells(self.spare, table)
        if own.demanded.count:
            fill(table.cells, extent(table), -INFINITY)
        for n in range(1, own.most + 1):
            collect_gains(self.convolution, &own.counts[n - 1].gains)
            if table.layers > 1 or n == own.most:
                self.convolution.choose_collected(table)
                self.convolution.add_once(table, self.spare, n)

    cdef void add_relaxed_groups(self) noexcept nogil:
        """Add the groups with relaxed limits. `spare` keeps the table without them, for `trace`."""
        cdef i64 g
        copy_cells(self.spare, &self.table)
        for g in range(self.problem.free + 1):
            if has_relaxed_frontier(self, g):
                self.find_gains(g)
                collect_gains(self.convolution, &self.groups[g].counts.gains)
        self.convolution.choose_collected(&self.table)
        self.convolution.add_freely(&self.table)

    cdef void add_free_items(self) noexcept nogil:
        cdef Group* group = &self.problem.groups[self.problem.free]
        cdef ScaledTable table = self.table
        cdef double* other = self.spare
        cdef Slot* slot
        cdef i64 i, left, lot
        start_empty(&table)
        for i in range(group.live):
            slot = &group.slots[i]
            left, lot = slot.cap - self.problem.items[slot.item].least, 1
            while left > 0 and slot.value > 0 and not repeats_freely(self.frontiers, slot):
                lot = min(lot, left)
                table.cells, other = other, table.cells
                if spend(self.problem.clock,
                         add_lot(self.problem.loops, &table, other, other, lot * slot.width, lot,
                                 net_value(self.problem, slot, lot))):
                    return
                left, lot = left - lot, 2 * lot
        if other != self.spare:
            copy_cells(other, &table)

    cdef void add_demanded_groups(self) noexcept nogil:
        """Add the demanded groups. A group's `outside` leaves it out only if it is demanded."""
        cdef i64 g, other
        cdef GroupBound* own
        cdef double* cells
        for g in range(self.problem.free):
            own = &self.groups[g]
            cells = own.outside.cells
            own.outside = self.table
            if own.demanded.count and own.most:
                own.outside.cells = cells
        for g in range(self.problem.free):
            own = &self.groups[g]
            if own.demanded.count and not own.most:
                fill(self.table.cells, extent(&self.table), -INFINITY)
            elif own.demanded.count:
                copy_cells(own.outside.cells, &self.table)
                self.add_group(g, &self.table)
                for other in range(g):
                    if self.groups[other].demanded.count and self.groups[other].most:
                        self.add_group(g, &self.groups[other].outside)
