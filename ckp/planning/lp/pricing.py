"""The pricing step: the patterns that pay under some duals, and the bound that they prove."""

import math
from collections import Counter
from functools import partial
from typing import NamedTuple

import numpy as np

from ckp.base.answer import Answer
from ckp.base.errors import TimeLimitError
from ckp.base.grid import Floats, Ints, Rules
from ckp.base.work import charge
from ckp.engine import Engine
from ckp.kernels.support.rounding import rounding_margin
from ckp.planning import effort
from ckp.planning.deadline import in_time
from ckp.planning.lp.arrangement import merged
from ckp.planning.lp.master import Master
from ckp.planning.lp.matrix import Matrix
from ckp.planning.lp.merged_items import MergedItems, linked, mergeable
from ckp.planning.lp.subproblem import Scope, Scopes
from ckp.planning.problem import Column, CuttingProblem
from ckp.planning.state import OutOfBudget, SearchState
from ckp.planning.tolerances import NEAR_TIE, PRICING_GAP

# A round gives a few patterns near the best one, and then some that share no item with another.
NEAR_COLUMNS = 6
COLUMNS_A_ROUND = 30
ROWS_A_COLUMN = 4  # where that makes more
# With so many free items and no others, it first gives a pattern for each item.
MANY_ITEMS = 30
ABSENT = -1


class Priced(NamedTuple):
    columns: list[Column]
    bound: float  # on the scope's cost, or in phase one on its shortfall
    complete: bool  # no pricer ran out of time


