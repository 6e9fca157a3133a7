"""What is done to a plan once its cost is settled: equal patterns merge, and sawing gets easier."""

import random

import numpy as np

from ckp.base.budget import Budget
from ckp.planning.problem import (
    Column,
    CuttingProblem,
    Output,
    Repeats,
    joined,
    size_duals,
)
from ckp.rectangles.packer import Packer, Run

# The sawing of so many patterns is searched together, with so much work for each of their items.
PATTERNS_TOGETHER = 40
WORK_AN_ITEM = 0.002
# It gets this much even when the budget is spent, as after Ctrl-C.
LEAST_WORK = 0.02
# In cuts.
HEATS = (1.3, 0.8, 0.45, 0.25, 0.0)


def polished(problem: CuttingProblem, plan: Repeats) -> Repeats:
    """Return the plan with one pattern, the cheapest, for all those that hold the same items."""
    cheapest: dict[Output, Column] = {}
    merged: Repeats = {}
    for column in sorted(plan, key=lambda column: column.cost):
        same = cheapest.setdefault(problem.output(column), column)
        merged[same] = merged.get(same, 0) + plan[column]
    return merged


def easy_to_saw(problem: CuttingProblem, plan: Repeats, budget: Budget) -> Repeats:
    """Return a plan of no more cost or patterns, with fewer cuts and larger spare rectangles."""
    packer, rng, duals = Packer(problem), random.Random(0), size_duals(problem)
    order = sorted(plan, key=lambda column: (column.stock, -column.reduced_cost(duals)))
    sizes = np.array([sum(problem.output(column).amounts) for column in order])
    if budget.left < LEAST_WORK:
        budget = Budget(work=LEAST_WORK)
    for start in range(0, len(order), PATTERNS_TOGETHER):
        if budget.over:
            break
        end = start + PATTERNS_TOGETHER
        loose = {column: plan[column] for column in order[start:end] if column in plan}
        kept = {column: times for column, times in plan.items() if column not in loose}
        run = Run(packer, problem.after(problem.ranges, kept), rng, most=len(loose), tidy=True)
        before, cost = run.add(loose.items()).packing.score, problem.cost(loose)
        items = sizes[start:end].sum()
        own = budget.part(items / sizes[start:].sum(), WORK_AN_ITEM * items)
        found = run.tidied(cost + problem.cost_margin(cost), own, HEATS)
        saved = cost - problem.cost(found)
        margin = problem.cost_margin(cost)
        if saved > margin or (saved >= -margin and run.packing.score < before):
            other = polished(problem, joined(kept, found))
            plan = other if problem.is_met(other) else plan
    return plan
