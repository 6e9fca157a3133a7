"""The steps that meet a part's orders, or choose among them where not all can be met."""

import itertools
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from ckp.base.work import charge
from ckp.steel.local_search import schedule
from ckp.steel.local_search.annealing import LEAST_MOVES, WORK_TO_BUILD
from ckp.steel.part import effort
from ckp.steel.part.plant_part import Flags
from ckp.steel.part.working_solution import OrderGoal, WorkingSolution
from ckp.steel.search import reasons
from ckp.steel.search.incumbent import LEAST_SURPLUS
from ckp.steel.search.part_state import PartState

# The moves for each order that are tried before the LP is asked whether the orders can be met.
QUICK = 6000
# The attempt to meet all the orders gets so many times the moves of those to meet some of them.
ALL_AT_ONCE = 8
# The most of the budget that is left for one pass over the orders that are not met.
CHOOSING_SHARE = 0.4


def build_first_plan(state: PartState) -> Iterator[None]:
    """Complete the earlier plan, or an empty one, greedily."""
    low, frozen = state.part.windows.low, state.local.frozen
    goal, meter = state.incumbent.goal(low * ~frozen.short if frozen else low), state.budget.meter
    solution = state.settings.earlier or state.incumbent.best.solution
    # A large part takes several goes, which cost far less than to screen its unmet orders.
    for go in itertools.count():
        start, work = meter.done, WORK_TO_BUILD * 2**go
        solution = state.local.completed(solution, goal, work)
        cut_short = meter.done - start >= work
        state.offer_as_it_is(solution)
        yield
        if not cut_short:
            return


def screen(state: PartState) -> Iterator[None]:
    """Rule out the orders that could not be met even with all the stock to themselves."""
    part, incumbent = state.part, state.incumbent
    for order in np.flatnonzero(~incumbent.met).tolist():
        charge(effort.SUPPLY + effort.SUPPLY_KIND * len(part.kinds))
        if why := reasons.impossible(part, order):
            incumbent.high[order] *= why.made_in_part
            incumbent.reasons[order], incumbent.possible[order] = why.reason, False
            incumbent.nearest[order] = why.nearest
        yield
    best, earlier = incumbent.best, state.settings.earlier
    if best.made[incumbent.high == 0].any():
        without = state.local.evaluated(best.solution.only(incumbent.high > 0), incumbent.high)
        needed = (
            without.moved > best.moved or (incumbent.met > part.windows.met(without.made)).any()
        )
        if earlier is not None and needed:
            # These strips are frozen, or the earlier plan meets other orders only with them.
            incumbent.high[best.made > 0] = part.windows.high[best.made > 0]
        else:
            incumbent.adopt(without)


def choose(state: PartState, moves: float, afresh: bool) -> Iterator[None]:
    """Meet all the orders, or else add them one after another, in batches while they fit.

    They come by priority, and then smallest first. Unless `afresh`, those that are met already
    come before the others of their priority.
    """
    part, incumbent = state.part, state.incumbent
    wanted = incumbent.possible & ~incumbent.given_up
    if (yield from _meet(state, wanted, incumbent.best.solution, ALL_AT_ONCE * moves)):
        return
    budget = state.budget.part(CHOOSING_SHARE)
    met, feasible = incumbent.met, incumbent.best.solution
    moves = max(LEAST_MOVES, moves / (2 + (wanted & ~met).sum()))
    waiting = np.lexsort((part.windows.low, ~met & (not afresh), part.orders.levels))
    waiting = waiting[wanted[waiting]]
    kept, size = np.zeros_like(met), max(1, len(waiting) // 2)
    while len(waiting) and not budget.over:
        trial, size = kept.copy(), min(size, len(waiting))
        trial[waiting[:size]] = True
        crammed = incumbent.overfills(trial, LEAST_SURPLUS) and state.needs_leeway()
        found = None if crammed else (yield from _meet(state, trial, feasible, moves))
        if found:
            kept, feasible = trial, found
        if found or size == 1:
            waiting = waiting[size:]
        size = 2 * size if found else max(1, size // 2)


def _meet(
    state: PartState, required: Flags, start: WorkingSolution, moves: float
) -> Generator[None, None, WorkingSolution | None]:
    """Return a solution that meets the required orders, or None if none is found."""
    yield
    part, incumbent = state.part, state.incumbent
    if (required <= incumbent.met).all():
        return incumbent.best.solution
    low = part.windows.low * required
    goal = incumbent.goal(low)._replace(targets=low)
    staying = required | part.orders.fillers
    if state.local.frozen and state.local.is_holding:
        staying |= state.local.frozen.orders
    for solution in _attempts(state, goal, start.only(staying), moves):
        if incumbent.disproved(required):
            return None
        if solution is not None:
            plan = state.local.evaluated(solution, goal.high)
            state.offer(solution)
            if (required <= part.windows.met(plan.made)).all():
                return solution
        yield
    return None


def _attempts(
    state: PartState, goal: OrderGoal, start: WorkingSolution, moves: float
) -> Iterator[WorkingSolution | None]:
    """Yield solutions that may meet the goal, the quickest to find first, and None for a pause."""
    yield None
    local, refit = state.local, state.refit
    anneal = partial(local.anneal, goal=goal, share=CHOOSING_SHARE, any_plan=True)
    meeting, mending = schedule.meeting(state.part), schedule.mending(state.part, 0)
    yield (start := local.completed(start, goal))
    if not state.part.partial:
        yield (yield from anneal(start, meeting, min(moves, QUICK * len(goal.low))))[0]
    if (rounded := (yield from state.prover.relax(goal))) is not None and not local.is_holding:
        start = local.completed(rounded, goal)
    yield start
    # The first does best where steel is scarce, and the second where windows are narrow.
    yield refit((yield from anneal(start, meeting, moves))[0], goal)
    yield refit((yield from anneal(start, mending, moves / 2))[0], goal)
    yield state.prover.meet(goal)


def prove_short(state: PartState) -> Iterator[None]:
    """Look for the proofs that the orders which are given up cannot be met beside the others."""
    incumbent, orders = state.incumbent, np.arange(len(state.part.orders))
    for order in np.flatnonzero(incumbent.given_up).tolist():
        required = incumbent.met | (orders == order)
        goal = incumbent.goal(low := state.part.windows.low * required)._replace(targets=low)
        if not (incumbent.met | incumbent.blocked(by_all=True))[order]:
            yield from state.prover.relax(goal)
            if not incumbent.disproved(required):
                state.prover.meet(goal)
        yield


def serve_unmet(state: PartState, moves: float) -> Iterator[None]:
    """Make as much as can be made of the orders that are not met."""
    incumbent, prover, serving = state.incumbent, state.prover, schedule.serving(state.part)
    goal = incumbent.goal(low := state.part.windows.low * incumbent.planned)
    goal = goal._replace(targets=low, rewards=incumbent.rewards * (~incumbent.met & (low > 0)))
    state.offer((yield from prover.relax(goal)))
    yield from state.improve(incumbent.best.solution, serving, moves, goal, CHOOSING_SHARE)
    state.offer(prover.serve(goal))