class PatternPricer:
    """An engine for each source."""

    def __init__(self, state: SearchState, problem: CuttingProblem) -> None:
        self.state = state
        self.problem = problem
        self.engines = [Engine(source.instance._grid) for source in in_time(problem.sources)]
        self.scopes = Scopes(problem)
        self._mergings: dict[int, MergedItems] = {}
        self._earlier_endings: Counter[str] = Counter()  # of merged items that are gone
        self._loaded: Engine  # the last one to be given duals
        self._charged = 0.0  # of the work that it has done
        self._noise = 0.0  # the most that rounding can have changed a reduced cost by
        # Each source's item for each row. The last entry serves a cut's NO_ROW.
        self._items = [np.full(problem.size + 1, ABSENT) for _ in problem.sources]
        for items, source in zip(self._items, problem.sources, strict=True):
            items[source.rows] = np.arange(len(source.rows))

    def load(
        self,
        index: int,
        limits: Ints,
        duals: Floats,
        work: float,
        weight: float = 1.0,
        merging: MergedItems | None = None,
    ) -> float:
        """Give the duals to an engine. Returns the reduced cost of an empty pattern."""
        problem, source = self.problem, self.problem.sources[index]
        costs = weight * source.group_charges - duals[problem.group_rows[index]]
        values = duals[source.rows] - weight * source.item_charges
        terms = [weight * source.cost, *(-duals[problem.stock_rows[index]]).tolist()]
        self._charged, self._noise = 0.0, rounding_margin(0, sum(map(abs, terms)))
        self._loaded = self.engines[index]
        if merging:
            (values, noise), limits = merging.values(values), merging.limits(limits)
            self._noise += noise
            self._loaded = merging.engine
        self.state.left()
        budget = self.state.budget
        self._loaded.problem.load(values, limits, costs, budget.seconds, min(work, budget.work))
        return math.fsum(terms)

    def best(self, threshold: float = 0.0, rules: Rules | None = None) -> Answer:
        """Of the loaded source."""
        answer = self._loaded.search("exact", threshold=threshold, rules=rules)
        self._count_work()
        self._loaded.raise_signal()
        return answer

    def all_above(self, threshold: float, most: int, rules: Rules | None) -> list[Answer] | None:
        """Every pattern of the loaded source that is worth more. None if they are too many."""
        try:
            return self._loaded.all_columns(threshold, most, rules, True)
        except TimeLimitError:
            return None
        finally:
            self._count_work()

    def missed(self, value: float) -> float:
        """By how much a pattern near this value may have been undervalued in the last search."""
        return PRICING_GAP * abs(value) + self._loaded.problem.noise + self._noise

    def least_reduced_cost(self, empty: float, best: Answer) -> float:
        """What the last search's answer proves, given the reduced cost of an empty pattern."""
        return empty - best.bound - self.missed(best.bound) if best.bound > -math.inf else 0.0

    def endings(self) -> Counter[str]:
        """What ended each call of the exact method."""
        engines = [*self.engines, *(merging.engine for merging in self._mergings.values())]
        return sum(map(_endings, engines), self._earlier_endings)

    def _count_work(self) -> None:
        work = self._loaded.problem.clock.work
        charge(effort.PRICING_CALL + work - self._charged)
        self._charged = work

    def rules(self, index: int, master: Master, scope: Scope, duals: Floats) -> Rules | None:
        """A scope's rules and the cuts' duals, in a source's items."""
        items, branches, amounts = self._items[index], scope.rules, -duals[self.problem.height :]
        if not (branches.apart or branches.together or branches.caps or amounts.any()):
            return None
        apart, together = (
            [(i, j) for i, j in items[np.array(pairs, int)].tolist() if ABSENT not in (i, j)]
            for pairs in (branches.apart, branches.together)
        )
        exclude = [self._counts(c).tolist() for c, _ in branches.caps if c.source == index]
        charged = zip(items[master.cuts[amounts > 0]].tolist(), amounts[amounts > 0], strict=True)
        penalties = [([i for i in cut if i != ABSENT], float(amount)) for cut, amount in charged]
        return Rules((), apart, together, exclude, penalties)

    def price(self, master: Master, scope: Scope, duals: Floats, work: float) -> Priced:
        """The best patterns of each source under these duals, and the bound that they prove."""
        problem, weight = self.problem, master.weight
        lowest, columns, complete = np.zeros(len(scope.limits)), [], True
        charge(effort.PRICING_ROUND)
        shared = self._shared_out(duals, scope)
        count = max(max(COLUMNS_A_ROUND, problem.size // ROWS_A_COLUMN) // len(lowest), 2)
        for index, limits in enumerate(scope.limits):
            if limits is not None:
                rules = self.rules(index, master, scope, duals)
                if merging := self._merge(index, rules):
                    rules = merging.rules
                load = partial(self.load, index, limits, shared, weight=weight, merging=merging)
                many = []
                grouped = problem.sources[index].instance.groups
                if not grouped and np.count_nonzero(limits) >= MANY_ITEMS:
                    # It has a load of its own, so that it takes none of the exact search's work.
                    many = self._many(load(math.inf), rules)
                empty, engine = load(work), self._loaded
                threshold, wanted = empty - NEAR_TIE * problem.unit, max(count - len(many), 1)
                answers = engine.columns(threshold, min(NEAR_COLUMNS, wanted), rules)
                self._count_work()
                lowest[index] = self.least_reduced_cost(empty, answers[0])
                if not many:
                    answers += self._disjoint(answers[0], threshold, count - len(answers), rules)
                complete &= answers[0].optimal or not engine.problem.clock.stopped
                pieces = merging.pieces if merging else Answer.pieces
                found = [answer for answer in answers + many if answer.value > -math.inf]
                columns += [problem.column(index, pieces(answer)) for answer in found]
        return Priced(columns, self.bound(master, scope, duals, lowest), complete)

    def _merge(self, index: int, rules: Rules | None) -> MergedItems | None:
        """A source's last merging is kept, since a node is priced many times."""
        grid, last = self.problem.sources[index].instance._grid, self._mergings.get(index)
        if not (rules and mergeable(grid, rules.together)):
            return None
        charge(effort.MERGING)
        merging = self._mergings[index] = MergedItems(grid, rules, last)
        if last and last.engine is not merging.engine:
            self._earlier_endings += _endings(last.engine)
        return merging

    def _many(self, threshold: float, rules: Rules | None) -> list[Answer]:
        """A paying pattern for each free item, as far as they are found."""
        answers = self._loaded.exact.many_columns(threshold + PRICING_GAP * abs(threshold), rules)
        self._count_work()
        self._loaded.raise_signal()
        return answers

    def _shared_out(self, duals: Floats, scope: Scope) -> Floats:
        """The duals, with the worth of items that go together shared out by their widths.

        There is one of each at most, so no pattern's worth changes. But the engine's bounds know
        nothing of the rule, and would gain from the dearer item alone.
        """
        if not scope.rules.together:
            return duals
        labels = linked(self.problem.size, scope.rules.together)
        widths, shared = self.problem.shares, duals.copy()
        worths = np.bincount(labels, duals[: len(labels)])[labels]
        shared[: len(labels)] = worths * (widths / np.bincount(labels, widths)[labels])
        return shared

    def _disjoint(
        self, last: Answer, threshold: float, count: int, rules: Rules | None
    ) -> list[Answer]:
        """Answers that beat the threshold, and share no item with `last` or each other."""
        knapsack, answers = self._loaded.problem, list[Answer]()
        while last.value > threshold and last.packed and len(answers) < count:
            if knapsack.clock.stopped:
                break
            for piece in last.pieces():
                for item, _ in piece.contents:
                    knapsack.limit(item, 0)
            knapsack.restart()
            if (last := self.best(threshold, rules)).value > threshold:
                answers.append(last)
        return answers

    def cheapest_arrangement(self, column: Column) -> Column | None:
        """A cheapest pattern with the same output, in which no two compartments merge.

        None if that cannot be proven.
        """
        held = Counter(p.group for p in column.pieces for _ in range(min(p.repeat, 2)))
        if all(number == 1 for number in held.values()):
            return column
        counts, duals = self._counts(column), np.zeros(self.problem.height)
        self.load(column.source, counts, duals, math.inf)
        best = self.best(-math.inf, Rules(counts.tolist()))
        if self._loaded.problem.clock.stopped:
            raise OutOfBudget
        grid = self.problem.sources[column.source].instance._grid
        pieces = merged(grid, list(best.pieces()))
        return self.problem.column(column.source, pieces) if best.optimal and pieces else None

    def _counts(self, column: Column) -> Ints:
        counts = np.zeros(len(self.problem.sources[column.source].rows), dtype=np.int64)
        for _, repeat, contents in column.pieces:
            for item, count in contents:
                counts[item] += repeat * count
        return counts

    def lagrangian(self, master: Master, scope: Scope, duals: Floats, lowest: Floats) -> float:
        """The bound that the duals prove, given each source's lowest reduced cost or less."""
        problem = self.problem
        low, high = master.ranges(scope)
        terms = duals * np.where(duals < 0, high, low)
        if caps := dict(scope.rules.caps):
            # Pricing leaves these patterns out, and each is cut at most as often as its cap.
            matrix = master.with_cuts(Matrix.of(list(caps)))
            reduced = matrix.reduced_costs(duals) - (1 - master.weight) * matrix.costs
            sizes = 2 * matrix.costs - matrix.reduced_costs(np.abs(duals))
            reduced -= rounding_margin(len(duals), 1) * sizes
            terms = np.append(terms, np.minimum(reduced, 0) * list(caps.values()))
        stock = high[problem.size : problem.total_row]
        pieces = np.minimum(stock, min(high[problem.total_row], problem.most_stock))
        terms = np.append(terms, pieces * np.minimum(lowest, 0))
        return float(terms.sum()) - rounding_margin(len(terms), float(np.abs(terms).sum()))

    def bound(self, master: Master, scope: Scope, duals: Floats, lowest: Floats) -> float:
        """The better of the Lagrangian bound and Farley's, which scales the duals down until no
        reduced cost is negative."""
        bound = self.lagrangian(master, scope, duals, lowest)
        if master.weight and (short := lowest < 0).any():
            costs = np.array([source.cost for source in self.problem.sources])[short]
            scale = float((costs / (costs - lowest[short])).min())
            bound = max(bound, scale * self.lagrangian(master, scope, duals, 0 * lowest))
        return bound


def _endings(engine: Engine) -> Counter[str]:
    return Counter(engine.problem.totals.of_all_calls()["ended_by"])
