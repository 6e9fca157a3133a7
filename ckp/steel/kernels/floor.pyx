"""The state of the local search: runs, their coils, and what they make. It changes by trials.

A move calls `begin`, takes sides with `edit` and `open`, changes their bundles, and moves coils
with `transfer`. `rise` then prices the trial, and `commit` makes it the state.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from ckp.kernels.runtime cimport NO_LIMIT
from ckp.steel.kernels.records cimport NONE, STOCK, StripSet, in_mm, mixed, span, u64
from ckp.steel.kernels.tally cimport Tallied, tally

# The lots of a run to look through for one of the same kind.
cdef int LOTS_SEARCHED = 16
# What a lot of a partial run weighs, in temperatures. For free, coils would crumble into slivers.
cdef double CRUMBLING = 2.5


cdef inline double _eased(double kg, double softness) noexcept nogil:
    """Quadratic well below `softness`, and linear well above it."""
    return kg * kg / (kg + softness) if softness > 0 else kg


cdef inline void _copy(KnifeRun* target, const KnifeRun* source) noexcept nogil:
    cdef StripSet* own = target.bundles
    target[0] = source[0]
    target.bundles = own
    memcpy(own, source.bundles, source.size * sizeof(StripSet))


cdef inline void _weigh(
    KnifeRun* run, const Supply* kind, double length, double typical
) noexcept nogil:
    run.band[0] += length * kind.band
    run.band[1] += length * typical
    run.coils += length
    run.steel += length * kind.cost
    run.refund += length * kind.refund


cdef int _new_tally(Tally* table, Memory memory, i64 keys) except -1:
    cdef i64 size = 4
    while size <= keys:
        size *= 2
    table[0] = Tally(<Tallied*>memory.take(size, sizeof(Tallied)), size - 1, 0)
    memset(table.cells, 0, size * sizeof(Tallied))
    return 0


@cython.final
cdef class ShopFloor:
    def __init__(self, part, Mill mill, int most_lots, int most_bundles, u64 seed):
        self.memory, self.clock = Memory(), Clock()
        self.most_lots, self.most_bundles, self.seed = most_lots, most_bundles, mixed(seed)
        self.order_count, self.kind_count = len(part.widths), len(part.rooms)
        self.mill = mill
        self.allocate()
        self.describe(part)
        self.refresh()

    cdef int allocate(self) except -1:
        cdef Memory memory = self.memory
        cdef i64 i, runs = self.most_lots + 2
        self.orders = <Demand*>memory.take(self.order_count, sizeof(Demand))
        self.needy = <int*>memory.take(self.order_count, sizeof(int))
        self.touched = <int*>memory.take(self.order_count, sizeof(int))
        self.kinds = <Supply*>memory.take(self.kind_count, sizeof(Supply))
        self.lots = <CoilLot*>memory.take(self.most_lots + MOST_TRANSFERS, sizeof(CoilLot))
        self.runs = <KnifeRun*>memory.take(runs, sizeof(KnifeRun))
        cdef StripSet* bundles = <StripSet*>memory.take(
            (runs + 2) * self.most_bundles, sizeof(StripSet))
        for i in range(runs):
            self.runs[i].bundles = bundles + i * self.most_bundles
        for i in range(2):
            self.sides[i].bundles = bundles + (runs + i) * self.most_bundles
        _new_tally(&self.first_cuts, memory, 2 * runs)
        _new_tally(&self.second_cuts, memory, runs * self.mill.most_rolled)
        return 0

    cdef int describe(self, part) except -1:
        cdef const i64[:] widths = part.widths, walls = part.walls, counted = part.counted
        cdef const i64[:] rooms = part.rooms, gauges = part.gauges
        cdef const double[:] bands = part.bands, counts = part.counts
        cdef const double[:] costs = part.costs / part.price, refunds = part.refunds / part.price
        cdef const i64[:, ::1] floors = part.floors, reach = part.reach, sources = part.sources
        cdef const i64[:] starts = part.gauge_starts
        cdef i64 i
        self.floors = floors
        self.gauges = <Gauge*>self.memory.take(floors.shape[0], sizeof(Gauge))
        for i in range(floors.shape[0]):
            self.gauges[i] = Gauge(
                &floors[i, 0], reach[i, 0], reach[i, 1], starts[i], starts[i + 1])
        for i in range(self.kind_count):
            self.kinds[i] = Supply(
                rooms[i], bands[i], costs[i], refunds[i], counts[i], counts[i], gauges[i])
        memset(self.orders, 0, self.order_count * sizeof(Demand))
        for i in range(self.order_count):
            self.orders[i].width, self.orders[i].wall = widths[i], walls[i]
            self.orders[i].mark, self.orders[i].mm = mixed(widths[i]), in_mm(widths[i])
            self.orders[i].counted = counted[i]
            self.orders[i].first_kind, self.orders[i].end_kind = sources[i, 0], sources[i, 1]
            self.orders[i].unrolled = floors[gauges[sources[i, 0]], 0] == walls[i]
        return 0

    cdef void clear(self) noexcept nogil:
        cdef int i
        for i in range(self.run_count):
            self.count_cuts(&self.runs[i], -1)
        self.run_count = self.lot_count = 0
        self.refresh()

    cdef void refresh(self) noexcept nogil:
        """Add everything up again: after a change of weights, and against drift."""
        cdef int i, lot
        cdef KnifeRun* run
        self.begin()
        self.cost = self.shortfall = self.faults = self.needy_count = 0
        for i in range(self.kind_count):
            self.kinds[i].left = self.kinds[i].count
        for i in range(self.run_count):
            run = &self.runs[i]
            run.band[0] = run.band[1] = run.coils = run.steel = run.refund = 0
            lot = run.first_lot
            while lot != NONE:
                _weigh(run, &self.kinds[self.lots[lot].kind], self.lots[lot].length, self.mill.band)
                self.kinds[self.lots[lot].kind].left -= self.lots[lot].length
                lot = self.lots[lot].after
            self.measure(run)
            self.enter(run, 1)
            self.touch(run, 1)
        for i in range(self.order_count):
            # At its least, an order adds nothing to the totals that `book` corrects.
            self.orders[i].made, self.orders[i].needy = self.orders[i].low, NONE
            self.book(i, self.orders[i].change)

    cdef void begin(self) noexcept nogil:
        cdef int i
        for i in range(self.touched_count):
            self.orders[self.touched[i]].change = 0
            self.orders[self.touched[i]].touched = False
        self.side_count = self.transfer_count = self.touched_count = self.new_lots = 0

    cdef KnifeRun* edit(self, int run) noexcept nogil:
        cdef KnifeRun* side = &self.sides[self.side_count]
        _copy(side, &self.runs[run])
        self.replaced[self.side_count] = run
        self.side_count += 1
        return side

    cdef KnifeRun* open(self, int gauge) noexcept nogil:
        cdef KnifeRun* side = &self.sides[self.side_count]
        cdef StripSet* own = side.bundles
        memset(side, 0, sizeof(KnifeRun))
        side.bundles, side.gauge, side.first_lot = own, gauge, NONE
        side.room, side.weight = NO_LIMIT, 1
        self.replaced[self.side_count] = NONE
        self.side_count += 1
        return side

    cdef bint transfer(self, int lot, int kind, double length, int side) noexcept nogil:
        """Move coils of a lot, whose run is a side, or of a kind in stock.

        A trial takes from each lot and each kind once at the most. False means: drop the trial.
        """
        cdef KnifeRun* run
        cdef int giver
        if self.transfer_count == MOST_TRANSFERS or length <= 0:
            return False
        if lot != STOCK:
            kind = self.lots[lot].kind
        self.transfers[self.transfer_count] = Transfer(length, kind, lot, side)
        self.transfer_count += 1
        if lot != STOCK:
            giver = self.replaced[0] != self.lots[lot].run
            run = &self.sides[giver]
            _weigh(run, &self.kinds[kind], -length, self.mill.band)
            if length == self.lots[lot].length:
                run.lots -= 1
                self.new_lots -= 1
                if self.kinds[kind].room == run.room:
                    run.room = self.narrowest(giver)
        if side == STOCK:
            return True
        run = &self.sides[side]
        # One width to a run keeps the refund for its leftover exact.
        if self.mill.refunds and run.lots and run.room != self.kinds[kind].room:
            return False
        _weigh(run, &self.kinds[kind], length, self.mill.band)
        run.lots += 1
        self.new_lots += self.mill.partial and self.lot_of(run, kind) == NONE
        run.room = min(run.room, self.kinds[kind].room)
        return self.kinds[kind].gauge == run.gauge

    cdef i64 narrowest(self, int side) noexcept nogil:
        """The least room among the coils that a side has after the transfers so far."""
        cdef i64 room = NO_LIMIT
        cdef int i, lot = self.sides[side].first_lot
        for i in range(self.transfer_count):
            if self.transfers[i].side == side:
                room = min(room, self.kinds[self.transfers[i].kind].room)
        while lot != NONE and room != self.sides[side].room:
            for i in range(self.transfer_count):
                if (self.transfers[i].lot == lot
                        and self.transfers[i].length == self.lots[lot].length):
                    break
            else:
                room = min(room, self.kinds[self.lots[lot].kind].room)
            lot = self.lots[lot].after
        return room

    cdef bint measure(self, KnifeRun* run) noexcept nogil:
        """Work out a run's width, cost and penalty. False if it breaks a rule of the mill."""
        cdef i64 pieces = 0, passes = 0, rolled = 0, avoidable = 0, width, spare
        cdef i64 least_rolled = NO_LIMIT, most_free = 0
        cdef u64 rolled_mark = 0
        cdef const StripSet* bundle
        cdef int i, entry
        run.used, run.mark = 0, mixed(~<u64>run.gauge)
        for i in range(run.size):
            bundle = &run.bundles[i]
            width = span(&self.mill, bundle.content, bundle.passes)
            run.used += width
            if bundle.passes:
                if width > self.mill.widest or bundle.strips > self.mill.max_strips:
                    return False
                rolled += 1
                avoidable += self.orders[bundle.order[0]].unrolled
                passes += bundle.passes
                rolled_mark += mixed(width)
                least_rolled = min(least_rolled, width)
            else:
                pieces += bundle.strips
                run.mark += bundle.mark
                for entry in range(bundle.size):
                    most_free = max(most_free, self.orders[bundle.order[entry]].width)
        # Intermediate coils lie before free strips. If they are no narrower, the knives do not
        # tell the two apart.
        run.mark += rolled_mark if least_rolled >= most_free else mixed(rolled_mark)
        spare = run.room - run.used
        run.cost = run.steel + run.coils * passes * self.mill.rolling
        if self.mill.refunds and spare >= self.mill.min_leftover:
            run.cost -= run.refund * in_mm(spare)
        run.penalty = self.climate.rolled * avoidable * run.band[0]
        if spare < 0:
            run.penalty += run.weight * self.climate.crowding * (
                run.band[0] * in_mm(-spare) + self.climate.step)
        return (run.size and pieces + rolled <= self.mill.max_pieces
                and rolled <= self.mill.most_rolled)

    cdef void touch(self, const KnifeRun* run, double sign) noexcept nogil:
        cdef int i, entry
        cdef Demand* order
        for i in range(run.size):
            for entry in range(run.bundles[i].size):
                order = &self.orders[run.bundles[i].order[entry]]
                order.change += sign * run.bundles[i].count[entry] * strip_kg(order, run)
                if not order.touched:
                    order.touched = True
                    self.touched[self.touched_count] = run.bundles[i].order[entry]
                    self.touched_count += 1

    cdef double penalty(self, const Demand* order, double made) noexcept nogil:
        """Every kg is credited at its price, and the credit is taken back as firmness grows."""
        cdef const Climate* climate = &self.climate
        cdef double price = climate.thrift * order.price, off = order.low - made, total
        if is_short(&self.mill, order, made):
            if order.reward:
                return order.reward * off
            return price * off + order.weight * (
                climate.firmness * _eased(off, climate.softness) + climate.step)
        total = price * (min(climate.firmness, 1) * _eased(max(-off, 0), climate.softness) + off)
        if is_over(&self.mill, order, made):
            total += order.weight * (
                climate.firmness * _eased(made - order.high, climate.softness) + climate.step)
        return total

    cdef void count_cuts(self, const KnifeRun* run, int change) noexcept nogil:
        cdef int i
        cdef const StripSet* bundle
        tally(&self.first_cuts, mixed(run.mark), change)
        for i in range(run.size):
            bundle = &run.bundles[i]
            if bundle.passes:
                tally(&self.second_cuts,
                      mixed(bundle.mark + self.orders[bundle.order[0]].wall), change)

    cdef double recount(self, int change) noexcept nogil:
        """Count the trial's set-ups in place of the state's, or the reverse, and weigh them."""
        cdef int side
        for side in range(self.side_count):
            if self.replaced[side] != NONE:
                self.count_cuts(&self.runs[self.replaced[side]], -change)
            if self.sides[side].lots:
                self.count_cuts(&self.sides[side], change)
        return (self.climate.first_cut * self.first_cuts.distinct
                + self.climate.second_cut * self.second_cuts.distinct)

    cdef double rise(self, double limit) noexcept nogil:
        """What the trial adds to the energy, or anything above `limit` if it adds more."""
        cdef double total = 0, savings = 0, thrift = self.climate.thrift
        cdef int i, lots = self.lot_count
        cdef KnifeRun* run
        cdef Demand* order
        for i in range(self.side_count):
            run = &self.sides[i]
            if run.lots:
                if not self.measure(run) or in_mm(run.used - run.room) > self.climate.overhang:
                    return INFINITY
                total += thrift * run.cost + run.penalty
                lots += run.lots
        for i in range(self.side_count):
            if self.sides[i].lots:
                self.touch(&self.sides[i], 1)
            if self.replaced[i] != NONE:
                run = &self.runs[self.replaced[i]]
                self.touch(run, -1)
                total -= thrift * run.cost + run.penalty
                savings += self.climate.first_cut + self.climate.second_cut * run.size
                lots -= run.lots
        if lots > self.most_lots:
            return INFINITY
        if self.mill.partial:
            total += CRUMBLING * self.climate.temperature * self.new_lots
        for i in range(self.touched_count):
            order = &self.orders[self.touched[i]]
            if order.change:
                total += self.penalty(order, order.made + order.change) - order.penalty
        if total - savings > limit or self.climate.first_cut == 0:
            return total
        total += self.recount(1)
        return total - self.recount(-1)

    cdef void commit(self) noexcept nogil:
        """Adopt a trial whose rise was finite."""
        cdef int i, j, lot
        cdef KnifeRun* run
        cdef Transfer* moved
        self.recount(1)
        for i in range(self.touched_count):
            j = self.touched[i]
            self.book(j, self.orders[j].made + self.orders[j].change)
        for i in range(self.side_count):
            if self.replaced[i] == NONE:
                self.replaced[i] = self.run_count
                self.run_count += 1
                j = 0
            else:
                self.enter(&self.runs[self.replaced[i]], -1)
                j = self.runs[self.replaced[i]].lots
            run = &self.runs[self.replaced[i]]
            _copy(run, &self.sides[i])
            if run.lots:
                self.enter(run, 1)
            run.lots = j
        for i in range(self.transfer_count):
            moved = &self.transfers[i]
            if moved.lot == STOCK:
                self.kinds[moved.kind].left -= moved.length
            else:
                self.lots[moved.lot].length -= moved.length
        for i in range(self.transfer_count):
            lot = self.transfers[i].lot
            if lot != STOCK and self.lots[lot].length == 0:
                self.drop_lot(lot)
                for j in range(i + 1, self.transfer_count):
                    if self.transfers[j].lot == self.lot_count:
                        self.transfers[j].lot = lot
        for i in range(self.transfer_count):
            moved = &self.transfers[i]
            if moved.side == STOCK:
                self.kinds[moved.kind].left += moved.length
            else:
                self.give(self.replaced[moved.side], moved.kind, moved.length)
        # The later run goes first, because the last run takes the place of one that goes.
        j = self.side_count == 2 and self.replaced[1] > self.replaced[0]
        for i in range(self.side_count):
            if self.runs[self.replaced[i ^ j]].lots == 0:
                self.drop_run(self.replaced[i ^ j])

    cdef void append(self, const KnifeRun* side) noexcept nogil:
        """Add a measured run outside any trial. It still needs its lots, and then `refresh`."""
        _copy(&self.runs[self.run_count], side)
        self.count_cuts(side, 1)
        self.run_count += 1

    cdef void close(self, int run) noexcept nogil:
        """Return all of a run's coils to stock, however many lots they are."""
        cdef int lot
        cdef bint last = False
        while not last:
            lot, last = self.runs[run].first_lot, self.runs[run].lots == 1
            self.begin()
            self.edit(run)
            self.transfer(lot, NONE, self.lots[lot].length, STOCK)
            self.rise(INFINITY)
            self.commit()

    cdef void book(self, int place, double made) noexcept nogil:
        cdef Demand* order = &self.orders[place]
        cdef bint lacking = is_short(&self.mill, order, made), was = order.needy != NONE
        self.faults += is_over(&self.mill, order, made) - is_over(&self.mill, order, order.made)
        if order.reward:
            self.shortfall += order.reward * (
                lacking * (order.low - made) - was * (order.low - order.made))
        else:
            self.faults += lacking - was
        if lacking and not was:
            order.needy, self.needy[self.needy_count] = self.needy_count, place
            self.needy_count += 1
        elif was and not lacking:
            self.needy_count -= 1
            self.needy[order.needy] = self.needy[self.needy_count]
            self.orders[self.needy[order.needy]].needy = order.needy
            order.needy = NONE
        order.made, order.penalty = made, self.penalty(order, made)

    cdef void enter(self, const KnifeRun* run, int sign) noexcept nogil:
        self.cost += sign * run.cost
        self.faults += sign * (run.used > run.room)

    cdef int lot_of(self, const KnifeRun* run, int kind) noexcept nogil:
        cdef int _step, lot = run.first_lot
        for _step in range(LOTS_SEARCHED):
            if lot == NONE or self.lots[lot].kind == kind:
                return lot
            lot = self.lots[lot].after
        return NONE

    cdef void give(self, int run, int kind, double length) noexcept nogil:
        """Add coils to a run's list. Its totals are the caller's."""
        cdef int first = self.runs[run].first_lot, lot = self.lot_of(&self.runs[run], kind)
        if lot != NONE:
            self.lots[lot].length += length
            return
        self.lots[self.lot_count] = CoilLot(length, kind, run, NONE, first)
        if first != NONE:
            self.lots[first].before = self.lot_count
        self.runs[run].first_lot = self.lot_count
        self.runs[run].lots += 1
        self.lot_count += 1

    cdef void drop_lot(self, int place) noexcept nogil:
        """Unlink a lot. The last one takes its place."""
        cdef CoilLot* lot = &self.lots[place]
        self.runs[lot.run].lots -= 1
        _link(self, lot, lot.after, lot.before)
        self.lot_count -= 1
        if place != self.lot_count:
            lot[0] = self.lots[self.lot_count]
            _link(self, lot, place, place)

    cdef void drop_run(self, int place) noexcept nogil:
        """Remove a run that has no lots. The last one takes its place."""
        self.run_count -= 1
        if place == self.run_count:
            return
        _copy(&self.runs[place], &self.runs[self.run_count])
        cdef int lot = self.runs[place].first_lot
        while lot != NONE:
            self.lots[lot].run = place
            lot = self.lots[lot].after


cdef inline void _link(ShopFloor floor, const CoilLot* lot, int after, int before) noexcept nogil:
    """Point a lot's two neighbours elsewhere."""
    if lot.before == NONE:
        floor.runs[lot.run].first_lot = after
    else:
        floor.lots[lot.before].after = after
    if lot.after != NONE:
        floor.lots[lot.after].before = before
