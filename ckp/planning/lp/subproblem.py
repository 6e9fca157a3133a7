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


class Scope(NamedTuple):
    """A subproblem, as the LP and the pricers see it.

    Some optimal plan makes no more of a removable row than it must, and only such plans count.
    """

    rules: Subproblem
    ranges: RowRanges  # of the LP
    made: Floats  # the most that a plan makes of each demand
    most: Floats  # the largest entry that a useful column has in each row
    limits: list[Ints | None]  # of each source's items; None where the source is used up


class GroupDemand(NamedTuple):
    """The rows that only one group can serve."""

    counter: int
    rows: Ints
    shares: Floats  # the least share of a compartment that one unit of each takes


class Scopes:
    def __init__(self, problem: CuttingProblem) -> None:
        self.problem = problem
        self.groups = _group_demands(problem)

    def of(self, subproblem: Subproblem) -> Scope:
        problem, ranges, size = self.problem, subproblem.ranges, self.problem.size
        charge(effort.SCOPE * len(problem.sources) + effort.SCOPE_GROUP * len(self.groups))
        low = ranges.low.copy()
        for counter, rows, shares in self.groups:
            low[counter] = max(low[counter], whole_above(float(low[rows] @ shares), len(rows)))
        high = np.where(problem.removable, math.inf, ranges.high)
        most = np.where(ranges.high > 0, math.inf, 0.0)
        most[:size] = 0
        limits = [self.limits(index, ranges) for index in range(len(problem.sources))]
        for source, limit in zip(problem.sources, limits, strict=True):
            if limit is not None:
                if subproblem.together and len(source.rows) < size:
                    pairs = np.array(subproblem.together)  # a source needs both or gives neither
                    limit[np.isin(source.rows, pairs[~np.isin(pairs, source.rows).all(axis=1)])] = 0
                most[source.rows] = np.maximum(most[source.rows], limit)
        made = np.where(problem.removable, ranges.low, ranges.high)[:size]
        return Scope(subproblem, RowRanges(low, high), made, most, limits)

    def limits(self, index: int, ranges: RowRanges) -> Ints | None:
        problem, source = self.problem, self.problem.sources[index]
        if min(ranges.high[row] for row in problem.stock_rows[index]) < 1:
            return None
        limit = np.where(problem.removable, ranges.low, ranges.high)[source.rows]
        barred = np.append(ranges.high[problem.group_rows[index]] <= 0, False)
        limit[barred[source.instance._grid.items[:, 2]]] = 0
        return np.minimum(limit, MAX_COUNT).astype(np.int64)


def _group_demands(problem: CuttingProblem) -> list[GroupDemand]:
    owner = np.full(problem.size, NO_OWNER)
    shares = np.full(problem.size, math.inf)
    for source, group_rows in zip(problem.sources, problem.group_rows, strict=True):
        grid = source.instance._grid
        widths, groups = grid.items[:, 0], grid.items[:, 2]
        rows = np.append(group_rows, FREE)[groups]
        before = owner[source.rows]
        owner[source.rows] = np.where((before == NO_OWNER) | (before == rows), rows, FREE)
        inside = np.append(np.maximum(grid.groups[:, 2] - grid.groups[:, 0], 1), 1)[groups]
        np.minimum.at(shares, source.rows, widths / inside)
    members = {int(row): np.flatnonzero(owner == row) for row in np.unique(owner) if row >= 0}
    return [GroupDemand(row, rows, shares[rows]) for row, rows in members.items()]
