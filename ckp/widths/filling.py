"""Completing a plan under `max_waste`, where the items that are left fill no pattern.

One pattern after another is taken back, and cut again as narrow as it may be. What that frees
joins the items that are left, until they fill a pattern of their own.
"""

import math
import random

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.problem import Column, Repeats, RowRanges, joined

WORK_A_PATTERN = 0.005
# An item that is due is worth so many times its share of the stock, to outweigh a compartment.
DUE_WORTH = 20
NOISE = 0.05


def fill_up(
    pricer: PatternPricer, sizes: Floats, start: Repeats, rng: random.Random, steps: int
) -> bool:
    """Try to complete `start` in so many steps, and offer it. Return whether that gained."""
    problem, plan = pricer.problem, dict(start)
    ranges = problem.after(problem.ranges, plan)
    for _ in range(steps):
        if not ranges.low[: problem.size].any():
            return pricer.state.offer(plan)
        noise = np.array([1 + NOISE * rng.random() for _ in sizes])
        column = _best(pricer, DUE_WORTH * sizes * noise * (ranges.low > 0), ranges, 0)
        if column is None and plan:
            (old,) = rng.choices(list(plan), list(plan.values()))
            plan = {c: times for c, times in joined(plan, {old: -1}).items() if times}
            ranges = problem.after(problem.ranges, plan)
            column = _best(pricer, -sizes * noise, ranges, -math.inf, old.stock) or old
        if column is None:
            return False
        plan, ranges = joined(plan, {column: 1}), problem.after(ranges, {column: 1})
    return False


def _best(
    pricer: PatternPricer, values: Floats, ranges: RowRanges, least: float, only: int | None = None
) -> Column | None:
    """Return the pattern of most value over its cost, among those that are worth over `least`."""
    problem, found = pricer.problem, []
    for index in range(len(problem.stock_types)) if only is None else [only]:
        if (limits := pricer.presolver.limits(index, ranges)) is not None:
            posed = pricer.posed(index, limits, values, WORK_A_PATTERN)
            best = pricer.pricers[index].price(posed, least, 1)
            if best.value > least and problem.has_items(
                column := problem.column(index, best.layouts[0])
            ):
                found.append((column.reduced_cost(values), column))
    return min(found)[1] if found else None
