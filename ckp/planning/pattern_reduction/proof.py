"""Proofs about set-ups: a bound on the number of patterns, and the whole model of a small job."""

import dataclasses
import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.mip.model import LEAST_ENTRY, Model, Tolerances
from ckp.mip.verdict import decide
from ckp.planning.geometry import Geometry
from ckp.planning.moves import MovesFactory
from ckp.planning.problem import Column, CuttingProblem, Repeats, joined, whole_above
from ckp.planning.search import PlanSearch

MOST_PATTERNS = 3000
MOST_RANGES = 12
# HiGHS takes a switch within 1e-6 of 0 to be off, so it must not carry a whole repeat there.
LONGEST_RUN = 10**5
# The best plan's cost in the model. HiGHS's absolute tolerances are then far under 1e-9 of it.
SCALE = 1e4
# Stands in for a cost of 0, which no scale can bring there.
NEAR_NOTHING = 1e-30


def least_patterns(problem: CuttingProblem, moves: MovesFactory, budget: Budget) -> int:
    """Return a lower bound on the patterns of any plan.

    Cut once each, they give an item of every row in demand. So they are at least as many as the
    pieces of stock that it takes to give one of each.
    """
    counted = [
        dataclasses.replace(stock.without_charges(), cost=1, available=None, counted_with=None)
        for stock in problem.stock_types
        if stock.available != 0
    ]
    wanted = (problem.ranges.low[: problem.size] > 0).tolist()
    search = PlanSearch(CuttingProblem(counted, wanted, [math.inf] * problem.size), moves)
    search.run(budget)
    return whole_above(search.bound)


class SetupVerdict(NamedTuple):
    plan: Repeats  # empty if none was found
    bound: float  # on the objective of every plan that counts
    final: bool


class _RepeatRange(NamedTuple):
    """A pattern with a range of repeats. The narrower the ranges, the stronger the model's LP."""

    column: Column
    least: int
    most: int


class WholeModel:
    """The integer program of all patterns, with set-ups.

    Each range of a pattern's repeats has a binary variable, which pays for the set-up and the least
    repeats, and an integer one for the further repeats.
    """

    def __init__(self, problem: CuttingProblem, columns: list[Column]) -> None:
        self.problem = problem
        self.ranges: list[_RepeatRange] = []
        count = min(max(2 * MOST_PATTERNS // max(len(columns), 1), 1), MOST_RANGES)
        for column in columns:
            longest = self._longest(column)
            ends = {
                min(longest, max(k, round(longest ** (k / count)))) for k in range(1, count + 1)
            }
            self.ranges += [
                _RepeatRange(column, low + 1, high) for low, high in pairwise(sorted({0, *ends}))
            ]

    @classmethod
    def of(cls, problem: CuttingProblem, geometry: Geometry) -> "WholeModel | None":
        """Return the model, or None if the patterns are too many or their runs too long."""
        if problem.ranges.low[: problem.size].max() > LONGEST_RUN:
            return None
        columns = geometry.every_pattern(problem, MOST_PATTERNS)
        return None if columns is None else cls(problem, columns)

    def solve(
        self, setup: float, most: float, budget: Budget, tick: Callable[[], None] = lambda: None
    ) -> SetupVerdict:
        """Find the least cost with `setup` for each pattern or, if that is 0, the fewest patterns.

        Only plans that cost at most `most` in all count, and there must be one.
        """
        unit = max(most, NEAR_NOTHING) / SCALE
        values, bound, final, _ = decide(self._model(setup / unit, unit), budget, tick=tick)
        plan: Repeats = {}
        if values is not None:
            pairs = np.round(values).reshape(-1, 2).tolist()
            for span, (switch, beyond) in zip(self.ranges, pairs, strict=True):
                if switch:
                    plan = joined(plan, {span.column: span.least + beyond})
        # There is a plan, so a verdict that there is none shows only that HiGHS is in trouble.
        bound = max(bound, 0.0) if bound < math.inf else 0.0
        return SetupVerdict(plan, bound * (unit if setup else 1), final)

    def _model(self, setup: float, unit: float) -> Model:
        problem, count = self.problem, len(self.ranges)
        low, high = problem.ranges
        # After the problem's rows: the cost; for each range, that its repeats need its switch;
        # and for each demand, that the ranges that are on could meet it.
        total, ties, covers = len(low), len(low) + 1, len(low) + 1 + count
        model = Model(Tolerances())
        model.add_rows(
            np.concatenate([low, [-math.inf] * (1 + count), low[: problem.size]]),
            np.concatenate([high, [SCALE], np.zeros(count), [math.inf] * problem.size]),
        )
        for index, (column, least, longest) in enumerate(self.ranges):
            cost = min(column.cost / unit, 2 * SCALE)  # too dear either way
            each = dict(zip(column.rows, column.amounts, strict=True))
            switch = {row: least * amount for row, amount in each.items()}
            switch |= {total: least * cost + setup, ties + index: least - longest}
            switch |= {covers + r: min(longest * n, low[r]) for r, n in each.items() if low[r] > 0}
            _add(model, switch[total] if setup else 1, 1, switch)
            _add(
                model, cost if setup else 0, longest - least, each | {total: cost, ties + index: 1}
            )
        return model

    def _longest(self, column: Column) -> int:
        """Return the most repeats of a pattern that can be of use: those that meet all its rows."""
        low, high = self.problem.ranges
        rows, amounts = list(column.rows), np.array(column.amounts)
        return int(min(np.ceil(low[rows] / amounts).max(), np.floor(high[rows] / amounts).min()))


def _add(model: Model, cost: float, most: float, entries: dict[int, float]) -> None:
    """Add a column without its tiny entries. Those are costs, so that only relaxes the model."""
    rows, amounts = np.fromiter(entries, np.int64), np.fromiter(entries.values(), np.float64)
    kept = np.abs(amounts) >= LEAST_ENTRY
    model.add_column(cost, most, rows[kept], amounts[kept], whole=True)
