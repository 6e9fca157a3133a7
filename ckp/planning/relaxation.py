"""A problem's pattern LP on its own, by the planner's column generation."""

import math
from contextlib import suppress

import numpy as np

from ckp.base.budget import Budget
from ckp.base.errors import InfeasibleError, TimeLimitError
from ckp.mip.model import NumericalTrouble
from ckp.planning.deadline import OutOfTime, building
from ckp.planning.geometry import Geometry
from ckp.planning.lp.column_generation import Relaxation, StoppingRule
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.problem import CuttingProblem
from ckp.planning.state import SearchState
from ckp.planning.stock import OutOfBudget

# The LP's state is noted after so much work, since the budget may end at any time.
WORK_A_TURN = 0.05
# A pricing call may take so many times the work that it gets in a plan's search.
PATIENCE = 30
_TOO_LATE = "the LP had no solution at the time limit, and it is not proven that it has none"


def relax(geometry: Geometry, gap: float, budget: Budget) -> tuple[CuttingProblem, Relaxation]:
    """Return the job's problem and its LP, solved to the gap or for as long as the budget lasts.

    No counter is rounded up and no items are merged, so that the LP is the plain one.
    """
    try:
        with building(budget):
            problem = geometry.problem()
            moves = geometry.moves(state := SearchState(problem), 0)
    except OutOfTime:
        raise TimeLimitError(_TOO_LATE) from None
    if reason := geometry.obstacle(problem):
        raise InfeasibleError(reason)
    if not problem.ranges.low.any():
        return problem, Relaxation(0.0, 0.0, {}, np.zeros(problem.height))
    state.budget = budget
    best = Relaxation(0.0, math.inf, None, np.zeros(problem.height))
    until = StoppingRule(gap=gap, work=WORK_A_TURN, rounded=False)
    with suppress(OutOfBudget, NumericalTrouble):
        moves.pricer.presolver.groups.clear()
        moves.pricer.most_work *= PATIENCE
        found = best._replace(duals=moves.duals, paused=True)
        while found.paused:
            found = moves.lp.relax(Subproblem(problem.ranges), found.duals, until)
            proof = found if found.bound > best.bound else best
            best = proof._replace(value=found.value, plan=found.plan) if found.plan else proof
    if best.bound == math.inf:
        raise InfeasibleError("no plan exists: even fractions of patterns cannot meet the demand")
    if best.plan is None:
        raise TimeLimitError(_TOO_LATE)
    return problem, best._replace(bound=min(best.bound, best.value))
