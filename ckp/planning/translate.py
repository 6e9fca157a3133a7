"""From a job to the planner's problem, and from its answer back to patterns.

Kerf is a change of widths. There are n - 1 cuts between n neighbours, so each neighbour is taken
as one kerf wider, and so is whatever holds them. A compartment's loss stays as it is.

A stock whose leftovers earn something has a second source, its twin, for the patterns that leave
one. The twin is narrower by the least leftover, and charges for the width that its pieces take.
"""

import dataclasses
import math

import numpy as np

from ckp.base.answer import Piece
from ckp.base.fields import from_micro, to_micro
from ckp.base.grid import FREE
from ckp.model import Instance, Item
from ckp.planning.job import Job, Stock
from ckp.planning.problem import Column, CuttingProblem, Repeats, Source
from ckp.planning.result import Pattern
from ckp.solution import list_each, name_pieces


def job_problem(job: Job) -> CuttingProblem:
    """Its first sources are the job's stock, in order. It knows nothing of set-ups."""
    sources = [stock_source(job, stock) for stock in job.stock]
    twins = [_twin(job, index, source) for index, source in enumerate(sources)]
    return demand_problem(job, sources + [twin for twin in twins if twin])


def demand_problem(job: Job, sources: list[Source]) -> CuttingProblem:
    high = [math.inf if item.surplus is None else item.demand + item.surplus for item in job.items]
    return CuttingProblem(sources, [item.demand for item in job.items], high)


def stock_source(job: Job, stock: Stock) -> Source:
    def wider(width: float) -> float:
        return from_micro(to_micro(width) + to_micro(stock.kerf)) if stock.kerf else width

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
    instance = Instance(wider(from_micro(_usable(stock))), groups, items, stock.max_pieces)
    cost = stock.cost or 0
    return Source(instance, cost, stock.available, np.array(rows, np.int64), np.ones(len(rows)))


def _twin(job: Job, index: int, source: Source) -> Source | None:
    stock = job.stock[index]
    rate = job.leftover_rate(stock)
    if job.min_leftover is None or not rate or to_micro(job.min_leftover) >= _usable(stock):
        return None
    # The last piece's kerf is now a real cut: the one that parts it from the leftover.
    capacity = from_micro(_usable(stock) - to_micro(job.min_leftover))
    return dataclasses.replace(
        source,
        instance=dataclasses.replace(source.instance, capacity=capacity),
        cost=source.cost * (1 - job.leftover_share * (_usable(stock) / to_micro(stock.width))),
        width_cost=rate,
        twin=index,
    )


def polished(job: Job, problem: CuttingProblem, plan: Repeats) -> Repeats:
    """The plan with no surplus that a whole pattern can drop, and with every leftover credited."""
    twins = {source.twin: index for index, source in enumerate(problem.sources)}
    surplus = problem.activity(plan) - problem.ranges.low
    result: Repeats = {}
    for column, times in plan.items():
        source, pieces = problem.sources[column.source], []
        for group, repeat, contents in column.pieces:
            kept = dict(contents)
            for item, count in contents:
                if problem.removable[row := source.rows[item]]:
                    kept[item] -= min(count, int(surplus[row] // (times * repeat)))
                    surplus[row] -= (count - kept[item]) * times * repeat
            if any(kept.values()):
                pieces.append(Piece(group, repeat, tuple((i, n) for i, n in kept.items() if n)))
        if pieces:
            column = problem.column(column.source, pieces)
            if column.source in twins and _leftover(job, problem, column):
                column = problem.column(twins[column.source], pieces)
            result[column] = result.get(column, 0) + times
    return result


def job_patterns(job: Job, problem: CuttingProblem, plan: Repeats) -> tuple[Pattern, ...]:
    order = sorted(plan, key=lambda column: (stock_index(problem, column), -plan[column]))
    return tuple(_pattern(job, problem, column, round(plan[column])) for column in order)


def _pattern(job: Job, problem: CuttingProblem, column: Column, repeat: int) -> Pattern:
    stock, source = job.stock[stock_index(problem, column)], problem.sources[column.source]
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
    leftover = _leftover(job, problem, column)
    waste = from_micro(to_micro(stock.width) - filled - leftover)
    return Pattern(stock.name, repeat, list_each(runs), free, waste, from_micro(leftover))


def _leftover(job: Job, problem: CuttingProblem, column: Column) -> int:
    """In millionths, or 0 if the pattern leaves too little to keep."""
    if job.min_leftover is None:
        return 0
    instance = problem.sources[column.source].instance
    left = _usable(job.stock[stock_index(problem, column)])
    for group, repeat, contents in column.pieces:
        width = sum(count * to_micro(instance.items[item].width) for item, count in contents)
        if group != FREE:
            rules = instance.groups[group]
            width = max(width + to_micro(rules.loss), to_micro(rules.min_width))
        left -= repeat * width
    return left if left >= to_micro(job.min_leftover) else 0


def stock_index(problem: CuttingProblem, column: Column) -> int:
    twin = problem.sources[column.source].twin
    return column.source if twin is None else twin


def _usable(stock: Stock) -> int:
    return to_micro(stock.width) - to_micro(stock.trim)
