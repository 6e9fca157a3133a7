"""As much of a job as its stock can make."""

from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Ints
from ckp.planning.deadline import building
from ckp.planning.geometry import Geometry
from ckp.planning.problem import Repeats
from ckp.planning.search import PlanSearch


class Shortfall(NamedTuple):
    """How many of each item are `missing` from a plan, and whether no plan makes more."""

    missing: Ints
    plan: Repeats
    proven: bool


def least_shortfall(geometry: Geometry, budget: Budget, seed: int) -> Shortfall | None:
    """Return the least that is found in half of the budget, or None if all of it gives no plan."""
    with building(budget):
        problem = geometry.shortage_problem()
        search = PlanSearch(problem, geometry.moves, seed)
    half = budget.part(1 / 2)
    search.find_any_plan(budget)
    search.run(half)
    if search.best is None:
        return None
    plan = {c: n for c, n in search.best.items() if c.stock < len(problem.stock_types) - 1}
    missing = problem.after(problem.ranges, plan).low[: problem.size].astype(np.int64)
    return Shortfall(missing, plan, search.finished or not missing.any())
