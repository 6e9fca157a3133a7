"""The state of the local search: runs, their coils, and what they make. It changes by trials.

A move calls `begin`, takes sides with `edit` and `open`, changes their strip sets, and moves coils
with `transfer`. `rise` then prices the trial, and `commit` makes it the state.
"""

cimport cython
from libc.math cimport INFINITY, fabs, rint
from libc.string cimport memcpy, memset

from ckp.kernels.slitting.coil_rules cimport layout_of, list_weights, misfit_of
from ckp.kernels.slitting.multiset cimport count_key, place_of
from ckp.kernels.slitting.parameters cimport LOTS_SEARCHED, LOT_WEIGHT, SHORT_RUN, WORK_OF_A_LOT
from ckp.kernels.slitting.records cimport NONE, STOCK, StripSet, in_mm
from ckp.kernels.slitting.rules cimport is_valid_intermediate, piece_width, pieces_left
from ckp.kernels.support.clock cimport count_steps
from ckp.kernels.support.numbers cimport NO_LIMIT
from ckp.kernels.support.random cimport mixed


cdef inline double _smoothed(double kg, double smoothing) noexcept nogil:
    """Return a penalty that is quadratic in `kg` well below `smoothing`, and linear well above."""
    return kg * kg / (kg + smoothing) if smoothing > 0 else kg


cdef inline double _missing(const Demand* order, double made) noexcept nogil:
    """Return the kg by which an order is below its target, counted down to its window's low end."""
    return max(order.target - max(made, order.low), 0)


cdef inline double _time_charge(
    const Mill* mill, const Demand* orders, const KnifeRun* run
) noexcept nogil:
    cdef double urgency = 0
    cdef int i, entry
    for i in range(run.size):
        for entry in range(run.sets[i].size):
            urgency = max(urgency, orders[run.sets[i].order[entry]].urgency)
    return urgency * (mill.setup_minutes + run.coils * mill.coil_minutes)


cdef inline void _copy(KnifeRun* target, const KnifeRun* source) noexcept nogil:
    cdef StripSet* own = target.sets
    target[0] = source[0]
    target.sets = own
    memcpy(own, source.sets, source.size * sizeof(StripSet))


cdef inline void _add_coils(
    KnifeRun* run, const Supply* kind, double length, double typical
) noexcept nogil:
    run.kg_per_mm[0] += length * kind.kg_per_mm
    run.kg_per_mm[1] += length * typical
    run.coils += length
    run.steel += length * kind.cost
    run.mm_cost += length * kind.mm_cost
    run.least_runs += length * kind.least_runs


cdef int _new_multiset(Multiset* table, Memory memory, i64 keys) except -1:
    cdef i64 size = 4
    while size <= keys:
        size *= 2
    table[0] = Multiset(<KeyCount*>memory.allocate(size, sizeof(KeyCount)), size - 1, 0)
    memset(table.cells, 0, size * sizeof(KeyCount))
    return 0


