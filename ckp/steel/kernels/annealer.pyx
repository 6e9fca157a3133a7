"""Simulated annealing over a shop floor, with the best valid state kept as a draft."""

cimport cython
from libc.math cimport INFINITY, log

from ckp.kernels.runtime cimport i64, spend
from ckp.steel.kernels.filling cimport add_bundle
from ckp.steel.kernels.floor cimport ShopFloor, is_over
from ckp.steel.kernels.greedy cimport add_spare_strip, drop_a_fault, extend
from ckp.steel.kernels.moves cimport propose
from ckp.steel.kernels.records cimport NONE, Climate, Demand, KnifeRun, StripSet, put, u64, uniform

import numpy as np

cdef i64 WORK_OF_A_MOVE = 38
# Weights are looked at once in so many moves for each order and each run.
cdef i64 MOVES_BETWEEN_WEIGHINGS = 20
cdef double HEAVIEST_WEIGHT = 10_000
# Breaks ties between plans of one cost in favour of fewer set-ups. In kg.
cdef double TIE = 0.00001


cdef struct Snapshot:
    i64* strips     # four numbers an entry: run, bundle, order, count
    i64* lots       # two numbers a lot: run, kind
    double* lengths
    i64 strip_count, lot_count
    double shortfall, cost


@cython.final
cdef class Annealer:
    cdef ShopFloor floor
    cdef Snapshot best
    cdef i64 strips_handle, moves, next_save, next_weighing
    cdef readonly bint found

    def __init__(self, part, mill, int most_lots, int most_bundles, u64 seed):
        self.floor = ShopFloor(part, mill, most_lots, most_bundles, seed)
        self.strips_handle = self.floor.memory.uncapped_handle()
        self.best.lots = <i64*>self.floor.memory.take(2 * most_lots, sizeof(i64))
        self.best.lengths = <double*>self.floor.memory.take(most_lots, sizeof(double))

    @property
    def work(self):
        """Of the last call that had a limit on it."""
        return self.floor.clock.work

    def aim(self, const double[:] low, const double[:] high, const double[:] prices,
            const double[:] rewards):
        """Set the orders' windows, and forget the best state. A reward makes an order optional."""
        cdef Demand* order
        cdef int i
        for i in range(self.floor.order_count):
            order = &self.floor.orders[i]
            order.low, order.high, order.weight = low[i], high[i], 1
            order.price, order.reward = prices[i], rewards[i]
        self.found = False
        self.floor.refresh()

    def load(self, const i64[:, :] strips, const i64[:, :] lots, const double[:] lengths):
        """Start from a draft whose strips and lots are sorted by run. What has no room is lost."""
        cdef ShopFloor floor = self.floor
        cdef i64 at = 0, lot = 0, end, run
        cdef KnifeRun* side
        with nogil:
            floor.clear()
            while lot < lots.shape[0]:
                run, end = lots[lot, 0], lot
                floor.begin()
                side = floor.open(floor.kinds[lots[lot, 1]].gauge)
                while end < lots.shape[0] and lots[end, 0] == run:
                    if floor.mill.refunds and (
                            floor.kinds[lots[end, 1]].room != floor.kinds[lots[lot, 1]].room):
                        break
                    side.room = min(side.room, floor.kinds[lots[end, 1]].room)
                    end += 1
                while at < strips.shape[0] and strips[at, 0] < run:
                    at += 1
                _read_pattern(floor, side, strips, at, run)
                if floor.measure(side) and floor.lot_count + end - lot <= floor.most_lots:
                    floor.append(side)
                    for lot in range(lot, end):
                        floor.give(floor.run_count - 1, lots[lot, 1], lengths[lot])
                lot = end
            floor.refresh()

    def build(self, const i64[:] sequence, double seconds, double work):
        """Open runs for each of these orders in turn, until it lacks nothing or has no coil."""
        cdef ShopFloor floor = self.floor
        cdef i64 i
        floor.clock.start(seconds, work)
        floor.climate = Climate(0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0)
        with nogil:
            floor.refresh()
            for i in range(sequence.shape[0]):
                while (floor.orders[sequence[i]].needy != NONE and not floor.clock.stopped
                       and extend(floor, sequence[i])):
                    pass

    def anneal(self, Climate climate, i64 moves, double seconds, double work, bint until_found):
        """Try so many moves in one climate, and return how many were tried."""
        cdef ShopFloor floor = self.floor
        cdef i64 start = self.moves
        cdef double limit
        floor.clock.start(seconds, work)
        floor.climate = climate
        with nogil:
            floor.refresh()
            self.next_save = 0
            self.keep(floor)
            while self.moves - start < moves and not (until_found and self.found):
                self.moves += 1
                if propose(floor):
                    limit = -climate.temperature * log(uniform(&floor.seed))
                    if floor.rise(limit) <= limit:
                        floor.commit()
                        self.keep(floor)
                if self.moves >= self.next_weighing:
                    self.next_weighing = self.moves + MOVES_BETWEEN_WEIGHINGS * (
                        floor.order_count + floor.run_count)
                    _reweigh(floor)
                if spend(floor.clock, WORK_OF_A_MOVE):
                    break
            self.next_save = 0
            self.keep(floor)
        return self.moves - start

    def make_valid(self):
        """Drop strips until no run is overfull and no order is above its window."""
        cdef ShopFloor floor = self.floor
        cdef int run
        floor.climate.overhang = INFINITY
        with nogil:
            for run in range(floor.run_count - 1, -1, -1):
                while drop_a_fault(floor, run):
                    pass
            floor.refresh()

    def top_up(self, const i64[:] widest_first, double seconds, double work):
        """Fill spare width with what the windows allow, where that adds no cost and no set-up."""
        cdef ShopFloor floor = self.floor
        cdef int run
        cdef i64 i
        floor.clock.start(seconds, work)
        # No number of set-ups saved in the second cut makes up for one more in the first.
        floor.climate = Climate(0, 1, floor.most_bundles + 1, 1, 0, 1, 0, 0, 1, 0, 0)
        with nogil:
            floor.refresh()
            for run in range(floor.run_count):
                for i in range(widest_first.shape[0]):
                    while add_spare_strip(floor, run, widest_first[i]):
                        pass
                if spend(floor.clock, widest_first.shape[0]):
                    break

    cdef void keep(self, ShopFloor floor) noexcept nogil:
        """Save the state if it is the best. Saves are spaced, so that they cost little a move."""
        if floor.faults or (self.found and self.moves < self.next_save):
            return
        cdef double cost = floor.cost + TIE * floor.second_cuts.distinct + (
            floor.mill.setup + 2 * TIE) * floor.first_cuts.distinct
        cdef double noise = TIE + floor.mill.slack * self.best.shortfall
        if self.found and (floor.shortfall > self.best.shortfall + noise or (
                floor.shortfall > self.best.shortfall - noise and cost > self.best.cost - TIE / 2)):
            return
        self.found = self.save(floor)
        self.best.shortfall, self.best.cost = floor.shortfall, cost
        self.next_save = self.moves + floor.lot_count // 4

    cdef bint save(self, ShopFloor floor) noexcept nogil:
        cdef int run, place, entry, lot
        cdef i64 entries = 0
        cdef const StripSet* bundle
        for run in range(floor.run_count):
            for place in range(floor.runs[run].size):
                entries += floor.runs[run].bundles[place].size
        cdef i64* row = <i64*>floor.memory.stretch(self.strips_handle, 4 * entries * sizeof(i64))
        if row == NULL:
            return False
        self.best.strips, self.best.strip_count, self.best.lot_count = row, entries, 0
        for run in range(floor.run_count):
            for place in range(floor.runs[run].size):
                bundle = &floor.runs[run].bundles[place]
                for entry in range(bundle.size):
                    row[0], row[1] = run, place
                    row[2], row[3] = bundle.order[entry], bundle.count[entry]
                    row += 4
            lot = floor.runs[run].first_lot
            while lot != NONE:
                self.best.lots[2 * self.best.lot_count] = run
                self.best.lots[2 * self.best.lot_count + 1] = floor.lots[lot].kind
                self.best.lengths[self.best.lot_count] = floor.lots[lot].length
                self.best.lot_count += 1
                lot = floor.lots[lot].after
        return True

    def draft(self, bint best):
        """The best state found, or the present one, which then takes the best one's place."""
        if not best:
            self.found = False
            if not self.save(self.floor):
                raise MemoryError()
        strips = np.empty((self.best.strip_count, 4), np.int64)
        lots, lengths = np.empty((self.best.lot_count, 2), np.int64), np.empty(self.best.lot_count)
        if self.best.lot_count:
            strips.flat = <i64[:4 * self.best.strip_count]>self.best.strips
            lots.flat = <i64[:2 * self.best.lot_count]>self.best.lots
            lengths[:] = <double[:self.best.lot_count]>self.best.lengths
        return strips, lots, lengths

    def figures(self):
        """Of the present state: what it makes, its cost, and the set-ups of both cuts."""
        cdef ShopFloor floor = self.floor
        cdef double[:] made = np.empty(floor.order_count)
        cdef int i
        for i in range(floor.order_count):
            made[i] = floor.orders[i].made
        cost = floor.cost + floor.mill.setup * floor.first_cuts.distinct
        return np.asarray(made), cost, floor.first_cuts.distinct, floor.second_cuts.distinct


