"""A bound that takes items to be sand, and counts pieces of stock and compartments.

Link each piece of stock to the groups that it holds. If k pieces and s groups form one connected
cluster, they have at least k + s - 1 links, and each link is a compartment. So either the groups
part into clusters that each leave width unused, or they need more compartments than their widths
alone demand. The LP cannot see this, for it mixes the two.
"""

import math
from typing import NamedTuple

from ckp.base.grid import FREE
from ckp.base.work import charge
from ckp.planning import effort
from ckp.planning.problem import CuttingProblem, RowRanges, lowered

MOST_GROUPS_TO_PART = 10  # the work triples with each


class GroupLoad(NamedTuple):
    """A group in its fewest compartments, or the free items."""

    width: int
    pieces: int
    cost: float  # of one compartment
    loss: int
    spare: float  # how many more compartments it may have


def counting_bound(problem: CuttingProblem, ranges: RowRanges) -> float:
    """No plan within these ranges, which bound the groups' counters too, costs less."""
    if not (loads := group_loads(problem, ranges)):
        return 0.0
    bound = _cluster_cost(problem, loads, linked=False)
    if len(loads) <= MOST_GROUPS_TO_PART and _cluster_cost(problem, loads, linked=True) > bound:
        bound = _best_parting(problem, loads)
    return lowered(bound, 4 * len(loads))


def _best_parting(problem: CuttingProblem, loads: list[GroupLoad]) -> float:
    """The least cost of any parting into clusters. A set of groups is a number, a bit each."""
    charge(effort.PARTING * 3 ** len(loads))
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
    """Those that take any width. None are given for several sources."""
    source, (low, high) = problem.sources[0], ranges
    if len(problem.sources) > 1 or not source.instance._grid.capacity:
        return []
    charge(effort.PATTERN_ENTRY * len(source.rows))
    grid, demands = source.instance._grid, low[source.rows]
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
    """The least cost of stock that holds only these groups, if `linked` as one cluster."""
    if not loads:
        return 0.0
    charge(effort.CLUSTER)
    source = problem.sources[0]
    grid = source.instance._grid
    width, pieces = sum(load.width for load in loads), sum(load.pieces for load in loads)
    stock = max(-(-width // grid.capacity), -(-pieces // max(grid.max_pieces, 1)))
    cost = stock * source.cost + math.fsum(load.pieces * load.cost for load in loads)
    extra = stock + len(loads) - 1 - pieces
    if not linked or extra <= 0:
        return cost
    if width + _least_sum([(x.loss, x.spare) for x in loads], extra) > stock * grid.capacity:
        cost, extra = cost + source.cost, extra + 1
    return cost + _least_sum([(x.cost, x.spare) for x in loads], extra)


def _least_sum(offers: list[tuple[float, float]], count: float) -> float:
    """The least that `count` things add up to, given each one's size and how many there are."""
    total = 0.0
    for size, supply in sorted(offers):
        taken = min(supply, count)
        total, count = total + size * taken, count - taken
    return math.inf if count else total
