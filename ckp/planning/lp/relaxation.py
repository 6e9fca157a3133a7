"""Column generation: the LP bound of a subproblem, and its fractional plan."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.lp.master import Master, Optimum
from ckp.planning.lp.patterns import Patterns, Scope
from ckp.planning.problem import Column, Cuts, RowRanges

SMOOTHING = 0.8
MOST_COLUMNS_A_ROUND = 30
LEAST_COLUMNS_A_ROUND = 8
COLUMNS_KEPT = 600
# Pricing that takes longer is cut short, and only gets more time if it has found nothing.
PRICING_SECONDS = 0.003
# The share of the value by which the pricer's `optimal` may fall short.
PRICING_TOLERANCE = 2.1e-10
TINY_RUN = 1e-6
LARGEST_PENALTY = 1e9


class Goal(NamedTuple):
    cutoff: float = math.inf  # stop once the bound reaches this,
    enough: float = -math.inf  # or the value falls to this
    within: float = math.inf  # if less than the relaxer's accuracy, how near the two must come
    root: bool = False  # the bound is the whole search's, and is published as it rises


class Relaxation(NamedTuple):
    bound: float  # proven; infinite if the subproblem has no solution
    value: float  # of `cuts`
    cuts: Cuts | None  # None if the search ended before the ranges were met
    duals: Floats  # that prove the bound, or the best known


class Relaxer:
    """Prices at a point between the LP's duals and the best duals so far (Wentges' smoothing)."""

    def __init__(self, patterns: Patterns, master: Master, accuracy: float = 0.0) -> None:
        self.accuracy = accuracy  # an LP ends this near its bound, in units of the dearest stock
        self.patterns = patterns
        self.master = master
        self.problem = patterns.problem

    def scope(self, ranges: RowRanges) -> Scope:
        return self.patterns.scope(ranges, TINY_RUN if self.problem.continuous else 1.0)

    def suited(self, ranges: RowRanges, duals: Floats) -> list[Column]:
        """The known patterns that fit a subproblem and have the lowest reduced costs."""
        matrix = self.master.matrix
        fitting = np.flatnonzero(matrix.within(self.scope(ranges).most))
        cheapest = fitting[np.argsort(matrix.reduced_costs(duals)[fitting])[:COLUMNS_KEPT]]
        return [self.master.columns[j] for j in cheapest.tolist()]

    def narrowed(self, ranges: RowRanges, duals: Floats, accuracy: float = 0.0) -> "Relaxer":
        """An LP of its own for a small subproblem."""
        master = Master(self.master.control, self.problem, self.suited(ranges, duals))
        return Relaxer(self.patterns, master, max(accuracy, self.accuracy))

    def relax(self, ranges: RowRanges, centre: Floats, goal: Goal) -> Relaxation:
        """Generate columns, starting from the duals `centre`, until the goal or the optimum."""
        scope = self.scope(ranges)
        if (scope.ranges.low > scope.ranges.high).any() or self.problem.is_stuck(ranges):
            return Relaxation(math.inf, math.inf, None, centre)
        master = self.master
        self._restrict(scope)
        while True:
            bound, centre, optimum = self._generate(scope, centre, goal)
            cuts = None if optimum.short else master.cuts(optimum)
            penalty = master.penalty
            if cuts is not None or self.problem.round_up(bound) >= goal.cutoff:
                return Relaxation(bound, optimum.value, cuts, centre)
            master.reweigh(0.0, 1.0)
            try:
                shortfall, ray, _ = self._generate(scope, 0 * centre, Goal(enough=0, within=0))
            finally:
                master.reweigh(1.0, penalty)
            if shortfall > 1e-7 * self.problem.unit:
                return Relaxation(math.inf, math.inf, None, ray)
            if penalty >= LARGEST_PENALTY:
                return Relaxation(bound, optimum.value, None, centre)
            if master.solve().short:
                master.reweigh(1.0, 30 * penalty)

    def _restrict(self, scope: Scope) -> None:
        self.master.restrict(scope.ranges, scope.most)

    def _pays(self, column: Column, prices: list[float]) -> bool:
        gain = sum(prices[row] * n for row, n in zip(column.rows, column.amounts, strict=True))
        return self.master.weight * column.cost - gain < -2e-10 * self.problem.unit

    def _generate(self, scope: Scope, centre: Floats, goal: Goal) -> tuple[float, Floats, Optimum]:
        master, problem = self.master, self.problem
        round_up = problem.round_up if master.weight else float
        unbounded = np.isinf(scope.ranges.high)
        centre = np.where(unbounded, np.maximum(centre, 0), centre)
        bound, seconds = -math.inf, PRICING_SECONDS
        within = min(goal.within, self.accuracy * problem.unit)
        shares = [1.0, SMOOTHING, 0.0]
        while True:
            optimum = master.solve()
            duals = np.where(unbounded, np.maximum(optimum.duals, 0), optimum.duals)
            prices = duals.tolist()
            settled = optimum.value - max(2.5e-10 * abs(optimum.value), within)
            if not optimum.short and max(goal.enough, round_up(bound)) >= settled:
                return bound, centre, optimum
            added = 0
            for share in shares:
                point = share * centre + (1 - share) * duals
                columns, proven, complete = self._price(scope, point, prices, seconds)
                if proven > bound:
                    bound, centre = proven, point
                    if goal.root:
                        master.control.raise_bound(bound)
                if round_up(bound) >= goal.cutoff or (
                    not optimum.short and round_up(bound) >= settled
                ):
                    return bound, centre, optimum
                added += master.add(columns)
                if added and share < 1:
                    break
            if not added:
                if complete:
                    return bound, centre, optimum
                seconds *= 4
            shares = [SMOOTHING, 0.0]

    def _price(
        self, scope: Scope, point: Floats, prices: list[float], seconds: float
    ) -> tuple[list[Column], float, bool]:
        """The columns at `point` that pay at `prices`, the bound, and whether time sufficed."""
        patterns, weight = self.patterns, self.master.weight
        lowest = np.zeros(len(scope.limits))
        columns, complete = [], True
        each = max(MOST_COLUMNS_A_ROUND // len(scope.limits), 2)
        for index, limits in enumerate(scope.limits):
            if limits is None:
                continue
            empty = patterns.load(index, limits, point, seconds, weight)
            answer = patterns.best(index)
            complete &= answer[3] or not patterns.engines[index].problem.clock.stopped
            lowest[index] = empty - answer[2] * (1 + PRICING_TOLERANCE)
            floor = min(empty, answer[0]) - 1e-6 * self.problem.unit
            for column in itertools.islice(
                patterns.varied(index, answer, floor, LEAST_COLUMNS_A_ROUND), each
            ):
                if self._pays(column, prices):
                    columns.append(column)
        return columns, patterns.bound(scope, point, lowest, weight), complete
