"""From a job to the planner's problem, and from its answer back to patterns.

Kerf is a change of widths. There are n - 1 cuts between n neighbours, so each neighbour is taken
as one kerf wider, and so is whatever holds them. A compartment's loss stays as it is.

A stock whose leftovers earn something has a second source, its twin, for the patterns that leave
one. The twin is narrower by the least leftover, and charges for the width that its pieces take.
"""

import dataclasses
import math

import numpy as np

from ckp.base import fields
from ckp.base.answer import Piece
from ckp.base.fields import from_micro, to_micro
from ckp.base.grid import FREE, Ints
from ckp.model import Instance, Item
from ckp.planning.deadline import in_time
from ckp.planning.problem import Column, CuttingProblem, Repeats, Source
from ckp.solution import list_each, name_pieces
from ckp.widths.job import Job, Stock
from ckp.widths.plan import Pattern


def job_problem(job: Job) -> CuttingProblem:
    """Its first sources are the job's stock, in order. It knows nothing of set-ups."""
    sources = stock_sources(job)
    twins = [_twin(job, index, source) for index, source in enumerate(in_time(sources))]
    return demand_problem(job, sources + [twin for twin in twins if twin])


def demand_problem(job: Job, sources: list[Source]) -> CuttingProblem:
    high = [math.inf if item.surplus is None else item.demand + item.surplus for item in job.items]
    return CuttingProblem(sources, [item.demand for item in job.items], high)


def stock_sources(job: Job) -> list[Source]:
    """Return a source for each stock. Those of one material and kerf share their items."""
    shared: dict[tuple[str | None, float], tuple[Instance, Ints]] = {}
    sources = []
    for stock in in_time(job.stock):
        if (key := (stock.material, stock.kerf)) not in shared:
            shared[key] = _served(job, *key)
        instance, rows = shared[key]
        groups = tuple(
            dataclasses.replace(group, cost=stock.group_costs[group.name])
            if group.name in stock.group_costs
            else group
            for group in instance.groups
        )
        capacity = fields.width(_wider(from_micro(_usable(stock)), stock.kerf), "capacity")
        instance = instance._changed(capacity=capacity, groups=groups, max_pieces=stock.max_pieces)
        sources.append(Source(instance, stock.cost or 0, stock.available, rows))
    return sources


def _served(job: Job, material: str | None, kerf: float) -> tuple[Instance, Ints]:
    """Return an instance with the groups and the items that such stock can give, and their rows."""
    rows = [row for row, item in enumerate(job.items) if item.material in (None, material)]
    served = (job.items[row] for row in in_time(rows))
    items = [Item(item.name, _wider(item.width, kerf), 0, None, item.group) for item in served]
    groups = [
        dataclasses.replace(
            group,
            min_width=group.min_width and _wider(group.min_width, kerf),
            max_width=group.max_width and _wider(group.max_width, kerf),
        )
        for group in job.groups
    ]
    return Instance(1, groups, items), np.array(rows, np.int64)


def _wider(width: float, kerf: float) -> float:
    return from_micro(to_micro(width) + to_micro(kerf)) if kerf else width


def _twin(job: Job, index: int, source: Source) -> Source | None:
    stock = job.stock[index]
    rate = job.leftover_rate(stock)
    if job.min_leftover is None or not rate or to_micro(job.min_leftover) >= _usable(stock):
        return None
    # The last piece's kerf is now a real cut: the one that parts it from the leftover.
    capacity = from_micro(_usable(stock) - to_micro(job.min_leftover))
    return dataclasses.replace(
        source,
        instance=source.instance._changed(capacity=capacity),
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
