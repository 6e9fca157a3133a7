"""The moves of the local search. Each sets up a trial, or returns False."""

from libc.math cimport floor as round_down
from libc.math cimport pow
from libc.string cimport memcpy

from ckp.kernels.runtime cimport i64
from ckp.steel.kernels.filling cimport add_bundle, add_strips, fill_run, find_coil, open_run
from ckp.steel.kernels.floor cimport strip_kg
from ckp.steel.kernels.records cimport (
    NONE, STOCK, StripSet, Demand, Gauge, KnifeRun, CoilLot, below, reaches, remove_bundle,
    take, uniform, width_of)

cdef int COILS_SEARCHED = 24


cdef struct Strips:
    int order, count


cdef inline bint _one_in(ShopFloor floor, int chances) noexcept nogil:
    return below(&floor.seed, chances) == 0


cdef inline int _few(ShopFloor floor, int most) noexcept nogil:
    return 1 if most == 1 or _one_in(floor, 2) else 1 + below(&floor.seed, most)


cdef inline i64 _limit(ShopFloor floor, const KnifeRun* run) noexcept nogil:
    return run.room + <i64>(floor.climate.overhang * 1_000_000)


cdef inline int _other_run(ShopFloor floor, int run) noexcept nogil:
    """Mostly one of the same gauge. There must be two runs at least."""
    cdef int _try, other = 0
    for _try in range(4):
        other = below(&floor.seed, floor.run_count - 1)
        other += other >= run
        if floor.runs[other].gauge == floor.runs[run].gauge:
            break
    return other


cdef Strips _take_strips(ShopFloor floor, KnifeRun* run) noexcept nogil:
    cdef int place = below(&floor.seed, run.size)
    cdef const StripSet* bundle = &run.bundles[place]
    cdef int entry = below(&floor.seed, bundle.size)
    cdef Strips strips = Strips(bundle.order[entry], _few(floor, bundle.count[entry]))
    take(run, floor.orders, place, strips.order, strips.count)
    return strips


cdef inline bint _give(ShopFloor floor, KnifeRun* run, Strips strips) noexcept nogil:
    return add_strips(floor, run, strips.order, strips.count, _limit(floor, run)) == strips.count


cdef int _any_order(ShopFloor floor, const KnifeRun* run, int near) noexcept nogil:
    """One that is short, one of about the size of `near`, or any that the run can make."""
    cdef const Gauge* gauge = &floor.gauges[run.gauge]
    cdef int choice = below(&floor.seed, 4)
    if choice < 2 and floor.needy_count:
        return floor.needy[below(&floor.seed, floor.needy_count)]
    if choice < 3 and near != NONE:
        return min(max(near + below(&floor.seed, 7) - 3, 0), floor.order_count - 1)
    return gauge.first_order + below(&floor.seed, gauge.end_order - gauge.first_order)


cdef bint _recut(ShopFloor floor, KnifeRun* run) noexcept nogil:
    """Drop some strips, add some, or both."""
    cdef int choice = below(&floor.seed, 16), near = NONE, count
    if choice >= 2:
        near = _take_strips(floor, run).order
    if choice >= 12 and run.size:
        _take_strips(floor, run)
    if choice == 2:
        return True
    if choice == 3:
        fill_run(floor, run, near, False)
        return True
    count = 1 if _one_in(floor, 2) else 1 + below(&floor.seed, 8)
    if not add_strips(floor, run, _any_order(floor, run, near), count, _limit(floor, run)):
        return False
    if choice & 1:
        add_strips(floor, run, _any_order(floor, run, near), count, _limit(floor, run))
    return True


cdef bint _copy_bundle(ShopFloor floor, KnifeRun* run) noexcept nogil:
    """Take up another run's bundle, which costs no set-up of the second cut."""
    cdef const KnifeRun* model = &floor.runs[below(&floor.seed, floor.run_count)]
    if not _one_in(floor, 8):
        remove_bundle(run, below(&floor.seed, run.size))
    return add_bundle(floor, run, &model.bundles[below(&floor.seed, model.size)])


cdef bint _swap_strips(ShopFloor floor, KnifeRun* first, KnifeRun* second) noexcept nogil:
    """Strips go one way, and mostly others come back. Runs of unlike weight trade unlike counts."""
    cdef Strips out = _take_strips(floor, first), back = Strips(NONE, 0), more = Strips(NONE, 0)
    cdef double ratio = first.band[0] / second.band[0]
    if not reaches(&floor.gauges[second.gauge], out.order):
        return False
    if not _one_in(floor, 6):
        back = _take_strips(floor, second)
        if second.size and _one_in(floor, 4):
            more = _take_strips(floor, second)
    if not 0.8 < ratio < 1.25 and 0.01 < ratio < 100:
        out.count = max(1, <int>(out.count * ratio + 0.5))
        back.count = max(1, <int>(back.count / ratio + 0.5))
        more.count = max(1, <int>(more.count / ratio + 0.5))
    return (
        _give(floor, second, out)
        and (back.order == NONE or _give(floor, first, back))
        and (more.order == NONE or _give(floor, first, more))
    )


