"""The planner's pricer for a type of sheet."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ckp.base.grid import FREE, Floats, Ints, SheetGrid
from ckp.base.work import charge
from ckp.planning.stock import OutOfBudget, Patterns, PricingProblem, StockPricer
from ckp.rectangles import effort
from ckp.rectangles.engine import SheetEngine
from ckp.rectangles.tree import as_tree

# The share of a call's work that its first search gets. Proofs take far longer than columns.
SHARE = 1 / 12
# A search of one group gets as much, up to this, and one without some items a share of that.
MOST_FURTHER_WORK, DISJOINT_SHARE = 0.03, 0.25
MOST_PATTERNS = 10
# In a listing, each item gains this share of the threshold, so that none has no value.
_BONUS = 1e-7


class PlanPricer(StockPricer):
    def __init__(self, grid: SheetGrid) -> None:
        self._engine, self._groups = SheetEngine(grid), grid.items[:, 3]
        self._shares = (grid.items[:, :2] / grid.frame[:2]).prod(axis=1)

    def price(self, problem: PricingProblem, threshold: float, count: int) -> Patterns:
        search, work = self._engine.search, SHARE * problem.work
        self._solve(problem, problem.values, problem.limits, threshold, work)
        while threshold <= 0 and not (search.done or search.value):
            self._run(problem, work := 2 * work)
        best = Patterns([search.tree], search.value, search.bound, 0.0, search.done)
        if count == 1 or best.bound <= max(threshold, 0):
            return best
        return best._replace(layouts=[search.tree, *self._further(problem, threshold, count)])

    def _further(self, problem: PricingProblem, threshold: float, count: int) -> Iterator[bytes]:
        """Yield a pattern of each group that fills a sheet, and then some of other items."""
        search, limits, least = self._engine.search, problem.limits.copy(), max(threshold, 0)
        work, found = min(SHARE * problem.work, MOST_FURTHER_WORK), search.value > least
        limits[self._counts(search.tree) > 0] = 0
        for group in np.unique(self._groups[self._groups != FREE]).tolist():
            own = problem.limits * (self._groups == group)
            if own @ self._shares > 1 and (own < problem.limits).any():
                self._solve(problem, problem.values, own, threshold, work)
                if search.value > least:
                    count, limits = count - 1, limits * (self._counts(search.tree) == 0)
                    yield search.tree
        for _ in range(1, min(count, MOST_PATTERNS) * found):
            self._solve(problem, problem.values, limits, threshold, DISJOINT_SHARE * work)
            if search.value <= least:
                return
            limits[self._counts(search.tree) > 0] = 0
            yield search.tree

    def enumerate(self, problem: PricingProblem, threshold: float, most: int) -> list[bytes] | None:
        if len(problem.costs) or threshold <= 0 or (problem.values < 0).any():
            return None
        values = problem.values + _BONUS * threshold
        self._engine.search.start(
            values, problem.limits, problem.costs, threshold * (1 - _BONUS), 0
        )
        with self._clocked(problem, problem.work):
            trees = self._engine.search.every_tree(most)
        distinct = {self._counts(tree).tobytes(): tree for tree in trees or ()}
        return None if trees is None else list(distinct.values())

    def endings(self) -> Counter[str]:
        return Counter(self._engine.totals["ended_by"])

    def _counts(self, layout: bytes) -> Ints:
        codes = as_tree(layout)[:, 0]
        return np.bincount(codes[codes >= 0], minlength=len(self._groups))

    def _solve(
        self, problem: PricingProblem, values: Floats, limits: Ints, threshold: float, work: float
    ) -> None:
        charge(effort.PRICING_CALL + effort.PRICING_ITEM * len(limits))
        self._engine.search.start(values, limits, problem.costs, threshold, problem.gap)
        self._run(problem, work)

    def _run(self, problem: PricingProblem, work: float) -> None:
        with self._clocked(problem, work):
            self._engine.search.run()

    @contextmanager
    def _clocked(self, problem: PricingProblem, work: float) -> Iterator[None]:
        clock, budget = self._engine.clock, problem.budget
        if budget.over:
            raise OutOfBudget
        clock.start(budget.seconds, min(work, budget.work))
        yield
        charge(clock.work)
        self._engine.raise_signal()
