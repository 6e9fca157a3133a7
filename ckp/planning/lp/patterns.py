"""The pricing step: the patterns that pay under some duals, and the bound that they prove."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ckp.base.grid import FREE, Floats, Ints
from ckp.base.limits import MAX_COUNT
from ckp.engine import Engine
from ckp.planning.control import Control
from ckp.planning.problem import SLACK, Column, CuttingProblem, RowRanges
from ckp.solution import Answer, unpack


class Scope(NamedTuple):
    """A subproblem, as the LP and the pricers see it."""

    ranges: RowRanges  # of the LP
    most: Floats  # the largest entry that a useful column has in each row
    limits: list[Ints | None]  # of each source's items; None where the source is used up


class Patterns:
    def __init__(self, control: Control, problem: CuttingProblem) -> None:
        self.control = control
        self.problem = problem
        self.engines = [Engine(source.instance._grid) for source in problem.sources]
        self._groups = _group_demands(problem)

    def scope(self, ranges: RowRanges, times: float = 1.0) -> Scope:
        """The subproblem of these ranges, for patterns that can be cut so many times."""
        problem = self.problem
        low = ranges.low.copy()
        low[: problem.size] = problem.least_reachable(ranges)
        for row, rows, shares in self._groups:
            needed = float(low[rows] @ shares)
            if not problem.continuous:
                low[row] = max(low[row], math.ceil(needed * (1 - 1e-12) - 1e-9))
        high = np.where(problem.removable, math.inf, ranges.high)
        most = np.where(ranges.high > 0, math.inf, 0.0)
        most[: problem.size] = 0
        limits: list[Ints | None] = []
        for index, source in enumerate(problem.sources):
            if ranges.high[problem.stock_rows[index]].min() < times:
                limits.append(None)
                continue
            each = source.yields * times
            limit = np.floor(ranges.high[source.rows] / each * (1 + SLACK))
            enough = np.ceil(ranges.low[source.rows] / each * (1 - SLACK))
            limit = np.where(problem.removable[source.rows], np.minimum(limit, enough), limit)
            barred = np.append(ranges.high[problem.group_rows[index]] <= 0, False)
            limit[barred[source.instance._grid.items[:, 2]]] = 0
            limit = np.minimum(limit, MAX_COUNT)
            limits.append(limit.astype(np.int64))
            most[source.rows] = np.maximum(most[source.rows], limit * source.yields * (1 + SLACK))
        return Scope(RowRanges(low, high), most, limits)

    def estimate(self) -> Floats:
        """Duals by width alone. No pattern is worth more than its cost under them."""
        duals = np.full(len(self.problem.ranges.low), math.inf)
        for source in self.problem.sources:
            np.minimum.at(duals, source.rows, source.item_costs(source.cost) / source.yields)
        duals[np.isinf(duals)] = 0
        return duals

    def load(
        self, index: int, limits: Ints, duals: Floats, seconds: float, weight: float = 1.0
    ) -> float:
        """Give a source's engine the duals. Returns the reduced cost of an empty pattern."""
        problem, source = self.problem, self.problem.sources[index]
        costs = weight * source.group_charges - duals[problem.group_rows[index]]
        values = duals[source.rows] * source.yields - weight * source.item_charges
        self.engines[index].problem.load(values, limits, costs, min(seconds, self.control.left()))
        return float(weight * source.cost - duals[problem.stock_rows[index]].sum())

    def best(self, index: int, threshold: float = 0.0) -> Answer:
        engine = self.engines[index]
        answer = engine.search("exact", threshold=threshold)
        engine.raise_signal()
        return answer

    def varied(self, index: int, first: Answer, threshold: float, least: int) -> Iterator[Column]:
        """The pattern found, then the best ones that share no item with an earlier one.

        If those are fewer than `least`, more follow that each lack one item of the one before.
        """
        problem = self.engines[index].problem
        count = 0
        for disjoint in (True, False):
            answer = first
            limits: dict[int, int] = {}
            while answer[0] > threshold and (disjoint or count < least):
                pieces = list(unpack(answer[4]))
                if disjoint or answer is not first:
                    count += 1
                    yield self.problem.column(index, pieces)
                if not pieces or problem.clock.stopped:
                    break
                items = [item for piece in pieces for item, _ in piece.contents]
                for item in items if disjoint else [items[count % len(items)]]:
                    limits.setdefault(item, problem.limit(item, 0))
                problem.restart()
                answer = self.best(index, threshold)
            for item, limit in limits.items():
                problem.limit(item, limit)

    def lagrangian(self, scope: Scope, duals: Floats, lowest: Floats) -> float:
        """The bound that the duals prove, given each source's lowest reduced cost or less."""
        problem = self.problem
        low, high = scope.ranges
        terms = duals * np.where(duals < 0, high, low)
        stock = high[problem.size : problem.total_row]
        pieces = np.minimum(stock, min(high[problem.total_row], problem.most_stock))
        return float(terms.sum() - 1e-14 * np.abs(terms).sum() + pieces @ np.minimum(lowest, 0))

    def bound(self, scope: Scope, duals: Floats, lowest: Floats, weight: float) -> float:
        """The better of the Lagrangian bound and Farley's, which scales the duals down until no
        reduced cost is negative."""
        bound = self.lagrangian(scope, duals, lowest)
        if weight and (short := lowest < 0).any():
            costs = np.array([source.cost for source in self.problem.sources])[short]
            scale = float((costs / (costs - lowest[short])).min())
            bound = max(bound, scale * self.lagrangian(scope, duals, 0 * lowest))
        return bound


def _group_demands(problem: CuttingProblem) -> list[tuple[int, Ints, Floats]]:
    """For each group's counter: the rows that no other group can serve, and the least share of
    a compartment that one unit of each takes. They give the fewest compartments of any plan."""
    owner = np.full(problem.size, -2)
    shares = np.full(problem.size, math.inf)
    for source, group_rows in zip(problem.sources, problem.group_rows, strict=True):
        grid = source.instance._grid
        widths, groups = grid.items[:, 0], grid.items[:, 2]
        rows = np.append(group_rows, FREE)[groups]
        before = owner[source.rows]
        owner[source.rows] = np.where((before == -2) | (before == rows), rows, FREE)
        inside = np.append(np.maximum(grid.groups[:, 2] - grid.groups[:, 0], 1), 1)[groups]
        np.minimum.at(shares, source.rows, widths / inside / source.yields)
    members = {int(row): np.flatnonzero(owner == row) for row in np.unique(owner) if row >= 0}
    return [(row, rows, shares[rows]) for row, rows in members.items()]
