"""Putting strips into a run, and making a new run for the orders that are short."""

from libc.math cimport INFINITY, ceil, floor

from ckp.kernels.slitting.parameters cimport FILLING_STEPS, MOST_STRIPS, ORDERS_TRIED
from ckp.kernels.slitting.records cimport (
    NONE, STOCK, Demand, Gauge, Supply, entry_of, gives, passes_to, pieces_of, put, strips_of,
    width_of,
)
from ckp.kernels.slitting.rules cimport (
    CutRules, can_give, piece_width, pieces_left, strips_that_fit,
)
from ckp.kernels.slitting.state cimport is_in_stock, strip_kg
from ckp.kernels.support.clock cimport count_steps
from ckp.kernels.support.random cimport below


cdef bint add_set(SlittingState state, KnifeRun* run, const StripSet* strip_set) noexcept nogil:
    """Append a strip set if the run gives it all free or all at one thickness, and say if so."""
    cdef const Demand* first = &state.orders[strip_set.order[0]]
    cdef const Demand* order
    cdef bint rolled = run.gauge >= first.rolled_gauge
    cdef int entry
    if run.size == state.most_sets:
        return False
    for entry in range(strip_set.size):
        order = &state.orders[strip_set.order[entry]]
        if not gives(run.gauge, order) or (run.gauge >= order.rolled_gauge) != rolled or (
                rolled and order.steel != first.steel):
            return False
    run.sets[run.size] = strip_set[0]
    run.sets[run.size].passes = passes_to(state.gauges, run.gauge, first)
    run.size += 1
    return True


