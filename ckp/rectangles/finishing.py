"""What is done to a plan once its cost is settled: equal patterns merge, and sawing gets easier."""

import random
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, islice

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
# This share of the work gathers the spare area of so many sheets of each stock, the emptiest.
GATHERING_SHARE, SHEETS_GATHERED = 0.6, 8
# Further patterns must add this share of a sheet to the largest spare rectangle, and each so much.
LEAST_GAIN, GAIN_A_PATTERN = 0.1, 0.05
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


def easy_to_saw(problem: CuttingProblem, plan: Repeats, fewest: bool, budget: Budget) -> Repeats:
    """Return a plan of no more cost, with fewer cuts and larger spare rectangles.

    Unless it is to have the `fewest` patterns, it may get more, to gather the spare area.
    """
    packer, rng = Packer(problem), random.Random(0)
    if budget.left < LEAST_WORK:
        budget = Budget(work=LEAST_WORK)
    order = _by_waste(problem, plan)
    groups = [order[at : at + PATTERNS_TOGETHER] for at in range(0, len(order), PATTERNS_TOGETHER)]
    own = budget.part(1 if fewest else 1 - GATHERING_SHARE)
    for group, part in _shared(problem, groups, own):
        loose = [(column, plan[column]) for column in group if column in plan]
        plan = _tidied(packer, plan, loose, part, rng)
    if fewest:
        return plan
    groups = []
    for _, columns in groupby(_by_waste(problem, plan), lambda column: column.stock):
        sheets = (column for column in columns for _ in range(int(plan[column])))
        if len(group := list(islice(sheets, SHEETS_GATHERED))) > 1:
            groups.append(group)
    for group, part in _shared(problem, groups, budget):
        if all(plan.get(column, 0) >= times for column, times in Counter(group).items()):
            plan = _tidied(packer, plan, [(column, 1) for column in group], part, rng)
    return plan


def _by_waste(problem: CuttingProblem, plan: Repeats) -> list[Column]:
    duals = size_duals(problem)
    return sorted(plan, key=lambda column: (column.stock, -column.reduced_cost(duals)))


def _shared(
    problem: CuttingProblem, groups: list[list[Column]], budget: Budget
) -> Iterator[tuple[list[Column], Budget]]:
    """Yield each group of patterns with its part of the budget, which goes by its items."""
    sizes = [1 + sum(sum(problem.output(each).amounts) for each in group) for group in groups]
    for place, group in enumerate(groups):
        if budget.over:
            return
        yield group, budget.part(sizes[place] / sum(sizes[place:]), WORK_AN_ITEM * sizes[place])


def _tidied(
    packer: Packer,
    plan: Repeats,
    loose: list[tuple[Column, float]],
    budget: Budget,
    rng: random.Random,
) -> Repeats:
    """Return the plan with these patterns annealed, if that makes it cheaper or easier to saw."""
    problem, kept = packer.problem, dict(plan)
    for column, times in loose:
        kept[column] -= times
    kept = {column: times for column, times in kept.items() if times}
    ranges, cost = problem.after(problem.ranges, kept), sum(c.cost * n for c, n in loose)
    margin = problem.cost_margin(cost)
    run = Run(packer, ranges, rng, most=len(loose), tidy=True).add(loose)
    score, spare = run.packing.score, run.packing.largest_spare
    found = run.tidied(cost + margin, budget, HEATS)
    other, saved = polished(problem, joined(kept, found)), cost - problem.cost(found)
    more, gain = len(other) - len(plan), run.packing.largest_spare - spare
    is_easier = (
        run.packing.score < score if more <= 0 else gain >= LEAST_GAIN + GAIN_A_PATTERN * more
    )
    is_better = saved > margin or (saved >= -margin and is_easier)
    return other if is_better and problem.is_met(other) else plan