cdef bint _swap_bundles(ShopFloor floor, KnifeRun* first, KnifeRun* second) noexcept nogil:
    """One bundle goes one way, and as many come back as it takes to make room for it."""
    cdef int place = below(&floor.seed, first.size), _step
    cdef StripSet out = first.bundles[place], back
    remove_bundle(first, place)
    if not add_bundle(floor, second, &out):
        return False
    for _step in range(3):
        if second.size == 1 or width_of(&floor.mill, second) <= _limit(floor, second):
            break
        place = below(&floor.seed, second.size - 1)
        back = second.bundles[place]
        second.bundles[place] = second.bundles[second.size - 2]
        remove_bundle(second, second.size - 2)
        if not add_bundle(floor, first, &back):
            return False
    return True


cdef double _some(ShopFloor floor, double most) noexcept nogil:
    """A number of coils, mostly one."""
    if floor.mill.partial:
        return most if _one_in(floor, 2) else most * uniform(&floor.seed)
    if most == 1 or not _one_in(floor, 3):
        return 1
    return min(most, round_down(pow(most + 1, uniform(&floor.seed))))


cdef double _landing(ShopFloor floor, const KnifeRun* run) noexcept nogil:
    """The coils more or fewer that would bring one of a run's orders to its least."""
    cdef const StripSet* bundle = &run.bundles[below(&floor.seed, run.size)]
    cdef int entry = below(&floor.seed, bundle.size)
    cdef const Demand* order = &floor.orders[bundle.order[entry]]
    return (order.low - order.made) * run.coils / (bundle.count[entry] * strip_kg(order, run))


cdef int _like_coil(ShopFloor floor, int kind) noexcept nogil:
    """A kind in stock of the same gauge, often of nearly the same weight, or NONE."""
    cdef const Gauge* gauge = &floor.gauges[floor.kinds[kind].gauge]
    cdef int _step, way = 2 * below(&floor.seed, 2) - 1
    if _one_in(floor, 2):
        kind = gauge.first_kind + below(&floor.seed, gauge.end_kind - gauge.first_kind)
    else:
        kind += way * below(&floor.seed, 8)
    for _step in range(COILS_SEARCHED):
        if not gauge.first_kind <= kind < gauge.end_kind:
            break
        if floor.kinds[kind].left > floor.mill.slack:
            return kind
        kind += way
    return NONE


cdef bint _resize(ShopFloor floor, int lot) noexcept nogil:
    """A run gets more coils from stock, or returns some."""
    cdef const CoilLot* held = &floor.lots[lot]
    cdef KnifeRun* run = floor.edit(held.run)
    cdef double length = 0
    cdef int kind = held.kind
    if _one_in(floor, 3) and not (_recut(floor, run) and run.size):
        return False
    if floor.mill.partial and not _one_in(floor, 8):
        length = _landing(floor, run) * (1 if _one_in(floor, 2) else uniform(&floor.seed))
    if length < 0 or (length == 0 and _one_in(floor, 2)):
        length = min(-length, held.length) if length else _some(floor, held.length)
        if held.length - length < floor.mill.slack * held.length:
            length = held.length
        return floor.transfer(lot, NONE, length, STOCK)
    if floor.kinds[kind].left <= floor.mill.slack:
        kind = _like_coil(floor, kind)
        if kind == NONE:
            return False
    length = length if length else _some(floor, floor.kinds[kind].left)
    return floor.transfer(STOCK, kind, min(length, floor.kinds[kind].left), 0)


cdef bint _change_coil(ShopFloor floor, int lot) noexcept nogil:
    """A run takes coils from stock in place of some of its own."""
    cdef const CoilLot* held = &floor.lots[lot]
    cdef int kind = _like_coil(floor, held.kind)
    if kind == NONE or kind == held.kind:
        return False
    cdef double length = _some(floor, min(held.length, floor.kinds[kind].left)), taken = length
    cdef KnifeRun* run = floor.edit(held.run)
    if floor.mill.partial:
        taken = min(length * floor.kinds[held.kind].band / floor.kinds[kind].band,
                    floor.kinds[kind].left)
    return (floor.transfer(lot, NONE, length, STOCK) and floor.transfer(STOCK, kind, taken, 0)
            and (not _one_in(floor, 4) or _recut(floor, run)))


