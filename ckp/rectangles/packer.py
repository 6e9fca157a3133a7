"""Plans from the kernel's ruin and recreate, which starts from nothing or from some patterns."""

import math
import random
from collections.abc import Iterable

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import NO_LIMIT, Ints
from ckp.base.work import charge
from ckp.kernels.guillotine.repacking import Repacker
from ckp.planning.problem import Column, CuttingProblem, Repeats, RowRanges, joined
from ckp.rectangles import effort
from ckp.rectangles.stock import SheetStock

# A first plan is made of runs of at most so many items, each of which is then repeated.
ITEMS_A_RUN = 2000
# A run that would fill fewer sheets wastes too much on the last.
FEWEST_SHEETS = 4


class Packer:
    """A problem's sheets as the kernel takes them. Any number of threads may use it."""

    def __init__(self, problem: CuttingProblem) -> None:
        self.problem = problem
        # A type that is no sheet gives the items that are left out, and comes last.
        self.sheets = [each for each in problem.stock_types if isinstance(each, SheetStock)]
        self.items = np.full((len(self.sheets), problem.size), -1)
        self.rows, self.areas = np.zeros_like(self.items), np.zeros(problem.size)
        for index, stock in enumerate(self.sheets):
            self.items[index, stock.rows] = np.arange(len(stock.rows))
            self.rows[index, : len(stock.rows)] = stock.rows
            self.areas[stock.rows] = stock.areas

    def first_plan(self, budget: Budget, rng: random.Random) -> Repeats:
        """Return a plan for as many items as best fit finds a place for."""
        problem, plan, placed = self.problem, Repeats(), True
        while placed and not budget.over:
            low, high = problem.after(problem.ranges, plan)
            need = low[: problem.size] * (self.areas > 0)
            times = max(need.sum() // ITEMS_A_RUN, 1)
            while times > 1 and (need // times).sum() < ITEMS_A_RUN / 2:
                times //= 2
            low[: problem.size] = own = np.diff(
                np.minimum(np.cumsum(need // times), 2 * ITEMS_A_RUN), prepend=0
            )
            if (own < need).any() and own @ problem.shares < FEWEST_SHEETS:
                break
            run = Run(self, RowRanges(low, np.floor(high / times)), rng)
            found = run.filled(budget)
            plan = joined(plan, {column: n * times for column, n in found.items()})
            placed = bool(found)
        return plan


class Run:
    """One search of the kernel, for patterns that make the `ranges`. It can be taken up again.

    With `most`, it finds at most so many patterns, with their repeats. Without, each of its sheets
    is a pattern of its own.
    """

    def __init__(
        self,
        packer: Packer,
        ranges: RowRanges,
        rng: random.Random,
        *,
        most: int | None = None,
        tidy: bool = False,
    ) -> None:
        problem, (low, high) = packer.problem, ranges
        self.packer, self._split, self.ceiling = packer, most is None, math.inf
        self.need = (low[: problem.size] * (packer.areas > 0)).astype(np.int64)
        self.packing = Repacker(
            [stock.trees for stock in packer.sheets],
            packer.items,
            packer.rows,
            self.need,
            _whole((high - low)[: problem.size] * 1.0),
            _whole(high[problem.size : problem.size + len(packer.sheets)]),
            int(min(self.need.sum(), 2 * ITEMS_A_RUN)) if most is None else most,
            tidy,
            rng.getrandbits(64),
            areas=packer.areas,
            repeats=not self._split,
        )
        charge(effort.PACKING)

    def add(self, patterns: Iterable[tuple[Column, float]]) -> "Run":
        """Start from these patterns, without the items that are too many."""
        for column, times in patterns:
            for repeat in [1] * int(times) if self._split else [int(times)]:
                self.packing.add(column.stock, column.layout, repeat)
                charge(effort.PACKING_PATTERN)
        return self

    @property
    def missing(self) -> float:
        """The area of the items that have no place."""
        return float(np.maximum(self.need, 0) @ self.packer.areas)

    def plan(self) -> Repeats:
        plan: Repeats = {}
        for stock, layout, repeat in self.packing.patterns():
            column = self.packer.problem.column(stock, layout)
            plan[column] = plan.get(column, 0.0) + repeat
        return plan

    def filled(self, budget: Budget) -> Repeats:
        self._start(budget)
        self.packing.fill()
        self._end()
        return self.plan()

    def search(self, ceiling: float, budget: Budget, missing: float = 0.0) -> bool:
        """Search for patterns within the ceiling that leave at most so much area `missing`."""
        self._start(budget)
        self.ceiling, found = ceiling, self.packing.search(ceiling, missing)
        self._end()
        return found

    def tidied(self, ceiling: float, budget: Budget, heats: Iterable[float]) -> Repeats:
        """Return the patterns after annealing, with an equal share of the budget for each heat."""
        for left, heat in reversed(list(enumerate(sorted(heats), 1))):
            self._start(budget.part(1 / left))
            self.packing.anneal(ceiling, heat)
            self._end()
        return self.plan()

    def _start(self, budget: Budget) -> None:
        self.packing.clock.start(budget.seconds, budget.work)

    def _end(self) -> None:
        charge(self.packing.clock.work)
        if self.packing.clock.error:
            raise self.packing.clock.error


def _whole(limits: np.ndarray) -> Ints:
    return np.asarray(np.clip(limits, 0, NO_LIMIT // 4), np.int64)
