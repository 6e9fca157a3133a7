"""The counting bound for many groups, where the knives of the first cut limit a cluster.

A cluster of k pieces of stock has at most k × `max_pieces` compartments, and needs k + s - 1 to
connect s groups. So it is a bin k times as wide, for at most k × (`max_pieces` - 1) + 1 groups.
Packing the groups whole into such bins is itself a cutting problem, whose LP gives the bound.
"""

import math

import numpy as np

from ckp.model import Instance
from ckp.planning.lp.column_generation import ColumnGeneration, StoppingRule
from ckp.planning.lp.master import Master
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.problem import CuttingProblem, RowRanges, lowered, size_duals, whole_above
from ckp.planning.state import SearchState
from ckp.widths.bounds.counting import group_loads
from ckp.widths.stock import WidthStock, width_stock

# Each size of cluster is a stock type with a pricer of its own, and more would take too long.
MOST_CLUSTER_SIZES = 100
# Widths are rounded down to so many steps of the stock, which keeps the pricers' tables short.
FINEST_GRID = 1000


def cluster_bound(state: SearchState, ranges: RowRanges, work: float) -> float:
    """Return a lower bound on the cost within the ranges, or 0 where the knives cannot matter."""
    problem, stock = state.problem, width_stock(state.problem)[0]
    grid = stock.instance._grid
    if grid.max_pieces < 2 or not (loads := group_loads(problem, ranges)):
        return 0.0
    by_width = -(-sum(load.width for load in loads) // grid.capacity)
    # So many pieces can connect all the groups, and no larger cluster gains anything.
    largest = -(-(len(loads) - 1) // (grid.max_pieces - 1))
    steps = min(grid.capacity, FINEST_GRID)
    # A group that is rounded to no width is left out.
    widths = [width for load in loads if (width := load.width * steps // grid.capacity)]
    if not (widths and by_width < largest <= MOST_CLUSTER_SIZES):
        return 0.0
    clusters = _cluster_problem(widths, steps, grid.max_pieces, largest)
    cutoff = sum(state.best.values()) if state.best else math.inf
    relaxed = ColumnGeneration(PatternPricer(state, clusters), Master(state, clusters)).relax(
        Subproblem(clusters.ranges), size_duals(clusters), StoppingRule(cutoff, by_width, work=work)
    )
    compartments = math.fsum(load.pieces * load.cost for load in loads)
    return lowered(whole_above(max(relaxed.bound, 0)) * stock.cost + compartments, len(loads) + 2)


def _cluster_problem(
    widths: list[int], capacity: int, max_pieces: int, largest: int
) -> CuttingProblem:
    """Return the problem in which each group is an item, and a cluster costs its pieces."""
    ones = [1] * len(widths)
    stock_types = []
    for size in range(1, largest + 1):
        fitting = [row for row, width in enumerate(widths) if width <= size * capacity]
        instance = Instance.from_arrays(
            size * capacity,
            [widths[row] for row in fitting],
            [0] * len(fitting),
            [1] * len(fitting),
            max_pieces=size * (max_pieces - 1) + 1,
        )
        stock_types.append(WidthStock(size, None, np.array(fitting, dtype=np.int64), instance))
    return CuttingProblem(stock_types, ones, ones)
