"""The moves of the local search. Each sets up a trial, or returns False."""

from libc.math cimport floor, pow
from libc.string cimport memcpy

from ckp.kernels.slitting.filling cimport (
    add_set, add_strips, fill_run, fill_trim, find_coil, fitted_length, open_run,
)
from ckp.kernels.slitting.parameters cimport COILS_SEARCHED
from ckp.kernels.slitting.records cimport (
    NONE, STOCK, CoilLot, Demand, Gauge, KnifeRun, StripSet, gives, remove_set, take, width_of,
)
from ckp.kernels.slitting.state cimport is_in_stock, is_too_short, strip_kg
from ckp.kernels.support.numbers cimport i64
from ckp.kernels.support.random cimport below, uniform


cdef struct Strips:
    int order, count


cdef inline bint _one_in(SlittingState state, int chances) noexcept nogil:
    return below(&state.random, chances) == 0


cdef inline int _few(SlittingState state, int most) noexcept nogil:
    return 1 if most == 1 or _one_in(state, 2) else 1 + below(&state.random, most)


cdef inline i64 _limit(SlittingState state, const KnifeRun* run) noexcept nogil:
    return run.room + <i64>(state.parameters.overhang * 1_000_000)


cdef inline int _other_run(SlittingState state, int run) noexcept nogil:
    """Return another random run, preferably of the same gauge. There must be at least two."""
    cdef int _try, other = 0
    for _try in range(4):
        other = below(&state.random, state.run_count - 1)
        other += other >= run
        if state.runs[other].gauge == state.runs[run].gauge:
            break
    return other


cdef Strips _take_strips(SlittingState state, KnifeRun* run) noexcept nogil:
    cdef int place = below(&state.random, run.size)
    cdef const StripSet* strip_set = &run.sets[place]
    cdef int entry = below(&state.random, strip_set.size)
    cdef Strips strips = Strips(strip_set.order[entry], _few(state, strip_set.count[entry]))
    take(run, state.orders, place, strips.order, strips.count)
    return strips


cdef inline bint _give(SlittingState state, KnifeRun* run, Strips strips) noexcept nogil:
    return add_strips(state, run, strips.order, strips.count, _limit(state, run)) == strips.count


cdef int _any_order(SlittingState state, const KnifeRun* run, int near) noexcept nogil:
    """Return a random order: one that is short, of a size like `near`, or of the run's gauge."""
    cdef const Gauge* gauge = &state.gauges[run.gauge]
    cdef int choice = below(&state.random, 4)
    if choice < 2 and state.unmet_count:
        return state.unmet[below(&state.random, state.unmet_count)]
    if choice < 3 and near != NONE:
        return min(max(near + below(&state.random, 7) - 3, 0), state.order_count - 1)
    return gauge.first_order + below(&state.random, gauge.end_order - gauge.first_order)


cdef bint _change_strips(SlittingState state, KnifeRun* run) noexcept nogil:
    if not _drop_and_add(state, run):
        return False
    if state.mill.trims and _one_in(state, 2):
        fill_trim(state, run)
    return True


cdef bint _drop_and_add(SlittingState state, KnifeRun* run) noexcept nogil:
    """Drop some strips, add some, or both."""
    cdef int choice = below(&state.random, 16), near = NONE, count
    if choice >= 2:
        near = _take_strips(state, run).order
    if choice >= 12 and run.size:
        _take_strips(state, run)
    if choice == 2:
        return True
    if choice == 3:
        fill_run(state, run, near, False)
        return True
    count = 1 if _one_in(state, 2) else 1 + below(&state.random, 8)
    if not add_strips(state, run, _any_order(state, run, near), count, _limit(state, run)):
        return False
    if choice & 1:
        add_strips(state, run, _any_order(state, run, near), count, _limit(state, run))
    return True


cdef bint _copy_set(SlittingState state, KnifeRun* run) noexcept nogil:
    """Copy a random run's strip set into this one, which adds no set-up of the second cut."""
    cdef const KnifeRun* model = &state.runs[below(&state.random, state.run_count)]
    if not _one_in(state, 8):
        remove_set(run, below(&state.random, run.size))
    return add_set(state, run, &model.sets[below(&state.random, model.size)])


cdef bint _swap_strips(SlittingState state, KnifeRun* first, KnifeRun* second) noexcept nogil:
    """Move strips to the second run and usually others back, scaled by the runs' weights."""
    cdef Strips out = _take_strips(state, first), back = Strips(NONE, 0), more = Strips(NONE, 0)
    cdef double ratio = first.kg_per_mm[0] / second.kg_per_mm[0]
    if not gives(second.gauge, &state.orders[out.order]):
        return False
    if not _one_in(state, 6):
        back = _take_strips(state, second)
        if second.size and _one_in(state, 4):
            more = _take_strips(state, second)
    if not 0.8 < ratio < 1.25 and 0.01 < ratio < 100:
        out.count = max(1, <int>(out.count * ratio + 0.5))
        back.count = max(1, <int>(back.count / ratio + 0.5))
        more.count = max(1, <int>(more.count / ratio + 0.5))
    return (
        _give(state, second, out)
        and (back.order == NONE or _give(state, first, back))
        and (more.order == NONE or _give(state, first, more))
    )


