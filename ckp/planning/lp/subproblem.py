"""A part of the search space, and what it means for the LP's rows and the pricers' limits."""

import math
from typing import NamedTuple

import numpy as np

from ckp.base.grid import FREE, Floats, Ints
from ckp.base.limits import MAX_COUNT
from ckp.base.work import charge
from ckp.planning import effort
from ckp.planning.problem import Column, CuttingProblem, Repeats, RowRanges, whole_above

Pair = tuple[int, int]  # of rows
NO_OWNER = -2


class Subproblem(NamedTuple):
    """The plans within some ranges whose patterns obey some rules."""

    ranges: RowRanges
    apart: tuple[Pair, ...] = ()  # no pattern holds both
    together: tuple[Pair, ...] = ()  # a pattern holds both or neither
    # The most repeats of a pattern. No other arrangement of its output may be cut.
    caps: tuple[tuple[Column, float], ...] = ()

    def after(self, problem: CuttingProblem, repeats: Repeats) -> "Subproblem":
        caps = tuple((column, most - repeats.get(column, 0)) for column, most in self.caps)
        return self._replace(ranges=problem.after(self.ranges, repeats), caps=caps)


class Presolved(NamedTuple):
    """A subproblem with its ranges tightened for the LP, and the limits that pricing takes.

    Some optimal plan makes no more of a removable row than it must, and only such plans count.
    """

    subproblem: Subproblem
    ranges: RowRanges  # of the LP
    made: Floats  # the most that a plan makes of each demand
    most: Floats  # the largest entry that a useful column has in each row
    limits: list[Ints | None]  # of each stock type's items; None where it is used up


class GroupDemand(NamedTuple):
    """The rows that only one group can serve."""

    counter: int
    rows: Ints
    shares: Floats  # the least share of a compartment that one unit of each takes


class Presolver:
    def __init__(self, problem: CuttingProblem) -> None:
        self.problem = problem
        self.groups = _group_demands(problem)

    def presolve(self, subproblem: Subproblem) -> Presolved:
        problem, ranges, size = self.problem, subproblem.ranges, self.problem.size
        charge(
            effort.PRESOLVE * len(problem.stock_types) + effort.PRESOLVE_GROUP * len(self.groups)
        )
        low = ranges.low.copy()
        for counter, rows, shares in self.groups:
            low[counter] = max(low[counter], whole_above(float(low[rows] @ shares), len(rows)))
        high = np.where(problem.removable, math.inf, ranges.high)
        most = np.where(ranges.high > 0, math.inf, 0.0)
        most[:size] = 0
        limits = [self.limits(index, ranges) for index in range(len(problem.stock_types))]
        for stock, limit in zip(problem.stock_types, limits, strict=True):
            if limit is not None:
                if subproblem.together and len(stock.rows) < size:
                    pairs = np.array(
                        subproblem.together
                    )  # a stock type needs both or gives neither
                    limit[np.isin(stock.rows, pairs[~np.isin(pairs, stock.rows).all(axis=1)])] = 0
                most[stock.rows] = np.maximum(most[stock.rows], limit)
        made = np.where(problem.removable, ranges.low, ranges.high)[:size]
        return Presolved(subproblem, RowRanges(low, high), made, most, limits)

    def limits(self, index: int, ranges: RowRanges) -> Ints | None:
        problem, stock = self.problem, self.problem.stock_types[index]
        if min(ranges.high[row] for row in problem.stock_rows[index]) < 1:
            return None
        limit = np.where(problem.removable, ranges.low, ranges.high)[stock.rows]
        barred = np.append(ranges.high[problem.group_rows[index]] <= 0, False)
        limit[barred[stock.item_groups]] = 0
        return np.minimum(limit, MAX_COUNT).astype(np.int64)


def _group_demands(problem: CuttingProblem) -> list[GroupDemand]:
    owner = np.full(problem.size, NO_OWNER)
    shares = np.full(problem.size, math.inf)
    for index, stock in enumerate(problem.stock_types):
        rows = problem.group_counters(index)
        before = owner[stock.rows]
        owner[stock.rows] = np.where((before == NO_OWNER) | (before == rows), rows, FREE)
        np.minimum.at(shares, stock.rows, stock.compartment_shares)
    members = {int(row): np.flatnonzero(owner == row) for row in np.unique(owner) if row >= 0}
    return [GroupDemand(row, rows, shares[rows]) for row, rows in members.items()]