cdef int add_strips(SlittingState state, KnifeRun* run, int order, int count,
                    i64 room) noexcept nogil:
    """Add as many of `count` strips as keep the run within `room`, and return how many."""
    cdef const CutRules* rules = &state.mill.rules
    cdef const Demand* wanted = &state.orders[order]
    cdef StripSet* strip_set
    cdef StripSet fresh
    cdef int i, left = count, start = below(&state.random, run.size)
    cdef i64 some, before
    if not gives(run.gauge, wanted):
        return 0
    room -= width_of(rules, run)
    fresh.content = fresh.key = fresh.strips = fresh.size = 0
    fresh.passes = passes_to(state.gauges, run.gauge, wanted)
    if fresh.passes == 0:
        if room < wanted.width:
            return 0
        some = min(count, room // wanted.width, pieces_left(rules, pieces_of(run)))
        for i in range(run.size):
            if some > 0 and entry_of(&run.sets[i], order) != NONE:
                put(&run.sets[i], state.orders, order, some)
                return some
        return some if (
            some > 0 and put(&fresh, state.orders, order, some) and add_set(state, run, &fresh)
        ) else 0
    for i in range(start, start + run.size):
        strip_set = &run.sets[i if i < run.size else i - run.size]
        if left and strip_set.passes and state.orders[strip_set.order[0]].steel == wanted.steel:
            before = piece_width(rules, strip_set.content, 1)
            some = strips_that_fit(rules, strip_set.content, strip_set.strips, wanted.width, left,
                                   room + before)
            if some > 0 and put(strip_set, state.orders, order, some):
                left -= some
                room -= piece_width(rules, strip_set.content, 1) - before
    while left and run.size < state.most_sets and pieces_left(rules, pieces_of(run)) > 0:
        some = strips_that_fit(rules, 0, 0, wanted.width, left, room)
        if some <= 0:
            break
        strip_set = &run.sets[run.size]
        strip_set[0] = fresh
        put(strip_set, state.orders, order, some)
        run.size += 1
        left -= some
        room -= piece_width(rules, strip_set.content, 1)
    return count - left


cdef int find_coil(SlittingState state, int order, int steps, bint light) noexcept nogil:
    """Return a random kind in stock that can give the order, favouring thin ones, or NONE.

    With `light`, one more strip of it must not take the order above its window.
    """
    cdef const Demand* wanted = &state.orders[order]
    cdef const Supply* supply
    cdef int _step, passes, size = wanted.end_kind - wanted.first_kind
    cdef int kind = wanted.first_kind + min(below(&state.random, size), below(&state.random, size))
    for _step in range(min(steps, size)):
        supply = &state.kinds[kind]
        if is_in_stock(&state.mill, supply):
            passes = passes_to(state.gauges, supply.gauge, wanted)
            if can_give(&state.mill.rules, supply.room, wanted.width, passes) and (
                not light or state.cuts_across or wanted.counted
                or wanted.mm * supply.kg_per_mm
                <= wanted.high * (1 + state.mill.slack) - wanted.made
            ):
                return kind
        kind = kind + 1 if kind + 1 < wanted.end_kind else wanted.first_kind
    return NONE


cdef void _serve(SlittingState state, KnifeRun* run, int order, bint round_up) noexcept nogil:
    """Add the strips that an order lacks."""
    cdef const Demand* wanted = &state.orders[order]
    cdef double each = strip_kg(wanted, run), slack = state.mill.slack
    cdef double count = ceil((wanted.target * (1 - slack) - wanted.made) / each)
    if not round_up:
        count = min(count, floor((wanted.high * (1 + slack) - wanted.made) / each))
    if count >= 1:
        add_strips(state, run, order, <int>min(count, MOST_STRIPS), run.room)


cdef void fill_run(SlittingState state, KnifeRun* run, int lead, bint round_up) noexcept nogil:
    """Fill spare width with orders that are short, other than `lead`."""
    cdef int i, order, start = below(&state.random, state.unmet_count)
    for i in range(start, start + min(state.unmet_count, ORDERS_TRIED)):
        order = state.unmet[i if i < state.unmet_count else i - state.unmet_count]
        if order != lead and gives(run.gauge, &state.orders[order]):
            _serve(state, run, order, round_up)


cdef double _strips_allowed(SlittingState state, const KnifeRun* side, int place) noexcept nogil:
    """Return how many more strips of an order its window allows in one side of the trial."""
    cdef const Demand* order = &state.orders[place]
    cdef int old = state.replaced[side != &state.sides[0]]
    cdef double left = order.high * (1 + state.mill.slack) - order.made
    if old != NONE:
        left += strips_of(&state.runs[old], place) * strip_kg(order, &state.runs[old])
    return floor(left / strip_kg(order, side)) - strips_of(side, place)


cdef void fill_trim(SlittingState state, KnifeRun* side) noexcept nogil:
    """Add strips that the windows allow, until the side leaves no more trim than it may."""
    cdef const Gauge* gauge = &state.gauges[side.gauge]
    cdef int _step, i, order, start, chosen, orders = gauge.end_order - gauge.first_order
    cdef i64 spare, room, width, count
    for _step in range(FILLING_STEPS):
        spare = side.room - width_of(&state.mill.rules, side)
        if spare <= state.mill.most_trim or not side.lots:
            return
        start, chosen, count = below(&state.random, orders), NONE, 0
        count_steps(state.clock, min(orders, ORDERS_TRIED))
        for i in range(start, start + min(orders, ORDERS_TRIED)):
            order = gauge.first_order + (i if i < orders else i - orders)
            width, room = state.orders[order].width, spare
            if side.gauge >= state.orders[order].rolled_gauge:
                room -= state.mill.rules.loss
            if width > room or not gives(side.gauge, &state.orders[order]):
                continue
            if room % width <= state.mill.most_trim and (
                    _strips_allowed(state, side, order) >= room // width):
                chosen, count = order, room // width
                break
            if chosen == NONE and _strips_allowed(state, side, order) >= 1:
                chosen, count = order, 1
        if chosen == NONE or not add_strips(state, side, chosen, count, side.room):
            return


cdef double fitted_length(SlittingState state, int kind, double length) noexcept nogil:
    """Return a length to take from stock, often in whole coils if least weights apply."""
    cdef const Supply* supply = &state.kinds[kind]
    if state.mill.least_weights and state.cuts_across and not supply.single and (
            supply.left >= 1 and below(&state.random, 2)):
        return min(max(1, floor(length)), floor(supply.left))
    return min(length, supply.left)


cdef double _repeats(SlittingState state, const KnifeRun* run) noexcept nogil:
    """Return how many times a new run can be cut before one of its orders reaches its target."""
    cdef double most = INFINITY
    cdef const Demand* order
    cdef int i
    state.touch(run, 1)
    for i in range(state.touched_count):
        order = &state.orders[state.touched[i]]
        most = min(most, (order.target - order.made) / order.change)
    return most


cdef bint open_run(SlittingState state, int lead, int kind) noexcept nogil:
    """Begin a trial with a new run on this kind, for `lead` and other orders that are short."""
    cdef const Supply* supply = &state.kinds[kind]
    cdef const Demand* wanted = &state.orders[lead]
    cdef double length = 1
    cdef double least = 1 / supply.least_runs if supply.least_runs else state.mill.least_length
    state.begin()
    cdef KnifeRun* run = state.open(supply.gauge)
    if state.cuts_across:
        length = (wanted.target - wanted.made) / wanted.mm / (1 + below(&state.random, 6))
        length /= state.mill.typical_kg_per_mm if wanted.counted else supply.kg_per_mm
    if least > length:
        length = least if state.cuts_across else ceil(least)
    cdef bint round_up = state.cuts_across and length > least
    length = min(length, supply.left)
    if not state.transfer(STOCK, kind, length, 0):
        return False
    _serve(state, run, lead, state.cuts_across)
    if run.size == 0:
        return False
    fill_run(state, run, lead, round_up)
    length = max(length * _repeats(state, run), least)
    length = fitted_length(
        state, kind, length if state.cuts_across else max(1, floor(length), ceil(least)))
    cdef int size = run.size
    state.begin()
    state.open(supply.gauge).size = size
    if not state.transfer(STOCK, kind, length, 0):
        return False
    if state.mill.trims:
        fill_trim(state, run)
    return True
