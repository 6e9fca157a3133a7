"""Making a state valid by taking out what breaks a rule. Orders may then be short."""

from libc.math cimport INFINITY

from ckp.kernels.slitting.coil_rules cimport list_weights, misfit_of
from ckp.kernels.slitting.filling cimport fill_trim
from ckp.kernels.slitting.multiset cimport place_of
from ckp.kernels.slitting.parameters cimport MENDING_TRIES
from ckp.kernels.slitting.records cimport NONE, CoilLot, Demand, KnifeRun, pieces_of, take
from ckp.kernels.slitting.state cimport is_over, is_short, is_too_short, strip_kg
from ckp.kernels.support.numbers cimport u64
from ckp.kernels.support.random cimport below, mixed


cdef enum Reason:
    # The reasons to remove a strip. Each includes those before it.
    OVERFULL_OR_OVER
    ANNEALED_IN_VAIN
    ANNEALED


cdef void repair(SlittingState state) noexcept nogil:
    """Remove strips, lots and runs until the state is valid. No step undoes an earlier one."""
    cdef int run, reason
    state.parameters.overhang = INFINITY
    for reason in range(ANNEALED + 1):
        if reason == OVERFULL_OR_OVER or state.anneals_too_much(state.annealed):
            for run in range(state.run_count - 1, -1, -1):
                while _drop_a_strip(state, run, <Reason>reason):
                    pass
    for run in range(state.run_count - 1, -1, -1):
        if state.runs[run].misfit:
            _mend(state, run)
        while _drop_a_lot(state, run):
            pass
    for run in range(state.run_count - 1, -1, -1):
        if state.short_runs and _runs_too_little(state, &state.runs[run]):
            state.close(run)
    state.refresh()


cdef bint _must_go(
    SlittingState state, const KnifeRun* run, int place, const Demand* order, Reason reason
) noexcept nogil:
    if run.used > run.room or is_over(&state.mill, order, order.made):
        return True
    if reason == OVERFULL_OR_OVER or not run.sets[place].passes:
        return False
    return state.anneals_too_much(state.annealed) and (
        reason == ANNEALED or is_short(&state.mill, order, order.made)
        or not is_short(&state.mill, order, order.made - strip_kg(order, run)))


cdef bint _drop_a_strip(SlittingState state, int run, Reason reason) noexcept nogil:
    """Remove one strip that must go for this reason. Return True if so and the run remains."""
    cdef const KnifeRun* old = &state.runs[run]
    cdef int place, entry, order
    for place in range(old.size):
        for entry in range(old.sets[place].size):
            order = old.sets[place].order[entry]
            if _must_go(state, old, place, &state.orders[order], reason):
                state.begin()
                take(state.edit(run), state.orders, place, order, 1)
                if state.sides[0].size == 0:
                    state.close(run)
                    return False
                state.rise(INFINITY)
                state.commit()
                return True
    return False


cdef void _mend(SlittingState state, int run) noexcept nogil:
    """Look for a pattern that suits all the run's coils, with other strips in place of a few."""
    cdef KnifeRun* side
    cdef int tries, _strip, place
    for tries in range(MENDING_TRIES):
        state.begin()
        side = state.edit(run)
        for _strip in range(min((tries + 2) // 4, pieces_of(side) - 1)):
            place = below(&state.random, side.size)
            take(side, state.orders, place, side.sets[place].order[0], 1)
        if state.mill.trims:
            fill_trim(state, side)
        if state.rise(INFINITY) < INFINITY and state.is_valid_trial():
            state.commit()
            return


cdef bint _drop_a_lot(SlittingState state, int run) noexcept nogil:
    """Remove a lot that is too short or unsuited. Return True if so and the run remains."""
    cdef const KnifeRun* old = &state.runs[run]
    cdef const CoilLot* held
    cdef int lot = old.first_lot, lots = old.lots
    if not (state.mill.trims or state.mill.weights or state.mill.least_length):
        return False
    cdef int count = list_weights(old, state.orders, state.weights) if state.mill.weights else 0
    while lot != NONE:
        held = &state.lots[lot]
        if is_too_short(&state.mill, held.length) or misfit_of(
                &state.mill, state.weights, count, old.used, &state.kinds[held.kind], held.length):
            state.give_back(lot)
            return lots > 1
        lot = held.after
    return False


cdef inline bint _runs_too_little(SlittingState state, const KnifeRun* run) noexcept nogil:
    cdef u64 place = place_of(&state.first_cuts, mixed(run.key))
    return state.first_cuts.cells[place].amount < 1 - state.mill.slack
