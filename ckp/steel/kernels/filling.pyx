"""Putting strips into a run, and making a new run for the orders that are short."""

from libc.math cimport INFINITY, ceil
from libc.math cimport floor as round_down

from ckp.steel.kernels.floor cimport strip_kg
from ckp.steel.kernels.records cimport (
    NONE, STOCK, Demand, Mill, Supply, below, entry_of, passes_to, pieces_of, put, reaches, span,
    width_of)

cdef int ORDERS_TRIED = 32
# A bundle holds its counts as shorts, and no coil has room for more strips than this.
cdef int MOST_STRIPS = 10_000


cdef bint add_bundle(ShopFloor floor, KnifeRun* run, const StripSet* bundle) noexcept nogil:
    if run.size == floor.most_bundles or not reaches(&floor.gauges[run.gauge], bundle.order[0]):
        return False
    run.bundles[run.size] = bundle[0]
    run.bundles[run.size].passes = passes_to(
        &floor.gauges[run.gauge], floor.orders[bundle.order[0]].wall)
    run.size += 1
    return True


cdef inline i64 _fitting(
    const Mill* mill, const StripSet* bundle, i64 width, i64 count, i64 room
) noexcept nogil:
    """How many of `count` strips an intermediate coil takes, if it may be `room` wide."""
    if room < mill.narrowest:
        return 0
    room = min(room, mill.widest) - mill.loss - bundle.content
    if room < width:
        return 0
    return min(count if count * width <= room else room // width, mill.max_strips - bundle.strips)


cdef int add_strips(ShopFloor floor, KnifeRun* run, int order, int count, i64 room) noexcept nogil:
    """Add as many of `count` strips as keep the run within `room`, and return how many."""
    cdef const Mill* mill = &floor.mill
    cdef const Demand* wanted = &floor.orders[order]
    cdef StripSet* bundle
    cdef StripSet fresh
    cdef int i, left = count, start = below(&floor.seed, run.size)
    cdef i64 some, before
    if not reaches(&floor.gauges[run.gauge], order):
        return 0
    room -= width_of(mill, run)
    fresh.content = fresh.mark = fresh.strips = fresh.size = 0
    fresh.passes = passes_to(&floor.gauges[run.gauge], wanted.wall)
    if fresh.passes == 0:
        if room < wanted.width:
            return 0
        some = min(count, room // wanted.width, mill.max_pieces - pieces_of(run))
        for i in range(run.size):
            if some > 0 and entry_of(&run.bundles[i], order) != NONE:
                put(&run.bundles[i], floor.orders, order, some)
                return some
        return some if (
            some > 0 and put(&fresh, floor.orders, order, some) and add_bundle(floor, run, &fresh)
        ) else 0
    for i in range(start, start + run.size):
        bundle = &run.bundles[i if i < run.size else i - run.size]
        if left and floor.orders[bundle.order[0]].wall == wanted.wall:
            before = span(mill, bundle.content, 1)
            some = _fitting(mill, bundle, wanted.width, left, room + before)
            if some > 0 and put(bundle, floor.orders, order, some):
                left -= some
                room -= span(mill, bundle.content, 1) - before
    while left and run.size < floor.most_bundles and pieces_of(run) < mill.max_pieces:
        some = _fitting(mill, &fresh, wanted.width, left, room)
        if some <= 0:
            break
        bundle = &run.bundles[run.size]
        bundle[0] = fresh
        put(bundle, floor.orders, order, some)
        run.size += 1
        left -= some
        room -= span(mill, bundle.content, 1)
    return count - left


cdef int find_coil(ShopFloor floor, int order, int steps, bint light) noexcept nogil:
    """A kind in stock that can give the order, the thinner the likelier, or NONE.

    With `light`, one more strip of it must not take the order above its window.
    """
    cdef const Demand* wanted = &floor.orders[order]
    cdef const Supply* supply
    cdef int _step, passes, size = wanted.end_kind - wanted.first_kind
    cdef int kind = wanted.first_kind + min(below(&floor.seed, size), below(&floor.seed, size))
    for _step in range(min(steps, size)):
        supply = &floor.kinds[kind]
        if supply.left > floor.mill.slack:
            passes = passes_to(&floor.gauges[supply.gauge], wanted.wall)
            if span(&floor.mill, wanted.width, passes) <= (
                min(supply.room, floor.mill.widest) if passes else supply.room
            ) and (not light or floor.mill.partial or wanted.counted or wanted.mm * supply.band
                   <= wanted.high * (1 + floor.mill.slack) - wanted.made):
                return kind
        kind = kind + 1 if kind + 1 < wanted.end_kind else wanted.first_kind
    return NONE


cdef void _serve(ShopFloor floor, KnifeRun* run, int order, bint round_up) noexcept nogil:
    """Add the strips that an order lacks."""
    cdef const Demand* wanted = &floor.orders[order]
    cdef double each = strip_kg(wanted, run), slack = floor.mill.slack
    cdef double count = ceil((wanted.low * (1 - slack) - wanted.made) / each)
    if not round_up:
        count = min(count, round_down((wanted.high * (1 + slack) - wanted.made) / each))
    if count >= 1:
        add_strips(floor, run, order, <int>min(count, MOST_STRIPS), run.room)


cdef void fill_run(ShopFloor floor, KnifeRun* run, int lead, bint round_up) noexcept nogil:
    """Fill spare width with orders that are short, other than `lead`."""
    cdef int i, order, start = below(&floor.seed, floor.needy_count)
    for i in range(start, start + min(floor.needy_count, ORDERS_TRIED)):
        order = floor.needy[i if i < floor.needy_count else i - floor.needy_count]
        if order != lead and reaches(&floor.gauges[run.gauge], order):
            _serve(floor, run, order, round_up)


cdef double _repeats(ShopFloor floor, const KnifeRun* run) noexcept nogil:
    """How many times a new run could be cut before one of its orders lacks nothing."""
    cdef double most = INFINITY
    cdef const Demand* order
    cdef int i
    floor.touch(run, 1)
    for i in range(floor.touched_count):
        order = &floor.orders[floor.touched[i]]
        most = min(most, (order.low - order.made) / order.change)
    return most


cdef bint open_run(ShopFloor floor, int lead, int kind) noexcept nogil:
    """Begin a trial: a new run on this kind, for `lead` and whichever other orders are short."""
    cdef const Supply* supply = &floor.kinds[kind]
    cdef const Demand* wanted = &floor.orders[lead]
    cdef double length = 1
    floor.begin()
    cdef KnifeRun* run = floor.open(supply.gauge)
    if floor.mill.partial:
        length = (wanted.low - wanted.made) / wanted.mm / (1 + below(&floor.seed, 6))
        length = min(length / (floor.mill.band if wanted.counted else supply.band), supply.left)
    if not floor.transfer(STOCK, kind, length, 0):
        return False
    _serve(floor, run, lead, floor.mill.partial)
    if run.size == 0:
        return False
    fill_run(floor, run, lead, floor.mill.partial)
    length *= _repeats(floor, run)
    length = min(length if floor.mill.partial else max(1, round_down(length)), supply.left)
    cdef int size = run.size
    floor.begin()
    floor.open(supply.gauge).size = size
    return floor.transfer(STOCK, kind, length, 0)
