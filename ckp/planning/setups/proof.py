"""Proofs about set-ups: a bound on the number of patterns, and the whole model of a small job."""

import dataclasses
import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ckp.kernels.setups.pool import ROW_LIMIT
from ckp.planning.lp.background import run_integer
from ckp.planning.lp.highs import library, new_model
from ckp.planning.problem import Column, CuttingProblem, Repeats, Source, joined
from ckp.planning.search import PlanSearch
from ckp.planning.setups.parts import PartList

MOST_PATTERNS = 3000
MOST_BANDS = 12
LISTING_STEPS = 1_000_000
# HiGHS takes a switch within 1e-6 of 0 to be off, so it must not carry a whole repeat there.
LONGEST_RUN = 10**5
# The best plan's cost in the model, far above HiGHS's absolute tolerances.
SCALE = 1000.0
# Stands in for a cost of 0, which no scale can bring there.
NEAR_NOTHING = 1e-30
# The share by which a figure from HiGHS may be too high.
SOLVER_NOISE = 1e-7


def least_patterns(problem: CuttingProblem, deadline: float) -> int:
    """A plan's patterns, cut once each, give an item of every row in demand.

    So they are at least as many as the pieces of stock that it takes to give one of each.
    """
    sources = [_counted(source) for source in problem.sources if source.available != 0]
    wanted = (problem.ranges.low[: problem.size] > 0).tolist()
    search = PlanSearch(CuttingProblem(sources, wanted, [math.inf] * problem.size))
    search.run(deadline)
    return math.ceil(search.bound * (1 - SOLVER_NOISE))


def _counted(source: Source) -> Source:
    groups = [dataclasses.replace(group, cost=0) for group in source.instance.groups]
    instance = dataclasses.replace(source.instance, groups=groups)
    return Source(instance, 1, None, source.rows, np.ones(len(source.rows)))


class SetupVerdict(NamedTuple):
    plan: Repeats  # empty if none was found
    bound: float  # on the objective of every plan that counts
    final: bool


class _Band(NamedTuple):
    """A pattern with a range of repeats. The narrower the ranges, the stronger the model's LP."""

    column: Column
    least: int
    most: int


class WholeModel:
    """Every band of every pattern: a switch that pays for the set-up, and the repeats beyond."""

    def __init__(self, problem: CuttingProblem, columns: list[Column]) -> None:
        self.problem = problem
        self.bands: list[_Band] = []
        count = min(max(2 * MOST_PATTERNS // max(len(columns), 1), 1), MOST_BANDS)
        for column in columns:
            longest = self._longest(column)
            ends = {
                min(longest, max(k, round(longest ** (k / count)))) for k in range(1, count + 1)
            }
            self.bands += [
                _Band(column, low + 1, high) for low, high in pairwise(sorted({0, *ends}))
            ]

    @classmethod
    def of(cls, problem: CuttingProblem) -> "WholeModel | None":
        """None if the patterns are too many, or their runs too long."""
        low, high = problem.ranges
        rows = [row for row, most in enumerate(high) if row < problem.size or most < math.inf]
        if len(rows) > ROW_LIMIT or (low[: problem.size] / problem.least_yield).max() > LONGEST_RUN:
            return None
        sources = range(len(problem.sources))
        parts = PartList(problem, rows, high[rows], sources, {}, np.random.default_rng(0))
        if not parts.complete:
            return None
        recipes = parts.pool(np.zeros(len(rows)), 1).every_pattern(
            high[rows], MOST_PATTERNS, LISTING_STEPS
        )
        return None if recipes is None else cls(problem, [parts.column(r) for r in recipes])

    def solve(
        self, setup: float, most: float, seconds: float, tick: Callable[[], None] = lambda: None
    ) -> SetupVerdict:
        """The least cost with `setup` for each pattern or, if that is 0, the fewest patterns.

        Only plans that cost at most `most` in all count, and there must be one.
        """
        unit, known = max(most, NEAR_NOTHING) / SCALE, library().HighsModelStatus
        highs = self._model(setup / unit, unit)
        for option, value in (("time_limit", seconds), ("mip_rel_gap", 0.0), ("mip_abs_gap", 0.0)):
            highs.setOptionValue(option, value)
        run_integer(highs, tick)
        info, status = highs.getInfo(), highs.getModelStatus()
        plan: Repeats = {}
        if info.primal_solution_status == library().kSolutionStatusFeasible:
            values = np.round(highs.getSolution().col_value).reshape(-1, 2).tolist()
            for band, (switch, beyond) in zip(self.bands, values, strict=True):
                if switch:
                    plan = joined(plan, {band.column: band.least + beyond})
        bound = info.mip_dual_bound if status in (known.kOptimal, known.kTimeLimit) else 0.0
        bound *= (1 - SOLVER_NOISE) * (unit if setup else 1)
        return SetupVerdict(plan, bound, status != known.kTimeLimit)

    def _model(self, setup: float, unit: float) -> Any:
        problem, count = self.problem, len(self.bands)
        low, high = problem.ranges
        # After the problem's rows: the cost; for each band, that its repeats need its switch;
        # and for each demand, that the bands that are on could meet it.
        total, ties, covers = len(low), len(low) + 1, len(low) + 1 + count
        highs = new_model(
            np.concatenate([low, [-math.inf] * (1 + count), low[: problem.size]]),
            np.concatenate([high, [SCALE], np.zeros(count), [math.inf] * problem.size]),
        )
        for index, (column, least, longest) in enumerate(self.bands):
            cost = min(column.cost / unit, 2 * SCALE)  # too dear either way
            each = dict(zip(column.rows, column.amounts, strict=True))
            switch = {row: least * amount for row, amount in each.items()}
            switch |= {total: least * cost + setup, ties + index: least - longest}
            switch |= {covers + r: min(longest * n, low[r]) for r, n in each.items() if low[r] > 0}
            _add(highs, switch[total] if setup else 1, 1, switch)
            _add(
                highs, cost if setup else 0, longest - least, each | {total: cost, ties + index: 1}
            )
        kinds = np.full(2 * count, library().HighsVarType.kInteger.value, dtype=np.uint8)
        highs.changeColsIntegrality(2 * count, np.arange(2 * count, dtype=np.int32), kinds)
        return highs

    def _longest(self, column: Column) -> int:
        """Once a pattern has met all of its rows alone, cutting it again gains nothing."""
        low, high = self.problem.ranges
        rows, amounts = list(column.rows), np.array(column.amounts)
        return int(min(np.ceil(low[rows] / amounts).max(), np.floor(high[rows] / amounts).min()))


def _add(highs: Any, cost: float, most: float, entries: dict[int, float]) -> None:
    rows, amounts = np.fromiter(entries, np.int32), np.fromiter(entries.values(), np.float64)
    highs.addCol(cost, 0, most, len(rows), rows, amounts)