cdef void _read_pattern(
    ShopFloor floor, KnifeRun* side, const i64[:, :] strips, i64 at, i64 run
) noexcept nogil:
    cdef StripSet bundle
    cdef i64 place
    while at < strips.shape[0] and strips[at, 0] == run:
        bundle.content = bundle.mark = bundle.strips = bundle.size = 0
        place = strips[at, 1]
        while at < strips.shape[0] and strips[at, 0] == run and strips[at, 1] == place:
            put(&bundle, floor.orders, strips[at, 2], strips[at, 3])
            at += 1
        add_bundle(floor, side, &bundle)


cdef void _reweigh(ShopFloor floor) noexcept nogil:
    """Faults that last grow dearer, and the other weights sink back towards 1.

    They balance where an order is at fault for the share of the time that the decay is of the
    growth. That must be under one in all the orders, or no state would be without a fault.
    """
    cdef double growth = 1 + floor.climate.growth
    cdef double decay = 1 - floor.climate.growth / (8 + floor.order_count)
    cdef bint faulty
    cdef Demand* order
    cdef KnifeRun* run
    cdef int i
    for i in range(floor.order_count):
        order = &floor.orders[i]
        faulty = is_over(&floor.mill, order, order.made) or (
            order.needy != NONE and not order.reward)
        order.weight = _scaled(order.weight, growth if faulty else decay)
        order.penalty = floor.penalty(order, order.made)
    for i in range(floor.run_count):
        run = &floor.runs[i]
        run.weight = _scaled(run.weight, growth if run.used > run.room else decay)
        if run.used > run.room:
            floor.measure(run)


cdef inline double _scaled(double weight, double factor) noexcept nogil:
    return min(max(weight * factor, 1), HEAVIEST_WEIGHT)