cdef bint _swap_sets(SlittingState state, KnifeRun* first, KnifeRun* second) noexcept nogil:
    """Move a strip set to the second run, and up to three back to make room for it."""
    cdef int place = below(&state.random, first.size), _step
    cdef StripSet out = first.sets[place], back
    remove_set(first, place)
    if not add_set(state, second, &out):
        return False
    for _step in range(3):
        if second.size == 1 or width_of(&state.mill.rules, second) <= _limit(state, second):
            break
        place = below(&state.random, second.size - 1)
        back = second.sets[place]
        second.sets[place] = second.sets[second.size - 2]
        remove_set(second, second.size - 2)
        if not add_set(state, first, &back):
            return False
    return True


cdef double _some(SlittingState state, double most) noexcept nogil:
    """Return a random number of coils up to `most`: usually one, unless runs may be partial."""
    if state.cuts_across:
        return most if _one_in(state, 2) else most * uniform(&state.random)
    if most <= 1 or not _one_in(state, 3):
        return min(most, 1)
    return min(most, floor(pow(most + 1, uniform(&state.random))))


cdef double _length_to_target(SlittingState state, const KnifeRun* run) noexcept nogil:
    """Return the change in a run's coils that would bring a random order of it to its target."""
    cdef const StripSet* strip_set = &run.sets[below(&state.random, run.size)]
    cdef int entry = below(&state.random, strip_set.size)
    cdef const Demand* order = &state.orders[strip_set.order[entry]]
    cdef double lacking = (order.high if order.filler_share else order.target) - order.made
    return lacking * run.coils / (strip_set.count[entry] * strip_kg(order, run))


cdef int _like_coil(SlittingState state, int kind) noexcept nogil:
    """Return a kind in stock of the same gauge, often of nearly the same weight, or NONE."""
    cdef const Gauge* gauge = &state.gauges[state.kinds[kind].gauge]
    cdef int _step, way = 2 * below(&state.random, 2) - 1
    if _one_in(state, 2):
        kind = gauge.first_kind + below(&state.random, gauge.end_kind - gauge.first_kind)
    else:
        kind += way * below(&state.random, 8)
    for _step in range(COILS_SEARCHED):
        if not gauge.first_kind <= kind < gauge.end_kind:
            break
        if is_in_stock(&state.mill, &state.kinds[kind]):
            return kind
        kind += way
    return NONE


cdef bint _resize(SlittingState state, int lot) noexcept nogil:
    """Add coils from stock to a lot's run, or return some of the lot to stock."""
    cdef const CoilLot* held = &state.lots[lot]
    cdef KnifeRun* run = state.edit(held.run)
    cdef double length = 0
    cdef int kind = held.kind
    if _one_in(state, 3) and not (_change_strips(state, run) and run.size):
        return False
    if state.cuts_across and not _one_in(state, 8):
        length = _length_to_target(state, run)
        length *= 1 if _one_in(state, 2) else uniform(&state.random)
    if length < 0 or (length == 0 and _one_in(state, 2)):
        length = min(-length, held.length) if length else _some(state, held.length)
        if held.length - length < max(state.mill.slack * held.length, state.mill.least_length):
            length = held.length
        return state.transfer(lot, NONE, length, STOCK)
    if state.kinds[kind].left <= state.mill.slack:
        kind = _like_coil(state, kind)
        if kind == NONE:
            return False
    length = length if length else _some(state, state.kinds[kind].left)
    return state.transfer(STOCK, kind, fitted_length(state, kind, length), 0)


cdef bint _change_coil(SlittingState state, int lot) noexcept nogil:
    """Replace some of a lot's coils by similar ones from stock."""
    cdef const CoilLot* held = &state.lots[lot]
    cdef int kind = _like_coil(state, held.kind)
    if kind == NONE or kind == held.kind:
        return False
    cdef double length = _some(state, min(held.length, state.kinds[kind].left)), taken = length
    cdef KnifeRun* run = state.edit(held.run)
    if state.cuts_across:
        taken = fitted_length(
            state, kind, length * state.kinds[held.kind].kg_per_mm / state.kinds[kind].kg_per_mm)
    return (state.transfer(lot, NONE, length, STOCK) and state.transfer(STOCK, kind, taken, 0)
            and (not _one_in(state, 4) or _change_strips(state, run)))


