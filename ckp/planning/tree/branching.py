"""How a subproblem is split in two, so that neither part holds its fractional plan.

The rules are tried in turn: a counter, a pair of items, a pattern. The last always applies, so the
tree is complete. Only plans of one kind need to stay in it, since some optimal plan is of that
kind: no item can be left out, no two compartments merge, and equal outputs are arranged alike.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ckp.kernels.support.rounding import rounding_margin
from ckp.planning.lp.matrix import Matrix
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.problem import Column, Output, Repeats, RowRanges
from ckp.planning.tolerances import WHOLE

# A count this far from a whole number is as good to branch on as any.
WELL_SPLIT = 0.2
# Gives a cost that no plan within the ranges is under.
NodeBound = Callable[[RowRanges], float]


class Branch(NamedTuple):
    subproblem: Subproblem  # that is left
    fixed: Repeats  # once these are cut


class Brancher:
    """The branching rules. Each returns its branches, the likelier last, or none at all."""

    def __init__(self, pricer: PatternPricer, node_bound: NodeBound) -> None:
        self.pricer, self._node_bound = pricer, node_bound
        self.problem = problem = pricer.problem
        self._arrangements: dict[Output, Column | None] = {}
        self._weights = np.full(problem.height, problem.unit / 1000)
        self._weights[: problem.size] = 0
        for index, stock in enumerate(problem.stock_types):
            self._weights[problem.size + index] += stock.cost
            self._weights[problem.group_rows[index]] += stock.group_charges / len(
                problem.stock_types
            )
        if (
            len(problem.stock_types) == 1
            and problem.step == problem.stock_types[0].cost == problem.unit
        ):
            # Rounding the bound does all that branching on the stock would, and keeps the duals.
            costless = not problem.stock_types[0].group_charges.any()
            self._weights[problem.size : problem.total_row + 1] *= not costless

    def on_counter(self, subproblem: Subproblem, plan: Repeats) -> list[Branch]:
        """Branch on the pieces of stock in all, or else on the dearest fractional counter."""
        counts = self.problem.activity(plan)
        distance = np.abs(counts - np.round(counts))
        noise = rounding_margin(len(plan), 1) * counts
        distance[(distance < WHOLE + noise) | (self._weights == 0)] = 0
        if not distance.any():
            return []
        row = self.problem.total_row
        if not distance[row]:
            merit = np.minimum(distance, WELL_SPLIT) + distance / 100
            row = int(np.argmax(merit * self._weights))
        branches = _halves(subproblem, row, math.floor(counts[row]))
        return branches if counts[row] % 1 > 0.5 else branches[::-1]

    def on_whole_counter(self, subproblem: Subproblem, plan: Repeats, bound: float) -> list[Branch]:
        """Branch on a group's whole counter, if the node bound of these counts is over `bound`.

        Once all the counters are fixed, the node's own bound rises to that.
        """
        problem, (low, high) = self.problem, subproblem.ranges
        counts, groups = (
            np.round(problem.activity(plan)),
            np.arange(problem.height) > problem.total_row,
        )
        pinned = RowRanges(np.where(groups, counts, low), np.where(groups, counts, high))
        unfixed = np.flatnonzero(groups & (low < high))
        if not plan or not len(unfixed) or self._node_bound(pinned) <= bound:
            return []
        row = int(unfixed[np.argmax((counts > low)[unfixed])])
        return _halves(subproblem, row, counts[row] - (counts[row] > low[row]))

    def on_pair(self, subproblem: Subproblem, plan: Repeats) -> list[Branch]:
        """Branch by Ryan and Foster's rule, on two items of which one each is left to make."""
        made = self.pricer.presolver.presolve(subproblem).made
        single = np.flatnonzero((made == 1) & (subproblem.ranges.low[: len(made)] == 1))
        if len(single) < 2 or not plan:
            return []
        held = Matrix.of(list(plan)).dense(single)
        shared = np.triu((held * list(plan.values())) @ held.T, 1)
        for i, j in subproblem.together:
            shared[np.ix_(np.isin(single, (i, j)), np.isin(single, (i, j)))] = 0
        distance, sizes = np.minimum(shared, 1 - shared), self.problem.shares[single]
        # The larger an item, the fewer its patterns, and the sooner both branches end.
        scores = np.minimum(distance, WELL_SPLIT / 4) * (
            np.maximum.outer(sizes, sizes) + distance / 10
        )
        first, second = np.unravel_index(np.argmax(scores * (distance > WHOLE)), scores.shape)
        if distance[first, second] <= WHOLE:
            return []
        pair = int(single[first]), int(single[second])
        return [
            Branch(subproblem._replace(apart=(*subproblem.apart, pair)), {}),
            Branch(subproblem._replace(together=(*subproblem.together, pair)), {}),
        ]

    def on_pattern(self, subproblem: Subproblem, plan: Repeats) -> list[Branch]:
        """Cap the repeats of an output, or cut it more often than that."""
        repeats, has_items = self._by_output(plan), self.problem.has_items
        split = [c for c, x in repeats.items() if has_items(c) and WHOLE < x % 1 < 1 - WHOLE]
        if not split or self.problem.is_underpriced:
            return []
        chosen = max(split, key=lambda column: repeats[column] % 1)
        most = math.floor(repeats[chosen])
        if (column := self._arranged(chosen)) is None:
            return []
        caps = dict(subproblem.caps) | {column: most}
        branches = [Branch(subproblem._replace(caps=tuple(caps.items())), {})]
        if self.problem.most_times(column, subproblem.ranges) > most:
            fixed: Repeats = {column: most + 1}
            branches.append(Branch(subproblem.after(self.problem, fixed), fixed))
        return branches

    def rounded(self, plan: Repeats) -> Repeats:
        """Return a plan that no rule splits, in whole repeats."""
        return {column: round(times) for column, times in self._by_output(plan).items()}

    def _by_output(self, plan: Repeats) -> Repeats:
        """Return the plan with each output's repeats all on the cheapest of its patterns."""
        cheapest: dict[Output, Column] = {}
        repeats: Repeats = {}
        for column in sorted(plan, key=lambda column: column.cost):
            same = cheapest.setdefault(self.problem.output(column), column)
            repeats[same] = repeats.get(same, 0) + plan[column]
        return repeats

    def _arranged(self, column: Column) -> Column | None:
        """Return a cheapest arrangement of a pattern's output, which stands for all of them."""
        output = self.problem.output(column)
        if output not in self._arrangements:
            self._arrangements[output] = self.pricer.cheapest_arrangement(column)
        return self._arrangements[output]


def _halves(subproblem: Subproblem, row: int, most: float) -> list[Branch]:
    """Return the plans with a counter of at most `most`, and those with more."""
    low, high = (ends.copy() for ends in subproblem.ranges)
    low[row], high[row] = most + 1, most
    halves = RowRanges(subproblem.ranges.low, high), RowRanges(low, subproblem.ranges.high)
    return [Branch(subproblem._replace(ranges=ranges), {}) for ranges in halves]