@cython.final
cdef class SlittingState:
    def __init__(self, part, Mill mill, int most_lots, int most_sets, u64 seed):
        self.memory, self.clock = Memory(), Clock()
        self.most_lots, self.most_sets, self.random = most_lots, most_sets, mixed(seed)
        self.order_count, self.kind_count = len(part.orders), len(part.kinds)
        self.mill, self.annealing_weight, self.short_run_weight = mill, 1, 1
        self.allocate()
        self.describe(part)
        self.refresh()

    cdef int allocate(self) except -1:
        cdef Memory memory = self.memory
        cdef i64 i, runs = self.most_lots + 2
        self.orders = <Demand*>memory.allocate(self.order_count, sizeof(Demand))
        self.unmet = <int*>memory.allocate(self.order_count, sizeof(int))
        self.touched = <int*>memory.allocate(self.order_count, sizeof(int))
        self.kinds = <Supply*>memory.allocate(self.kind_count, sizeof(Supply))
        self.lots = <CoilLot*>memory.allocate(self.most_lots + MOST_TRANSFERS, sizeof(CoilLot))
        self.held = <CoilLot*>memory.allocate(self.most_lots + 2 * MOST_TRANSFERS, sizeof(CoilLot))
        self.weights = <PieceWeights*>memory.allocate(self.most_sets + 1, sizeof(PieceWeights))
        self.runs = <KnifeRun*>memory.allocate(runs, sizeof(KnifeRun))
        cdef StripSet* sets = <StripSet*>memory.allocate(
            (runs + 2) * self.most_sets, sizeof(StripSet))
        for i in range(runs):
            self.runs[i].sets = sets + i * self.most_sets
        for i in range(2):
            self.sides[i].sets = sets + (runs + i) * self.most_sets
        _new_multiset(&self.first_cuts, memory, 2 * runs)
        _new_multiset(&self.earlier_cuts, memory, 2 * runs if self.mill.kept_setup else 0)
        _new_multiset(&self.kept_cuts, memory, 2 * runs if self.mill.kept_setup else 0)
        _new_multiset(&self.second_cuts, memory, runs * self.mill.most_rolled)
        return 0

    cdef int describe(self, part) except -1:
        cdef const i64[:, ::1] thinnest = part.gauges.thinnest, reach = part.gauges.reach
        cdef const i64[:] starts = part.gauges.starts
        cdef i64 i
        self.thinnest = thinnest
        self.gauges = <Gauge*>self.memory.allocate(thinnest.shape[0], sizeof(Gauge))
        for i in range(thinnest.shape[0]):
            self.gauges[i] = Gauge(
                &thinnest[i, 0], reach[i, 0], reach[i, 1], starts[i], starts[i + 1])
        _describe_kinds(self, part, part.kinds)
        _describe_orders(self, part, part.orders)
        return 0

    cdef void clear(self) noexcept nogil:
        cdef int i
        for i in range(self.run_count):
            self.count_cuts(&self.runs[i], -1)
        self.run_count = self.lot_count = 0
        self.refresh()

    cdef void refresh(self) noexcept nogil:
        """Recompute all totals from the runs, which applies new weights and removes drift."""
        cdef int i, lot
        cdef KnifeRun* run
        self.begin()
        self.cost = self.shortfall = self.faults = self.unmet_count = 0
        self.missing = self.annealed = self.kept_coils = self.charges = 0
        cdef bint anew = self.mill.least_run or self.mill.kept_setup
        for i in range(self.run_count if anew else 0):
            self.count_cuts(&self.runs[i], -1)
        self.run_shortfall = 0
        for i in range(self.kind_count):
            self.kinds[i].left = self.kinds[i].count
        for i in range(self.run_count):
            run = &self.runs[i]
            run.kg_per_mm[0] = run.kg_per_mm[1] = run.coils = run.steel = 0
            run.mm_cost = run.least_runs = 0
            lot = run.first_lot
            while lot != NONE:
                _add_coils(run, &self.kinds[self.lots[lot].kind], self.lots[lot].length,
                           self.mill.typical_kg_per_mm)
                self.kinds[self.lots[lot].kind].left -= self.lots[lot].length
                lot = self.lots[lot].after
            self.measure(run)
            self.inspect(run)
            if anew:
                self.count_cuts(run, 1)
            self.enter(run, 1)
            self.touch(run, 1)
        for i in range(self.order_count):
            # At its target, an order adds nothing to the totals that `book` corrects.
            self.orders[i].made, self.orders[i].unmet = self.orders[i].target, NONE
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
        cdef StripSet* own = side.sets
        memset(side, 0, sizeof(KnifeRun))
        side.sets, side.gauge, side.first_lot = own, gauge, NONE
        side.room, side.weight = NO_LIMIT, 1
        self.replaced[self.side_count] = NONE
        self.side_count += 1
        return side

    cdef bint transfer(self, int lot, int kind, double length, int side) noexcept nogil:
        """Add to the trial a move of coils from a lot, whose run is a side, or from stock.

        A trial takes from each lot and each kind at most once. Return False if it must be dropped.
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
            if length < self.lots[lot].length and is_too_short(
                    &self.mill, self.lots[lot].length - length):
                return False
            giver = self.replaced[0] != self.lots[lot].run
            run = &self.sides[giver]
            _add_coils(run, &self.kinds[kind], -length, self.mill.typical_kg_per_mm)
            if length == self.lots[lot].length:
                run.lots -= 1
                self.new_lots -= 1
                if self.kinds[kind].room == run.room:
                    run.room = self.narrowest(giver)
        if side == STOCK:
            return True
        run = &self.sides[side]
        if self.mill.one_width and run.lots and run.room != self.kinds[kind].room:
            return False
        if is_too_short(&self.mill, length) and self.lot_of(run, kind) == NONE:
            return False
        _add_coils(run, &self.kinds[kind], length, self.mill.typical_kg_per_mm)
        run.lots += 1
        self.new_lots += self.mill.partial and self.lot_of(run, kind) == NONE
        run.room = min(run.room, self.kinds[kind].room)
        return self.kinds[kind].gauge == run.gauge

    cdef i64 narrowest(self, int side) noexcept nogil:
        """Return the least room among the coils that a side has after the transfers so far."""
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
        """Compute a run's width, cost and penalty. Return False if it breaks a rule of the mill."""
        cdef i64 pieces = 0, passes = 0, rolled = 0, avoidable = 0, width, spare
        cdef i64 least_rolled = NO_LIMIT, most_free = 0, annealed = 0
        cdef const Demand* order
        cdef u64 rolled_key = 0
        cdef const StripSet* strip_set
        cdef int i, entry
        run.used, run.key = 0, mixed(~<u64>run.gauge)
        for i in range(run.size):
            strip_set = &run.sets[i]
            width = piece_width(&self.mill.rules, strip_set.content, strip_set.passes)
            run.used += width
            if strip_set.passes:
                if not is_valid_intermediate(&self.mill.rules, width, strip_set.strips):
                    return False
                rolled += 1
                order = &self.orders[strip_set.order[0]]
                avoidable += order.first_gauge < order.rolled_gauge
                annealed += strip_set.content - strip_set.strips * self.mill.rules.kerf
                passes += strip_set.passes
                rolled_key += mixed(width)
                least_rolled = min(least_rolled, width)
            else:
                pieces += strip_set.strips
                run.key += strip_set.key
                for entry in range(strip_set.size):
                    most_free = max(most_free, self.orders[strip_set.order[entry]].width)
        # Intermediate coils lie before free strips. If they are no narrower, the knives do not
        # tell the two apart.
        run.key += rolled_key if least_rolled >= most_free else mixed(rolled_key)
        spare = run.room - run.used
        run.key += self.mill.bare_edges and spare == 0
        if run.arranged and run.pattern == run.key + layout_of(run):
            run.key = run.arranged
        else:
            run.arranged = 0
        run.annealed = run.kg_per_mm[0] * in_mm(annealed)
        run.cost = run.steel + run.coils * passes * self.mill.rolling
        if self.mill.refunds and spare >= self.mill.min_leftover:
            run.cost -= self.mill.leftover_share * run.mm_cost * in_mm(spare - self.mill.rules.kerf)
        for i in range(run.size if self.mill.fillers else 0):
            for entry in range(run.sets[i].size):
                order = &self.orders[run.sets[i].order[entry]]
                run.cost -= order.filler_share * run.mm_cost * order.mm * run.sets[i].count[entry]
        run.penalty = self.parameters.rolled * avoidable * run.kg_per_mm[0]
        if spare < 0:
            run.penalty += run.weight * self.parameters.overhang_weight * (
                run.kg_per_mm[0] * in_mm(-spare) + self.parameters.step)
        return (run.size and pieces_left(&self.mill.rules, pieces + rolled) >= 0
                and rolled <= self.mill.most_rolled)

    cdef int list_coils(self, const KnifeRun* run) noexcept nogil:
        """Fill `held` with a run's lots, which for a side are those after the transfers."""
        cdef int i, place, count = 0, lot = run.first_lot
        cdef int side = 0 if run == &self.sides[0] else 1 if run == &self.sides[1] else NONE
        cdef int transfers = 0 if side == NONE else self.transfer_count
        while lot != NONE:
            self.held[count] = self.lots[lot]
            for i in range(transfers):
                if self.transfers[i].lot == lot:
                    self.held[count].length -= self.transfers[i].length
            count += self.held[count].length > 0
            lot = self.lots[lot].after
        for i in range(transfers):
            if self.transfers[i].side == side:
                place = 0
                while place < count and self.held[place].kind != self.transfers[i].kind:
                    place += 1
                if place == count:
                    self.held[count] = CoilLot(0, self.transfers[i].kind, NONE, NONE, NONE)
                    count += 1
                self.held[place].length += self.transfers[i].length
        count_steps(self.clock, WORK_OF_A_LOT * count)
        return count

    cdef void inspect(self, KnifeRun* run) noexcept nogil:
        """Work out a measured run's charge. Add its misfit, less its kept coils, to its penalty."""
        cdef const Mill* mill = &self.mill
        cdef const Supply* kind
        cdef int i
        run.charge = _time_charge(mill, self.orders, run) if mill.urgent else 0
        if not (mill.trims or mill.weights or mill.kept_setup or mill.put_back):
            return
        cdef u64 layout = layout_of(run) if mill.kept_setup else 0
        cdef int count = list_weights(run, self.orders, self.weights) if mill.weights else 0
        run.misfit = run.kept_coils = 0
        run.kept = self.earlier_cuts.cells[place_of(&self.earlier_cuts, mixed(run.key))].count != 0
        for i in range(self.list_coils(run)):
            kind = &self.kinds[self.held[i].kind]
            run.misfit += misfit_of(mill, self.weights, count, run.used, kind, self.held[i].length)
            if mill.put_back and fabs(self.held[i].length - rint(self.held[i].length)) > mill.slack:
                run.charge += mill.put_back
            if run.kept and kind.earlier == layout:
                run.kept_coils += self.held[i].length
        run.penalty -= mill.kept_coil * run.kept_coils
        if run.misfit:
            run.penalty += run.weight * self.parameters.misfit_weight * (
                run.misfit + self.parameters.step)

    cdef bint is_valid(self) noexcept nogil:
        return not (self.faults or self.short_runs or self.anneals_too_much(self.annealed))

    cdef bint is_valid_trial(self) noexcept nogil:
        """Return whether a priced trial suits its coils, the furnaces and the orders' maxima."""
        cdef int i
        cdef const Demand* order
        for i in range(self.side_count):
            if self.sides[i].lots and self.sides[i].misfit:
                return False
        for i in range(self.touched_count):
            order = &self.orders[self.touched[i]]
            if order.change > 0 and is_over(&self.mill, order, order.made + order.change):
                return False
        cdef double more = self.annealing_change()
        return more <= 0 or not self.anneals_too_much(self.annealed + more)

    cdef double annealing_change(self) noexcept nogil:
        cdef double change = 0
        cdef int i
        for i in range(self.side_count):
            if self.sides[i].lots:
                change += self.sides[i].annealed
            if self.replaced[i] != NONE:
                change -= self.runs[self.replaced[i]].annealed
        return change

    cdef bint anneals_too_much(self, double annealed) noexcept nogil:
        cdef double most = self.mill.most_annealed
        return annealed > most + self.mill.slack * (most if most else self.mill.least_kg_per_mm)

    cdef double annealing_penalty(self, double annealed) noexcept nogil:
        if not self.anneals_too_much(annealed):
            return 0
        cdef double over = _smoothed(annealed - self.mill.most_annealed, self.parameters.smoothing)
        return self.annealing_weight * (
            self.parameters.penalty_weight * over + self.parameters.step)

    cdef double short_run_penalty(self) noexcept nogil:
        return self.short_run_weight * self.parameters.misfit_weight * (
            SHORT_RUN * self.run_shortfall + self.parameters.step * self.short_runs)

    cdef void count_run(self, const KeyCount* setup, int sign) noexcept nogil:
        """Count a set-up that runs too little, by its distance to the least run or to none."""
        if setup.amount < 1 - self.mill.slack:
            self.short_runs += sign
            self.run_shortfall += sign * self.mill.least_run * min(setup.amount, 1 - setup.amount)

    cdef void touch(self, const KnifeRun* run, double sign) noexcept nogil:
        cdef int i, entry
        cdef Demand* order
        for i in range(run.size):
            for entry in range(run.sets[i].size):
                order = &self.orders[run.sets[i].order[entry]]
                order.change += sign * run.sets[i].count[entry] * strip_kg(order, run)
                if not order.touched:
                    order.touched = True
                    self.touched[self.touched_count] = run.sets[i].order[entry]
                    self.touched_count += 1

    cdef double penalty(self, const Demand* order, double made) noexcept nogil:
        """Return an order's term of the energy, if `made` kg of it are made."""
        cdef const AnnealingParameters* parameters = &self.parameters
        cdef double price = parameters.cost_weight * order.price, off = order.target - made
        cdef double firmness = min(parameters.penalty_weight, 1), total = price * off
        if order.missing:
            total += (parameters.cost_weight * order.missing - price) * firmness * _smoothed(
                _missing(order, made), parameters.smoothing)
        if is_short(&self.mill, order, made):
            if order.reward:
                return order.reward * (order.low - made)
            return total + order.weight * (parameters.penalty_weight * _smoothed(
                order.low - made, parameters.smoothing) + parameters.step)
        total += price * firmness * _smoothed(max(-off, 0), parameters.smoothing)
        if is_over(&self.mill, order, made):
            total += order.weight * (parameters.penalty_weight
                                     * _smoothed(made - order.high, parameters.smoothing)
                                     + parameters.step)
        return total

    cdef void count_cuts(self, const KnifeRun* run, int change) noexcept nogil:
        cdef int i
        cdef const StripSet* strip_set
        cdef u64 key = mixed(run.key)
        cdef KeyCount* setup
        if self.mill.least_run:
            setup = &self.first_cuts.cells[place_of(&self.first_cuts, key)]
            if setup.count:
                self.count_run(setup, -1)
            setup.amount = (setup.amount if setup.count else 0) + change * run.least_runs
            if setup.count + change:
                self.count_run(setup, 1)
        if run.kept:
            count_key(&self.kept_cuts, key, change)
        count_key(&self.first_cuts, key, change)
        for i in range(run.size):
            strip_set = &run.sets[i]
            if strip_set.passes:
                count_key(&self.second_cuts,
                          mixed(strip_set.key + self.orders[strip_set.order[0]].steel), change)

    cdef double recount(self, int change) noexcept nogil:
        """Count the trial's set-ups in place of the state's, or the reverse, and weigh them."""
        cdef int side
        for side in range(self.side_count):
            if self.replaced[side] != NONE:
                self.count_cuts(&self.runs[self.replaced[side]], -change)
            if self.sides[side].lots:
                self.count_cuts(&self.sides[side], change)
        return (self.parameters.first_cut * self.first_cuts.distinct
                + self.parameters.second_cut * self.second_cuts.distinct
                - self.mill.kept_setup * self.kept_cuts.distinct + self.short_run_penalty())

    cdef double rise(self, double limit) noexcept nogil:
        """Return the trial's rise in energy, or any value above `limit` if it exceeds that."""
        cdef double total = 0, savings = 0, cost_weight = self.parameters.cost_weight
        cdef int i, lots = self.lot_count
        cdef KnifeRun* run
        cdef Demand* order
        for i in range(self.side_count):
            run = &self.sides[i]
            if run.lots:
                if not self.measure(run) or in_mm(run.used - run.room) > self.parameters.overhang:
                    return INFINITY
                self.inspect(run)
                total += cost_weight * (run.cost + run.charge) + run.penalty
                savings += self.mill.kept_setup * run.kept
                lots += run.lots
        for i in range(self.side_count):
            if self.sides[i].lots:
                self.touch(&self.sides[i], 1)
            if self.replaced[i] != NONE:
                run = &self.runs[self.replaced[i]]
                self.touch(run, -1)
                total -= cost_weight * (run.cost + run.charge) + run.penalty
                savings += self.parameters.first_cut + self.parameters.second_cut * run.size
                lots -= run.lots
        if lots > self.most_lots:
            return INFINITY
        if self.mill.partial:
            total += LOT_WEIGHT * self.parameters.temperature * self.new_lots
        for i in range(self.touched_count):
            order = &self.orders[self.touched[i]]
            if order.change:
                total += self.penalty(order, order.made + order.change) - order.penalty
        if self.mill.most_annealed < INFINITY:
            total += (self.annealing_penalty(self.annealed + self.annealing_change())
                      - self.annealing_penalty(self.annealed))
        if total - savings - self.short_run_penalty() > limit or not (
                self.parameters.first_cut or self.mill.least_run or self.mill.kept_setup):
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

    cdef void give_back(self, int lot) noexcept nogil:
        self.begin()
        self.edit(self.lots[lot].run)
        self.transfer(lot, NONE, self.lots[lot].length, STOCK)
        self.rise(INFINITY)
        self.commit()

    cdef void close(self, int run) noexcept nogil:
        """Return all of a run's coils to stock, however many lots they are."""
        cdef int _lot
        for _lot in range(self.runs[run].lots):
            self.give_back(self.runs[run].first_lot)

    cdef void book(self, int place, double made) noexcept nogil:
        cdef Demand* order = &self.orders[place]
        cdef bint lacking = is_short(&self.mill, order, made)
        cdef bint was = is_short(&self.mill, order, order.made)
        self.missing += order.missing * (_missing(order, made) - _missing(order, order.made))
        self.faults += is_over(&self.mill, order, made) - is_over(&self.mill, order, order.made)
        if order.reward:
            self.shortfall += order.reward * (
                lacking * (order.low - made) - was * (order.low - order.made))
        else:
            self.faults += lacking - was
        lacking, was = is_below_target(&self.mill, order, made), order.unmet != NONE
        if lacking and not was:
            order.unmet, self.unmet[self.unmet_count] = self.unmet_count, place
            self.unmet_count += 1
        elif was and not lacking:
            self.unmet_count -= 1
            self.unmet[order.unmet] = self.unmet[self.unmet_count]
            self.orders[self.unmet[order.unmet]].unmet = order.unmet
            order.unmet = NONE
        order.made, order.penalty = made, self.penalty(order, made)

    cdef void enter(self, const KnifeRun* run, int sign) noexcept nogil:
        self.cost += sign * run.cost
        self.charges += sign * run.charge
        self.annealed += sign * run.annealed
        self.kept_coils += sign * run.kept_coils
        self.faults += sign * (run.used > run.room or run.misfit != 0)

    cdef int lot_of(self, const KnifeRun* run, int kind) noexcept nogil:
        cdef int _step, lot = run.first_lot
        for _step in range(LOTS_SEARCHED):
            if lot == NONE or self.lots[lot].kind == kind:
                return lot
            lot = self.lots[lot].after
        return NONE

    cdef void give(self, int run, int kind, double length) noexcept nogil:
        """Add coils to a run's list of lots. The caller updates the run's totals."""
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


