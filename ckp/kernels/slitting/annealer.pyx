"""Simulated annealing of a slitting plan, which keeps the best valid state that it meets."""

cimport cython
from libc.math cimport log

from ckp.kernels.slitting.coil_rules cimport layout_of
from ckp.kernels.slitting.filling cimport add_set
from ckp.kernels.slitting.greedy cimport add_spare_strip, extend
from ckp.kernels.slitting.moves cimport propose
from ckp.kernels.slitting.multiset cimport count_key
from ckp.kernels.slitting.parameters cimport (
    HEAVIEST_WEIGHT, MOVES_BETWEEN_WEIGHINGS, TIE, WORK_OF_A_MOVE,
)
from ckp.kernels.slitting.records cimport NONE, AnnealingParameters, Demand, KnifeRun, StripSet, put
from ckp.kernels.slitting.repair cimport repair
from ckp.kernels.slitting.state cimport SlittingState, is_frozen, is_over, is_short
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport i64, u64
from ckp.kernels.support.random cimport mixed, uniform

import numpy as np


cdef struct Snapshot:
    i64* strips     # four numbers an entry: run, strip set, order, count
    i64* lots       # three numbers a lot: run, kind, the key of an arranged run
    double* lengths
    i64 strip_count, lot_count
    double shortfall, cost


