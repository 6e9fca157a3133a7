"""The pricing step: the patterns that pay under some duals, and the bound that they prove."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats, Ints, Rules
from ckp.base.work import charge
from ckp.kernels.support.rounding import rounding_margin
from ckp.planning import effort
from ckp.planning.deadline import in_time
from ckp.planning.lp.master import Master
from ckp.planning.lp.matrix import Matrix
from ckp.planning.lp.subproblem import Presolved, Presolver
from ckp.planning.problem import Column, CuttingProblem, lowered
from ckp.planning.state import SearchState
from ckp.planning.stock import Patterns, PricingProblem
from ckp.planning.tolerances import NEAR_TIE, PRICING_GAP

COLUMNS_A_ROUND = 30
ROWS_A_COLUMN = 4  # where that makes more
ABSENT = -1


class Priced(NamedTuple):
    columns: list[Column]
    bound: float  # on the subproblem's cost, or in phase one on its shortfall
    scale: float  # the duals prove the bound once they are multiplied by this
    complete: bool  # no pricer ran out of time


def lowest_reduced_cost(posed: PricingProblem, found: Patterns) -> float:
    """Return a lower bound on the reduced costs, from what a pricer has found."""
    missed = PRICING_GAP * abs(found.bound) + found.error + posed.error
    return posed.break_even - found.bound - missed if found.bound > -math.inf else 0.0


class PatternPricer:
    """The pricers of all the stock types."""

    def __init__(self, state: SearchState, problem: CuttingProblem) -> None:
        self.state = state
        self.problem = problem
        self.pricers = [stock.pricer() for stock in in_time(problem.stock_types)]
        self.presolver = Presolver(problem)
        self.most_work = math.inf  # a call that had this much is not repeated with more
        # Each stock type's item for each row. The last entry serves a cut's NO_ROW.
        self._items = [np.full(problem.size + 1, ABSENT) for _ in problem.stock_types]
        for items, stock in zip(self._items, problem.stock_types, strict=True):
            items[stock.rows] = np.arange(len(stock.rows))

    def posed(
        self,
        index: int,
        limits: Ints,
        duals: Floats,
        work: float,
        weight: float = 1.0,
        rules: Rules | None = None,
    ) -> PricingProblem:
        """Return a stock type's pricing problem, with all costs scaled by `weight`."""
        problem, stock = self.problem, self.problem.stock_types[index]
        costs = weight * stock.group_charges - duals[problem.group_rows[index]]
        values = duals[stock.rows] - weight * stock.item_charges
        terms = [weight * stock.cost, *(-duals[problem.stock_rows[index]]).tolist()]
        self.state.left()
        break_even, error = math.fsum(terms), rounding_margin(0, sum(map(abs, terms)))
        budget = self.state.budget
        return PricingProblem(values, costs, limits, rules, break_even, error, budget, work)

    def endings(self) -> Counter[str]:
        return sum((pricer.endings() for pricer in self.pricers), Counter())

    def rules(
        self, index: int, master: Master, presolved: Presolved, duals: Floats
    ) -> Rules | None:
        """Return a subproblem's rules and the cuts' duals, in a stock type's items."""
        items, branches = self._items[index], presolved.subproblem
        amounts = -duals[self.problem.height :]
        if not (branches.apart or branches.together or branches.caps or amounts.any()):
            return None
        apart, together = (
            [(i, j) for i, j in items[np.array(pairs, int)].tolist() if ABSENT not in (i, j)]
            for pairs in (branches.apart, branches.together)
        )
        exclude = [self._counts(c).tolist() for c, _ in branches.caps if c.stock == index]
        charged = zip(items[master.cuts[amounts > 0]].tolist(), amounts[amounts > 0], strict=True)
        penalties = [([i for i in cut if i != ABSENT], float(amount)) for cut, amount in charged]
        return Rules((), apart, together, exclude, penalties)

    def price(
        self, master: Master, presolved: Presolved, duals: Floats, work: float, gap: float = 0.0
    ) -> Priced:
        """Return each stock type's best patterns under the duals, and the bound that they prove."""
        problem = self.problem
        lowest, columns, complete = np.zeros(len(presolved.limits)), [], True
        charge(effort.PRICING_ROUND)
        count = max(max(COLUMNS_A_ROUND, problem.size // ROWS_A_COLUMN) // len(lowest), 2)
        for index, limits in enumerate(presolved.limits):
            if limits is not None:
                rules = self.rules(index, master, presolved, duals)
                posed = self.posed(index, limits, duals, work, master.weight, rules)
                threshold = posed.break_even - NEAR_TIE * problem.unit
                found = self.pricers[index].price(posed._replace(gap=gap), threshold, count)
                lowest[index] = lowest_reduced_cost(posed, found)
                complete &= found.complete
                columns += [problem.column(index, layout) for layout in found.layouts]
        return Priced(columns, *self.bound(master, presolved, duals, lowest), complete)

    def cheapest_arrangement(self, column: Column) -> Column | None:
        """Return a cheapest pattern with the same output, or None if that cannot be proven."""
        duals = np.zeros(self.problem.height)
        posed = self.posed(column.stock, self._counts(column), duals, math.inf)
        layout = self.pricers[column.stock].cheapest_arrangement(column.layout, posed)
        if layout is column.layout:
            return column
        return None if layout is None else self.problem.column(column.stock, layout)

    def _counts(self, column: Column) -> Ints:
        _, rows, amounts = self.problem.output(column)
        counts = np.zeros(len(self.problem.stock_types[column.stock].rows), dtype=np.int64)
        counts[self._items[column.stock][list(rows)]] = amounts
        return counts

    def lagrangian(
        self, master: Master, presolved: Presolved, duals: Floats, lowest: Floats
    ) -> float:
        """Return the bound that the duals prove, given a bound on each type's reduced costs."""
        problem = self.problem
        low, high = master.ranges(presolved)
        terms = duals * np.where(duals < 0, high, low)
        if caps := dict(presolved.subproblem.caps):
            # Pricing leaves these patterns out, and each is cut at most as often as its cap.
            matrix = master.with_cuts(Matrix.of(list(caps)))
            reduced = matrix.reduced_costs(duals) - (1 - master.weight) * matrix.costs
            sizes = 2 * matrix.costs - matrix.reduced_costs(np.abs(duals))
            reduced -= rounding_margin(len(duals), 1) * sizes
            terms = np.append(terms, np.minimum(reduced, 0) * list(caps.values()))
        available = high[problem.size : problem.total_row]
        pieces = np.minimum(available, min(high[problem.total_row], problem.most_stock))
        terms = np.append(terms, pieces * np.minimum(lowest, 0))
        return float(terms.sum()) - rounding_margin(len(terms), float(np.abs(terms).sum()))

    def bound(
        self, master: Master, presolved: Presolved, duals: Floats, lowest: Floats
    ) -> tuple[float, float]:
        """Return the better of the Lagrangian bound and Farley's, and its factor on the duals.

        Farley's scales the duals down until no reduced cost is negative. What that takes off can be
        given to the groups' counters, as their compartments' costs, which leaves them so.
        """
        bound = self.lagrangian(master, presolved, duals, lowest), 1.0
        if master.weight and (short := lowest < 0).any():
            costs = np.array([stock.cost for stock in self.problem.stock_types])[short]
            scale = float((costs / (costs - lowest[short])).min())
            farley = scale * self.lagrangian(master, presolved, duals, 0 * lowest)
            charges = float(self.problem.least_charges @ presolved.ranges.low)
            farley += (1 - scale) * lowered(charges, self.problem.height)
            bound = max(bound, (farley, scale))
        return bound
