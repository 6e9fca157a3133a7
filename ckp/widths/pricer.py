"""The planner's pricer for a stock of one width, on the exact method."""

import math
from collections import Counter
from functools import partial

import numpy as np

from ckp.base.answer import Answer, Piece
from ckp.base.errors import TimeLimitError
from ckp.base.grid import Grid, Rules
from ckp.base.work import charge
from ckp.engine import Engine
from ckp.planning.stock import OutOfBudget, Patterns, PricingProblem, StockPricer
from ckp.planning.tolerances import PRICING_GAP
from ckp.widths import effort
from ckp.widths.arrangement import merged
from ckp.widths.merged_items import MergedItems, mergeable

Pieces = tuple[Piece, ...]
# A call gives so many patterns near the best one at the most.
NEAR_COLUMNS = 30
# If it found few, or the LP is large, it adds patterns that share no item with another.
FEW_COLUMNS, MANY_ROWS = 10, 200
# With so many free items and no others, it first gives a pattern for each item.
MANY_ITEMS = 30


class WidthPricer(StockPricer):
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.engine = self._loaded = Engine(grid, in_plan=True)
        self._merging: MergedItems | None = None  # kept, since a node is priced many times
        self._earlier_endings: Counter[str] = Counter()  # of mergings that are gone
        self._charged = 0.0  # of the work that the loaded engine has done

    def price(self, problem: PricingProblem, threshold: float, count: int) -> Patterns:
        if count == 1:
            self._load(problem)
            best = self._best(threshold, problem.rules)
            return Patterns([best.pieces()], best.value, best.bound, self._loaded.problem.noise)
        merging, error, many = self._merge(problem.rules), 0.0, []
        grouped, items = len(self.grid.groups), np.count_nonzero(problem.limits)
        if merging:
            (values, error), limits = merging.values(problem.values), merging.limits(problem.limits)
            problem = problem._replace(values=values, limits=limits, rules=merging.rules)
        if not grouped and items >= MANY_ITEMS:
            # It has a load of its own, so that it takes none of the exact search's work.
            self._load(problem._replace(work=math.inf), merging)
            many = self._many(problem.break_even, problem.rules)
        self._load(problem, merging)
        knapsack, near = self._loaded.problem, min(NEAR_COLUMNS, max(count - len(many), 1))
        answers = self._loaded.columns(threshold, near, problem.rules)
        self._count_work()
        best, error = answers[0], error + knapsack.noise
        if not many and (len(answers) < FEW_COLUMNS or items > MANY_ROWS):
            search = partial(self._best, rules=problem.rules)
            answers += self._loaded.disjoint_columns(best, threshold, count - len(answers), search)
        pieces = merging.pieces if merging else Answer.pieces
        layouts = [pieces(answer) for answer in answers + many if answer.value > -math.inf]
        complete = best.optimal or not knapsack.clock.stopped
        return Patterns(layouts, best.value, best.bound, error, complete)

    def enumerate(
        self, problem: PricingProblem, threshold: float, most: int
    ) -> list[Pieces] | None:
        self._load(problem)
        knapsack, missed = self.engine.problem, PRICING_GAP * abs(threshold)
        margin = 4 * (missed + knapsack.noise)
        try:
            listed = self.engine.all_columns(threshold - margin, most, problem.rules, True)
        except TimeLimitError:
            return None
        finally:
            self._count_work()
        # How much rounding a listing has is known only once it is made.
        is_whole = missed + knapsack.noise <= margin
        return [tuple(each.pieces()) for each in listed if each.packed] if is_whole else None

    def cheapest_arrangement(self, layout: Pieces, problem: PricingProblem) -> Pieces | None:
        """Return a cheapest layout in which no two compartments can be merged, or None."""
        held = Counter(piece.group for piece in layout for _ in range(min(piece.repeat, 2)))
        if all(number == 1 for number in held.values()):
            return layout
        self._load(problem)
        best = self._best(-math.inf, Rules(problem.limits.tolist()))
        if self.engine.problem.clock.stopped:
            raise OutOfBudget
        pieces = list(best.pieces())
        pieces = pieces if self.grid.least_width else merged(self.grid, pieces)
        return tuple(pieces) if best.optimal and best.value > -math.inf and pieces else None

    def endings(self) -> Counter[str]:
        merging = _endings(self._merging.engine) if self._merging else Counter()
        return self._earlier_endings + _endings(self.engine) + merging

    def _load(self, problem: PricingProblem, merging: MergedItems | None = None) -> None:
        if (budget := problem.budget).over:
            raise OutOfBudget
        self._loaded, self._charged = merging.engine if merging else self.engine, 0.0
        self._loaded.exact.gap = problem.gap
        self._loaded.problem.load(
            problem.values,
            problem.limits,
            problem.costs,
            budget.seconds,
            min(problem.work, budget.work),
        )

    def _best(self, threshold: float, rules: Rules | None) -> Answer:
        answer = self._loaded.search("exact", threshold=threshold, rules=rules)
        self._count_work()
        return answer

    def _count_work(self) -> None:
        work = self._loaded.problem.clock.work
        charge(effort.PRICING_CALL + work - self._charged)
        self._charged = work
        self._loaded.raise_signal()

    def _merge(self, rules: Rules | None) -> MergedItems | None:
        if not (rules and mergeable(self.grid, rules.together)):
            return None
        charge(effort.MERGING)
        last, self._merging = self._merging, MergedItems(self.grid, rules, self._merging)
        if last and last.engine is not self._merging.engine:
            self._earlier_endings += _endings(last.engine)
        return self._merging

    def _many(self, threshold: float, rules: Rules | None) -> list[Answer]:
        """Return a pattern over the threshold for each free item, as far as they are found."""
        answers = self._loaded.exact.many_columns(threshold + PRICING_GAP * abs(threshold), rules)
        self._count_work()
        return answers


def _endings(engine: Engine) -> Counter[str]:
    return Counter(engine.problem.totals.of_all_calls()["ended_by"])