cdef bint _change_all_coils(ShopFloor floor, int place) noexcept nogil:
    """A run moves to coils of another width or gauge."""
    cdef const KnifeRun* old = &floor.runs[place]
    cdef int i, lot = old.first_lot
    cdef int kind = find_coil(floor, old.bundles[0].order[0], COILS_SEARCHED, False)
    if kind == NONE:
        return False
    cdef double length, wanted = old.coils
    cdef i64 room = floor.kinds[kind].room
    floor.edit(place)
    cdef KnifeRun* run = floor.open(floor.kinds[kind].gauge)
    for i in range(old.size):
        if not add_bundle(floor, run, &old.bundles[i]):
            return False
    while lot != NONE:
        if not floor.transfer(lot, NONE, floor.lots[lot].length, STOCK):
            return False
        lot = floor.lots[lot].after
    for kind in range(kind, min(kind + 4 * COILS_SEARCHED, floor.kind_count)):
        length = min(wanted, floor.kinds[kind].left)
        if length > floor.mill.slack and floor.kinds[kind].room == room:
            if not floor.transfer(STOCK, kind, length, 1):
                return False
            wanted -= length
            if wanted <= floor.mill.slack:
                break
    return run.lots and (_one_in(floor, 3) or _recut(floor, run))


cdef bint _trade_coils(ShopFloor floor, int lot, int other) noexcept nogil:
    """Coils go from one run to another, and mostly as many come back."""
    cdef const CoilLot* held = &floor.lots[lot]
    cdef const CoilLot* back = &floor.lots[other]
    if held.run == back.run or floor.kinds[held.kind].gauge != floor.kinds[back.kind].gauge:
        return False
    floor.edit(held.run)
    cdef KnifeRun* taker = floor.edit(back.run)
    cdef double length = _some(floor, min(held.length, back.length))
    if held.kind != back.kind and _one_in(floor, 2):
        return floor.transfer(lot, NONE, length, 1) and floor.transfer(other, NONE, length, 0)
    return floor.transfer(lot, NONE, _some(floor, held.length), 1) and (
        _one_in(floor, 2) or _recut(floor, &floor.sides[below(&floor.seed, 2)]) and taker.size)


cdef bint _merge(ShopFloor floor, int giver, int taker) noexcept nogil:
    cdef int lot = floor.runs[giver].first_lot
    if floor.runs[giver].gauge != floor.runs[taker].gauge:
        return False
    floor.edit(giver)
    floor.edit(taker)
    while lot != NONE:
        if not floor.transfer(lot, NONE, floor.lots[lot].length, 1):
            return False
        lot = floor.lots[lot].after
    return _one_in(floor, 2) or _recut(floor, &floor.sides[1])


cdef bint _split(ShopFloor floor, int lot) noexcept nogil:
    """Some of a run's coils get a pattern of their own."""
    cdef const KnifeRun* old = floor.edit(floor.lots[lot].run)
    cdef KnifeRun* run = floor.open(old.gauge)
    run.size = old.size
    memcpy(run.bundles, old.bundles, old.size * sizeof(StripSet))
    return floor.transfer(lot, NONE, _some(floor, floor.lots[lot].length), 1) and _recut(floor, run)


cdef bint _new_run(ShopFloor floor) noexcept nogil:
    if floor.needy_count == 0:
        return False
    cdef int order = floor.needy[below(&floor.seed, floor.needy_count)]
    cdef int kind = find_coil(floor, order, COILS_SEARCHED, True)
    return kind != NONE and open_run(floor, order, kind)


cdef bint propose(ShopFloor floor) noexcept nogil:
    """Set up a random trial. The figures are per cents."""
    cdef int choice = below(&floor.seed, 100)
    floor.begin()
    if floor.run_count == 0 or choice < 1:
        return _new_run(floor)
    cdef int run = below(&floor.seed, floor.run_count), lot = below(&floor.seed, floor.lot_count)
    if floor.mill.partial and _one_in(floor, 5):
        return _resize(floor, lot)
    if choice < 21:
        return _recut(floor, floor.edit(run))
    if choice < 25:
        return _copy_bundle(floor, floor.edit(run))
    if choice < 29:
        return _resize(floor, lot)
    if choice < 39:
        return _change_coil(floor, lot)
    if choice < 41:
        return _change_all_coils(floor, run)
    if choice < 43:
        return _split(floor, lot)
    if floor.run_count == 1:
        return False
    if choice < 55:
        return _trade_coils(floor, lot, below(&floor.seed, floor.lot_count))
    if choice < 56:
        return _merge(floor, run, _other_run(floor, run))
    cdef KnifeRun* first = floor.edit(run)
    cdef KnifeRun* second = floor.edit(_other_run(floor, run))
    if choice < 80:
        return _swap_strips(floor, first, second)
    return _swap_bundles(floor, first, second)