@cython.final
cdef class Annealer:
    cdef SlittingState state
    cdef Snapshot best
    cdef i64 strips_handle, moves, next_save, next_weighing
    cdef readonly bint found

    def __init__(self, part, mill, int most_lots, int most_sets, u64 seed):
        self.state = SlittingState(part, mill, most_lots, most_sets, seed)
        self.strips_handle = self.state.memory.uncapped_handle()
        self.best.lots = <i64*>self.state.memory.allocate(3 * most_lots, sizeof(i64))
        self.best.lengths = <double*>self.state.memory.allocate(most_lots, sizeof(double))

    @property
    def work(self):
        """Return the work of the last `build`, `anneal` or `top_up`."""
        return self.state.clock.work

    def set_goal(self, const double[:] low, const double[:] targets, const double[:] high,
                 const double[:] prices, const double[:] rewards, const double[:] weights):
        """Set the orders' windows, and forget the best state.

        A reward makes an order optional. `weights` are the first penalties for missing a window.
        """
        cdef Demand* order
        cdef int i
        for i in range(self.state.order_count):
            order = &self.state.orders[i]
            order.low, order.high, order.weight = low[i], high[i], weights[i]
            order.target, order.price, order.reward = targets[i], prices[i], rewards[i]
        self.found = False
        self.state.annealing_weight = self.state.short_run_weight = 1
        self.state.refresh()

    def set_urgencies(self, const double[:] urgencies):
        cdef int i
        for i in range(self.state.order_count):
            self.state.orders[i].urgency = urgencies[i]
            self.state.mill.urgent |= urgencies[i] > 0

    def freeze(self, const i64[:] kinds):
        """Keep the moves off the earlier plan's runs, on each kind of coil that has a 1."""
        cdef int i
        for i in range(self.state.kind_count):
            self.state.kinds[i].frozen = kinds[i]

    def load(self, const i64[:, :] strips, const i64[:, :] lots, const double[:] lengths):
        """Load a plan from strips and lots sorted by run, dropping whatever does not fit."""
        cdef SlittingState state = self.state
        cdef i64 at = 0, lot = 0, end, run
        cdef KnifeRun* side
        cdef bint whole
        with nogil:
            state.clear()
            while lot < lots.shape[0]:
                run, end = lots[lot, 0], lot
                state.begin()
                side = state.open(state.kinds[lots[lot, 1]].gauge)
                while end < lots.shape[0] and lots[end, 0] == run:
                    if state.mill.one_width and (
                            state.kinds[lots[end, 1]].room != state.kinds[lots[lot, 1]].room):
                        break
                    side.room = min(side.room, state.kinds[lots[end, 1]].room)
                    end += 1
                while at < strips.shape[0] and strips[at, 0] < run:
                    at += 1
                whole = _read_pattern(state, side, strips, at, run)
                if state.measure(side) and state.lot_count + end - lot <= state.most_lots:
                    if whole and lots[lot, 2]:
                        side.pattern = side.key + layout_of(side)
                        side.key = side.arranged = <u64>lots[lot, 2]
                    state.append(side)
                    for lot in range(lot, end):
                        state.give(state.run_count - 1, lots[lot, 1], lengths[lot])
                lot = end
            state.refresh()

    def remember(self):
        """Record the present state as the earlier plan to stay close to. Call it only once."""
        cdef SlittingState state = self.state
        cdef int i
        for i in range(state.run_count):
            count_key(&state.earlier_cuts, mixed(state.runs[i].key), 1)
        for i in range(state.lot_count):
            state.kinds[state.lots[i].kind].earlier = layout_of(&state.runs[state.lots[i].run])
        state.refresh()

    def build(self, const i64[:] sequence, bint whole, double seconds, double work):
        """Open runs for each of these orders in turn, until it lacks nothing or has no coil.

        With `whole`, the runs take whole coils even where partial runs are allowed.
        """
        cdef SlittingState state = self.state
        cdef const Demand* order
        cdef i64 i
        state.clock.start(seconds, work)
        state.parameters = AnnealingParameters(0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0)
        state.cuts_across = state.mill.partial and not whole
        with nogil:
            state.refresh()
            for i in range(sequence.shape[0]):
                order = &state.orders[sequence[i]]
                while (is_short(&state.mill, order, order.made) and not state.clock.stopped
                       and extend(state, sequence[i])):
                    pass

    def anneal(self, AnnealingParameters parameters, i64 moves, double seconds, double work,
               bint until_found):
        """Try up to `moves` moves under these parameters, and return how many were tried."""
        cdef SlittingState state = self.state
        cdef i64 start = self.moves
        cdef double limit
        state.clock.start(seconds, work)
        state.parameters = parameters
        with nogil:
            state.refresh()
            self.next_save = 0
            self.keep(state)
            while self.moves - start < moves and not (until_found and self.found):
                self.moves += 1
                if propose(state) and not _edits_frozen(state):
                    limit = -parameters.temperature * log(uniform(&state.random))
                    if state.rise(limit) <= limit:
                        state.commit()
                        self.keep(state)
                if self.moves >= self.next_weighing:
                    self.next_weighing = self.moves + MOVES_BETWEEN_WEIGHINGS * (
                        state.order_count + state.run_count)
                    _reweigh(state)
                if spend(state.clock, WORK_OF_A_MOVE):
                    break
            self.next_save = 0
            self.keep(state)
        return self.moves - start

    def make_valid(self):
        with nogil:
            repair(self.state)

    def top_up(self, const i64[:] widest_first, double seconds, double work):
        """Fill spare width with what the windows allow, where that adds no cost and no set-up."""
        cdef SlittingState state = self.state
        cdef int run
        cdef i64 i
        state.clock.start(seconds, work)
        # No number of set-ups saved in the second cut makes up for one more in the first.
        state.parameters = AnnealingParameters(
            0, 1, state.most_sets + 1, 1, 0, 1, 0, 0, 1, 0, 0, 0, 0)
        with nogil:
            state.refresh()
            for run in range(state.run_count):
                for i in range(widest_first.shape[0]):
                    while not is_frozen(state, run) and add_spare_strip(
                            state, run, widest_first[i]):
                        pass
                if spend(state.clock, widest_first.shape[0]):
                    break

    cdef void keep(self, SlittingState state) noexcept nogil:
        """Save the state if it is the best valid one. Saves are spaced out to keep moves cheap."""
        if not state.is_valid() or (self.found and self.moves < self.next_save):
            return
        cdef double cost = state.cost + state.charges + state.missing - _kept_worth(state) + (
            state.mill.setup + 2 * TIE) * state.first_cuts.distinct + (
            TIE * state.second_cuts.distinct)
        cdef double noise = TIE + state.mill.slack * self.best.shortfall
        if self.found and (state.shortfall > self.best.shortfall + noise or (
                state.shortfall > self.best.shortfall - noise and cost > self.best.cost - TIE / 2)):
            return
        self.found = self.save(state)
        self.best.shortfall, self.best.cost = state.shortfall, cost
        self.next_save = self.moves + state.lot_count // 4

    cdef bint save(self, SlittingState state) noexcept nogil:
        cdef int run, place, entry, lot
        cdef i64 entries = 0
        cdef const StripSet* strip_set
        for run in range(state.run_count):
            for place in range(state.runs[run].size):
                entries += state.runs[run].sets[place].size
        cdef i64* row = <i64*>state.memory.grow(self.strips_handle, 4 * entries * sizeof(i64))
        if row == NULL:
            return False
        self.best.strips, self.best.strip_count, self.best.lot_count = row, entries, 0
        for run in range(state.run_count):
            for place in range(state.runs[run].size):
                strip_set = &state.runs[run].sets[place]
                for entry in range(strip_set.size):
                    row[0], row[1] = run, place
                    row[2], row[3] = strip_set.order[entry], strip_set.count[entry]
                    row += 4
            lot = state.runs[run].first_lot
            while lot != NONE:
                self.best.lots[3 * self.best.lot_count] = run
                self.best.lots[3 * self.best.lot_count + 1] = state.lots[lot].kind
                self.best.lots[3 * self.best.lot_count + 2] = <i64>state.runs[run].arranged
                self.best.lengths[self.best.lot_count] = state.lots[lot].length
                self.best.lot_count += 1
                lot = state.lots[lot].after
        return True

    def solution(self, bint best):
        """Return the best state as arrays. Without `best`, first save the present one over it."""
        if not best:
            self.found = False
            if not self.save(self.state):
                raise MemoryError()
        strips = np.empty((self.best.strip_count, 4), np.int64)
        lots, lengths = np.empty((self.best.lot_count, 3), np.int64), np.empty(self.best.lot_count)
        if self.best.lot_count:
            strips.flat = <i64[:4 * self.best.strip_count]>self.best.strips
            lots.flat = <i64[:3 * self.best.lot_count]>self.best.lots
            lengths[:] = <double[:self.best.lot_count]>self.best.lengths
        return strips, lots, lengths

    def figures(self):
        """Return kg made, cost without set-ups, set-ups, kg annealed, worth and set-ups kept."""
        cdef SlittingState state = self.state
        cdef double[:] made = np.empty(state.order_count)
        cdef int i
        for i in range(state.order_count):
            made[i] = state.orders[i].made
        setups = state.first_cuts.distinct, state.second_cuts.distinct
        kept = _kept_worth(state), state.kept_cuts.distinct
        return np.asarray(made), state.cost, setups, state.annealed, *kept


