"""A lower bound on the pieces of stock and the compartments, from the groups' total widths alone.

Link each piece of stock to the groups that it holds. If k pieces and s groups form one connected
cluster, they have at least k + s - 1 links, and each link is a compartment. So either the groups
split into clusters that each leave width unused, or they need more compartments than their widths
alone demand. The LP cannot see this, for it mixes the two.
"""

import math
from typing import NamedTuple

from ckp.base.grid import FREE
from ckp.base.work import charge
from ckp.planning.problem import CuttingProblem, RowRanges, lowered
from ckp.widths import effort
from ckp.widths.stock import width_stock

MOST_GROUPS_PARTITIONED = 10  # the work triples with each


class GroupLoad(NamedTuple):
    """A group in its fewest compartments, or the free items."""

    width: int
    pieces: int
    cost: float  # of one compartment
    loss: int
    spare: float  # how many more compartments it may have


def counting_bound(problem: CuttingProblem, ranges: RowRanges) -> float:
    """Return a lower bound on the cost within the ranges, which hold the groups' counters too."""
    if not (loads := group_loads(problem, ranges)):
        return 0.0
    bound = _cluster_cost(problem, loads, linked=False)
    if len(loads) <= MOST_GROUPS_PARTITIONED and _cluster_cost(problem, loads, linked=True) > bound:
        bound = _best_partition(problem, loads)
    return lowered(bound, 4 * len(loads))


def _best_partition(problem: CuttingProblem, loads: list[GroupLoad]) -> float:
    """Return the least cost of any partition into clusters. A set of groups is a bit mask."""
    charge(effort.PARTITION * 3 ** len(loads))
    best = [0.0] * (1 << len(loads))
    alone = [
        _cluster_cost(problem, [x for g, x in enumerate(loads) if subset >> g & 1], linked=True)
        for subset in range(len(best))
    ]
    for groups in range(1, len(best)):
        best[groups], others = alone[groups], groups & (groups - 1)
        rest = others
        while rest:
            best[groups] = min(best[groups], alone[groups ^ rest] + best[rest])
            rest = (rest - 1) & others
    return best[-1]


def group_loads(problem: CuttingProblem, ranges: RowRanges) -> list[GroupLoad]:
    """Return the loads that take any width, or none if there are several stock types."""
    stock, (low, high) = width_stock(problem)[0], ranges
    if len(width_stock(problem)) > 1 or not stock.instance._grid.capacity:
        return []
    charge(effort.ITEM * len(stock.rows))
    grid, demands = stock.instance._grid, low[stock.rows]
    widths, counts = [0] * (len(grid.groups) + 1), [0] * (len(grid.groups) + 1)
    for (width, _, group), demand in zip(grid.items.tolist(), demands, strict=True):
        widths[group] += width * int(demand)
        counts[group] += int(demand)
    loads = [GroupLoad(widths[FREE], counts[FREE], 0.0, 0, 0)]
    for group, (loss, min_width, *_) in enumerate(grid.groups.tolist()):
        counter = problem.group_rows[0][group]
        fewest, spare = int(low[counter]), float(high[counter] - low[counter])
        width = max(widths[group] + fewest * loss, fewest * min_width)
        loads.append(GroupLoad(width, fewest, float(grid.costs[group]), loss, spare))
    return [load for load in loads if load.width]


def _cluster_cost(problem: CuttingProblem, loads: list[GroupLoad], linked: bool) -> float:
    """Return the least cost of stock that holds only these groups, if `linked` as one cluster."""
    if not loads:
        return 0.0
    charge(effort.CLUSTER)
    stock = width_stock(problem)[0]
    grid = stock.instance._grid
    width, pieces = sum(load.width for load in loads), sum(load.pieces for load in loads)
    bins = max(-(-width // grid.capacity), -(-pieces // max(grid.max_pieces, 1)))
    cost = bins * stock.cost + math.fsum(load.pieces * load.cost for load in loads)
    extra = bins + len(loads) - 1 - pieces
    if not linked or extra <= 0:
        return cost
    if width + _least_sum([(x.loss, x.spare) for x in loads], extra) > bins * grid.capacity:
        cost, extra = cost + stock.cost, extra + 1
    return cost + _least_sum([(x.cost, x.spare) for x in loads], extra)


def _least_sum(offers: list[tuple[float, float]], count: float) -> float:
    """Return the least that `count` things add up to, given the supply of each size."""
    total = 0.0
    for size, supply in sorted(offers):
        taken = min(supply, count)
        total, count = total + size * taken, count - taken
    return math.inf if count else total
