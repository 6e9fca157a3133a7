"""From a job to the planner's problem, and from its answer back to patterns.

Kerf is a change of widths. There are n - 1 cuts between n neighbours, so each neighbour is taken
as one kerf wider, and so is whatever holds them. A compartment's loss stays as it is.

A stock whose leftovers earn something, or whose waste is limited, has a second stock type for the
patterns that leave one. That is narrower by the least leftover, and charges for the width that its
pieces take.
"""

import dataclasses

import numpy as np

from ckp.base import fields
from ckp.base.answer import Piece
from ckp.base.fields import from_micro, to_micro
from ckp.base.grid import FREE, Ints
from ckp.jobs.geometry import stock_index
from ckp.jobs.job import demands
from ckp.model import Instance, Item
from ckp.planning.deadline import in_time
from ckp.planning.problem import Column, CuttingProblem, Repeats
from ckp.solution import list_each, name_pieces
from ckp.widths.job import Job, Stock
from ckp.widths.plan import Pattern
from ckp.widths.stock import WidthStock, width_stock


def job_problem(job: Job) -> CuttingProblem:
    """Return the job without its set-ups. The first stock types are the job's, in order."""
    return CuttingProblem(_with_leftovers(job), *demands(job))


def shortage_problem(job: Job) -> CuttingProblem:
    """Return the job with free stock, and a last type of single items that cost their width."""
    limited = any(stock.max_waste is not None for stock in job.stock)
    kinds = _with_leftovers(job) if limited else _stock_types(job)
    free = [dataclasses.replace(kind.without_charges(), cost=0) for kind in kinds]
    items = [Item(item.name, item.width, 0) for item in in_time(job.items)]
    single = Instance(max(item.width for item in items), (), items, max_pieces=1)
    left_out = WidthStock(0, None, np.arange(len(items)), single, width_cost=1)
    return CuttingProblem([*free, left_out], *demands(job))


def _with_leftovers(job: Job) -> list[WidthStock]:
    stock_types = _stock_types(job)
    leaving = [_with_leftover(job, index, kind) for index, kind in enumerate(in_time(stock_types))]
    return stock_types + [kind for kind in leaving if kind]


def _stock_types(job: Job) -> list[WidthStock]:
    """Return a stock type for each stock. Those of one material and kerf share their items."""
    shared: dict[tuple[str | None, float], tuple[Instance, Ints]] = {}
    stock_types = []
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
        instance = instance._changed(
            capacity=capacity, groups=groups, max_pieces=stock.max_pieces, max_waste=stock.max_waste
        )
        stock_types.append(WidthStock(stock.cost or 0, stock.available, rows, instance))
    return stock_types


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


def _with_leftover(job: Job, index: int, kind: WidthStock) -> WidthStock | None:
    stock = job.stock[index]
    rate = job.leftover_rate(stock)
    matters = rate or stock.max_waste is not None
    if job.min_leftover is None or not matters or to_micro(job.min_leftover) >= _usable(stock):
        return None
    # The last piece's kerf is now a real cut: the one that parts it from the leftover.
    capacity = from_micro(_usable(stock) - to_micro(job.min_leftover))
    return dataclasses.replace(
        kind,
        instance=kind.instance._changed(capacity=capacity, max_waste=None),
        cost=kind.cost * (1 - job.leftover_share * (_usable(stock) / to_micro(stock.width))),
        width_cost=rate,
        counted_with=index,
    )


def polished(job: Job, problem: CuttingProblem, plan: Repeats) -> Repeats:
    """Return the plan without the surplus that whole patterns can drop, with leftovers credited."""
    leaving = {kind.counted_with: index for index, kind in enumerate(width_stock(problem))}
    surplus = problem.activity(plan) - problem.ranges.low
    result: Repeats = {}
    for column, times in plan.items():
        kind, pieces = width_stock(problem)[column.stock], []
        for group, repeat, contents in column.layout:
            kept = dict(contents)
            for item, count in contents:
                if problem.removable[row := kind.rows[item]]:
                    kept[item] -= min(count, int(surplus[row] // (times * repeat)))
                    surplus[row] -= (count - kept[item]) * times * repeat
            if any(kept.values()):
                pieces.append(Piece(group, repeat, tuple((i, n) for i, n in kept.items() if n)))
        if pieces:
            column = problem.column(column.stock, pieces)
            if column.stock in leaving and _leftover(job, problem, column):
                column = problem.column(leaving[column.stock], pieces)
            result[column] = result.get(column, 0) + times
    return result


def job_pattern(job: Job, problem: CuttingProblem, column: Column, repeat: int) -> Pattern:
    stock, kind = job.stock[stock_index(problem, column)], width_stock(problem)[column.stock]
    runs, free = name_pieces(kind.instance, column.layout)
    runs = [
        (dataclasses.replace(c, width=from_micro(to_micro(c.width) - to_micro(stock.kerf))), n)
        for c, n in runs
    ]
    filled = sum(
        piece.repeat * count * to_micro(job.items[kind.rows[item]].width)
        for piece in column.layout
        for item, count in piece.contents
    )
    leftover = _leftover(job, problem, column)
    waste = from_micro(to_micro(stock.width) - filled - leftover)
    return Pattern(stock.name, repeat, list_each(runs), free, waste, from_micro(leftover))


def _leftover(job: Job, problem: CuttingProblem, column: Column) -> int:
    """Return the leftover in millionths, or 0 if the pattern leaves too little to keep."""
    if job.min_leftover is None:
        return 0
    instance = width_stock(problem)[column.stock].instance
    left = _usable(job.stock[stock_index(problem, column)])
    for group, repeat, contents in column.layout:
        width = sum(count * to_micro(instance.items[item].width) for item, count in contents)
        if group != FREE:
            rules = instance.groups[group]
            width = max(width + to_micro(rules.loss), to_micro(rules.min_width))
        left -= repeat * width
    return left if left >= to_micro(job.min_leftover) else 0


def _usable(stock: Stock) -> int:
    return to_micro(stock.width) - to_micro(stock.trim)
