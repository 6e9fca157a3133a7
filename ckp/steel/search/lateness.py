"""Prices on the slitter's time, which gather the urgent orders into few set-ups.

They are the multipliers of a Lagrangian relaxation: for each due date, the set-ups that come up to
it must fit the working time until then. An order's *urgency* is the sum of the multipliers that a
set-up with its strips falls under.
"""

from collections import defaultdict

import numpy as np

from ckp.base.grid import Floats
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.results.plan import SlittingPlan, orders_in
from ckp.steel.rules.orders import rank_of
from ckp.steel.rules.working_time import WorkingTime


def is_weighed(problem: SlittingProblem) -> bool:
    return bool(problem.begin and problem.plant.late_cost and any(o.due for o in problem.orders))


def late_charge(plan: SlittingPlan) -> float:
    return plan.plant.late_cost * sum(order.days_late for order in plan.orders)


def urgencies(problem: SlittingProblem, plan: SlittingPlan) -> Floats:
    """Return for each order what a minute is worth, if it goes towards making none late."""
    assert problem.begin
    plant, ready, elapsed = problem.plant, dict[str, float](), 0.0
    hours, least = WorkingTime(plant, problem.begin), plant.setup_minutes + plant.coil_minutes or 1
    for setup in plan.run_list:
        elapsed += setup.minutes
        ready |= {name: elapsed for at in setup.patterns for name in orders_in(plan.patterns[at])}
    ranks = list(map(rank_of, problem.orders))
    levels = {rank: level for level, rank in enumerate(sorted(set(ranks)))}
    days, overrun = defaultdict[int, int](int), defaultdict[int, float](float)
    for order, level in zip(plan.orders, map(levels.__getitem__, ranks), strict=True):
        if order.days_late and order.due:
            days[level] += order.days_late
            overrun[level] = max(overrun[level], ready[order.name] - hours.until_end_of(order.due))
    prices = np.zeros(len(levels))
    for level, late in days.items():
        prices[level] = plant.late_cost * late / max(overrun[level], least)
    later: Floats = np.cumsum(prices[::-1])[::-1]
    return later[[levels[rank] for rank in ranks]]