cdef bint _change_all_coils(SlittingState state, int place) noexcept nogil:
    """Move a run's pattern to coils of another width or gauge."""
    cdef const KnifeRun* old = &state.runs[place]
    cdef int i, lot = old.first_lot
    cdef int kind = find_coil(state, old.sets[0].order[0], COILS_SEARCHED, False)
    if kind == NONE:
        return False
    cdef double length, wanted = old.coils
    cdef i64 room = state.kinds[kind].room
    state.edit(place)
    cdef KnifeRun* run = state.open(state.kinds[kind].gauge)
    for i in range(old.size):
        if not add_set(state, run, &old.sets[i]):
            return False
    while lot != NONE:
        if not state.transfer(lot, NONE, state.lots[lot].length, STOCK):
            return False
        lot = state.lots[lot].after
    for kind in range(kind, min(kind + 4 * COILS_SEARCHED, state.kind_count)):
        length = min(wanted, state.kinds[kind].left)
        if length > state.mill.slack and state.kinds[kind].room == room and (
                not is_too_short(&state.mill, length)):
            if not state.transfer(STOCK, kind, length, 1):
                return False
            wanted -= length
            if wanted <= state.mill.slack:
                break
    return run.lots and (_one_in(state, 3) or _change_strips(state, run))


cdef bint _trade_coils(SlittingState state, int lot, int other) noexcept nogil:
    """Move coils from one run to another, and sometimes as many back."""
    cdef const CoilLot* held = &state.lots[lot]
    cdef const CoilLot* back = &state.lots[other]
    if held.run == back.run or state.kinds[held.kind].gauge != state.kinds[back.kind].gauge:
        return False
    state.edit(held.run)
    cdef KnifeRun* taker = state.edit(back.run)
    cdef double length = _some(state, min(held.length, back.length))
    if held.kind != back.kind and _one_in(state, 2):
        return state.transfer(lot, NONE, length, 1) and state.transfer(other, NONE, length, 0)
    return state.transfer(lot, NONE, _some(state, held.length), 1) and (
        _one_in(state, 2)
        or _change_strips(state, &state.sides[below(&state.random, 2)]) and taker.size)


cdef bint _merge(SlittingState state, int giver, int taker) noexcept nogil:
    cdef int lot = state.runs[giver].first_lot
    if state.runs[giver].gauge != state.runs[taker].gauge:
        return False
    state.edit(giver)
    state.edit(taker)
    while lot != NONE:
        if not state.transfer(lot, NONE, state.lots[lot].length, 1):
            return False
        lot = state.lots[lot].after
    return _one_in(state, 2) or _change_strips(state, &state.sides[1])


cdef bint _split(SlittingState state, int lot) noexcept nogil:
    """Move some of a lot's coils to a new run with a changed pattern."""
    cdef const KnifeRun* old = state.edit(state.lots[lot].run)
    cdef KnifeRun* run = state.open(old.gauge)
    run.size = old.size
    memcpy(run.sets, old.sets, old.size * sizeof(StripSet))
    return (state.transfer(lot, NONE, _some(state, state.lots[lot].length), 1)
            and _change_strips(state, run))


cdef bint _new_run(SlittingState state) noexcept nogil:
    if state.unmet_count == 0:
        return False
    cdef int order = state.unmet[below(&state.random, state.unmet_count)]
    cdef int kind = find_coil(state, order, COILS_SEARCHED, True)
    return kind != NONE and open_run(state, order, kind)


cdef bint propose(SlittingState state) noexcept nogil:
    """Set up a random trial, or return False. The thresholds are cumulative percentages."""
    cdef int choice = below(&state.random, 100)
    state.begin()
    state.cuts_across = state.mill.partial and not (
        state.mill.least_weights and uniform(&state.random) < state.parameters.whole_share)
    if state.run_count == 0 or choice < 1:
        return _new_run(state)
    cdef int run = below(&state.random, state.run_count)
    cdef int lot = below(&state.random, state.lot_count)
    if state.cuts_across and _one_in(state, 5):
        return _resize(state, lot)
    if choice < 21:
        return _change_strips(state, state.edit(run))
    if choice < 25:
        return _copy_set(state, state.edit(run))
    if choice < 29:
        return _resize(state, lot)
    if choice < 39:
        return _change_coil(state, lot)
    if choice < 41:
        return _change_all_coils(state, run)
    if choice < 43:
        return _split(state, lot)
    if state.run_count == 1:
        return False
    if choice < 55:
        return _trade_coils(state, lot, below(&state.random, state.lot_count))
    if choice < 56:
        return _merge(state, run, _other_run(state, run))
    cdef KnifeRun* first = state.edit(run)
    cdef KnifeRun* second = state.edit(_other_run(state, run))
    if choice < 80:
        return _swap_strips(state, first, second)
    return _swap_sets(state, first, second)