cdef int _describe_kinds(SlittingState state, part, kinds) except -1:
    cdef const i64[:] rooms = kinds.rooms, gauges = part.gauges.of_kind, most_trim = kinds.most_trim
    cdef const i64[:] single = kinds.single.astype("int64")
    cdef const double[:] kg_per_mm = kinds.kg_per_mm, counts = kinds.counts, kg = kinds.kg
    cdef const double[:] costs = kinds.costs / part.price, mm_costs = kinds.mm_costs / part.price
    cdef i64 i
    for i in range(state.kind_count):
        state.kinds[i] = Supply(
            rooms[i], kg_per_mm[i], costs[i], mm_costs[i], counts[i], counts[i], gauges[i],
            most_trim[i], kg[i] / state.mill.least_run if state.mill.least_run else 0, single[i],
            0, False)
    return 0


cdef int _describe_orders(SlittingState state, part, orders) except -1:
    cdef const i64[:] widths = orders.widths, steels = orders.steels, counted = orders.counted
    cdef const i64[:, :] sources = part.gauges.sources, spans = part.gauges.spans
    cdef const double[:] mm = orders.mm, high = part.windows.high, shares = orders.filler_shares
    cdef const double[:] missing = part.prices.missing / part.price
    cdef Demand* order
    cdef i64 i
    memset(state.orders, 0, state.order_count * sizeof(Demand))
    for i, weights in enumerate(orders.weights):
        order = &state.orders[i]
        order.width, order.steel, order.counted = widths[i], steels[i], counted[i]
        order.key, order.mm = mixed(widths[i]), mm[i]
        order.least_amount = min(mm[i] * state.mill.least_kg_per_mm, high[i])
        order.first_kind, order.end_kind = sources[i, 0], sources[i, 1]
        order.first_gauge, order.rolled_gauge = spans[i, 0], spans[i, 1]
        order.end_gauge = spans[i, 2]
        order.lightest, order.heaviest = weights
        order.filler_share, order.missing = shares[i], missing[i]
    return 0


cdef inline void _link(SlittingState state, const CoilLot* lot, int after,
                       int before) noexcept nogil:
    """Make a lot's predecessor point to `after`, and its successor to `before`."""
    if lot.before == NONE:
        state.runs[lot.run].first_lot = after
    else:
        state.lots[lot.before].after = after
    if lot.after != NONE:
        state.lots[lot.after].before = before