cdef inline bint _edits_frozen(SlittingState state) noexcept nogil:
    return state.mill.kept_setup != 0 and (is_frozen(state, state.replaced[0]) or (
        state.side_count == 2 and is_frozen(state, state.replaced[1])))


cdef inline double _kept_worth(SlittingState state) noexcept nogil:
    return (state.mill.kept_setup * state.kept_cuts.distinct
            + state.mill.kept_coil * state.kept_coils)


cdef bint _read_pattern(
    SlittingState state, KnifeRun* side, const i64[:, :] strips, i64 at, i64 run
) noexcept nogil:
    """Add a run's strips to a side of the trial. Return False if any had to be dropped."""
    cdef StripSet strip_set
    cdef i64 place
    cdef bint whole = True
    while at < strips.shape[0] and strips[at, 0] == run:
        strip_set.content = strip_set.key = strip_set.strips = strip_set.size = 0
        place = strips[at, 1]
        while at < strips.shape[0] and strips[at, 0] == run and strips[at, 1] == place:
            whole &= put(&strip_set, state.orders, strips[at, 2], strips[at, 3])
            at += 1
        whole &= add_set(state, side, &strip_set)
    return whole


cdef void _reweigh(SlittingState state) noexcept nogil:
    """Raise the penalty weights of the rules that are broken, and let the others decay to 1.

    A weight is steady if its rule is broken for a share decay / growth of the time. That share must
    be under 1 / orders, or hardly any state would be valid.
    """
    cdef double growth = 1 + state.parameters.growth
    cdef double decay = 1 - state.parameters.growth / (8 + state.order_count)
    cdef bint faulty
    cdef Demand* order
    cdef KnifeRun* run
    cdef int i
    for i in range(state.order_count):
        order = &state.orders[i]
        faulty = is_over(&state.mill, order, order.made) or (
            is_short(&state.mill, order, order.made) and not order.reward)
        order.weight = _scaled(order.weight, growth if faulty else decay)
        order.penalty = state.penalty(order, order.made)
    for i in range(state.run_count):
        run = &state.runs[i]
        faulty = run.used > run.room or run.misfit != 0
        run.weight = _scaled(run.weight, growth if faulty else decay)
        if faulty:
            state.measure(run)
            state.inspect(run)
    faulty = state.anneals_too_much(state.annealed)
    state.annealing_weight = _scaled(state.annealing_weight, growth if faulty else decay)
    state.short_run_weight = _scaled(state.short_run_weight, growth if state.short_runs else decay)


cdef inline double _scaled(double weight, double factor) noexcept nogil:
    return min(max(weight * factor, 1), HEAVIEST_WEIGHT)
