"""From a job to the planner's problem, and from its answer back to a plan."""

import dataclasses
import math

import numpy as np

from ckp.base.fields import from_micro, to_micro
from ckp.model import Instance, Item
from ckp.planning.control import Control
from ckp.planning.job import Job
from ckp.planning.problem import CuttingProblem, Source
from ckp.planning.result import Pattern, Plan
from ckp.solution import list_each, name_pieces


def job_problem(job: Job) -> CuttingProblem:
    items = [Item(item.name, item.width, 0, None, item.group) for item in job.items]
    rows, yields = np.arange(len(items), dtype=np.int64), np.ones(len(items))
    sources = []
    for stock in job.stock:
        groups = [
            dataclasses.replace(group, cost=stock.group_costs.get(group.name, group.cost))
            for group in job.groups
        ]
        capacity = from_micro(to_micro(stock.width) - to_micro(stock.trim))
        instance = Instance(capacity, groups, items, stock.max_pieces)
        cost = stock.width if stock.cost is None else stock.cost
        sources.append(Source(instance, cost, stock.available, rows, yields))
    high = [math.inf if item.surplus is None else item.demand + item.surplus for item in job.items]
    return CuttingProblem(sources, [item.demand for item in job.items], high)


def job_plan(job: Job, control: Control, interrupted: bool) -> Plan:
    widths = [to_micro(item.width) for item in job.items]
    patterns = []
    for column, times in sorted((control.best or {}).items(), key=lambda c: (c[0].source, -c[1])):
        stock = job.stock[column.source]
        runs, free = name_pieces(control.problem.sources[column.source].instance, column.pieces)
        filled = sum(p.repeat * n * widths[item] for p in column.pieces for item, n in p.contents)
        waste = from_micro(to_micro(stock.width) - filled)
        patterns.append(Pattern(stock.name, round(times), list_each(runs), free, waste))
    optimal = control.bound >= control.cutoff
    bound = control.cost if optimal and not control.problem.step else control.proven
    return Plan(control.cost, bound, optimal, tuple(patterns), job, interrupted)
