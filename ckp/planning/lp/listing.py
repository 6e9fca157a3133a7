"""Fixing by reduced cost: every pattern that a better plan could use, if there are few enough."""

import math

import numpy as np

from ckp.base.grid import Floats
from ckp.kernels.runtime import rounding_margin
from ckp.planning.lp.arrangement import least_padded
from ckp.planning.lp.relaxation import Relaxer
from ckp.planning.lp.subproblem import Scope
from ckp.planning.problem import Column
from ckp.planning.tolerances import CLEAR_MARGIN
from ckp.solution import Answer, unpack


def list_patterns(
    relaxer: Relaxer, scope: Scope, duals: Floats, ceiling: float, most: int, work: float
) -> list[Column] | None:
    """All the patterns of any plan in scope that costs at most `ceiling`, or None if too many.

    A plan costs the Lagrangian bound plus its patterns' reduced costs, or more, so no pattern's
    reduced cost exceeds the distance from that bound to the ceiling. The scope has no caps.
    """
    problem, pricer, master = relaxer.problem, relaxer.pricer, relaxer.master
    in_stock = [(i, limits) for i, limits in enumerate(scope.limits) if limits is not None]
    rules = {index: pricer.rules(index, master, scope, duals) for index, _ in in_stock}
    lowest = np.zeros(len(scope.limits))
    for index, limits in in_stock:
        empty = pricer.load(index, limits, duals, work)
        best = pricer.best(index, empty, rules[index])
        lowest[index] = pricer.least_reduced_cost(index, empty, best)
    gap = ceiling - pricer.lagrangian(master, scope, duals, lowest)
    gap += CLEAR_MARGIN * problem.unit + rounding_margin(0, ceiling + abs(gap))
    found: list[tuple[int, Answer]] = []
    for index, limits in in_stock:
        floor = pricer.load(index, limits, duals, work) - gap
        margin = 4 * pricer.missed(index, floor) if gap < math.inf else 0
        listed = pricer.all_above(index, floor - margin, most - len(found), rules[index])
        # How much rounding a listing has is known only once it is made.
        if listed is None or (gap < math.inf and pricer.missed(index, floor) > margin):
            return None
        found += [(index, answer) for answer in listed if answer[4]]
    columns = []
    for index, answer in found:
        source, pieces = problem.sources[index], list(unpack(answer[4]))
        # A listed pattern stands for all with its items and its numbers of compartments.
        cheapest = least_padded(source.instance._grid, pieces) if source.width_cost else pieces
        if cheapest is None:
            return None
        columns.append(problem.column(index, cheapest))
        pricer.state.left()
    return columns
