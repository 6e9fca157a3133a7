"""Putting strips into a run, and making a new run for the orders that are short."""

from libc.math cimport INFINITY, ceil, floor

from ckp.kernels.slitting.parameters cimport MOST_STRIPS, ORDERS_TRIED
from ckp.kernels.slitting.records cimport (
    NONE, STOCK, Demand, Supply, entry_of, passes_to, pieces_of, put, reaches, width_of,
)
from ckp.kernels.slitting.rules cimport (
    CutRules, can_give, piece_width, pieces_left, strips_that_fit,
)
from ckp.kernels.slitting.state cimport strip_kg
from ckp.kernels.support.random cimport below


cdef bint add_set(SlittingState state, KnifeRun* run, const StripSet* strip_set) noexcept nogil:
    if run.size == state.most_sets or not reaches(&state.gauges[run.gauge], strip_set.order[0]):
        return False
    run.sets[run.size] = strip_set[0]
    run.sets[run.size].passes = passes_to(
        &state.gauges[run.gauge], state.orders[strip_set.order[0]].thickness)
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
    if not reaches(&state.gauges[run.gauge], order):
        return 0
    room -= width_of(rules, run)
    fresh.content = fresh.key = fresh.strips = fresh.size = 0
    fresh.passes = passes_to(&state.gauges[run.gauge], wanted.thickness)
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
        if left and state.orders[strip_set.order[0]].thickness == wanted.thickness:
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
    """A kind in stock that can give the order, the thinner the likelier, or NONE.

    With `light`, one more strip of it must not take the order above its window.
    """
    cdef const Demand* wanted = &state.orders[order]
    cdef const Supply* supply
    cdef int _step, passes, size = wanted.end_kind - wanted.first_kind
    cdef int kind = wanted.first_kind + min(below(&state.random, size), below(&state.random, size))
    for _step in range(min(steps, size)):
        supply = &state.kinds[kind]
        if supply.left > state.mill.slack:
            passes = passes_to(&state.gauges[supply.gauge], wanted.thickness)
            if can_give(&state.mill.rules, supply.room, wanted.width, passes) and (
                not light or state.mill.partial or wanted.counted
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
    cdef double count = ceil((wanted.low * (1 - slack) - wanted.made) / each)
    if not round_up:
        count = min(count, floor((wanted.high * (1 + slack) - wanted.made) / each))
    if count >= 1:
        add_strips(state, run, order, <int>min(count, MOST_STRIPS), run.room)


cdef void fill_run(SlittingState state, KnifeRun* run, int lead, bint round_up) noexcept nogil:
    """Fill spare width with orders that are short, other than `lead`."""
    cdef int i, order, start = below(&state.random, state.unmet_count)
    for i in range(start, start + min(state.unmet_count, ORDERS_TRIED)):
        order = state.unmet[i if i < state.unmet_count else i - state.unmet_count]
        if order != lead and reaches(&state.gauges[run.gauge], order):
            _serve(state, run, order, round_up)


cdef double _repeats(SlittingState state, const KnifeRun* run) noexcept nogil:
    """How many times a new run could be cut before one of its orders lacks nothing."""
    cdef double most = INFINITY
    cdef const Demand* order
    cdef int i
    state.touch(run, 1)
    for i in range(state.touched_count):
        order = &state.orders[state.touched[i]]
        most = min(most, (order.low - order.made) / order.change)
    return most


cdef bint open_run(SlittingState state, int lead, int kind) noexcept nogil:
    """Begin a trial: a new run on this kind, for `lead` and whichever other orders are short."""
    cdef const Supply* supply = &state.kinds[kind]
    cdef const Demand* wanted = &state.orders[lead]
    cdef double length = 1
    state.begin()
    cdef KnifeRun* run = state.open(supply.gauge)
    if state.mill.partial:
        length = (wanted.low - wanted.made) / wanted.mm / (1 + below(&state.random, 6))
        length /= state.mill.typical_kg_per_mm if wanted.counted else supply.kg_per_mm
        length = min(length, supply.left)
    if not state.transfer(STOCK, kind, length, 0):
        return False
    _serve(state, run, lead, state.mill.partial)
    if run.size == 0:
        return False
    fill_run(state, run, lead, state.mill.partial)
    length *= _repeats(state, run)
    length = min(length if state.mill.partial else max(1, floor(length)), supply.left)
    cdef int size = run.size
    state.begin()
    state.open(supply.gauge).size = size
    return state.transfer(STOCK, kind, length, 0)
