"""As much of a job as its stock can make, measured in the width of the items."""

import dataclasses
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.model import Instance, Item
from ckp.planning.deadline import building, in_time
from ckp.planning.problem import Repeats, Source
from ckp.planning.search import PlanSearch
from ckp.planning.translate import demand_problem, stock_sources
from ckp.widths.job import Job


class Reachable(NamedTuple):
    """A job with lower demands, a plan that meets them, and whether no plan makes more."""

    job: Job
    plan: Repeats
    proven: bool


def reachable(job: Job, budget: Budget, seed: int) -> Reachable | None:
    """Plan with free stock, beside a source of missing pieces that cost their width.

    Once there is a plan, this takes half of the budget. None if all of it is not enough.
    """
    if not job.items:
        return Reachable(job, {}, True)
    with building(budget):
        free = [dataclasses.replace(stock, cost=0, group_costs={}) for stock in job.stock]
        costless = Job(free, [dataclasses.replace(each, cost=0) for each in job.groups], job.items)
        problem = demand_problem(job, [*stock_sources(costless), _missing(job)])
        search = PlanSearch(problem, seed)
    half = budget.part(1 / 2)
    search.find_any_plan(budget)
    search.run(half)
    if search.best is None:
        return None
    plan = {column: n for column, n in search.best.items() if column.source < len(free)}
    items = []
    for item, made in zip(job.items, problem.activity(plan).tolist(), strict=False):
        short = max(item.demand - round(made), 0)
        surplus = None if item.surplus is None else item.surplus + short
        items.append(dataclasses.replace(item, demand=item.demand - short, surplus=surplus))
    lowered = dataclasses.replace(job, items=items)
    return Reachable(lowered, plan, search.finished or lowered == job)


def _missing(job: Job) -> Source:
    items = [Item(item.name, item.width, 0) for item in in_time(job.items)]
    instance = Instance(max(item.width for item in items), (), items, max_pieces=1)
    rows = np.arange(len(items), dtype=np.int64)
    return Source(instance, 0, None, rows, width_cost=1)
