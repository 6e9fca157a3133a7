"""Bounds on a plan for sheets from its counters, and from each group's panels alone."""

import numpy as np

from ckp.base.grid import FREE, Frame, SheetGrid
from ckp.planning.lp.subproblem import GroupDemand
from ckp.planning.problem import CuttingProblem, RowRanges, lowered
from ckp.rectangles.stock import SheetStock


def counting_bound(problem: CuttingProblem, ranges: RowRanges) -> float:
    """Return the least that the sheets and compartments cost which the counters ask for."""
    low, high = (ends[problem.size : problem.total_row] for ends in ranges)
    costs = np.array([stock.cost for stock in problem.stock_types])
    total, missing = float(low @ costs), ranges.low[problem.total_row] - low.sum()
    for index in np.argsort(costs).tolist():
        if (taken := min(missing, high[index] - low[index])) > 0:
            total, missing = total + taken * costs[index], missing - taken
    return lowered(total + float(problem.least_charges @ ranges.low), problem.height)


def panels_alone(problem: CuttingProblem, demand: GroupDemand) -> CuttingProblem:
    """Return the problem of the fewest compartments for a group: each largest size is a sheet."""
    sheets: dict[tuple[int, ...], SheetStock] = {}
    for stock in problem.stock_types:
        own = np.flatnonzero(np.isin(stock.rows, demand.rows))
        if not (isinstance(stock, SheetStock) and len(own)):
            continue
        grid, group = stock.grid, stock.item_groups[own[0]]
        (margin, stages, count), first = grid.groups[group].tolist(), grid.groups[:group, 2].sum()
        items = np.column_stack([grid.items[own, :3], np.full(len(own), FREE)])
        rows = np.searchsorted(demand.rows, stock.rows[own])
        rooms = np.minimum(grid.formats[first : first + count, 2:], grid.frame[:2]) - margin
        for room in rooms.tolist():
            ways = [room, room[::-1]] if items[:, 2].all() else [room]
            larger = rooms[rooms.prod(axis=1, dtype=float) > float(room[0]) * float(room[1])]
            if min(room) > 0 and not any((larger >= way).all(axis=1).any() for way in ways):
                empty = grid.groups[:0], grid.formats[:0], grid.values[own], grid.limits[own]
                alone = SheetGrid(Frame(room[0], room[1], stages, 3), items, *empty, grid.costs[:0])
                key = (*max(ways), *rows.tolist())
                sheets[key] = SheetStock(1, None, rows, alone, (), stock.areas[own], 0)
    low = problem.ranges.low[demand.rows]
    kinds = [each.fitting(low[each.rows]) for each in sheets.values()]
    return CuttingProblem(kinds, low.tolist(), low.tolist())
