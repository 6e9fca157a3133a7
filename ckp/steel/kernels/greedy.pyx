"""Greedy steps that keep a shop floor valid, or make it so."""

from libc.math cimport INFINITY

from ckp.kernels.runtime cimport i64, spend
from ckp.steel.kernels.filling cimport add_strips, find_coil, open_run
from ckp.steel.kernels.floor cimport is_over, strip_kg
from ckp.steel.kernels.records cimport NONE, STOCK, Demand, KnifeRun, take, u64

cdef i64 WORK_OF_A_RUN = 600
cdef int COILS_COMPARED = 8, COILS_AT_A_GLANCE = 64
# Lets coils that cost nothing be compared by their weight.
cdef double LEAST_COST = 0.00001


cdef double _worth(ShopFloor floor) noexcept nogil:
    """The kg lacking that a new run makes for its cost, or 0 if it is not valid."""
    cdef const Demand* order
    cdef double kg = 0
    cdef int i
    if floor.rise(INFINITY) == INFINITY:
        return 0
    for i in range(floor.touched_count):
        order = &floor.orders[floor.touched[i]]
        if is_over(&floor.mill, order, order.made + order.change):
            return 0
        kg += min(order.change, order.low - order.made)
    return kg / (floor.sides[0].cost + LEAST_COST * floor.sides[0].band[0])


cdef bint extend(ShopFloor floor, int order) noexcept nogil:
    """Commit the best of a few new runs for an order, and cut it from like coils as well."""
    cdef double worth, best = 0
    cdef int _try, kind, best_kind = NONE
    cdef u64 seed, best_seed = 0
    for _try in range(COILS_COMPARED):
        kind = find_coil(floor, order, COILS_AT_A_GLANCE, True)
        spend(floor.clock, WORK_OF_A_RUN)
        if kind == NONE and best_kind == NONE and _try == COILS_COMPARED - 1:
            kind = find_coil(floor, order, floor.kind_count, True)
            spend(floor.clock, floor.kind_count)
        if kind == NONE:
            continue
        seed = floor.seed
        worth = _worth(floor) if open_run(floor, order, kind) else 0
        if worth > best:
            best, best_kind, best_seed = worth, kind, seed
    if best_kind == NONE:
        return False
    floor.seed = best_seed
    open_run(floor, order, best_kind)
    floor.rise(INFINITY)
    floor.commit()
    for kind in range(best_kind + 1, floor.kind_count):
        if floor.kinds[kind].room != floor.kinds[best_kind].room:
            break
        if floor.kinds[kind].left >= 1 and not _repeat_on(floor, floor.run_count - 1, kind):
            break
    return True


cdef bint _repeat_on(ShopFloor floor, int run, int kind) noexcept nogil:
    """Add a coil to a run if every strip of it is still lacking."""
    cdef const Demand* order
    cdef int i
    floor.begin()
    floor.edit(run)
    if not floor.transfer(STOCK, kind, 1, 0) or floor.rise(INFINITY) == INFINITY:
        return False
    for i in range(floor.touched_count):
        order = &floor.orders[floor.touched[i]]
        if order.made + order.change > order.low:
            return False
    floor.commit()
    return True


cdef bint drop_a_fault(ShopFloor floor, int run) noexcept nogil:
    """Take a strip out of a run that has a fault. True if the run is still there afterwards."""
    cdef const KnifeRun* old = &floor.runs[run]
    cdef int place, entry, order
    for place in range(old.size):
        for entry in range(old.bundles[place].size):
            order = old.bundles[place].order[entry]
            if old.used > old.room or is_over(
                    &floor.mill, &floor.orders[order], floor.orders[order].made):
                floor.begin()
                take(floor.edit(run), floor.orders, place, order, 1)
                if floor.sides[0].size == 0:
                    floor.close(run)
                    return False
                floor.rise(INFINITY)
                floor.commit()
                return True
    return False


cdef bint add_spare_strip(ShopFloor floor, int run, int place) noexcept nogil:
    cdef const KnifeRun* old = &floor.runs[run]
    cdef const Demand* order = &floor.orders[place]
    if order.width > old.room - old.used + floor.mill.narrowest or is_over(
            &floor.mill, order, order.made + strip_kg(order, old)):
        return False
    floor.begin()
    if not add_strips(floor, floor.edit(run), place, 1, old.room) or floor.rise(0) == INFINITY:
        return False
    cdef double setups = floor.recount(1)
    if setups > floor.recount(-1) or floor.sides[0].cost > old.cost:
        return False
    floor.commit()
    return True
