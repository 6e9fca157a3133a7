"""Greedy steps that keep a state valid."""

from libc.math cimport INFINITY

from ckp.kernels.slitting.filling cimport add_strips, find_coil, open_run
from ckp.kernels.slitting.parameters cimport (
    COILS_AT_A_GLANCE, COILS_COMPARED, LEAST_COST, WORK_OF_A_RUN,
)
from ckp.kernels.slitting.records cimport NONE, STOCK, Demand, KnifeRun
from ckp.kernels.slitting.state cimport is_over, strip_kg
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport i64, u64


cdef double _worth(SlittingState state) noexcept nogil:
    """Return the lacking kg that the trial's new run makes per unit of cost, or 0 if invalid."""
    cdef const Demand* order
    cdef double kg = 0
    cdef int i
    if state.rise(INFINITY) == INFINITY or not state.is_valid_trial():
        return 0
    for i in range(state.touched_count):
        order = &state.orders[state.touched[i]]
        kg += min(order.change, max(order.target - order.made, 0))
    return kg / (state.sides[0].cost + LEAST_COST * state.sides[0].kg_per_mm[0])


cdef bint extend(SlittingState state, int order) noexcept nogil:
    """Commit the best of a few new runs for an order, and extend it to coils of the same width."""
    cdef double worth, best = 0
    cdef int _try, kind, best_kind = NONE
    cdef u64 seed, best_seed = 0
    for _try in range(COILS_COMPARED):
        kind = find_coil(state, order, COILS_AT_A_GLANCE, True)
        spend(state.clock, WORK_OF_A_RUN)
        if kind == NONE and best_kind == NONE and _try == COILS_COMPARED - 1:
            kind = find_coil(state, order, state.kind_count, True)
            spend(state.clock, state.kind_count)
        if kind == NONE:
            continue
        seed = state.random
        worth = _worth(state) if open_run(state, order, kind) else 0
        if worth > best:
            best, best_kind, best_seed = worth, kind, seed
    if best_kind == NONE:
        return False
    state.random = best_seed
    open_run(state, order, best_kind)
    state.rise(INFINITY)
    state.commit()
    for kind in range(best_kind + 1, state.kind_count):
        if state.kinds[kind].room != state.kinds[best_kind].room:
            break
        if state.kinds[kind].left >= 1 and not _repeat_on(state, state.run_count - 1, kind):
            break
    return True


cdef bint _repeat_on(SlittingState state, int run, int kind) noexcept nogil:
    """Add a coil to a run if every strip of it is still lacking, or the run is too short."""
    cdef const Demand* order
    cdef int i
    state.begin()
    state.edit(run)
    if not state.transfer(STOCK, kind, 1, 0) or state.rise(INFINITY) == INFINITY:
        return False
    for i in range(state.touched_count):
        order = &state.orders[state.touched[i]]
        if order.made + order.change > order.target and not (
                state.runs[run].least_runs < 1 and state.mill.least_run):
            return False
    if not state.is_valid_trial():
        return False
    state.commit()
    return True


cdef bint add_spare_strip(SlittingState state, int run, int place) noexcept nogil:
    cdef const KnifeRun* old = &state.runs[run]
    cdef const Demand* order = &state.orders[place]
    if order.width > old.room - old.used + state.mill.rules.narrowest or is_over(
            &state.mill, order, order.made + strip_kg(order, old)):
        return False
    state.begin()
    if not add_strips(state, state.edit(run), place, 1, old.room) or state.rise(0) == INFINITY:
        return False
    cdef const KnifeRun* side = &state.sides[0]
    if side.cost > old.cost or side.charge > old.charge or side.kept_coils < old.kept_coils or (
            not state.is_valid_trial()):
        return False
    cdef i64 kept = state.kept_cuts.distinct
    cdef double setups = state.recount(1)
    cdef bint worse = state.short_runs or state.kept_cuts.distinct < kept
    if setups > state.recount(-1) or worse:
        return False
    state.commit()
    return True
