"""From a job to the planner's problem, and from its answer back to a plan."""

import dataclasses
import math

import numpy as np

from ckp.base.fields import from_micro, to_micro
from ckp.model import Instance, Item
from ckp.planning.control import Control
from ckp.planning.job import Job, Stock
from ckp.planning.problem import Column, CuttingProblem, Source
from ckp.planning.result import Pattern, Plan
from ckp.solution import list_each, name_pieces


def job_problem(job: Job) -> CuttingProblem:
    sources = [_source(job, stock) for stock in job.stock]
    high = [math.inf if item.surplus is None else item.demand + item.surplus for item in job.items]
    return CuttingProblem(sources, [item.demand for item in job.items], high, setup=job.setup_cost)


def _source(job: Job, stock: Stock) -> Source:
    """Kerf is a change of widths: n neighbours have n - 1 cuts, so each of them takes one kerf
    more, and so does whatever holds them. A compartment's loss stays as it is."""

    def wider(width: float) -> float:
        return from_micro(to_micro(width) + to_micro(stock.kerf))

    rows = [row for row, item in enumerate(job.items) if item.material in (None, stock.material)]
    served = [job.items[row] for row in rows]
    items = [Item(item.name, wider(item.width), 0, None, item.group) for item in served]
    groups = [
        dataclasses.replace(
            group,
            cost=stock.group_costs.get(group.name, group.cost),
            min_width=group.min_width and wider(group.min_width),
            max_width=group.max_width and wider(group.max_width),
        )
        for group in job.groups
    ]
    capacity = wider(from_micro(to_micro(stock.width) - to_micro(stock.trim)))
    instance = Instance(capacity, groups, items, stock.max_pieces)
    cost = stock.width if stock.cost is None else stock.cost
    return Source(instance, cost, stock.available, np.array(rows, np.int64), np.ones(len(rows)))


def _pattern(job: Job, problem: CuttingProblem, column: Column, repeat: int) -> Pattern:
    stock, source = job.stock[column.source], problem.sources[column.source]
    runs, free = name_pieces(source.instance, column.pieces)
    runs = [
        (dataclasses.replace(c, width=from_micro(to_micro(c.width) - to_micro(stock.kerf))), n)
        for c, n in runs
    ]
    filled = sum(
        piece.repeat * count * to_micro(job.items[source.rows[item]].width)
        for piece in column.pieces
        for item, count in piece.contents
    )
    waste = from_micro(to_micro(stock.width) - filled)
    return Pattern(stock.name, repeat, list_each(runs), free, waste)


def job_plan(job: Job, control: Control, interrupted: bool) -> Plan:
    cuts = sorted((control.best or {}).items(), key=lambda cut: (cut[0].source, -cut[1]))
    patterns = [_pattern(job, control.problem, column, round(times)) for column, times in cuts]
    optimal = control.bound >= control.cutoff
    bound = control.cost if optimal and not control.problem.step else control.proven
    return Plan(control.cost, bound, optimal, tuple(patterns), job, interrupted)
